"""Keeps names as text in a spreadsheet, on the way in and out."""

import re

# Names that already start with guards get one more, so that the guard can always be taken off again.
_RISKY = re.compile(r"'*[=+\-@\t\r\n ]")
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPE = re.compile("_x(00[01][0-9A-F])_")


def guarded(text: str) -> str:
    return "'" + text if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text


def escaped(text: str) -> str:
    """With the letters that XML cannot hold written as xlsx does: _x001B_."""
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found.group()):04X}_", text)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
