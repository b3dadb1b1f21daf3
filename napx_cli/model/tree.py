"""A rooted tree as flat arrays."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from napx_cli.model.arrays import Flags, Floats, Ints, Texts


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes are in post-order, so a clade is a run of nodes and the root is last."""

    parent: Ints
    """By node; -1 at the root."""
    length: Floats
    """By node, of the edge above it; 0 at the root unless that edge counts."""
    tips: Ints
    """By taxon, its node."""
    names: list[str]
    """By taxon."""
    inner_labels: dict[int, str] = field(default_factory=dict)
    """By node: clade names and support values, as written."""

    @cached_property
    def labels(self) -> Texts:
        """By node; None where there is none."""
        labels = np.full(len(self.parent), None, dtype=object)
        labels[list(self.inner_labels)] = list(self.inner_labels.values())
        labels[self.tips] = self.names
        return labels

    @cached_property
    def child_counts(self) -> Ints:
        return np.bincount(self.parent[:-1], minlength=len(self.parent))

    @cached_property
    def first_tips(self) -> Ints:
        """By node, the node of its clade's first tip."""
        first = np.arange(len(self.parent))
        np.minimum.at(first, self.parent[:-1], first[:-1].copy())
        while not np.array_equal(further := first[first], first):  # Each round doubles the way down.
            first = further
        return first

    @cached_property
    def last_tips(self) -> Ints:
        """By node, the node of its clade's last tip."""
        return np.maximum.accumulate(np.where(self.child_counts == 0, np.arange(len(self.parent)), 0))

    def count_below(self, marked: Flags | None = None) -> Ints:
        """By node, how many of the marked taxa (by default, all) are in its clade."""
        running = np.zeros(len(self.parent) + 1, dtype=np.int64)
        running[self.tips + 1] = 1 if marked is None else marked
        running = running.cumsum()
        return running[1:] - running[self.first_tips]

    def sum_from_root(self, values: Floats) -> Floats:
        """By node, the sum of `values` over itself and its ancestors."""
        sums, parents = values.tolist(), self.parent.tolist()
        for node in range(len(sums) - 2, -1, -1):
            sums[node] += sums[parents[node]]
        return np.array(sums, dtype=np.float64)

    def keeping(self, kept: Flags) -> "Tree":
        """The tree of some taxa. The root, and nodes left with one child, stay."""
        if kept.all():
            return self
        alive = self.count_below(kept) > 0
        number = np.append(alive.cumsum() - 1, -1)
        return Tree(
            parent=number[self.parent[alive]],
            length=self.length[alive],
            tips=number[self.tips[kept]],
            names=[name for name, keep in zip(self.names, kept.tolist(), strict=True) if keep],
            inner_labels={int(number[node]): text for node, text in self.inner_labels.items() if alive[node]},
        )
