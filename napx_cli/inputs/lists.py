"""Lists of taxa: plans to score, and locks."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from napx_cli.errors import InputError, counted, examples, quoted
from napx_cli.inputs import numbers
from napx_cli.inputs.headers import ROLE_OF, header_key
from napx_cli.inputs.names import NameIndex
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import ZIP_MAGIC, Source
from napx_cli.inputs.tables import read_table
from napx_cli.jit import Flags
from napx_cli.model.plan import Plan
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import UNFUNDED
from napx_cli.spreadsheet import unguarded
from napx_cli.version import FORMAT_VERSION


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
    table = read_table(source, InputSettings())
    sheet = table.sheet
    if sheet.problems:
        raise InputError(*sheet.problems)
    options = sheet.column(table.roles["option"][0]) if "option" in table.roles else [""] * len(table.names)
    # A batch's summary also lists taxa that are not in its plan.
    in_plan = sheet.column(sheet.header.index("in_plan")) if "in_plan" in sheet.header else ["1"] * len(options)
    return [
        Entry(
            sheet.place(line),
            unguarded(name) if index.find(unguarded(name)) >= 0 else name,
            None if numbers.is_empty(option) else unguarded(option).strip(),
        )
        for line, name, option, funded in zip(sheet.lines, table.names, options, in_plan, strict=True)
        if funded.strip().lower() not in ("0", "false")
    ]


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


def _tips(entries: Sequence[Entry], index: NameIndex) -> list[int]:
    tips = [index.find(entry.name) for entry in entries]
    if unknown := [entry for entry, tip in zip(entries, tips, strict=True) if tip < 0]:
        more = f" Also unmatched: {examples([entry.name for entry in unknown[1:]])}." if unknown[1:] else ""
        raise InputError(f"{unknown[0].place}: {index.fault(unknown[0].name)}{more}")
    return tips


def given_plan(problem: Problem, entries: Sequence[Entry]) -> Plan:
    """The plan that a list stands for."""
    taxa = problem.taxa
    choice = np.full(len(problem.names), UNFUNDED, dtype=np.int64)
    seen: set[int] = set()
    futile = []
    for entry, tip in zip(entries, _tips(entries, NameIndex(problem.names)), strict=True):
        if tip in seen:
            raise InputError(f"{entry.place}: {quoted(entry.name)} is listed twice. List each taxon once.")
        seen.add(tip)
        options = range(taxa.first[tip], taxa.first[tip + 1])
        matching = [option for option in options if entry.option in (None, taxa.option_names[option])]
        if len(matching) > 1 or (entry.option is not None and not matching):
            levels = examples([name for option in options if (name := taxa.option_names[option])]) or "none"
            fault = "has several funding levels" if matching else f"has no funding level {quoted(str(entry.option))}"
            raise InputError(
                f"{entry.place}: {quoted(entry.name)} {fault}. Give one of its levels ({levels}) in an 'option' column."
            )
        choice[tip] = matching[0] if matching else UNFUNDED
        if not matching or not taxa.helps[matching[0]]:
            futile.append(problem.names[tip])
    count = counted(len(futile), "listed taxon", "listed taxa")
    notice = f"Funding gains nothing for {count} (b = a, or no b or c), but any cost is counted: {examples(futile, 3)}."
    return Plan(problem, choice, problem.value(choice), taxa.cost(choice), "given", notices=(notice,) if futile else ())


def apply_locks(problem: Problem, settings: InputSettings) -> tuple[Problem, list[Source]]:
    """The problem with its locks, and the files that they came from."""
    if not settings.lock_in and not settings.lock_out:
        return problem, []
    index = NameIndex(problem.names)
    sources: list[Source] = []

    def marks(flag: str, arguments: Iterable[str]) -> Flags:
        entries = []
        for argument in arguments:
            if argument.startswith("@") and index.find(argument) < 0:
                sources.append(Source(argument[1:], settings.encoding))
                entries += read_list(sources[-1], index)
            else:
                entries.append(Entry(flag, argument))
        marked = np.zeros(len(problem.names), dtype=bool)
        marked[_tips(entries, index)] = True
        return marked

    locked_in, locked_out = marks("--lock-in", settings.lock_in), marks("--lock-out", settings.lock_out)
    for wrong, fault in (
        (locked_in & locked_out, "also locked out. Lock each taxon one way."),
        (
            locked_in & ~problem.taxa.fundable,
            "cannot be funded (b = a, or no b or c). Give it a higher b and a cost, or drop the lock.",
        ),
    ):
        if wrong.any():
            raise InputError(f"--lock-in: {examples([problem.names[tip] for tip in np.flatnonzero(wrong)])}: {fault}")
    return problem.with_locks(locked_in, locked_out), sources
