"""The release number, and the version of what napx stores."""

__version__ = "1.1.0"

FORMAT_VERSION = 1
"""Of JSON results. Adding a field does not raise it."""
FOLDER_VERSION = 2
"""Of batch folders. Every release must open every earlier version of both."""
