"""Runs kernels as plain Python until `load` swaps in compiled code.

Both forms do the same arithmetic in the same order, so they give the same plan.
"""

import os
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from napx_cli.jit import store

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

SMALL_TIPS = 500
"""Up to this size, plain Python is usually done before compiled code could be loaded."""


class Kernel(Generic[P, R]):
    """A function that Python calls. Its annotations give Numba its one signature."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.plain = function
        self.compiled: Callable[P, R] | None = None
        self.__doc__ = function.__doc__
        KERNELS.append(self)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return (self.compiled if active and self.compiled else self.plain)(*args, **kwargs)


KERNELS: list[Kernel[..., Any]] = []
HELPERS: list[Callable[..., Any]] = []
active = False
plain_seconds = 0.0
"""Spent so far on searching in plain Python."""


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    return Kernel(function)


def helper(function: F) -> F:
    """Mark a function that kernels call."""
    HELPERS.append(function)
    return function


def allowed() -> bool:
    return os.environ.get("NAPX_JIT") != "never"


def patience() -> float:
    """Seconds left for plain Python, before it has cost about as much as loading or compiling would."""
    return (2.0 if store.has_any() else 15.0) - plain_seconds


def load() -> None:
    """Switch to compiled code, compiling it first if no good copy is stored."""
    global active
    if active or not allowed():
        return
    if not KERNELS or any(each.compiled is None for each in KERNELS):
        from napx_cli.jit.compiler import compile_kernels

        compile_kernels()
    active = True


def prepare(tips: int) -> None:
    """Load compiled code if a tree of this size repays the wait."""
    if tips > SMALL_TIPS or os.environ.get("NAPX_JIT") == "always":
        load()
