"""How each taxon scores on its own, and the plan that funds down the EDGE2 list."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from napx_cli.model.arrays import Floats, Ints
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import UNFUNDED


class Score(NamedTuple):
    """`option` is the taxon's highest funding level, which `b`, `cost` and the gains are for."""

    taxon: str
    option: str | None
    a: float
    b: float
    cost: Decimal | None
    ed: float
    ed2: float
    edge2: float
    gain: float
    gain_per_cost: float | None
    """None if the gain is free."""


def fair_proportion(problem: Problem) -> Floats:
    """ED: each edge's length is shared equally among the taxa below it."""
    tree = problem.tree
    return tree.sum_from_root(problem.length / tree.count_below())[tree.tips]


def scores(problem: Problem, choice: Ints | None = None) -> list[Score]:
    """In the tree's order. Taxa funded in `choice` are scored at that level instead."""
    taxa = problem.taxa
    level = taxa.best if choice is None else np.where(choice == UNFUNDED, taxa.best, choice)
    ed2, b = problem.ed2(taxa.a), taxa.survival(level)
    columns = taxa.a, b, level, fair_proportion(problem), ed2, (1 - taxa.a) * ed2, (b - taxa.a) * ed2
    rows = []
    for name, a, funded, option, *figures in zip(problem.names, *(each.tolist() for each in columns), strict=True):
        cost = None if option == UNFUNDED else taxa.money(taxa.units[option])
        ed, distinct, edge2, gain = figures
        rate = 0.0 if not gain else gain / float(cost) if cost else None
        rows.append(
            Score(
                name,
                None if option == UNFUNDED else taxa.option_names[option],
                a,
                funded,
                cost,
                ed,
                distinct,
                edge2,
                gain,
                rate,
            )
        )
    return rows


def ranked(problem: Problem, by: str) -> list[Score]:
    return sorted(scores(problem), key=lambda score: -np.inf if (value := getattr(score, by)) is None else -value)


def edge2_choice(problem: Problem, budget: Decimal) -> Ints:
    """Fund by falling EDGE2 score, each taxon at its best level that still fits, after the locks."""
    taxa = problem.taxa
    order = np.argsort(-(1 - taxa.a) * problem.ed2(taxa.a), kind="stable")
    choice, money = taxa.least.tolist(), taxa.whole_units(budget) - taxa.spend(taxa.least)
    first, units, b, a = taxa.first.tolist(), taxa.units.tolist(), taxa.b.tolist(), taxa.a.tolist()
    barred = taxa.barred.tolist()
    for taxon in order[taxa.fundable[order]].tolist():
        for option in range(first[taxon], first[taxon + 1]):
            held = choice[taxon]
            paid, survival = (0, a[taxon]) if held == UNFUNDED else (units[held], b[held])
            if not barred[option] and b[option] > survival and units[option] - paid <= money:
                choice[taxon], money = option, money - (units[option] - paid)
    return np.array(choice, dtype=np.int64)
