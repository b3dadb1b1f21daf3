"""The result files of a batch folder. Each holds a run of consecutive trees, and is written once, whole."""

import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from napx_cli.atomic import write_files
from napx_cli.batch.manifest import Manifest, make_folder
from napx_cli.errors import InputError
from napx_cli.model.arrays import Ints
from napx_cli.model.plan import Status
from napx_cli.model.tree import Tree

FOLDER = "results"
_NAME = re.compile(r"trees-(\d+)-(\d+)\.npz")


class Solved(NamedTuple):
    """One tree at one budget."""

    cost: str
    baseline_pd: float
    expected_pd: float
    upper_bound: float | None
    status: Status
    seconds: float


@dataclass
class TreeResult:
    number: int
    error: str | None = None
    """Why the tree was left out. Then the fields below are empty."""
    notices: list[str] = field(default_factory=list)
    tree: Tree | None = None
    """Kept so that a merge needs neither the input files nor a parser. Its taxa are in the manifest's order."""
    solved: list[Solved] = field(default_factory=list)
    choices: list[Ints] = field(default_factory=list)


def write_part(folder: Path, manifest: Manifest, results: list[TreeResult]) -> None:
    trees = [result.tree for result in results if result.tree is not None]
    entries = [
        {
            "tree": result.number,
            "error": result.error,
            "notices": result.notices,
            "nodes": len(result.tree.parent) if result.tree else 0,
            "solved": [solved._asdict() for solved in result.solved],
        }
        for result in results
    ]
    arrays: dict[str, Any] = {
        "index": np.frombuffer(json.dumps({"run": manifest.run_id, "trees": entries}).encode(), dtype=np.uint8),
        "parent": np.concatenate([np.arange(0), *(tree.parent for tree in trees)]).astype(np.int32),
        "length": np.concatenate([np.empty(0), *(tree.length for tree in trees)]),
        "tips": np.array([tree.tips for tree in trees], dtype=np.int32),
        "choices": np.array([result.choices for result in results if result.tree], dtype=np.int32),
    }
    make_folder(folder / FOLDER)
    name = f"trees-{results[0].number:07}-{results[-1].number:07}.npz"
    packed = io.BytesIO()  # Older NumPy leaves its archive open on a full disk, and a traceback follows.
    np.savez(packed, **arrays)
    write_files({folder / FOLDER / name: lambda stream: stream.write(packed.getbuffer())})


def list_parts(folder: Path) -> list[tuple[range, Path]]:
    """By first tree. Parts can overlap, if two processes did the same work."""
    named = ((_NAME.fullmatch(path.name), path) for path in (folder / FOLDER).glob("trees-*.npz"))
    parts = [(range(int(name[1]), int(name[2]) + 1), path) for name, path in named if name]
    return sorted(parts, key=lambda part: (part[0].start, part[0].stop))


def read_part(path: Path, manifest: Manifest) -> list[TreeResult] | None:
    """None if the file is damaged. Its trees then count as not done."""
    try:
        with path.open("rb") as stream, np.load(stream) as stored:
            index = json.loads(stored["index"].tobytes())
            parent, tips, choices = (stored[name].astype(np.int64) for name in ("parent", "tips", "choices"))
            length = stored["length"]
    except Exception:  # zipfile and NumPy have no one error for damage
        return None
    if index["run"] != manifest.run_id:
        raise InputError(f"{path}: these results belong to a different run. Remove the file.")
    results, start, row = [], 0, 0
    for entry in index["trees"]:
        results.append(TreeResult(entry["tree"], entry["error"], entry["notices"]))
        if entry["error"] is None:
            nodes = slice(start, start + entry["nodes"])
            results[-1].tree = Tree(parent[nodes], length[nodes], tips[row], manifest.names)
            results[-1].solved = [Solved(**solved) for solved in entry["solved"]]
            results[-1].choices = list(choices[row])
            start, row = nodes.stop, row + 1
    return results


def stored_results(folder: Path, manifest: Manifest, wanted: range | None = None) -> Iterator[TreeResult]:
    """Each finished tree once, in order, holding one part in memory at a time."""
    wanted = range(1, manifest.trees + 1) if wanted is None else wanted
    following = wanted.start
    for numbers, path in list_parts(folder):
        if max(numbers.start, following) < min(numbers.stop, wanted.stop):
            for result in read_part(path, manifest) or ():
                if following <= result.number < wanted.stop:
                    following = result.number + 1
                    yield result
