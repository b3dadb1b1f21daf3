"""What every method is given, and what it hands back."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from napx_cli.model.arrays import Flags, Ints
from napx_cli.model.plan import Status
from napx_cli.model.problem import Problem
from napx_cli.solvers.core import Core, build_core


class LimitReached(Exception):
    def __init__(self, status: Literal["time_limit", "memory_limit"]) -> None:
        self.status = status


@dataclass
class Job:
    """One solve, with locked taxa paid for and money in whole units that fit 64 bits."""

    problem: Problem
    extra: Ints
    """By option, its cost above what the locks already spend on that taxon; -1 if barred."""
    budget: int
    epsilon: float
    deadline: float
    memory: int
    """Bytes that the method's tables may take."""
    start: Ints | None = None
    """A choice worth trying first."""
    price: float = 0.0
    """A price worth trying first."""
    longest_table: int = 2**62
    """A limit on effort that, unlike time, gives the same plan on every run."""
    stop: Flags = field(default_factory=lambda: np.zeros(1, dtype=bool))
    """Raised by another thread when time is up. Kernels watch it."""
    gap: float = 1.0
    """The gap so far, for the progress display."""

    def core(self, *, every_tip: bool = False) -> Core:
        return build_core(self.problem, self.problem.taxa.least, self.extra, every_tip=every_tip)

    def check_time(self) -> None:
        if self.stop[0] or time.perf_counter() > self.deadline:
            raise LimitReached("time_limit")


@dataclass(frozen=True)
class Outcome:
    choice: Ints
    status: Status
    shortfall: float | None
    """The most by which the best plan's expected PD can exceed this one's; None if unknown."""
    price: float = 0.0
    parameters: Mapping[str, float] = field(default_factory=dict)
