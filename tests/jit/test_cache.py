"""Numba must never be the user's problem. Most cases compile just two kernels, to be quick."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from napx_cli.jit.compiler import NOTICE
from tests.helpers import COMMAND, CRANES, write

SCRIPT = """
import tempfile, sys
import numpy as np
from napx_cli import jit, progress
from napx_cli.jit import compiler
from napx_cli.model.survival import clade_survival
compiler.KERNEL_MODULES = ()
progress.display.say = print
tempfile.tempdir = sys.argv[1]
jit.load()
assert clade_survival.compiled
print(clade_survival(np.array([2, 2, -1]), np.array([0, 1]), np.array([0.5, 0.5]))[2])
"""


def start(cache="cache", scratch="."):
    environment = os.environ | {"NAPX_CACHE_DIR": cache}
    return subprocess.Popen([sys.executable, "-c", SCRIPT, scratch], env=environment, stdout=subprocess.PIPE, text=True)


def messages(process):
    *said, answer = process.communicate()[0].splitlines()
    assert (process.returncode, answer) == (0, "0.75")
    return said


def test_many_cold_starts_at_once_and_then_no_more_compiling():
    assert any([messages(process) == [NOTICE] for process in [start() for _ in range(4)]])  # noqa: C419
    assert messages(start()) == []
    assert len(list(Path("cache").iterdir())) == 1


@pytest.mark.parametrize("damage", [lambda data: data[:100], lambda data: data[:5000] + b"junk" + data[5004:]])
def test_a_damaged_cache_heals(damage):
    messages(start())
    (archive,) = Path("cache").iterdir()
    archive.write_bytes(damage(archive.read_bytes()))
    assert messages(start()) == [NOTICE]
    assert messages(start()) == []


def test_with_no_writable_home_the_temporary_folder_serves():
    blocked = write("file", "") + "/cache"  # Not even root can write below a file.
    assert messages(start(blocked)) == [NOTICE]
    assert messages(start(blocked)) == []


def test_with_nowhere_to_write_it_compiles_for_one_run():
    blocked = write("file", "") + "/cache"
    assert "for this run alone" in messages(start(blocked, blocked))[-1]


def test_a_cold_command_says_that_it_compiles_and_gives_the_answer(napx):
    arguments = ["solve", *CRANES, "--budget", "2.5M"]
    environment = os.environ | {"NAPX_CACHE_DIR": "cache", "TMPDIR": ".", "NAPX_JIT": "always"}
    done = subprocess.run([*COMMAND, *arguments, "--format", "json"], env=environment, capture_output=True, text=True)
    assert done.stderr == NOTICE + "\n"
    assert json.loads(done.stdout)["selected"] == napx.json(*arguments)["selected"]
