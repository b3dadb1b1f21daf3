"""Timing and peak memory, and the tables that they go in."""

import json
import statistics
import subprocess
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import napx_cli
from napx_cli import Plan
from napx_cli.model.problem import Problem

# A child's recorded peak starts at its parent's size, so a small process stands between.
_LAUNCHER = """
import json, resource, subprocess, sys, time
began = time.perf_counter()
done = subprocess.run(sys.argv[2:], capture_output=True, text=True)
seconds, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
assert done.returncode == int(sys.argv[1]), done.stderr
print(json.dumps([seconds, peak * 1024 / 1e6, done.stdout]))
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident size of the largest process."""
    output: str


def run(*command: object, status: int = 0) -> Run:
    return Run(*json.loads(subprocess.check_output([sys.executable, "-c", _LAUNCHER, *map(str, (status, *command))])))


def napx(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "napx_cli", *arguments]


def medians(*commands: Sequence[object], times: int = 3) -> list[Run]:
    """Each command's median run. They take turns, so that a noisy spell hits them all."""
    rounds = [[run(*command) for command in commands] for _ in range(times)]
    return [sorted(runs)[times // 2] for runs in zip(*rounds, strict=True)]


def solved(problem: Problem, budget: Any, times: int = 9, **settings: Any) -> tuple[Plan, float]:
    """The plan, and the solver's median time."""
    plans = [napx_cli.solve(problem, budget, **settings) for _ in range(times)]
    return plans[0], statistics.median(plan.seconds for plan in plans)


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(short, row))} |", flush=True)


def short(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def target(what: str, value: float, limit: float, at_least: bool = False) -> None:
    verdict = "met" if (value >= limit if at_least else value <= limit) else "MISSED"
    print(f"\n{what}: {short(value)} (target: at {'least' if at_least else 'most'} {limit:g}; {verdict})", flush=True)
