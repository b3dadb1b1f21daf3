"""Solves one tree of a batch at every budget."""

from dataclasses import replace

import numpy as np

from napx_cli.batch.manifest import Manifest
from napx_cli.batch.parts import Solved, TreeResult
from napx_cli.errors import InputError, examples
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.taxa.names import NameIndex
from napx_cli.inputs.trees.build import read_tree
from napx_cli.inputs.trees.files import TreeText
from napx_cli.model.amount import plain
from napx_cli.model.problem import Problem
from napx_cli.model.tree import Tree
from napx_cli.solvers import dispatch
from napx_cli.solvers.settings import SolverSettings


class Worker:
    def __init__(self, manifest: Manifest, reading: InputSettings, solving: SolverSettings) -> None:
        self.manifest, self.reading, self.solving = manifest, reading, solving
        self.index = NameIndex([*manifest.names, *manifest.dropped])

    def __call__(self, number: int, text: TreeText) -> TreeResult:
        try:
            tree, notices = read_tree(text, self.reading)
            tree = self._in_manifest_order(tree, text)
        except InputError as error:
            return TreeResult(number, error=error.problems[0])
        problem = Problem(tree, self.manifest.taxa)
        plans = [dispatch.solve(problem, budget, self.solving) for budget in self.manifest.budgets]
        solved = [
            Solved(plain(plan.cost), plan.baseline_pd, plan.expected_pd, plan.upper_bound, plan.status, plan.seconds)
            for plan in plans
        ]
        return TreeResult(number, None, notices, replace(tree, names=[]), solved, [plan.choice for plan in plans])

    def _in_manifest_order(self, tree: Tree, text: TreeText) -> Tree:
        """Without the dropped tips, and with its taxa numbered as the manifest's."""
        names = self.manifest.names
        taxon = np.array([self.index.find(name) for name in tree.names])
        kept = (taxon >= 0) & (taxon < len(names))
        copies = np.bincount(taxon[kept], minlength=len(names))
        differences = {
            "it also has": [tree.names[tip] for tip in np.flatnonzero(taxon < 0)],
            "it lacks": [names[i] for i in np.flatnonzero(copies == 0)],
            "it repeats": [names[i] for i in np.flatnonzero(copies > 1)],
        }
        if found := [f"{what} {examples(tips, 3)}" for what, tips in differences.items() if tips]:
            raise text.statement.error(
                text.start, f"its tips differ from the sample's: {'; '.join(found)}. Prune all trees to the same tips."
            )
        tree = tree.keeping(kept)
        return Tree(tree.parent, tree.length, tree.tips[np.argsort(taxon[kept])], names)
