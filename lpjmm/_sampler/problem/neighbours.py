"""The sets of nodes in which the attribute's process is evaluated: blocks_log_density in Stan."""

from typing import Any

import numpy as np
from scipy.cluster.hierarchy import linkage, to_tree
from scipy.spatial.distance import cdist

from lpjmm._base.types import Floats, Ints
from lpjmm._network.limits import MAX_NODES
from lpjmm._summaries.procrustes import principal_axes

_SAMPLE, _BLOCK, _NEIGHBOURS = 104, 64, 56
_AROUND = 1000  # nodes near a block's centre, among which its neighbours are sought in a large map


Sets = list[tuple[Ints, int]]  # each with its sign


def needs_neighbours(n_nodes: int) -> bool:
    return n_nodes > _SAMPLE


def process_sets(
    sites: list[slice], z: Floats | None = None, rng: np.random.Generator | None = None
) -> dict[str, Any]:
    """Sites are independent. Without positions, each is one set, which is exact."""
    sets: Sets = []
    for site in sites:
        own: Sets = [(np.arange(site.stop - site.start), 1)]
        if z is not None and rng is not None and needs_neighbours(site.stop - site.start):
            own = _neighbour_sets(z[site], rng)
        sets += [(nodes + site.start, sign) for nodes, sign in own]
    return _as_data(sets)


def _neighbour_sets(z: Floats, rng: np.random.Generator) -> Sets:
    """First a sample of the whole map, which carries the long-range dependence. Then the other
    nodes in blocks that follow its clusters, so that few near pairs are parted."""
    placed, rest = np.split(rng.permutation(len(z)), [_SAMPLE])
    sets: Sets = [(placed, 1)]
    for block in _blocks(z, rest):
        # Each member's nearest node first, then each one's second nearest, and so on.
        around = placed
        if len(placed) > MAX_NODES:
            distances = cdist([z[block].mean(axis=0)], z)[0, placed]
            around = placed[distances.argpartition(_AROUND)[:_AROUND]]
        ranked = cdist(z[block], z[around]).argsort(axis=1)[:, :_NEIGHBOURS].T.ravel()
        near = around[ranked[np.sort(np.unique(ranked, return_index=True)[1])[:_NEIGHBOURS]]]
        sets += [(np.r_[near, block], 1), (near, -1)]
        placed = np.r_[placed, block]
    return sets


def _blocks(z: Floats, nodes: Ints) -> list[Ints]:
    """The largest branches of Ward's tree that fit in a block. Small ones share it."""
    if len(nodes) <= _BLOCK:
        return [nodes] if len(nodes) else []
    if len(nodes) > MAX_NODES:  # the tree would need all their distances
        halves = np.array_split(nodes[principal_axes(z[nodes])[:, 0].argsort()], 2)
        return [block for half in halves for block in _blocks(z, half)]
    blocks, waiting = [nodes[:0]], [to_tree(linkage(z[nodes], "ward"))]
    while waiting:
        branch = waiting.pop()
        if branch.count > _BLOCK:
            waiting += [branch.left, branch.right]
        elif len(blocks[-1]) + branch.count <= _BLOCK:
            blocks[-1] = np.r_[blocks[-1], nodes[branch.pre_order()]]
        else:
            blocks.append(nodes[branch.pre_order()])
    return blocks


def _as_data(sets: Sets) -> dict[str, Any]:
    members, signs = zip(*sets, strict=True)
    ends = np.cumsum([len(nodes) for nodes in members])
    return {
        "N_sets": len(sets),
        "sets": np.column_stack([np.r_[1, ends[:-1] + 1], ends, signs]),
        "N_members": ends[-1],
        "members": np.concatenate(members) + 1,
    }
