"""What each of several budgets buys, beside two simpler ways to spend it."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from napx_cli import progress
from napx_cli.analysis.scores import edge2_choice
from napx_cli.model.plan import Plan
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import UNFUNDED
from napx_cli.solvers import dispatch
from napx_cli.solvers.settings import SolverSettings


class CurvePoint(NamedTuple):
    plan: Plan
    greedy_pd: float
    edge2_pd: float
    entered: list[str]
    """Funded here, and not at the budget before."""
    left: list[str]


def even_budgets(problem: Problem, top: Decimal, steps: int) -> list[Decimal]:
    """Equal steps from the cost of the locks up to `top`, in whole units of money."""
    taxa = problem.taxa
    low, high = taxa.spend(taxa.least), taxa.whole_units(top)
    return [*(taxa.money(low + (high - low) * step // steps) for step in range(1, steps)), top]


def curve(problem: Problem, budgets: Iterable[Decimal], settings: SolverSettings) -> list[CurvePoint]:
    ordered = sorted(set(budgets))
    dispatch.prepare(problem.taxa, len(ordered))
    points: list[CurvePoint] = []
    was_funded = np.zeros(len(problem.names), dtype=bool)
    with progress.task("Budgets", len(ordered)) as task:
        for budget in ordered:
            plan = dispatch.solve(problem, budget, settings)
            if points and points[-1].plan.expected_pd > plan.expected_pd and plan.upper_bound is not None:
                # Within ε or at a limit, a smaller budget's plan can be the better one.
                before = points[-1].plan
                bound = max(plan.upper_bound, before.expected_pd)
                plan = replace(plan, choice=before.choice, expected_pd=before.expected_pd, upper_bound=bound)
            is_funded = plan.choice != UNFUNDED
            entered, left = (
                [problem.names[taxon] for taxon in np.flatnonzero(change)]
                for change in (is_funded & ~was_funded, was_funded & ~is_funded)
            )
            greedy = dispatch.solve(problem, budget, replace(settings, method="greedy"))
            points.append(
                CurvePoint(plan, greedy.expected_pd, problem.value(edge2_choice(problem, budget)), entered, left)
            )
            was_funded = is_funded
            task.advance()
    return points
