"""Joins a table of taxa to a tree, and gathers everything that is wrong with it."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from napx_cli.inputs.taxa.account import REPEAT, UNREADABLE, Account
from napx_cli.inputs.taxa.listing import Listing
from napx_cli.inputs.taxa.matching import SPELLING, Matches
from napx_cli.inputs.taxa.names import AMBIGUOUS, NameIndex, name_key
from napx_cli.inputs.taxa.roles import cost_currency, unused_column_notices
from napx_cli.inputs.taxa.rows import RowReader, Rows, flag_survival
from napx_cli.inputs.taxa.selection import find_repeats
from napx_cli.model.arrays import Flags, Ints
from napx_cli.model.taxa import Basis, Taxa, option_order
from napx_cli.model.tree import Tree


@dataclass
class Joined:
    """`tree` and `taxa` are sound only if there are no faults."""

    account: Account
    tree: Tree
    taxa: Taxa | None = None
    dropped: list[str] = field(default_factory=list)
    """Tips that are left out."""
    parts: dict[str, list[str]] = field(default_factory=dict)
    """By tip, the taxa that hang from it."""
    aliases: dict[str, int] = field(default_factory=dict)
    """By the key of each name in the table that the tree spells otherwise, its taxon."""
    categories: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def join(listing: Listing, tree: Tree) -> Joined:
    """Rows that match no tip are not read, so their values cannot be at fault."""
    table, matches = listing.table, listing.match(tree.names)
    twins = np.flatnonzero(matches.tip == AMBIGUOUS)
    faults = [
        f"{table.place(row, listing.roles['taxon'][0])}: {NameIndex(tree.names).fault(matches.names[row])}"
        for row in twins[:20]
    ]
    if not (matches.is_matched & (matches.tip >= 0)).any():
        account = listing.account(matches, tree.names)
        return Joined(account, tree, faults=[*table.faults, *(faults or [account.nothing_matches()])])

    while True:
        layout = _Layout(matches, tree, listing.settings.unlisted == "drop")
        reader = RowReader(
            table, listing.roles, layout.rows, matches.names[layout.rows], listing.statuses, listing.settings
        )
        rows = reader.read()
        repeats = find_repeats(reader, rows, layout.taxon)
        if not (listing.settings.ignore_unmatched and _skip_unreadable(matches, reader)):
            break
    counts = np.ones(len(layout.rows), dtype=bool)
    for index, first in repeats.items():
        counts[index] = False
        matches.skip([layout.rows[index]], f"{REPEAT}: of {table.line(layout.rows[first])}")

    account = listing.account(matches, tree.names)
    notices, mismatches = account.messages()
    taxon_of = dict(zip(layout.rows.tolist(), layout.taxon.tolist(), strict=True)) if account.aliases else {}
    return Joined(
        account,
        tree.splitting(layout.parts).keeping(np.repeat(layout.kept, layout.copies)),
        _taxa(listing, account, layout, rows, counts),
        dropped=[tree.names[tip] for tip in np.flatnonzero(~layout.kept).tolist()],
        parts={tree.names[tip]: names for tip, names in layout.parts.items()},
        aliases={key: taxon_of[row] for key, row in account.aliases.items()},
        categories=Counter(reader.status[counts]) if reader.risk == "category" else Counter(),
        notices=[
            *listing.notices,
            *unused_column_notices(table, listing.roles, listing.settings),
            *reader.notices,
            *notices,
        ],
        faults=[*table.faults, *faults, *mismatches, *reader.faults, *reader.cells.messages()],
    )


def _skip_unreadable(matches: Matches, reader: RowReader) -> bool:
    """Skip each name that is not spelled as its tip and has a faulty row, unless no row would be left.

    --ignore-unmatched passes over such a row under --match exact, so matching it must not cost the user a result.
    """
    cells = reader.cells
    is_loose = matches.how[cells.rows] > SPELLING
    if not (is_loose & cells.faulty).any() or (is_loose.all() and cells.faulty.mean() > 0.5):
        return False
    why = {name_key(reader.names[index]): "see the first" for index in np.flatnonzero(is_loose & cells.faulty)}
    why |= {name_key(reader.names[index]): message for index, message in cells.faults[::-1] if is_loose[index]}
    for index in np.flatnonzero(is_loose):
        if (key := name_key(reader.names[index])) in why:
            matches.skip([cells.rows[index]], f"{UNREADABLE}: {why[key]}")
    return True


class _Layout:
    """How the matched rows become taxa: a tip is one taxon, or one for each of its parts, or is left out."""

    def __init__(self, matches: Matches, tree: Tree, drops_unlisted: bool) -> None:
        self.rows = np.flatnonzero(matches.is_matched & (matches.tip >= 0))
        tip, place = matches.tip[self.rows], np.zeros(len(self.rows), dtype=np.int64)
        parts: dict[int, dict[str, tuple[int, str]]] = defaultdict(dict)
        for index in np.flatnonzero(matches.is_part[self.rows]).tolist():
            name, own = matches.names[self.rows[index]], parts[int(tip[index])]
            place[index] = own.setdefault(name_key(name), (len(own), name.strip()))[0]
        self.parts = {tip: [name for _, name in own.values()] for tip, own in parts.items() if len(own) > 1}
        self.copies = np.ones(len(tree.names), dtype=np.int64)
        self.copies[list(self.parts)] = [len(names) for names in self.parts.values()]
        self.kept = np.full(len(tree.names), not drops_unlisted)
        self.kept[tip], self.kept[matches.spare_tips] = True, False
        sizes = self.copies * self.kept
        self.count = int(sizes.sum())
        self.taxon: Ints = (sizes.cumsum() - sizes)[tip] + place
        """By row."""


def _taxa(listing: Listing, account: Account, layout: _Layout, rows: Rows, counts: Flags) -> Taxa:
    settings, matches, taxon = listing.settings, account.matches, layout.taxon
    unlisted = settings.unlisted if settings.unlisted not in (None, "drop") else "0"
    a, utility = np.full(layout.count, flag_survival("--unlisted", unlisted or "", settings)), np.zeros(layout.count)
    basis = np.full(layout.count, Basis.UNLISTED, dtype=object)
    a[taxon], utility[taxon], basis[taxon] = rows.a, rows.utility, rows.basis
    for index in np.flatnonzero(matches.is_part[layout.rows] & (rows.basis != Basis.EXTINCT)):
        basis[taxon[index]] = f"{Basis.PART}{matches.names[layout.rows[index]].strip()}"
    options = np.flatnonzero(counts & rows.cost.given)
    options = options[
        option_order(taxon[options], rows.cost.money.units[options], rows.b[options], rows.option[options])
    ]
    taxa = Taxa.of(
        a, utility, taxon[options], rows.b[options], rows.cost.money.at(options), rows.option[options].tolist()
    )
    headers = (listing.table.header[column] for column in listing.roles.get("c", ()))
    return replace(
        taxa,
        basis=basis,
        currency=next(filter(None, map(cost_currency, headers)), rows.cost.currency),
        is_priced="c" in (*listing.roles, *settings.defaults),
        matched=(int(matches.is_matched.sum()), len(matches.how)),
    )
