"""A result in the three forms that every command offers."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from rich.text import Text

from napx_cli.outputs.text import visible


@dataclass(frozen=True)
class Rows:
    """Raw values by column, in lists or arrays: for a CSV file, a sheet, or a JSON list of objects."""

    columns: Mapping[str, Any]

    @classmethod
    def of(cls, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> "Rows":
        return cls(dict(zip(names, list(zip(*rows, strict=True)) or [()] * len(names), strict=True)))

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def blocks(self, size: int = 20_000) -> Iterator[list[list[Any]]]:
        """Each has a list of plain Python values for each column."""
        for start in range(0, len(self), size):
            parts = (column[start : start + size] for column in self.columns.values())
            yield [part.tolist() if isinstance(part, np.ndarray) else list(part) for part in parts]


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
