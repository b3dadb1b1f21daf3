"""A user's own list, beside the best plan for the same money."""

from dataclasses import replace

from napx_cli.model.plan import Plan
from napx_cli.solvers import dispatch
from napx_cli.solvers.settings import SolverSettings


def beside_the_best(given: Plan, settings: SolverSettings) -> tuple[Plan, Plan]:
    """The list, now with a bound and a status, and the best plan. The problem has no locks."""
    best = dispatch.solve(given.problem, given.cost, settings, like=given)
    if given.expected_pd > best.expected_pd:
        best = replace(best, choice=given.choice, expected_pd=given.expected_pd)
    judged = replace(given, epsilon=best.epsilon, upper_bound=max(best.upper_bound or 0.0, best.expected_pd))
    is_as_good = judged.gap is not None and judged.gap <= settings.tolerance + 1e-12
    return replace(judged, status="proved" if is_as_good else "heuristic"), best
