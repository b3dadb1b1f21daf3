"""Keeps names from running as formulas when a CSV file is opened in a spreadsheet."""

import re

# Names that already start with guards get one more, so that the guard can always be taken off again.
_RISKY = re.compile(r"'*[=+\-@\t\r\n ]")


def guarded(text: str) -> str:
    return "'" + text if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
