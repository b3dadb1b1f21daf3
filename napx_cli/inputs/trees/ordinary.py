"""Builds a tree with DendroPy.

DendroPy accepts some broken trees, and misreads a few odd labels. So it is given only text whose every word is
plain Newick. The rest goes to the arrays, which can also say where a fault is.
"""

import re
from typing import NamedTuple

import numpy as np

from napx_cli.model.arrays import Ints, Texts

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_GAP = r"(?:[ \t\n]|\[[^\[\]]*+\])*+"
_LABEL = r"""(?:[^\s\0-\x1f(),:;\[\]'"{}=\\]++|'(?![(),:;]')(?:[^']|'')++')""" + _GAP
_EDGE = rf"(?::{_GAP}{NUMBER}{_GAP})?"
_TIP = rf"{_GAP}(?:\({_GAP})*+{_LABEL}{_EDGE}(?:\){_GAP}(?:{_LABEL})?{_EDGE})*+"
_PLAIN = re.compile(rf"{_TIP}(?:,{_TIP})*+")


class Nodes(NamedTuple):
    """A tree as written, in post-order."""

    parent: Ints
    labels: Texts
    measured: Ints
    """The nodes that have a length."""
    lengths: str
    """Theirs, with commas between."""


def nodes(newick: str) -> Nodes | None:
    """None if the text is not for DendroPy, or DendroPy refuses it."""
    if not _PLAIN.fullmatch(newick):
        return None
    import dendropy

    try:
        tree = dendropy.Tree.get(
            data=newick + ";",
            schema="newick",
            preserve_underscores=True,
            suppress_leaf_node_taxa=True,
            extract_comment_metadata=False,
            edge_length_type=str,
        )
    except (dendropy.utility.error.DataParseError, RecursionError):
        return None
    number = {node: index for index, node in enumerate(tree.postorder_node_iter())}
    lengths = {index: node.edge_length for node, index in number.items() if node.edge_length is not None}
    return Nodes(
        np.array([number.get(node.parent_node, -1) for node in number], dtype=np.int64),
        np.array([node.label or "" for node in number], dtype=object),
        np.array(list(lengths), dtype=np.int64),
        ",".join(lengths.values()),
    )
