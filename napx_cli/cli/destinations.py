"""Checks, before any work is done, that each output has a safe place to go."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from napx_cli.atomic import IN_USE, is_in_use
from napx_cli.cli.options import Flags
from napx_cli.errors import InputError
from napx_cli.inputs.settings import settings_from

FILE_FLAGS = ("output", "edges", "annotated_tree", "plot", "report", "matches")
FORMATS = {".json": "json", ".csv": "csv", ".txt": "table", ".xlsx": "xlsx"}
PICTURES = (".svg", ".png", ".pdf")


def destinations(flags: Flags, inputs: Iterable[str], new_folder: Path | None = None) -> dict[str, Path]:
    """By flag, its file. `new_folder` will exist by the time they are written."""
    paths = {name: Path(flags[name]) for name in FILE_FLAGS if flags.get(name) is not None}
    if flags["output"] == "-":
        del paths["output"]
    inputs = [*inputs, *settings_from(flags).files]
    seen: dict[Path, str] = {}
    for name, path in paths.items():
        flag = "--" + name.replace("_", "-")
        if seen.setdefault(path.resolve(), flag) != flag:
            raise InputError(f"{path}: {seen[path.resolve()]} and {flag} both name this file. Give each its own.")
        if fault := _place_fault(path, inputs, new_folder) or _name_fault(name, path, flags["format"]):
            raise InputError(f"{flag} {flags[name]}: {fault}")
    return paths


def _place_fault(path: Path, inputs: list[str], new_folder: Path | None) -> str | None:
    folder = path.resolve().parent
    for source in inputs:
        with suppress(OSError):
            if path.is_file() and os.path.samestat(path.stat(), os.fstat(0) if source == "-" else Path(source).stat()):
                return "this is an input, and would be lost. Choose another name."
    if path.is_dir():
        return "this is a folder. Name a file."
    if new_folder is not None and folder == new_folder.resolve() and not path.exists():
        return None
    if not folder.is_dir():
        return f"there is no folder {path.parent}. Make it, or choose another."
    if not os.access(path if path.exists() else folder, os.W_OK):
        return "you may not write there. Choose another place."
    return f"this file {IN_USE}" if is_in_use(path) else None


def _name_fault(name: str, path: Path, printed: str | None) -> str | None:
    if str(path) == "-":
        return "only the main result can go to standard output. Name a file."
    if name == "plot" and path.suffix.lower() not in PICTURES:
        return "the extension chooses the format. End the name in .svg, .png or .pdf."
    if (
        name == "output"
        and path.suffix.lower() not in FORMATS
        and (printed is None or path.suffix.lower() in (".xls", ".ods", ".gz"))
    ):
        return "the extension chooses the format. End the name in .xlsx, .json, .csv or .txt."
    return None
