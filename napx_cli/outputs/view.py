"""A result in the three forms that every command offers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rich.text import Text

from napx_cli.outputs.text import visible


class Rows(NamedTuple):
    """Raw values, for a CSV file or a JSON list of objects."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]


class Column(NamedTuple):
    title: str
    is_number: bool = True


@dataclass(frozen=True)
class Listing:
    """A table for people: cells are already text."""

    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[str]]
    count: int
    most: int = 30
    """Rows shown without --all."""


@dataclass(frozen=True)
class Facts:
    title: str
    pairs: Sequence[tuple[str, str]]


Block = Listing | Facts | Text


@dataclass(frozen=True)
class View:
    """The forms are functions, so that only those asked for are built."""

    fields: Callable[[], dict[str, Any]]
    csv: Callable[[], Rows]
    blocks: Callable[[bool], Iterable[Block]]
    """Its argument says whether they are for a terminal."""
    notices: Sequence[str] = field(default_factory=list)


def name_column(title: str) -> Column:
    return Column(title, is_number=False)


def paragraph(text: str, style: str = "") -> Text:
    return Text(visible(text), style=style)
