"""The user's tree as NEXUS, annotated as BEAST does, for FigTree and ggtree."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from napx_cli.model.plan import Plan
from napx_cli.model.taxa import UNFUNDED


def write_annotated_tree(stream: BinaryIO, plan: Plan) -> None:
    """Written here and not by DendroPy, whose writer recurses and needs an object for every node."""
    stream.writelines(piece.encode() for piece in _pieces(plan))


def _quoted(name: str) -> str:
    # Even an underscore needs quotes, or readers turn it into a space.
    return "'" + name.replace("'", "''") + "'"


def _pieces(plan: Plan) -> Iterator[str]:
    names = plan.problem.names
    yield f"#NEXUS\n\nBegin taxa;\n\tDimensions ntax={len(names)};\n\tTaxlabels\n"
    yield from (f"\t\t{_quoted(name)}\n" for name in names)
    yield "\t\t;\nEnd;\n\nBegin trees;\n\tTranslate\n"
    for number, name in enumerate(names, 1):
        yield f"\t\t{number} {_quoted(name)}{',' * (number < len(names))}\n"
    yield "\t\t;\ntree napx = [&R] "
    yield from _newick(plan)
    yield ";\nEnd;\n"


def _newick(plan: Plan) -> Iterator[str]:
    problem, tree = plan.problem, plan.problem.tree
    numbers = {node: str(number) for number, node in enumerate(tree.tips.tolist(), 1)}
    columns = (
        np.bincount(tree.first_tips, minlength=len(tree.parent)) - 1,  # at a tip, the clades that start there
        tree.parent,
        tree.length,
        problem.edge_survival(problem.taxa.a),
        problem.edge_survival(problem.taxa.survival(plan.choice)),
        tree.count_below(plan.choice != UNFUNDED),
    )
    for node, (opened, parent, length, before, after, funded) in enumerate(
        zip(*(c.tolist() for c in columns), strict=True)
    ):
        if node in numbers:
            yield "(" * opened + numbers[node]
        else:
            label = tree.inner_labels.get(node, "")
            yield ")" + (label if re.fullmatch(r"[A-Za-z0-9.]*", label) else _quoted(label))
        yield f"[&survival={after!r},survival_before={before!r},funded={int(funded > 0)},funded_tips={funded}]"
        if parent >= 0 or length > 0:
            yield f":{length!r}" + "," * (parent > node + 1)
