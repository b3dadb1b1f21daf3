"""Submits a batch as a Slurm job array, and a merge job that follows it."""

import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from napx_cli.atomic import write_files
from napx_cli.batch.manifest import make_folder
from napx_cli.batch.shards import as_ranges
from napx_cli.errors import RunError

SCRIPT = "job.sh"


@dataclass(frozen=True)
class Submission:
    folder: Path
    shards: int
    unfinished: list[int]
    batch_arguments: list[str]
    merge_arguments: list[str]
    sbatch_arguments: Sequence[str]

    def script(self) -> str:
        """One script for both jobs. It names the number of shards, since a rerun's array is smaller."""
        napx = shlex.join([sys.executable, "-P", "-m", "napx_cli"])
        commands = [self.array_command()] * bool(self.unfinished) + [
            self.merge_command("ARRAY_JOB" if self.unfinished else None)
        ]
        comments = "\n".join(map(shlex.join, commands)).splitlines()
        return "\n".join(
            [
                "#!/bin/sh",
                "# Submitted as:",
                *(f"#   {line}" for line in comments),
                f"cd {shlex.quote(str(Path.cwd()))} || exit 1",
                'if [ "${1-}" = merge ]; then',
                f"    exec {napx} merge {shlex.join(self.merge_arguments)}",
                "fi",
                f'exec {napx} batch --shard "$SLURM_ARRAY_TASK_ID/{self.shards}" {shlex.join(self.batch_arguments)}',
                "",
            ]
        )

    def _sbatch(self, name: str, log: str, ours: list[str]) -> list[str]:
        # The user's options can replace the name and the log, but not what comes after them.
        folder = self.folder.absolute()
        defaults = [f"--job-name={name}", f"--output={str(folder).replace('%', '%%')}/logs/{log}"]
        return ["sbatch", "--parsable", *defaults, *self.sbatch_arguments, *ours, str(folder / SCRIPT)]

    def array_command(self) -> list[str]:
        return self._sbatch("napx", "shard-%a-job-%A.log", [f"--array={as_ranges(self.unfinished)}"])

    def merge_command(self, after: str | None) -> list[str]:
        # afterok would wait forever if a task failed. This way the merge runs, and names what is missing.
        dependency = [f"--dependency=afterany:{after}"] if after else []
        return [*self._sbatch("napx-merge", "merge-job-%j.log", dependency), "merge"]

    def submit(self) -> tuple[str | None, str]:
        """The job numbers of the array, if one is needed, and of the merge."""
        make_folder(self.folder / "logs")
        write_files({self.folder / SCRIPT: lambda stream: stream.write(self.script().encode(errors="surrogateescape"))})
        array = _run(self.array_command(), "Nothing was submitted.") if self.unfinished else None
        state = f"The array is job {array}; run `napx merge` when it ends." if array else "Run `napx merge` instead."
        return array, _run(self.merge_command(array), state)


def _run(command: list[str], state: str) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL)
    except OSError as error:
        raise RunError(
            f"sbatch cannot be run ({error.strerror}). Submit from a Slurm login node, or use --shard."
        ) from error
    job = done.stdout.strip().rpartition("\n")[2].partition(";")[0]
    if done.returncode or not job.isdecimal():
        raise RunError(
            f"sbatch refused the job: {' '.join(done.stderr.split()) or done.stdout.strip()}. {state} "
            "Check the --sbatch options, and that --shards is below the cluster's MaxArraySize."
        )
    return job
