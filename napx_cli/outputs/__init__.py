"""Results as text, JSON, CSV, NEXUS, pictures and HTML. See docs/output.md."""
