"""Reads CSV and its relatives with pandas, every cell as text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from napx_cli.errors import InputError
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import MOST_TEXT, Source
from napx_cli.inputs.tables.grid import Grid, check_size, filled_length
from napx_cli.inputs.taxa.roles import HEADER_ROWS, find_header

SEPARATORS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
"""In order of preference. Commas and spaces also turn up inside values."""


def read_grid(source: Source, settings: InputSettings) -> Grid:
    text = source.read_text()
    check_size(source.name, text.count("\n"), 1)
    csv.field_size_limit(MOST_TEXT)
    if declared := re.match(r'"?sep=([^\n"\w])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = max(SEPARATORS, key=lambda separator: _fit(text, separator, settings))
    dialect: dict[str, Any] = {"delimiter": separator, "skipinitialspace": True}
    try:
        lines, lengths, filled = _survey(source, text, dialect)
    except InputError:
        if separator != "\t":
            raise
        dialect["quoting"] = csv.QUOTE_NONE  # Many programs write tabs and never quote.
        lines, lengths, filled = _survey(source, text, dialect)
    cells = pd.DataFrame()
    if any(filled):
        cells = pd.read_csv(
            io.StringIO(text),
            header=None,
            names=range(max(lengths)),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            engine="python",  # The same csv module as the survey, so the two agree on every row.
            **dialect,
        )
        cells = cells.set_axis(lines)[[count > 0 for count in filled]].fillna("")
    return Grid(
        f"{SEPARATORS.get(separator, repr(separator))}-separated text",
        cells,
        [length for length, count in zip(lengths, filled, strict=True) if count],
        [count for count in filled if count],
        may_be_cut=not text.endswith("\n"),
    )


def _opening_rows(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text[: 1 << 20]), delimiter=separator, skipinitialspace=True)
    return islice(filter(filled_length, reader), HEADER_ROWS)


def _fit(text: str, separator: str, settings: InputSettings) -> tuple[int, int]:
    """How many roles the header names under this separator, and how many rows then have one length."""
    rows = list(_opening_rows(text, separator))
    start, roles = (0, 0) if settings.no_header else find_header(rows, settings)
    lengths = Counter(len(row) for row in rows[start:])
    length, agreeing = lengths.most_common(1)[0] if rows else (0, 0)
    if separator == " " and (
        agreeing < len(rows) - start - 1 or any(mark in "".join(rows[start] if rows else "") for mark in ",;\t")
    ):
        return -1, 0
    if rows and len(rows[start]) == 1 and roles and not rows[start][0].endswith((",", ";")):
        return roles, len(rows) * (length == 1)  # a single column of names
    return roles, agreeing * (length > 1)


def _survey(source: Source, text: str, dialect: dict[str, Any]) -> tuple[list[int], list[int], list[int]]:
    """By row: its first line, its length and its filled length. pandas reports none of these."""
    reader = csv.reader(io.StringIO(text), strict=True, **dialect)
    lines, lengths, filled, line, width = [], [], [], 1, 0
    try:
        for row in reader:
            lines.append(line)
            lengths.append(len(row))
            filled.append(filled_length(row))
            line, width = reader.line_num + 1, max(width, len(row))
            check_size(source.name, len(lines), width)
    except csv.Error as error:
        raise InputError(
            f"{source.name}, line {line}: a quoted value does not end where it should ({error}). "
            'Close its quotes, and write a quote inside a value as "".'
        ) from error
    return lines, lengths, filled
