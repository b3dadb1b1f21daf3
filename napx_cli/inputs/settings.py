"""How to read the files. Light enough for `--help` to import."""

import io
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from napx_cli.errors import InputError, quoted
from napx_cli.inputs.taxa.redlist import SCHEMES

FilePath = str | os.PathLike[str]
MATCH_RULES = ("exact", "cleaned", "species")
HEADERS = {
    "taxon": (
        *("taxon", "species", "name", "label", "scientific_name", "taxa"),
        *("taxon_name", "species_name", "binomial", "tip", "tip_label"),
    ),
    "a": ("a", "a_i"),
    "b": ("b", "b_i"),
    "c": ("c", "c_i", "cost"),
    "extinction": ("extinction", "pext"),
    "category": ("category", "iucn", "redlistCategory", "RL.cat", "iucn_category", "iucn_status", "red_list"),
    "success": ("success",),
    "utility": ("u", "utility"),
    "option": ("option",),
    "synonym": (),
}
"""By role, the headers that are recognised."""


@dataclass(frozen=True)
class InputSettings:
    """One field for each input flag."""

    tree_index: int | None = None
    root_edge: bool = False
    default_length: float | None = None
    sheet: str | None = None
    no_header: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    scheme: str = "edge2"
    unassessed: str = "VU"
    unlisted: str | None = None
    ignore_unmatched: bool = False
    lock_in: Sequence[str] = ()
    lock_out: Sequence[str] = ()
    match: str = "cleaned"
    synonyms: str | None = None
    where: Sequence[str] = ()
    status: Sequence[str] = ()
    add_tree: Sequence[str] = ()
    ranking_only: bool = False
    """Costs and b may be absent."""

    @property
    def files(self) -> list[str]:
        """The paths that the flags name. A tip whose name starts with @ looks like one too."""
        lists = [each[1:] for each in (*self.lock_in, *self.lock_out, *self.status) if each.startswith("@")]
        return [*lists, *self.add_tree, *filter(None, [self.synonyms])]

    def __post_init__(self) -> None:
        _require("--scheme", self.scheme, list(SCHEMES))
        _require("--match", self.match, list(MATCH_RULES))
        if self.decimal is not None:
            _require("--decimal", self.decimal, ["point", "comma"])
        for role in self.columns:
            _require("--column", role, list(HEADERS))
        for role in self.defaults:
            _require("--default", role, [role for role in HEADERS if role not in ("taxon", "option", "synonym")])
        if self.tree_index is not None and self.tree_index < 1:
            raise InputError(f"--tree-index: {self.tree_index} is out of range. Trees count from 1.")
        if self.default_length is not None and not 0 <= self.default_length < math.inf:
            raise InputError(f"--default-length: {self.default_length} is not a length. Give 0 or more.")
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding: {quoted(self.encoding or '')} is unknown. Give a name such as cp1250 or shift_jis."
            ) from None


def _require(flag: str, value: str, choices: list[str]) -> None:
    if value not in choices:
        raise InputError(f"{flag}: {quoted(value)} is not one of {', '.join(choices)}. Choose from those.")
