"""Sums up a finished batch folder."""

from collections import Counter
from decimal import Decimal
from pathlib import Path
from statistics import fmean

import numpy as np

from napx_cli import progress
from napx_cli.analysis.joint import joint_plan
from napx_cli.analysis.sample import BudgetSummary, SampleSummary, TreePlan
from napx_cli.batch import shards
from napx_cli.batch.manifest import Manifest
from napx_cli.batch.parts import Solved, stored_results
from napx_cli.batch.run import prepare_solver
from napx_cli.errors import InputError, counted
from napx_cli.model.arrays import Ints
from napx_cli.model.plan import relative_gap
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import UNFUNDED

AGREED = 0.75
STARTS = 3
"""The one plan starts from the taxa that this share of the trees fund, and then from this many trees' own plans."""


def summarise(folder: Path, manifest: Manifest) -> SampleSummary:
    """Depends on the trees' results alone, and not on how the work was divided."""
    solved: dict[int, list[Solved]] = {}
    left_out: dict[int, str] = {}
    remarks: Counter[str] = Counter()
    starts: list[list[Ints]] = []
    times_funded = np.zeros((len(manifest.budgets), len(manifest.names)))
    for result in stored_results(folder, manifest):
        if result.error is not None:
            left_out[result.number] = result.error
            continue
        solved[result.number] = result.solved
        remarks.update(result.notices)
        times_funded += np.array(result.choices) != UNFUNDED
        if len(starts) < STARTS:
            starts.append(result.choices)
    _require_finished(folder, manifest, {*solved, *left_out})
    if not solved:
        raise InputError(*left_out.values())

    prepare_solver(manifest)
    budgets = []
    with progress.task("One plan for all the trees", len(manifest.budgets)) as task:
        for column, budget in enumerate(manifest.budgets):
            per_tree = [_tree_plan(number, row[column]) for number, row in solved.items()]
            problems = (Problem(each.tree, manifest.taxa) for each in stored_results(folder, manifest) if each.tree)
            shares, own = times_funded[column] / len(solved), [start[column] for start in starts]
            agreed = np.where(shares >= AGREED, own[0], UNFUNDED)
            choice, value, bound = joint_plan(problems, budget, [agreed, *own])
            own_bounds = [plan.upper_bound for plan in per_tree if plan.upper_bound is not None]
            if len(own_bounds) == len(per_tree):
                bound = min(bound, fmean(own_bounds))
            bound = value if bound <= value * (1 + 1e-14) else bound
            budgets.append(BudgetSummary(budget, manifest.names, manifest.taxa, per_tree, shares, choice, value, bound))
            task.advance()
    notices = [*manifest.notices, *_notices(remarks, solved, left_out, manifest.trees)]
    return SampleSummary(
        len(solved), left_out, budgets, notices, sum(each.seconds for row in solved.values() for each in row)
    )


def _tree_plan(number: int, solved: Solved) -> TreePlan:
    cost, baseline, value, bound, status, _ = solved
    gap = None if bound is None else relative_gap(baseline, value, bound)
    return TreePlan(number, status, Decimal(cost), baseline, value, bound, gap)


def _require_finished(folder: Path, manifest: Manifest, done: set[int]) -> None:
    missing = [tree for tree in range(1, manifest.trees + 1) if tree not in done]
    if not missing:
        return
    what = f"{counted(len(missing), 'tree')} of {manifest.trees:,} not done"
    if count := shards.recorded_count(folder):
        late = shards.unfinished(count, manifest.trees, done)
        raise InputError(
            f"{folder}: missing shard{'s' * (len(late) > 1)} {shards.as_ranges(late)} of {count} ({what}). "
            f"Run the batch command with --shard {late[0]}/{count} and so on, or submit it again; then merge."
        )
    raise InputError(f"{folder}: {what} ({shards.as_ranges(missing)}). Run the batch command again to finish them.")


def _notices(remarks: Counter[str], solved: dict[int, list[Solved]], left_out: dict[int, str], total: int) -> list[str]:
    notices = [f"In {counted(count, 'tree')}: {remark}" for remark, count in remarks.most_common(8)]
    if len(remarks) > 8:
        notices.append(
            f"{counted(len(remarks) - 8, 'rarer notice')} not shown. `napx check --tree-index N` gives a tree's own."
        )
    statuses = Counter(each.status for row in solved.values() for each in row)
    for status in ("time_limit", "memory_limit"):
        if statuses[status]:
            notices.append(
                f"{counted(statuses[status], 'solve')} stopped at --{status.replace('_', '-')}; see each tree's gap."
            )
    if left_out:
        notices.append(
            f"The summary leaves out {len(left_out):,} of the {total:,} trees: {shards.as_ranges(left_out)}."
        )
    return notices
