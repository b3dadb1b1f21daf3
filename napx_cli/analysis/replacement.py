"""What would be lost if a funded taxon could not be funded."""

import numpy as np

from napx_cli import progress
from napx_cli.errors import counted
from napx_cli.model.plan import Plan
from napx_cli.model.taxa import UNFUNDED
from napx_cli.solvers import dispatch
from napx_cli.solvers.settings import SolverSettings


def replacement_costs(plan: Plan, settings: SolverSettings) -> tuple[list[float], list[str]]:
    """For each of `plan.selected`, the fall in expected PD when it is locked out; and notices.

    Each solve starts from the plan's price and from the plan itself. The cost is negative only for a
    locked-in taxon whose money would do more elsewhere.
    """
    problem, taxa = plan.problem, plan.problem.taxa
    funded = np.flatnonzero(plan.choice != UNFUNDED)
    dispatch.prepare(taxa, len(funded))
    costs, unproved = [], 0
    with progress.task("Replacement costs", len(funded)) as task:
        for taxon in funded:
            others = np.arange(len(taxa.a)) != taxon
            without = problem.with_locks(taxa.locked_in & others, taxa.barred | (taxa.owner == taxon))
            other = dispatch.solve(without, plan.budget, settings, like=plan)
            loss = plan.expected_pd - other.expected_pd
            costs.append(loss if taxa.locked_in[taxon] else max(loss, 0.0))
            unproved += other.status != "proved" or plan.status != "proved"
            task.advance()
    notice = f"{counted(unproved, 'replacement cost')} came from solves that are not proved, and may be off."
    return costs, [notice] if unproved else []
