"""The one place that talks to Numba."""

import importlib
import inspect
import sys
import tempfile
import typing
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.extending import register_jitable

from napx_cli import jit, progress
from napx_cli.jit import store

KERNEL_MODULES = ("model.survival", "solvers.core", "solvers.greedy", "solvers.napx.search")
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
NOTICE = "Compiling the solver for this machine. This takes about half a minute, and is kept for later runs."


def compile_kernels() -> None:
    for name in KERNEL_MODULES:
        importlib.import_module(f"napx_cli.{name}")
    for function in jit.HELPERS:
        register_jitable(forceinline=True, **OPTIONS)(function)
    jit.HELPERS.clear()
    with progress.task("Loading the solver"):
        try:
            _compile_through_store()
        except Exception:
            # No scratch space, or stored code that Numba rejects: neither may cost the user an answer.
            store.discard(_store_name())
            progress.display.say("Compiling the solver for this run alone, as its cache cannot be used.")
            progress.supervise(lambda: _compile(None))


def _compile_through_store() -> None:
    name = _store_name()
    with tempfile.TemporaryDirectory(prefix="napx-", ignore_cleanup_errors=True) as scratch:
        if not store.unpack(name, Path(scratch)):
            progress.display.say(NOTICE)
        if progress.supervise(lambda: _compile(scratch)) and not store.pack(name, Path(scratch)):
            progress.display.say("The compiled solver could not be kept. Set NAPX_CACHE_DIR to a writable folder.")


def _compile(cache_folder: str | None) -> bool:
    """Give every kernel its compiled form. Returns whether any was not in the cache."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, cache_folder or ""
    try:
        wrap = numba.njit(nogil=True, cache=cache_folder is not None, **OPTIONS)
        dispatchers = [wrap(kernel.plain) for kernel in jit.KERNELS]
    finally:
        numba.config.CACHE_DIR = users_folder
    if numba.config.DISABLE_JIT:
        return False
    for kernel, dispatcher in zip(jit.KERNELS, dispatchers, strict=True):
        hints = typing.get_type_hints(kernel.plain)
        dispatcher.compile(tuple(_numba_type(hint) for name, hint in hints.items() if name != "return"))
        dispatcher.disable_compile()
        kernel.compiled = dispatcher
    return any(dispatcher.stats.cache_misses for dispatcher in dispatchers)


def _numba_type(hint: Any) -> Any:
    simple = {
        int: numba.int64,
        float: numba.float64,
        bool: numba.boolean,
        jit.Ints: numba.int64[::1],
        jit.Floats: numba.float64[::1],
        jit.Flags: numba.boolean[::1],
    }
    if hint in simple:
        return simple[hint]
    fields = [_numba_type(field) for field in typing.get_type_hints(hint).values()]
    return numba.types.BaseTuple.from_types(fields, hint)


def _store_name() -> str:
    """Differs whenever the machine code would. Numba alone misses edits to the files a kernel calls."""
    parts = [sys.version, numba.__version__, np.__version__, llvm.get_host_cpu_name()]
    with suppress(RuntimeError):
        parts.append(llvm.get_host_cpu_features().flatten())
    for file in sorted({__file__, *(inspect.getfile(kernel.plain) for kernel in jit.KERNELS)}):
        parts += [file, str(Path(file).stat().st_mtime), Path(file).read_text(encoding="utf-8")]
    return store.name_for(parts)
