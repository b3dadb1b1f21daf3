"""What release 1.0 offered is still there. `python -m tests.test_compatibility` prints the record of any release."""

import inspect
import json
import tempfile
from pathlib import Path

from click.testing import CliRunner

import napx_cli
from napx_cli.cli.main import cli

STORED = Path(__file__).parent / "stored"
FILES = [str(STORED / "format-1" / name) for name in ("trees.nwk", "taxa.csv")]
RUNS = {
    "solve": ["solve", *FILES, "--budget", "3"],
    "explain": ["solve", *FILES, "--target", "50%", "--explain"],
    "published": ["solve", *FILES, "--budget", "3", "--method", "published"],
    "evaluate": ["evaluate", *FILES, "--plan", str(STORED / "format-1" / "plan.csv")],
    "check": ["check", *FILES],
    "curve": ["curve", *FILES],
    "rank": ["rank", *FILES],
    "batch": ["batch", *FILES, "--budget", "3", "--jobs", "1", "--out", "{}/out"],
    "merge": ["merge", "{}/out"],
}


def fields(value, path=""):
    """The path and the type of every value."""
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in fields(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {found for item in value for found in fields(item, path + "[]")} | {path + ": list"}
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def record():
    """Lists of names. Those under `columns` and `positions` must keep their order too."""
    result = {"flags": {}, "json": {}, "columns": {}, "keywords": {}, "positions": {}}
    for name, command in cli.commands.items():
        result["flags"][name] = sorted(
            each for parameter in command.params for each in parameter.opts if each[0] == "-"
        )
    with tempfile.TemporaryDirectory() as folder:

        def run(*arguments):
            return (
                CliRunner()
                .invoke(cli, [each.replace("{}", folder) for each in arguments], catch_exceptions=False)
                .stdout
            )

        for name, arguments in RUNS.items():
            result["json"][name] = sorted(fields(json.loads(run(*arguments, "--format", "json"))))
            result["columns"][name] = run(*arguments, "--format", "csv").partition("\n")[0].split(",")
        run(*RUNS["solve"], "--edges", "{}/edges.csv")
        for name in ("edges.csv", "out/per-tree.csv", "out/summary.csv"):
            result["columns"][name] = Path(folder, name).read_text().partition("\n")[0].split(",")
    for name in ("load", "solve", "score"):
        parameters = inspect.signature(getattr(napx_cli, name)).parameters
        result["keywords"][name] = sorted(parameters)
        result["positions"][name] = [key for key, each in parameters.items() if each.kind != each.KEYWORD_ONLY]
    result["keywords"]["napx_cli"] = sorted(napx_cli.__all__)
    return result


def test_nothing_of_release_1_is_lost():
    old, new = json.loads((STORED / "interface-1.0.json").read_text()), record()
    for kind, lists in old.items():
        for name, entries in lists.items():
            if kind in ("columns", "positions"):
                assert new[kind][name][: len(entries)] == entries, name
            else:
                assert set(entries) - set(new[kind][name]) == set(), name


def test_a_selected_taxon_and_an_edge_still_unpack_as_they_did():
    plan = napx_cli.solve(napx_cli.load(*FILES), 3, method="napx")
    assert (len(plan.selected[0]), len(next(plan.edges()))) == (5, 9) and isinstance(plan, napx_cli.Plan)


if __name__ == "__main__":
    print(json.dumps(record(), indent=1))
