"""A set of funded taxa, what it achieves, and what is proved about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from napx_cli.model.arrays import Ints
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import UNFUNDED, Taxa

Status = Literal["proved", "time_limit", "memory_limit", "heuristic"]


class Funded(NamedTuple):
    taxon: str
    option: str | None
    cost: Decimal
    a: float
    b: float


class Edge(NamedTuple):
    """The edge above `node`, which is the common ancestor of `first_tip` and `last_tip`."""

    node: int
    parent: int | None
    label: str | None
    first_tip: str
    last_tip: str
    tips: int
    length: float
    survival_before: float
    survival: float


def funded(names: list[str], taxa: Taxa, choice: Ints) -> list[Funded]:
    chosen = np.flatnonzero(choice != UNFUNDED)
    return [
        Funded(names[i], taxa.option_names[o], taxa.money(taxa.units[o]), float(taxa.a[i]), float(taxa.b[o]))
        for i, o in zip(chosen.tolist(), choice[chosen].tolist(), strict=True)
    ]


def relative_gap(baseline: float, expected: float, bound: float) -> float:
    """The share of the best possible gain that a plan may be giving up."""
    return (bound - expected) / (bound - baseline) if bound > baseline else 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """What `napx_cli.solve` and `napx_cli.score` return.

    Public: the fields of `napx solve --format json` from `method` to `notices`, with `edges` as a method.
    The rest may change.
    """

    problem: Problem
    choice: Ints
    expected_pd: float
    budget: Decimal
    method: str
    status: Status = "heuristic"
    epsilon: float | None = None
    upper_bound: float | None = None
    notices: tuple[str, ...] = ()
    parameters: Mapping[str, float] = field(default_factory=dict)
    """Figures that belong to the method, such as the paper's α."""
    price: float = 0.0
    """Expected PD per unit of money at the margin, if known. A similar problem can start from it."""
    seconds: float = 0.0

    def __repr__(self) -> str:
        return f"<Plan {self.status}: cost {self.cost}, expected PD {self.expected_pd:.10g}>"

    @property
    def cost(self) -> Decimal:
        return self.problem.taxa.cost(self.choice)

    @property
    def total_pd(self) -> float:
        return self.problem.total_pd

    @property
    def baseline_pd(self) -> float:
        return self.problem.baseline_pd

    @property
    def gap(self) -> float | None:
        if self.upper_bound is None:
            return None
        return relative_gap(self.baseline_pd, self.expected_pd, self.upper_bound)

    @cached_property
    def selected(self) -> list[Funded]:
        """The funded taxa, in the tree's order."""
        return funded(self.problem.names, self.problem.taxa, self.choice)

    @property
    def edge_count(self) -> int:
        """The root has an edge only if its length counts."""
        length = self.problem.length
        return len(length) - int(length[-1] == 0)

    def edge_columns(self) -> dict[str, Any]:
        """The fields of `Edge`, as arrays."""
        problem, tree = self.problem, self.problem.tree
        parent: Any = tree.parent
        if self.edge_count == len(parent):
            parent = np.array([*parent[:-1].tolist(), None], dtype=object)
        columns = (
            *(np.arange(len(parent)), parent, tree.labels, tree.labels[tree.first_tips], tree.labels[tree.last_tips]),
            *(tree.count_below(), problem.length, problem.edge_survival(problem.taxa.a)),
            problem.edge_survival(problem.taxa.survival(self.choice)),
        )
        return {name: column[: self.edge_count] for name, column in zip(Edge._fields, columns, strict=True)}

    def edges(self) -> Iterator[Edge]:
        """Every edge of the user's tree, children before parents."""
        columns = self.edge_columns().values()
        for start in range(0, self.edge_count, 10_000):
            yield from map(Edge, *(column[start : start + 10_000].tolist() for column in columns))
