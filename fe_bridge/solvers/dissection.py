"""Nested dissection: an order of elimination that keeps a mesh's factor small."""

from weakref import WeakKeyDictionary

import numpy as np

from postproc.model.arrays import Floats, Ints, norm
from postproc.model.mesh import NO_NODE, Mesh

_LEAF = 20  # elements: about where a dense block's arithmetic outweighs the cost of handling it
_SHORT_CUTS = 7  # below this height, two levels of cuts make one group, for the same reason
_GROUPS: WeakKeyDictionary[Mesh, Ints] = WeakKeyDictionary()


def elimination_groups(mesh: Mesh) -> Ints:
    """For each node, the rank of the group that it is eliminated with.

    The elements are cut in two again and again. A node belongs to the first cut that passes through it, or
    else to the last part that holds it; each cut is ranked after all that lies within its two sides.
    """
    if mesh not in _GROUPS:
        _GROUPS[mesh] = _ranks(mesh)
    return _GROUPS[mesh]


def _ranks(mesh: Mesh) -> Ints:
    part, depth = _parts(mesh)
    used = mesh.elements != NO_NODE
    nodes, parts = mesh.elements[used], np.repeat(part, mesh.sizes)
    low, high = np.full(len(mesh.nodes), part.max()), np.zeros(len(mesh.nodes), dtype=np.int64)
    np.minimum.at(low, nodes, parts)
    np.maximum.at(high, nodes, parts)
    height = np.frexp(low ^ high)[1].astype(np.int64)  # the bits of a part are the sides that it took
    height += (height % 2 == 1) & (height < _SHORT_CUTS)
    return (high | ((1 << height) - 1)) * (depth + 2) + height


def _parts(mesh: Mesh) -> tuple[Ints, int]:
    edges, centroids = mesh.edges, mesh.centroids
    inner = edges.twin > np.arange(len(edges.twin))
    neighbours = np.array([edges.element[inner], edges.element[edges.twin[inner]]])
    by_size = np.argsort(norm(mesh.nodes[mesh.elements[:, 0]] - centroids))
    axes = [np.argsort(centroids[:, axis]) for axis in (0, 1)]
    part, depth = np.zeros(len(centroids), dtype=np.int64), 0
    while True:
        _, index, counts = np.unique(part, return_inverse=True, return_counts=True)
        if counts.max() <= _LEAF:
            return part, depth
        index = index.astype(np.min_scalar_type(len(counts)))  # which numpy sorts in linear time
        neighbours = neighbours[:, part[neighbours[0]] == part[neighbours[1]]]
        # Rings round a corner are cut best by a circle round the smallest element.
        smallest = np.empty(len(counts), dtype=int)
        smallest[index[by_size[::-1]]] = by_size[::-1]
        radial = np.argsort(norm(centroids - centroids[smallest[index]]))
        costs, sides = zip(*(_best_cuts(order, index, counts, neighbours) for order in (*axes, radial)), strict=True)
        side = np.choose(np.argmin(costs, axis=0)[index], sides) & (counts > _LEAF)[index]
        part, depth = 2 * part + side, depth + 1


def _best_cuts(order: Ints, index: Ints, counts: Ints, neighbours: Ints) -> tuple[Floats, np.ndarray]:
    """Each part's cheapest cut across `order`: its cost, and the side that each element falls on."""
    order = order[np.argsort(index[order], kind="stable")]
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    first, second = rank[neighbours]
    opened = np.bincount(np.minimum(first, second), minlength=len(order))
    severed = np.cumsum(opened - np.bincount(np.maximum(first, second), minlength=len(order)))
    starts, own = np.cumsum(counts) - counts, index[order]
    share = (np.arange(len(order)) - starts[own] + 1) / counts[own]
    balance = share * (1 - share)
    cost = np.where(balance > 0.18, (severed + 1) / np.maximum(balance, 0.18), np.inf)
    least = np.minimum.reduceat(cost, starts)
    cut = np.minimum.reduceat(np.where(cost == least[own], np.arange(len(order)), len(order)), starts)
    return least, rank > cut[index]
