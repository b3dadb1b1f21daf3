import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner

from napx_cli import jit
from napx_cli.cli.main import cli
from tests.helpers import ROOT


def pytest_configure(config):
    # A shell's background job ignores Ctrl-C, and the commands that the tests interrupt would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.setdefault("NAPX_CACHE_DIR", str(ROOT / ".pytest_cache" / "napx"))
    os.environ["NAPX_DEBUG"] = "1"
    if data := os.environ.get("NAPX_TEST_DATA"):
        os.environ["NAPX_TEST_DATA"] = str(Path(data).resolve())


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """Each test runs in its own folder, with the sample files in it."""
    shutil.copytree(ROOT / "sample_data", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(jit, "plain_seconds", 0.0)


@pytest.fixture
def compiled():
    jit.load()
    assert jit.active


@pytest.fixture(params=["plain", "compiled"])
def both_ways(request, monkeypatch):
    if request.param == "compiled":
        request.getfixturevalue("compiled")
    else:
        monkeypatch.setenv("NAPX_JIT", "never")
        monkeypatch.setattr(jit, "active", False)
    return request.param


@pytest.fixture
def shared(monkeypatch):
    if not os.environ.get("NAPX_TEST_DATA"):
        pytest.skip("NAPX_TEST_DATA does not name the folder of real data")
    monkeypatch.chdir(os.environ["NAPX_TEST_DATA"])
    return Path.cwd()


class Napx:
    """Runs the command line in this process."""

    def __call__(self, *args, status=0, input=None):
        result = CliRunner().invoke(cli, [str(arg) for arg in args], input=input, catch_exceptions=False)
        assert status is None or result.exit_code == status, result.stderr
        return result

    def json(self, *args, **kwargs):
        return json.loads(self(*args, "--format", "json", **kwargs).stdout)

    def error(self, *args, **kwargs):
        """The message for bad input, which must print no result and change no file."""
        before = {path: path.stat().st_mtime_ns for path in Path().rglob("*") if path.is_file()}
        result = self(*args, status=2, **kwargs)
        assert result.stdout == ""
        assert before == {path: path.stat().st_mtime_ns for path in Path().rglob("*") if path.is_file()}
        return result.stderr


@pytest.fixture
def napx():
    return Napx()
