"""Runs a worker over a stream of trees, in several processes."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from napx_cli import jit, progress
from napx_cli.batch.parts import TreeResult
from napx_cli.batch.worker import Worker
from napx_cli.errors import RunError
from napx_cli.inputs.trees.files import TreeText

CPU_VARIABLES = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC")

_worker: Worker


def allotted_cpus() -> int:
    """A scheduler's allotment if there is one, since a job can often see more CPUs than it was given."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allotted = (int(value) for name in CPU_VARIABLES if (value := os.environ.get(name, "")).isdecimal())
    return max(1, min(visible, next(allotted, visible)))


def solve_trees(worker: Worker, trees: Iterable[tuple[int, TreeText]], jobs: int) -> Generator[TreeResult, None, None]:
    """Results in the order of the trees. Only a few trees are read ahead."""
    if jobs <= 1:
        yield from (worker(*tree) for tree in trees)
        return
    # A fork inherits the compiled solver. Elsewhere forking is unsafe, and workers load it themselves.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(jobs, context, initializer=_start, initargs=(worker, jit.active))
    pending: deque[Future[TreeResult]] = deque()
    try:
        for tree in trees:
            pending.append(pool.submit(_solve, *tree))
            if len(pending) >= 8 * jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenProcessPool as error:
        raise RunError(
            "A worker process died, most often for lack of memory. Finished trees are kept: "
            "run the command again, with fewer --jobs."
        ) from error
    finally:
        if pending:
            for process in multiprocessing.active_children():
                process.kill()
        pool.shutdown(cancel_futures=True)


def _start(worker: Worker, compiled: bool) -> None:
    global _worker
    _worker = worker
    progress.display = progress.Display()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if compiled:
        jit.load()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _solve(number: int, text: TreeText) -> TreeResult:
    return _worker(number, text)
