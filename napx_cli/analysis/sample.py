"""What holds across a sample of trees."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np

from napx_cli.model.arrays import Floats, Ints
from napx_cli.model.plan import Funded, funded, relative_gap
from napx_cli.model.taxa import UNFUNDED, Taxa


class TreePlan(NamedTuple):
    """One tree's own best plan."""

    tree: int
    status: str
    cost: Decimal
    baseline_pd: float
    expected_pd: float
    upper_bound: float | None
    gap: float | None


class Share(NamedTuple):
    """How often a taxon is funded, and its place in the one plan."""

    taxon: str
    share: float
    in_plan: bool
    option: str | None
    cost: Decimal | None


@dataclass(frozen=True)
class BudgetSummary:
    """One budget. `choice` is the one plan for all the trees, and its figures are means over them."""

    budget: Decimal
    names: list[str]
    taxa: Taxa
    per_tree: list[TreePlan]
    shares: Floats
    choice: Ints
    expected_pd: float
    upper_bound: float

    @cached_property
    def baseline_pd(self) -> float:
        return fmean(plan.baseline_pd for plan in self.per_tree)

    @property
    def gap(self) -> float:
        return relative_gap(self.baseline_pd, self.expected_pd, self.upper_bound)

    @property
    def cost(self) -> Decimal:
        return self.taxa.cost(self.choice)

    @cached_property
    def selected(self) -> list[Funded]:
        return funded(self.names, self.taxa, self.choice)

    @property
    def spread(self) -> dict[str, float]:
        """Of expected PD under each tree's own plan."""
        values = [plan.expected_pd for plan in self.per_tree]
        quantiles = np.quantile(values, [0, 0.025, 0.5, 0.975, 1]).tolist()
        return {"mean": fmean(values), **dict(zip(("min", "q025", "median", "q975", "max"), quantiles, strict=True))}

    @cached_property
    def frequency(self) -> list[Share]:
        """The taxa that any plan funds, most often first."""
        in_plan = {entry.taxon: entry for entry in self.selected}
        rows = []
        for taxon in np.flatnonzero((self.shares > 0) | (self.choice != UNFUNDED)).tolist():
            entry = in_plan.get(self.names[taxon])
            level = (entry.option, entry.cost) if entry else (None, None)
            rows.append(Share(self.names[taxon], float(self.shares[taxon]), entry is not None, *level))
        return sorted(rows, key=lambda row: (-row.share, row.taxon))


@dataclass(frozen=True)
class SampleSummary:
    trees: int
    """Those that were solved."""
    left_out: dict[int, str]
    budgets: list[BudgetSummary]
    notices: list[str]
    seconds: float
    """In the solver, over all trees."""
