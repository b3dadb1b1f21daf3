"""Parses one tree with DendroPy, and is the one place that repairs what it gets wrong.

DendroPy refuses some labels that programs write, and accepts some broken trees. So labels are lifted out
first, and the text is checked while each fault still has a line and a column. DendroPy then builds the
shape and the lengths, on nodes that write straight to arrays.
"""

import io
import re
import sys
from array import array
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from dendropy.dataio.newickreader import NewickReader

from napx_cli.errors import InputError, quoted
from napx_cli.inputs.trees.files import TreeText
from napx_cli.inputs.trees.statements import HIDDEN, Masked, Statement, masked
from napx_cli.model.arrays import Floats, Ints

MOST_TIPS = 10_000_000
MOST_DEPTH = 1_000_000

_PIECE = re.compile(r"([^(),]*)([(),]|\Z)")
_LENGTH = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_BLANK = HIDDEN + " \t\n\r\f\v\x1a"


class Parsed(NamedTuple):
    """By node, in post-order."""

    parent: Ints
    length: Floats
    """NaN where there is none."""
    labels: list[str]
    offsets: "array[int]"
    rooting: str | None
    """R or U, if the file says."""


def parse(tree: TreeText) -> Parsed:
    statement, mask = tree.statement, masked(tree.statement)
    start = tree.start
    if tree.is_nexus:
        start = mask.text.find("=", start) + 1
        if start == 0:
            raise statement.error(tree.start, "this TREE command has no '='. Write it as: tree name = (...);")
    opening = mask.text.find("(", start)
    marks = re.findall(r"\[&([RU])\]", statement.text[: max(opening, start)].upper())
    if statement.text[tree.start : tree.start + 5].lower() == "utree":
        marks.append("U")
    _check_size(statement, mask.text, start)
    skeleton, labels, offsets, depth = _lift_labels(statement, mask, start)
    return Parsed(*_build(skeleton, depth), labels, offsets, marks[-1] if marks else None)


def _check_size(statement: Statement, text: str, start: int) -> None:
    tips, clades = text.count(",", start) + 1, text.count("(", start)
    if max(tips, clades) > MOST_TIPS:
        raise statement.error(
            start, f"the tree passes the limit of {MOST_TIPS:,} tips or inner nodes. Prune it to the group you fund."
        )


def _lift_labels(statement: Statement, mask: Masked, start: int) -> tuple[str, list[str], "array[int]", int]:
    """The tree with every label as `n`; the nodes' labels and offsets; and its depth."""
    skeleton, labels, offsets = io.StringIO(), [], array("q")
    problems: list[str] = []
    depth = deepest = 0
    previous = ","
    for piece in _PIECE.finditer(mask.text, start):
        (text, mark), at = piece.groups(), piece.start()
        if mark == "(":
            if previous == ")" or text.strip(_BLANK):
                raise statement.error(
                    piece.end() - 1, "'(' is out of place. Is a comma or a semicolon missing before it?"
                )
            depth += 1
            deepest = max(deepest, depth)
            if depth > MOST_DEPTH:
                raise statement.error(at, f"the tree passes the limit of {MOST_DEPTH:,} levels. Prune it.")
            skeleton.write("(")
        elif (depth == 0) != (mark == ""):
            raise InputError(*problems, _unbalanced(statement, piece.end() - len(mark), mark, depth))
        else:
            depth -= mark == ")"
            head, colon, length = text.partition(":")
            labels.append(mask.word(at, at + len(head)))
            offsets.append(at + len(text) - len(text.lstrip(_BLANK)))
            if colon and not _LENGTH.fullmatch(length):
                length = length.replace(HIDDEN, "").replace("\n", "").strip(_BLANK)
                if not _LENGTH.fullmatch(length):
                    remedy = "Give a number, or put the name in quotes if it holds a colon."
                    problems.append(statement.problem(at + len(head), f"{quoted(length)} is not a length. {remedy}"))
            if "]" in head:
                problems.append(statement.problem(at + head.index("]"), "']' closes no comment. Remove it."))
            if len(problems) >= 100:
                break
            skeleton.write(f"n{colon}{length}{mark or ';'}")
            if not mark:
                break
        previous = mark
    if problems:
        raise InputError(*problems)
    return skeleton.getvalue(), labels, offsets, deepest


def _unbalanced(statement: Statement, at: int, mark: str, depth: int) -> str:
    if mark:
        return statement.problem(at, f"'{mark}' lies outside the tree's brackets. Check that they pair up.")
    if statement.is_closed:
        return statement.problem(at, f"the tree ends with {depth:,} '(' not closed. Check that its brackets pair up.")
    return statement.problem(at, "the file is cut off in the middle of a tree. Copy or export it again.")


class _Node:
    """As much of a DendroPy node, and of its edge, as the reader touches."""

    __slots__ = ("_child_nodes", "label", "length", "number")
    number: int

    def __init__(self) -> None:
        self._child_nodes: list[int] = []
        self.length = np.nan

    @property
    def edge(self) -> "_Node":
        return self

    def add_child(self, child: "_Node") -> None:
        self._child_nodes.append(child.number)


def _build(skeleton: str, depth: int) -> tuple[Ints, Floats]:
    parent, length = array("q"), array("d")

    def finish(node: _Node) -> None:
        node.number = len(parent)
        parent.append(-1)
        length.append(node.length)
        for child in node._child_nodes:
            parent[child] = node.number

    reader = NewickReader(suppress_leaf_node_taxa=True, finish_node_fn=finish)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + depth)
    try:
        no_taxa = SimpleNamespace(require_taxon_for_symbol=None)
        tree = SimpleNamespace(seed_node=_Node(), node_factory=_Node)
        next(reader.tree_iter(io.StringIO(skeleton), no_taxa, lambda: tree))
    finally:
        sys.setrecursionlimit(limit)
    return np.array(parent, dtype=np.int64), np.array(length, dtype=np.float64)
