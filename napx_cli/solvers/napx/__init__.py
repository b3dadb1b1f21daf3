"""The default method: NAPX tables, kept sparse by a price on the budget. See docs/methods.md."""
