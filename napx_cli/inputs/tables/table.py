"""A table as a grid of text, from a delimited file or a workbook."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from napx_cli.errors import InputError, counted, quoted
from napx_cli.inputs import numbers
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import ZIP_MAGIC, Source
from napx_cli.inputs.tables import text as delimited
from napx_cli.inputs.tables.grid import Grid, filled_length
from napx_cli.inputs.taxa.roles import HEADER_ROWS, ROLE_OF, find_header, header_key
from napx_cli.inputs.trees.files import SWAPPED, tree_format


@dataclass(frozen=True)
class Sheet:
    source: Source
    format: str
    is_workbook: bool
    header: list[str]
    cells: pd.DataFrame
    """The rows of data, indexed by line number. Columns count from 0."""
    notices: list[str]
    problems: list[str]

    @cached_property
    def lines(self) -> list[int]:
        return self.cells.index.tolist()

    def column(self, number: int) -> list[str]:
        return self.cells[number].tolist()

    def place(self, line: int, column: int | None = None) -> str:
        where = f"{self.source.name}, {'row' if self.is_workbook else 'line'} {line}"
        return where if column is None else f"{where}, column {quoted(self.header[column])}"


def read_sheet(source: Source, settings: InputSettings) -> Sheet:
    is_workbook = source.head.startswith(ZIP_MAGIC)
    if is_workbook:
        from napx_cli.inputs.tables import workbook as workbooks

        grid = workbooks.read_grid(source, settings)
    elif tree_format(source) and _is_tree(source.opening()):
        raise InputError(f"{source.name}: this looks like a tree, not a table. {SWAPPED}")
    elif settings.sheet is not None:
        raise InputError(f"{source.name}: this is not a workbook, so it has no sheets. Leave out --sheet.")
    else:
        grid = delimited.read_grid(source, settings)
    if not grid.lengths:
        raise InputError(f"{source.name}: the table has no rows. Check that it was saved whole.")
    return _under_header(source, grid, settings, is_workbook)


def _is_tree(text: str) -> bool:
    """A table's title may start with a bracket too."""
    first_line = text.lstrip().partition("\n")[0]
    return first_line[:1] not in "([" or first_line.endswith(";") or ":" in first_line or len(first_line) < 3


def _has_row_names(header: list[str], cells: pd.DataFrame, lengths: list[int], filled: list[int]) -> bool:
    """R's write.table gives its row names no header, so every row is one cell longer than the header."""
    if set(lengths) != {len(header) + 1} or max(filled) <= len(header):
        return False
    # So is every row that ends in an unquoted 1,000; but then names come first, and numbers second.
    first, second = (numbers.fraction(str(text)) for text in cells.iloc[0, :2])
    return not (ROLE_OF.get(header_key(header[0])) == "taxon" and first is None and second is not None)


def _under_header(source: Source, grid: Grid, settings: InputSettings, is_workbook: bool) -> Sheet:
    """Find the header, and check the rows below against it."""
    cells, notices, problems = grid.cells, [], []
    if settings.no_header:
        start, header = 0, [str(number + 1) for number in range(grid.lengths[0])]
    else:
        top = cells.head(HEADER_ROWS).to_numpy().tolist()
        start = find_header(top, settings)[0] + 1
        header = top[start - 1][: grid.lengths[start - 1]]
        if start > 1:
            notices.append(
                f"{source.name}: {counted(start - 1, 'row')} above the header on line {cells.index[start - 1]} ignored."
            )
    cells, lengths, filled = cells.iloc[start:], grid.lengths[start:], grid.filled[start:]
    lines = cells.index.tolist()
    if not settings.no_header and _has_row_names(header, cells, lengths, filled):
        header = ["", *header]
    named = len(header) if settings.no_header else filled_length(header)
    for line, count in zip(lines, filled, strict=True):
        # A cell under no header may be a note. In text it may also be the end of a value that was split in two.
        if count > named and not is_workbook and (count > len(header) or str(cells.at[line, named])[:1].isdigit()):
            problems.append(
                f"{source.name}, line {line}: there are {count} values where the table has {named} columns, "
                f"the last being {quoted(str(cells.at[line, count - 1]))}. Put quotes around any value that holds "
                "the separator, or give the column a header."
            )
    if short := [line for line, count in zip(lines, lengths, strict=True) if count < named]:
        if short[-1] == lines[-1] and grid.may_be_cut:
            problems.append(
                f"{source.name}, line {lines[-1]}: the file ends in mid-row. Complete it, or copy it again."
            )
        notices.append(
            f"{source.name}: {counted(len(short), 'row')} shorter than the header, first on line {short[0]}. "
            "The missing cells count as empty."
        )
    return Sheet(source, grid.format, is_workbook, header, cells, notices, problems)
