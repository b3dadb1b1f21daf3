"""Lists of taxa, as plans to score or as locks."""

import json
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from napx_cli.errors import InputError, counted, examples, quoted
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import ZIP_MAGIC, Source
from napx_cli.inputs.tables.columns import Cells
from napx_cli.inputs.tables.read import read_table
from napx_cli.inputs.tables.table import Table, header_key
from napx_cli.inputs.taxa.listing import Listing
from napx_cli.inputs.taxa.names import NameIndex
from napx_cli.inputs.taxa.roles import ROLE_OF, no_name_column
from napx_cli.model.plan import Plan
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import UNFUNDED
from napx_cli.spreadsheet import unguarded
from napx_cli.version import FORMAT_VERSION

MARK_HEADERS = ("inplan", "funded", "selected")
YES, NO = ("1", "true", "yes", "y", "x"), ("0", "false", "no", "n", "")


class Entry(NamedTuple):
    place: str
    name: str
    option: str | None = None


def read_list(source: Source, index: NameIndex) -> list[Entry]:
    """The taxa of a JSON plan, a table with a header, or a name a line."""
    if source.head.startswith(ZIP_MAGIC):
        return _table_entries(source, index)
    text = source.read_text()
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if lines and index.find(lines[0][1]) < 0:
        if text.lstrip().startswith("{"):
            return _json_entries(source, text)
        cells = (cell for _, line in lines[:10] if index.find(line) < 0 for cell in re.split("[,;\t]", line))
        if any(ROLE_OF.get(header_key(cell)) == "taxon" for cell in cells):
            return _table_entries(source, index)
    return [Entry(f"{source.name}, line {number}", line) for number, line in lines]


def _table_entries(source: Source, index: NameIndex) -> list[Entry]:
    listing = Listing(read_table(source, ROLE_OF), InputSettings())
    table = listing.table
    if table.faults:
        raise InputError(*table.faults)
    if "taxon" not in listing.roles:
        raise no_name_column(table, listing.settings)
    options = Cells(table, listing.roles, np.arange(len(table.lines))).words("option")
    return [
        Entry(
            table.place(row),
            unguarded(name) if index.find(unguarded(name)) >= 0 else name,
            option and unguarded(option).strip(),
        )
        for row, (name, option, funded) in enumerate(
            zip(table.words(listing.roles["taxon"][0]), options, _is_listed(table), strict=True)
        )
        if funded
    ]


def _is_listed(table: Table) -> list[bool]:
    """By row. A table may hold unfunded taxa too, as a batch's summary does, and mark the funded ones."""
    column = next((column for column, text in enumerate(table.header) if header_key(text) in MARK_HEADERS), None)
    if column is None:
        return [True] * len(table.lines)
    marks = [text.strip().lower() for text in table.words(column)]
    for row, mark in enumerate(marks):
        if mark not in (*YES, *NO):
            raise InputError(f"{table.place(row, column)}: {quoted(mark)} is unclear. Write yes or no.")
    return [mark in YES for mark in marks]


def _json_entries(source: Source, text: str) -> list[Entry]:
    try:
        document = json.loads(text)
        if document.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
            raise InputError(
                f"{source.name}: a later napx wrote this, in format {document['format_version']}. Upgrade napx."
            )
        if len(document.get("budgets", ())) == 1:
            document = document["budgets"][0]["plan"]
        return [
            Entry(f"{source.name}, entry {number} of 'selected'", str(entry["taxon"]), entry.get("option"))
            for number, entry in enumerate(document["selected"], 1)
        ]
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}: the JSON is damaged or cut off. Write the plan again."
        ) from None
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(
            f"{source.name}: this JSON is not one plan with a 'selected' list. Give the output of `napx solve`."
        ) from None


def resolve(problem: Problem, index: NameIndex, entries: Sequence[Entry]) -> list[tuple[int, list[int]]]:
    """For each entry, its taxon, and the options that it could mean."""
    taxa = problem.taxa
    tips = [index.find(entry.name) for entry in entries]
    if unknown := [entry for entry, tip in zip(entries, tips, strict=True) if tip < 0]:
        more = f" Also unmatched: {examples([entry.name for entry in unknown[1:]])}." if unknown[1:] else ""
        raise InputError(f"{unknown[0].place}: {index.fault(unknown[0].name)}{more}")
    resolved = []
    for entry, tip in zip(entries, tips, strict=True):
        options = [
            o for o in range(taxa.first[tip], taxa.first[tip + 1]) if entry.option in (None, taxa.option_names[o])
        ]
        if entry.option is not None and not options:
            raise _level_error(problem, entry, tip, f"has no funding level {quoted(str(entry.option))}")
        resolved.append((tip, options))
    return resolved


def _level_error(problem: Problem, entry: Entry, tip: int, fault: str) -> InputError:
    taxa = problem.taxa
    levels = examples([name for name in taxa.option_names[taxa.first[tip] : taxa.first[tip + 1]] if name]) or "none"
    return InputError(
        f"{entry.place}: {quoted(entry.name)} {fault}. Give one of its levels ({levels}) in an 'option' column."
    )


def given_plan(problem: Problem, index: NameIndex, entries: Sequence[Entry]) -> Plan:
    """The plan that a list stands for."""
    taxa = problem.taxa
    choice = np.full(len(problem.names), UNFUNDED, dtype=np.int64)
    seen: set[int] = set()
    futile = []
    for entry, (tip, matching) in zip(entries, resolve(problem, index, entries), strict=True):
        if tip in seen:
            raise InputError(f"{entry.place}: {quoted(entry.name)} is listed twice. List each taxon once.")
        seen.add(tip)
        if len(matching) > 1:
            raise _level_error(problem, entry, tip, "has several funding levels")
        choice[tip] = matching[0] if matching else UNFUNDED
        if not matching or not taxa.helps[matching[0]]:
            futile.append(problem.names[tip])
    count = counted(len(futile), "listed taxon", "listed taxa")
    notice = f"Funding gains nothing for {count} (b = a, or no b or c), but any cost is counted: {examples(futile, 3)}."
    return Plan(problem, choice, problem.value(choice), taxa.cost(choice), "given", notices=(notice,) if futile else ())
