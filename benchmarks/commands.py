"""Whole commands, as a user waits for them."""

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.measure import Run, medians, napx, run, table, target
from benchmarks.problems import generated, newick, real_cases, written

READ_ONLY = """
import sys, dendropy, pandas
dendropy.Tree.get(path=sys.argv[1], schema="newick"), pandas.read_csv(sys.argv[2])
"""


def solve_and_analyses(folder: Path) -> None:
    cases = real_cases()
    if not cases:
        return
    runs: dict[str, Run] = {}
    for group in ("birds", "plants"):
        *files, budget = cases[f"{group}-2"]
        solve = napx("solve", *files, "--budget", budget)
        commands: dict[str, list[object]] = {"only reading": [sys.executable, "-c", READ_ONLY, *files], "solve": solve}
        commands["solve, as JSON"] = [*solve, "--output", folder / "plan.json"]
        if group == "birds":
            commands["20-point curve"] = napx("curve", *files, "--steps", 20)
            commands["solve --explain"] = [*solve, "--explain"]
            commands["solve --target 50%"] = napx("solve", *files, "--target", "50%")
            commands["solve --report"] = [*solve, "--report", folder / "report.html"]
        runs |= {f"{group}: {name}": each for name, each in zip(commands, medians(*commands.values()), strict=True)}
    table("Whole commands", ("Command", "Seconds", "Peak MB"), ((name, *each[:2]) for name, each in runs.items()))
    for one, other, limit in (
        ("birds: solve, as JSON", "birds: only reading", 2.5),
        ("plants: solve, as JSON", "plants: only reading", 1.5),
        ("birds: 20-point curve", "birds: solve", 3),
        ("birds: solve --explain", "birds: solve", 20),
    ):
        target(f"'{one}' over '{other}'", runs[one].seconds / runs[other].seconds, limit)
    target("MB for the plants", runs["plants: solve, as JSON"].megabytes, 600)
    target("MB of the birds' report", (folder / "report.html").stat().st_size / 1e6, 5)


def batches(folder: Path) -> None:
    """Trees of 1,200 tips that differ in their lengths, at three budgets."""
    problem, rng = generated(1200), np.random.default_rng(0)
    case, length = written(problem, folder), problem.tree.length
    trees = [newick(problem.tree, (length * rng.lognormal(0, 0.3, len(length))).tolist()) for _ in range(1000)]

    def batch(count: int, flags: str) -> Run:
        Path(case.tree).write_text("".join(trees[:count]))
        shutil.rmtree(folder / "out", ignore_errors=True)
        budgets = "--budget=2%", "--budget=10%", "--budget=50%"
        return run(*napx("batch", case.tree, case.taxa, *budgets, "--out", folder / "out", *flags.split()))

    settings = [
        (count, f"--jobs={jobs}{shard}")
        for shard in ("", " --shard=1/1")  # A shard leaves out the merge, which runs on one CPU.
        for count, jobs in ((100, 1), (1000, 1), (1000, 2))
    ]
    few, many, parallel, few_shard, many_shard, parallel_shard = runs = list(
        zip(*([batch(*each) for each in settings] for _ in range(3)), strict=True)
    )
    rows = ((*setting, *sorted(each)[1][:2]) for setting, each in zip(settings, runs, strict=True))
    table("Batches", ("Trees", "Flags", "Seconds", "Peak MB"), rows)

    def compare(what: str, ones: Sequence[Run], others: Sequence[Run], limit: float, at_least: bool = False) -> None:
        """Runs that followed each other, since a shared machine's speed drifts between rounds."""
        low, median, high = sorted(one.seconds / other.seconds for one, other in zip(ones, others, strict=True))
        target(f"{what} (from {low:.2f} to {high:.2f})", median, limit, at_least)

    compare("Two workers' speed over one's", many, parallel, 1.7, at_least=True)
    compare("The same, without the merge", many_shard, parallel_shard, 1.7, at_least=True)
    compare("Time of 1,000 trees over 100", many, few, 11)
    target("A worker's memory at 1,000 trees over 100", many_shard[0].megabytes / few_shard[0].megabytes, 1.05)
