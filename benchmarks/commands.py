"""Whole commands, as a user waits for them."""

import sys
from pathlib import Path

from benchmarks.measure import Run, medians, napx, table, target
from benchmarks.problems import real_cases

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
        ("plants: solve", "plants: only reading", 0.5),
        ("plants: solve, as JSON", "plants: only reading", 0.5),
        ("birds: 20-point curve", "birds: solve", 3),
        ("birds: solve --explain", "birds: solve", 20),
    ):
        target(f"'{one}' over '{other}'", runs[one].seconds / runs[other].seconds, limit)
    target("MB for the plants", runs["plants: solve, as JSON"].megabytes, 600)
    target("MB of the birds' report", (folder / "report.html").stat().st_size / 1e6, 5)
