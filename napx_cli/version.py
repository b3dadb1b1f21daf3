"""The release number, and the version of what napx stores."""

__version__ = "1.0.0"

FORMAT_VERSION = 1
"""Of JSON results and batch folders. Every later release must open every earlier version."""
