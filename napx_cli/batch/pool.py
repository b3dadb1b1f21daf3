"""Runs a worker over a stream of trees, in several processes."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from napx_cli import jit, progress
from napx_cli.batch.parts import Result
from napx_cli.batch.worker import Task, Worker
from napx_cli.errors import RunError

CPU_VARIABLES = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC")
MOST_ON_WINDOWS = 61

_worker: Worker


def allotted_cpus() -> int:
    """A scheduler's allotment if there is one, since a job can often see more CPUs than it was given."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allotted = (int(value) for name in CPU_VARIABLES if (value := os.environ.get(name, "")).isdecimal())
    return max(1, min(visible, next(allotted, visible)))


def run_tasks(worker: Worker, tasks: Iterable[Task], jobs: int) -> Generator[Result, None, None]:
    """Results in the order of the tasks. Only a few are read ahead."""
    if jobs <= 1:
        yield from (result for task in tasks for result in worker(task))
        return
    jobs = min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    # A fork inherits the compiled solver. Elsewhere forking is unsafe, and workers load it themselves.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(jobs, context, initializer=_start, initargs=(worker, jit.active))
    pending: deque[Future[list[Result]]] = deque()
    try:
        for task in tasks:
            with _deaf_to_ctrl_c():
                pending.append(pool.submit(_solve, task))
            if len(pending) >= 8 * jobs:
                yield from pending[0].result()
                pending.popleft()
        while pending:
            yield from pending[0].result()
            pending.popleft()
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


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers start while a task is submitted, and inherit this. Ctrl-C in their imports would show a traceback."""
    if windows := getattr(ctypes, "windll", None):
        windows.kernel32.SetConsoleCtrlHandler(None, True)
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        if windows:
            windows.kernel32.SetConsoleCtrlHandler(None, False)
        else:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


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


def _solve(task: Task) -> list[Result]:
    return _worker(task)
