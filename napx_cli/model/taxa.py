"""What is known about each taxon, apart from its place in a tree."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from napx_cli.model.amount import EXACT
from napx_cli.model.arrays import Flags, Floats, Ints, Texts, Units
from napx_cli.model.money import Money

UNFUNDED = -1
"""A *choice* is an array that gives each taxon the number of its option, or this."""


class Basis:
    GIVEN, UNLISTED, EXTINCT, UNASSESSED, DEFAULT = "", "unlisted", "extinct", "unassessed", "default"
    PART = "part: "
    """Followed by the row's name."""


class Option(NamedTuple):
    """One way to fund a taxon."""

    taxon: int
    cost: Decimal
    b: float
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Taxa:
    """Taxa and their options. Options are sorted by taxon, then cheapest and best first.

    An option with b = a is kept so that a list that pays for it can be costed. No solver picks it.
    """

    a: Floats
    utility: Floats
    locked_in: Flags
    owner: Ints
    """By option, its taxon."""
    b: Floats
    units: Units
    """By option, its cost in units of 10^-decimals."""
    decimals: int
    barred: Flags
    """By option: locked out, or passed over by a lock on another level."""
    option_names: list[str | None]
    basis: Texts
    """By taxon, where its risk came from: a `Basis`."""
    currency: str = ""
    is_priced: bool = True
    """False if the table has no costs, so that it serves only to rank."""
    matched: tuple[int, int] | None = None
    """How many rows of the table count, and of how many."""

    @classmethod
    def of(cls, a: Floats, utility: Floats, owner: Ints, b: Floats, cost: Money, names: list[str | None]) -> "Taxa":
        """With nothing locked. The options are already in order."""
        free, given = np.zeros(len(a), dtype=bool), np.full(len(a), Basis.GIVEN, dtype=object)
        return cls(a, utility, free, owner, b, *cost, np.zeros(len(b), dtype=bool), names, given)

    @classmethod
    def build(cls, a: Floats, options: Iterable[Option], utility: Floats | None = None) -> "Taxa":
        ordered = sorted(options, key=lambda option: (option.taxon, option.cost, -option.b, option.name or ""))
        return cls.of(
            a,
            np.zeros(len(a)) if utility is None else utility,
            np.array([option.taxon for option in ordered], dtype=np.int64),
            np.array([option.b for option in ordered], dtype=np.float64),
            Money.of([option.cost for option in ordered]),
            [option.name for option in ordered],
        )

    @classmethod
    def unknown(cls, count: int) -> "Taxa":
        """For a tree with no table."""
        unlisted = np.full(count, Basis.UNLISTED, dtype=object)
        return replace(cls.build(np.zeros(count), []), basis=unlisted, is_priced=False)

    @cached_property
    def listed(self) -> Flags:
        """By taxon, whether it has a row."""
        return np.asarray(self.basis != Basis.UNLISTED)

    def assumption(self, taxon: int) -> str:
        """Why its risk is not its own row's word, or nothing."""
        basis: str = self.basis[taxon]
        return "" if basis in (Basis.UNLISTED, Basis.EXTINCT) else basis

    @cached_property
    def first(self) -> Ints:
        """Taxon i has the options from first[i] up to first[i + 1]."""
        return np.append(0, np.bincount(self.owner, minlength=len(self.a)).cumsum())

    @cached_property
    def helps(self) -> Flags:
        """By option."""
        return self.b > self.a[self.owner]

    @cached_property
    def allowed(self) -> Flags:
        """By option, whether a solver may pick it."""
        return self.helps & ~self.barred

    @cached_property
    def best(self) -> Ints:
        """The choice that funds everything worth funding at its best level, whatever the locks."""
        return self.highest(self.helps)

    def highest(self, eligible: Flags) -> Ints:
        """The choice of each taxon's eligible option with the highest b."""
        highest = self.a.copy()
        np.maximum.at(highest, self.owner[eligible], self.b[eligible])
        return self._cheapest(eligible & (self.b == highest[self.owner]))

    @cached_property
    def least(self) -> Ints:
        """The choice that funds only what is locked in, at its cheapest level."""
        return self._cheapest(self.allowed & self.locked_in[self.owner])

    @property
    def fundable(self) -> Flags:
        return self.best > UNFUNDED

    def _cheapest(self, eligible: Flags) -> Ints:
        options = np.flatnonzero(eligible)
        options = options[np.diff(self.owner[options], prepend=-1) > 0]
        choice = np.full(len(self.a), UNFUNDED, dtype=np.int64)
        choice[self.owner[options]] = options
        return choice

    def survival(self, choice: Ints) -> Floats:
        survival = self.a.copy()
        funded = np.flatnonzero(choice != UNFUNDED)
        survival[funded] = self.b[choice[funded]]
        return survival

    def spend(self, choice: Ints) -> int:
        """The cost of a choice, in units."""
        return int(self.units[choice[choice != UNFUNDED]].sum())

    def cost(self, choice: Ints) -> Decimal:
        return self.money(self.spend(choice))

    def money(self, units: int) -> Decimal:
        return Decimal(int(units)).scaleb(-self.decimals, EXACT)

    def whole_units(self, amount: Decimal) -> int:
        """Rounded down, which changes no comparison with a sum of costs."""
        return int(amount.scaleb(self.decimals, EXACT))


def option_order(owner: Ints, units: Units, b: Floats, names: Texts) -> Ints:
    """The order in which `Taxa` holds options."""
    order = np.argsort(owner, kind="stable")
    if np.diff(owner[order]).all():
        return order
    ranks = (np.unique(keys, return_inverse=True)[1] for keys in (np.where(names.astype(bool), names, ""), units))
    return np.lexsort((next(ranks), -b, next(ranks), owner))
