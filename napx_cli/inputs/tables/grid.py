"""What the readers of text tables and of workbooks both produce."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from napx_cli.errors import InputError

MOST_CELLS = 100_000_000


class Exact(str):
    """The text of a workbook's numeric cell. Its decimal mark is a point, whatever the column shows."""


class Grid(NamedTuple):
    """The rows that are not blank."""

    format: str
    cells: pd.DataFrame
    """Text, indexed by line number."""
    lengths: list[int]
    """By row, its number of cells."""
    filled: list[int]
    """By row, its number of cells up to the last that is not blank."""
    may_be_cut: bool = False


def filled_length(row: Sequence[str]) -> int:
    length = len(row)
    while length and not row[length - 1].strip():
        length -= 1
    return length


def check_size(file: str, rows: int, width: int) -> None:
    if rows * max(width, 8) > MOST_CELLS:
        raise InputError(
            f"{file}: the table passes the limit of {MOST_CELLS:,} cells or {MOST_CELLS // 8:,} rows. "
            "Remove the rows and columns that napx does not need."
        )
