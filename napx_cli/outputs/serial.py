"""Writes JSON and CSV a row at a time, since a result can have millions."""

import csv
import io
import json
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, BinaryIO

from napx_cli.model.amount import plain
from napx_cli.outputs.text import visible
from napx_cli.outputs.view import Rows
from napx_cli.spreadsheet import guarded

_encode = json.JSONEncoder(allow_nan=False).encode


def write_json(stream: BinaryIO, document: dict[str, Any]) -> None:
    """ASCII, with one object of a long list on each line. Money keeps every digit."""
    stream.writelines(piece.encode() for piece in _pieces(document, "\n"))
    stream.write(b"\n")


def _scalar(value: Any) -> str:
    return plain(value) if isinstance(value, Decimal) else _encode(value)


def _object(columns: Any, row: Any) -> str:
    if Decimal in map(type, row):
        return "{" + ", ".join(f'"{key}": {_scalar(value)}' for key, value in zip(columns, row, strict=True)) + "}"
    return _encode(dict(zip(columns, row, strict=True)))


def _pieces(value: Any, newline: str) -> Iterator[str]:
    inner, count = newline + "  ", 0
    if isinstance(value, Rows):
        yield "["
        for count, row in enumerate(value.rows, 1):
            yield "," * (count > 1) + inner + _object(value.columns, row)
        yield newline * (count > 0) + "]"
    elif isinstance(value, dict | list):
        is_object = isinstance(value, dict)
        yield "{" if is_object else "["
        for count, item in enumerate(value, 1):
            yield "," * (count > 1) + inner + (f"{_encode(item)}: " if is_object else "")
            yield from _pieces(value[item] if is_object else item, inner)
        yield newline * (count > 0) + ("}" if is_object else "]")
    else:
        yield _scalar(value)


def write_csv(stream: BinaryIO, table: Rows, *, for_terminal: bool = False) -> None:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return guarded(visible(value) if for_terminal else value)
        if isinstance(value, bool):
            return int(value)
        return plain(value) if isinstance(value, Decimal) else value

    text = io.TextIOWrapper(stream, encoding="utf-8", errors="backslashreplace", newline="")
    try:
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(table.columns)
        writer.writerows(map(cell, row) for row in table.rows)
    finally:
        text.detach()
