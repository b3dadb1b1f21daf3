"""How the fates of taxa combine on a tree, if each dies out independently."""

import numpy as np

from napx_cli.jit import Floats, Ints, kernel


@kernel
def clade_extinction(parent: Ints, tips: Ints, survival: Floats) -> Floats:
    """By node, Q: the chance that every taxon in its clade dies out."""
    extinction = np.ones(len(parent))
    for taxon in range(len(tips)):
        extinction[tips[taxon]] = 1.0 - survival[taxon]
    for node in range(len(parent) - 1):
        extinction[parent[node]] *= extinction[node]
    return extinction


@kernel
def weights(parent: Ints, length: Floats, extinction: Floats) -> Floats:
    """By node, the expected length that depends on its clade alone. At a tip this is ED2.

    weight = length + Q(siblings) · weight(parent). The siblings before and after a node are multiplied
    separately, since dividing the node out of its parent's Q fails when it is certain to survive.
    """
    root = len(parent) - 1
    earlier = np.ones(root + 1)
    weight = np.empty(root + 1)
    for node in range(root):
        weight[node] = earlier[parent[node]]
        earlier[parent[node]] *= extinction[node]
    later = np.ones(root + 1)
    weight[root] = length[root]
    for node in range(root - 1, -1, -1):
        above = parent[node]
        weight[node] = length[node] + weight[node] * later[above] * weight[above]
        later[above] *= extinction[node]
    return weight
