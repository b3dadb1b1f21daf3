"""Solves one tree of a batch at every budget."""

from dataclasses import replace

from napx_cli.batch.manifest import Manifest
from napx_cli.batch.parts import Solved, TreeResult
from napx_cli.errors import InputError
from napx_cli.inputs.taxa.fitting import Fitter
from napx_cli.inputs.trees.files import TreeText
from napx_cli.model.amount import plain
from napx_cli.model.problem import Problem
from napx_cli.solvers import dispatch
from napx_cli.solvers.settings import SolverSettings


class Worker:
    def __init__(self, manifest: Manifest, fit: Fitter, solving: SolverSettings) -> None:
        self.manifest, self.fit, self.solving = manifest, fit, solving

    def __call__(self, number: int, text: TreeText) -> TreeResult:
        try:
            tree, notices = self.fit(text)
        except InputError as error:
            return TreeResult(number, error=error.problems[0])
        problem = Problem(tree, self.manifest.taxa)
        plans = [dispatch.solve(problem, budget, self.solving) for budget in self.manifest.budgets]
        solved = [
            Solved(plain(plan.cost), plan.baseline_pd, plan.expected_pd, plan.upper_bound, plan.status, plan.seconds)
            for plan in plans
        ]
        return TreeResult(number, None, notices, replace(tree, names=[]), solved, [plan.choice for plan in plans])
