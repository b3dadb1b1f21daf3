"""Does a shard's unfinished trees, and saves as it goes."""

import time
from contextlib import closing
from itertools import islice
from typing import NamedTuple

from napx_cli import progress
from napx_cli.batch.manifest import Manifest
from napx_cli.batch.parts import TreeResult, stored_results, write_part
from napx_cli.batch.pool import solve_trees
from napx_cli.batch.request import Request
from napx_cli.batch.shards import Shard
from napx_cli.batch.worker import Worker
from napx_cli.errors import InputError
from napx_cli.inputs.taxa.fitting import Fitter
from napx_cli.solvers import dispatch

PART_TREES = 100
PART_TIPS = 500_000
PART_SECONDS = 30.0
"""A part is written when it reaches any of these, so a kill loses little and files stay few."""


class ShardReport(NamedTuple):
    solved: int
    skipped: int
    left_out: dict[int, str]


def prepare_solver(manifest: Manifest) -> None:
    dispatch.prepare(manifest.taxa, manifest.trees * len(manifest.budgets))


def run_shard(request: Request, manifest: Manifest, shard: Shard, jobs: int) -> ShardReport:
    mine = shard.trees(manifest.trees)
    errors = {result.number: result.error for result in stored_results(request.folder, manifest, mine)}
    todo = set(mine) - errors.keys()
    if todo:
        prepare_solver(manifest)
        numbered = islice(enumerate(request.tree_texts(), 1), max(todo))
        trees = ((number, text) for number, text in numbered if number in todo)
        fit = Fitter(manifest.names, manifest.dropped, manifest.parts, request.added_trees, request.reading)
        worker = Worker(manifest, fit, request.solving)
        saver = _Saver(request, manifest)
        with (
            progress.task("Trees", len(todo)) as task,
            closing(solve_trees(worker, trees, min(jobs, len(todo)))) as results,
        ):
            try:
                for result in results:
                    saver.add(result)
                    errors[result.number] = result.error
                    task.advance()
            finally:
                saver.flush()
        if len(errors) < len(mine):
            raise InputError(f"{request.tree_files[-1].name}: the trees changed during the run. Start a new folder.")
    left_out = {number: error for number, error in sorted(errors.items()) if error}
    return ShardReport(len(todo), len(mine) - len(todo), left_out)


class _Saver:
    def __init__(self, request: Request, manifest: Manifest) -> None:
        self.folder, self.manifest = request.folder, manifest
        self.most = min(PART_TREES, PART_TIPS // len(manifest.names) + 1)
        self.held: list[TreeResult] = []
        self.since = time.monotonic()

    def add(self, result: TreeResult) -> None:
        if self.held and result.number != self.held[-1].number + 1:
            self.flush()
        self.held.append(result)
        if len(self.held) >= self.most or time.monotonic() - self.since > PART_SECONDS:
            self.flush()

    def flush(self) -> None:
        held, self.held, self.since = self.held, [], time.monotonic()
        if held:
            write_part(self.folder, self.manifest, held)
