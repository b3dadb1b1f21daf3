"""Joins a table to a tree's tips, and gathers everything that is wrong with it."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from napx_cli.errors import InputError, counted, quoted
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import Source
from napx_cli.inputs.tables.columns import Cells
from napx_cli.inputs.tables.table import Sheet, read_sheet
from napx_cli.inputs.taxa.names import ABSENT, AMBIGUOUS, NameIndex, with_suggestions
from napx_cli.inputs.taxa.roles import assign_roles, unused_column_notices
from napx_cli.inputs.taxa.rows import Row, RowReader, flag_survival
from napx_cli.model.arrays import Flags
from napx_cli.model.taxa import Option, Taxa


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    roles: dict[str, list[int]]
    names: list[str]
    """By row."""


@dataclass
class Joined:
    """`taxa` is sound only if there are no problems."""

    taxa: Taxa
    kept: Flags
    """By tip: false where `--unlisted drop` leaves it out of `taxa`."""
    matched: int
    categories: Counter[str]
    notices: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def read_table(source: Source, settings: InputSettings) -> Table:
    sheet = read_sheet(source, settings)
    roles = assign_roles(source.name, sheet.header, settings)
    columns = [sheet.column(column) for column in roles["taxon"]]
    names = (
        [" ".join(part.strip() for part in parts) for parts in zip(*columns, strict=True)]
        if columns[1:]
        else columns[0]
    )
    return Table(sheet, roles, names)


def join(table: Table, tips: list[str], settings: InputSettings) -> Joined:
    """Rows that match no tip are not read, so their values cannot be at fault."""
    sheet = table.sheet
    if not table.names:
        raise InputError(f"{sheet.source.name}: the table has a header and no rows. Add a row for each tip.")
    index = NameIndex(tips)
    owners = [index.find(name) for name in table.names]
    used = [row for row, owner in enumerate(owners) if owner != ABSENT or not settings.ignore_unmatched]
    cells = Cells(sheet, table.roles, used, settings)
    names = [table.names[row] for row in used]
    reader = RowReader(cells, names)
    rows = reader.read()
    by_tip = _group(cells, rows, names, [owners[row] for row in used], index)

    listed = np.zeros(len(tips), dtype=bool)
    listed[list(by_tip)] = True
    kept = listed if settings.unlisted == "drop" else np.ones(len(tips), dtype=bool)
    joined = Joined(_taxa(by_tip, kept, settings), kept, len(by_tip), reader.categories)
    joined.notices = [
        *sheet.notices,
        *sheet.source.encoding_notices(table.names),
        *unused_column_notices(sheet.header, table.roles, settings),
        *reader.notices,
    ]
    joined.problems = [*sheet.problems, *reader.problems]
    _report_mismatches(joined, table, owners, [tips[tip] for tip in np.flatnonzero(~listed).tolist()], settings)
    joined.problems += [message for _, message in sorted(cells.faults, key=lambda fault: fault[0])]
    return joined


def _group(
    cells: Cells, rows: list[Row], names: list[str], owners: list[int], index: NameIndex
) -> dict[int, list[Row]]:
    """By tip, its rows: one, or one for each funding level."""
    by_tip: dict[int, list[Row]] = {}
    first_row: dict[int, int] = {}
    for number, (row, name, owner) in enumerate(zip(rows, names, owners, strict=True)):
        if owner == AMBIGUOUS:
            cells.fault(number, "taxon", index.fault(name))
        if owner < 0:
            continue
        earlier = by_tip.setdefault(owner, [])
        first = first_row.setdefault(owner, number)
        if earlier:
            also = f"{quoted(name)} is also on line {cells.lines[first]}"
            if row.option is None or any(other.option in (None, row.option) for other in earlier):
                cells.fault(
                    number,
                    None,
                    f"{also}. Keep one row, or give each funding level its own name in an 'option' column.",
                )
            elif (row.a, row.utility) != (earlier[0].a, earlier[0].utility) and not {first, number} & cells.faulty:
                cells.fault(
                    number, None, f"{also}, with another a or utility. Its levels may differ only in b, c and success."
                )
        earlier.append(row)
    return by_tip


def _taxa(by_tip: dict[int, list[Row]], kept: Flags, settings: InputSettings) -> Taxa:
    unlisted = settings.unlisted
    a = np.full(len(kept), 0.0 if unlisted in (None, "drop") else flag_survival("--unlisted", unlisted or "", settings))
    utility = np.zeros(len(kept))
    a[list(by_tip)] = [rows[0].a for rows in by_tip.values()]
    utility[list(by_tip)] = [rows[0].utility for rows in by_tip.values()]
    number = (kept.cumsum() - 1).tolist()
    options = (
        Option(number[tip], row.cost, row.b, row.option)
        for tip, rows in by_tip.items()
        for row in rows
        if row.cost is not None
    )
    return Taxa.build(a[kept], options, utility[kept])


def _report_mismatches(
    joined: Joined, table: Table, owners: list[int], bare_tips: list[str], settings: InputSettings
) -> None:
    file = table.sheet.source.name
    stray = [row for row, owner in enumerate(owners) if owner == ABSENT]
    stray_names = [table.names[row] for row in stray]
    if not joined.matched and (settings.unlisted is not None or settings.ignore_unmatched):
        joined.problems.append(
            f"{file}: no row matches any tip. The table has {with_suggestions(stray_names[:3], bare_tips)}, and the "
            f"tree has {with_suggestions(bare_tips[:3], [])}. "
            "Check the files, or choose the names with --column taxon=HEADER."
        )
        return
    if bare_tips:
        count, shown = counted(len(bare_tips), "tip"), with_suggestions(bare_tips, stray_names)
        if settings.unlisted is None:
            joined.problems.append(
                f"{file}: no row for {count} of the tree: {shown}. Correct the names or add rows; or leave such tips "
                "out with --unlisted drop; or keep them, unfundable, with --unlisted LC or a survival probability."
            )
        else:
            fate = "left out of the tree" if settings.unlisted == "drop" else f"kept as {settings.unlisted}, unfundable"
            joined.notices.append(f"{count} with no row {fate}: {shown}.")
    if stray:
        count = counted(len(stray), "row")
        shown = with_suggestions(stray_names, bare_tips, [table.sheet.lines[row] for row in stray])
        if settings.ignore_unmatched:
            joined.notices.append(f"{count} with no tip ignored: {shown}.")
        else:
            joined.problems.append(
                f"{file}: no tip in the tree for {count}: {shown}. "
                "Correct the names, or skip such rows with --ignore-unmatched."
            )
