"""Reads one sheet of an xlsx workbook, every cell as text."""

import io
import re
import warnings
import zipfile
from itertools import islice
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.utils import column_index_from_string

from napx_cli.errors import InputError, examples, quoted
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import MOST_TEXT, Source
from napx_cli.inputs.tables.grid import Exact, Grid, check_size, filled_length
from napx_cli.inputs.taxa.roles import HEADER_ROWS, find_header, header_key


def read_grid(source: Source, settings: InputSettings) -> Grid:
    data = source.read_bytes()
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MOST_TEXT:
            raise source.too_large("the workbook", MOST_TEXT)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _choose_sheet(source, book.worksheets, settings)
            rows = _rows(source, sheet, data)
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own
        raise InputError(
            f"{source.name}: this is a damaged workbook, or a zip archive of another kind. "
            "Save the table as xlsx or CSV."
        ) from error
    filled = [len(row) for row in rows.values()]
    width = max(filled, default=0)
    cells = pd.DataFrame([row + [""] * (width - len(row)) for row in rows.values()], index=list(rows), dtype=object)
    return Grid(f"xlsx, sheet {quoted(sheet.title)}", cells, [width] * len(rows), filled)


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(f"{value:.15g}" if isinstance(value, float) else value)  # the digits that Excel shows
    return "" if value is None else str(value)


def _values(sheet: Any) -> Any:
    sheet.reset_dimensions()  # Some programs record a wrong size, and rows would be lost.
    return sheet.iter_rows(values_only=True)


def _choose_sheet(source: Source, sheets: list[Any], settings: InputSettings) -> Any:
    """The named sheet, or the only one that could be the table."""
    titles = examples([sheet.title for sheet in sheets], 30)
    if settings.sheet is not None:
        named = [sheet for sheet in sheets if sheet.title == settings.sheet]
        named = named or [sheet for sheet in sheets if header_key(sheet.title) == header_key(settings.sheet)]
        if len(named) != 1:
            raise InputError(
                f"{source.name}: no sheet is called {quoted(settings.sheet)}. Give --sheet one of {titles}."
            )
        return named[0]
    tops = {sheet: [list(map(_text, row)) for row in islice(_values(sheet), HEADER_ROWS)] for sheet in sheets}
    used = [sheet for sheet, top in tops.items() if any(map(filled_length, top))] or sheets[:1]
    likely = [sheet for sheet in used if find_header(tops[sheet], settings)[1] >= 2] or used
    if len(likely) > 1:
        raise InputError(f"{source.name}: several sheets could be the table. Give --sheet one of {titles}.")
    return likely[0]


def _rows(source: Source, sheet: Any, data: bytes) -> dict[int, list[str]]:
    """By row number, the rows that are not blank."""
    rows: dict[int, list[str]] = {}
    width, has_blanks = 0, False
    for number, values in enumerate(_values(sheet), 1):
        check_size(source.name, number, 1)
        row = list(map(_text, values))
        has_blanks = has_blanks or None in values
        if length := filled_length(row):
            rows[number], width = row[:length], max(width, length)
            check_size(source.name, len(rows), width)
    if has_blanks:
        _show_uncalculated(sheet, data, rows)
        _show_merged(sheet, data, rows)
    return rows


def _show_uncalculated(sheet: Any, data: bytes, rows: dict[int, list[str]]) -> None:
    """A formula that was saved without its result would pass for an empty cell. Put it there as text."""
    formulas: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[sheet.title]
    pending = [
        (number, column, value)
        for number, values in enumerate(_values(formulas), 1)
        for column, value in enumerate(values)
        if isinstance(value, str) and value.startswith("=") and not "".join(rows.get(number, [])[column : column + 1])
    ]
    if not pending:
        return
    # A formula whose result is empty text has the type "str", and is rightly blank.
    blank = {(cell.row, cell.column - 1) for row in sheet.iter_rows() for cell in row if cell.data_type == "str"}
    for number, column, formula in pending:
        if number in rows and (number, column) not in blank:
            _put(rows[number], column, formula)


def _show_merged(sheet: Any, data: bytes, rows: dict[int, list[str]]) -> None:
    """So would the lower cells of a merged range. Whether they repeat its value or share it is the user's to say."""
    xml = zipfile.ZipFile(io.BytesIO(data)).read(sheet._worksheet_path)
    for letters, top, bottom in re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"', xml):
        for number in range(int(top) + 1, min(int(bottom), next(reversed(rows), 0)) + 1):
            if number in rows:
                _put(rows[number], column_index_from_string(letters.decode()) - 1, f"(merged with row {int(top)})")


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = text
