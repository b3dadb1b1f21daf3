"""The cheapest plan that reaches an expected PD."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from napx_cli import progress
from napx_cli.errors import InputError
from napx_cli.model.amount import Amount, plain
from napx_cli.model.plan import Plan
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import UNFUNDED
from napx_cli.solvers import dispatch
from napx_cli.solvers.settings import SolverSettings

ROUNDING = 1e-13
"""A plan reaches a target that it misses by less than this share."""


class Reached(NamedTuple):
    plan: Plan
    target: float
    cost_bound: Decimal
    """No plan that reaches the target costs less."""


def cheapest_plan(problem: Problem, wanted: Amount, settings: SolverSettings) -> Reached:
    """Bisect on the budget, since the best expected PD never falls as it grows."""
    taxa, baseline = problem.taxa, problem.baseline_pd
    target = float(wanted.value)
    if wanted.is_percent:
        target = baseline + target / 100 * (problem.value(taxa.best) - baseline)
    enough = target * (1 - ROUNDING)
    everything = np.where(taxa.locked_out, UNFUNDED, taxa.best)
    if (most := problem.value(everything)) < enough:
        raise InputError(
            f"--target: an expected PD of {target:.12g} is out of reach. Funding everything"
            f"{' not locked out' * bool(taxa.locked_out.any())} costs {plain(taxa.cost(everything), True)} "
            f"and reaches {most:.12g}. Give a target no higher than that."
        )

    exact = replace(settings, epsilon=0.0)
    best = dispatch.solve(problem, taxa.cost(everything), exact)
    if best.expected_pd < enough:
        best = replace(best, choice=everything, expected_pd=most, upper_bound=most)
    latest, limited, seconds = best, None, best.seconds
    too_little = ruled_out = taxa.spend(taxa.least) - 1
    with progress.task("Finding the cheapest plan", (taxa.spend(best.choice) - too_little).bit_length()) as task:
        while taxa.spend(best.choice) - too_little > 1:
            units = (too_little + taxa.spend(best.choice)) // 2
            latest = dispatch.solve(problem, taxa.money(units), settings, like=latest)
            seconds += latest.seconds
            if latest.expected_pd >= enough:
                best = latest
            else:
                too_little = units
                if latest.upper_bound is not None and latest.upper_bound < enough:
                    ruled_out = units
                elif latest.status != "proved":
                    limited = latest
            task.advance()
    plan = replace(best, budget=best.cost, epsilon=settings.tolerance, seconds=seconds)
    if limited is not None:
        notice = (
            "Some solves stopped at a limit, so a cheaper plan may reach the target. None costs less than cost_bound."
        )
        plan = replace(plan, status=limited.status, notices=(notice,))
    return Reached(plan, target, taxa.money(min(ruled_out + 1, taxa.spend(best.choice))))
