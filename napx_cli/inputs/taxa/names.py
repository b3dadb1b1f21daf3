"""Matches typed names to a tree's tips. Similar spellings are suggested, and never assumed."""

import unicodedata
from collections.abc import Sequence
from functools import cached_property

from napx_cli.errors import listed, quoted

AMBIGUOUS, ABSENT = -2, -1
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\u00ad"))


def name_key(name: str) -> str:
    """Ignores case, outer and repeated spaces, Unicode form, and space against underscore."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold()).translate(_INVISIBLE)
    return " ".join(name.lower().replace("_", " ").split())


class NameIndex:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.exact = {name: number for number, name in enumerate(names)}

    @cached_property
    def _loose(self) -> dict[str, int]:
        loose: dict[str, int] = {}
        for number, name in enumerate(self.names):
            key = name_key(name)
            loose[key] = AMBIGUOUS if key in loose else number
        return loose

    def find(self, name: str) -> int:
        """The tip's number, or ABSENT, or AMBIGUOUS."""
        number = self.exact.get(name)
        return self._loose.get(name_key(name), ABSENT) if number is None else number

    def fault(self, name: str) -> str:
        """Why `find` failed, and the remedy."""
        if self.find(name) == AMBIGUOUS:
            twins = [quoted(tip) for tip in self.names if name_key(tip) == name_key(name)]
            return f"{quoted(name)} could be {' or '.join(twins)}. Spell it exactly as the tree does."
        return f"{with_suggestions([name], self.names)} is not a tip of the tree. Spell it as the tree does."


def with_suggestions(names: Sequence[str], candidates: Sequence[str], lines: Sequence[int] = ()) -> str:
    """The first few names, each with its line and the nearest candidate, and a count of the rest."""
    from rapidfuzz import fuzz, process

    keys = [name_key(candidate) for candidate in candidates]
    shown = []
    for index, name in enumerate(names[:5]):
        nearest = process.extractOne(name_key(name), keys, scorer=fuzz.ratio, score_cutoff=75)
        notes = [f"line {lines[index]}"] if lines else []
        notes += [f"nearest: {quoted(candidates[nearest[2]])}"] if nearest else []
        shown.append(quoted(name) + (f" ({'; '.join(notes)})" if notes else ""))
    return listed([*shown, *names[5:]])
