"""Nested dissection: an order of elimination that keeps a mesh's factor small."""

from weakref import WeakKeyDictionary

import numpy as np

from postproc.model.arrays import Floats, Ints, norm
from postproc.model.mesh import NO_NODE, Mesh

_LEAF = 20  # elements: about where a dense block's arithmetic outweighs the cost of handling it
_SHORT_CUTS = 7  # below this height, two levels of cuts make one group, for the same reason
_LEAST_BALANCE = 0.18  # s (1 - s) for a cut at the fraction s of a part: neither side gets under about a quarter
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
    nodes = mesh.elements[used]
    parts = np.repeat(part, mesh.sizes)
    low = np.full(len(mesh.nodes), part.max())
    high = np.zeros(len(mesh.nodes), dtype=np.int64)
    np.minimum.at(low, nodes, parts)
    np.maximum.at(high, nodes, parts)
    # The highest bit in which a node's parts differ is the first cut through it. Its height is 0 if there is none.
    _, bit_lengths = np.frexp(low ^ high)
    height = bit_lengths.astype(np.int64)
    joins_cut_above = (height % 2 == 1) & (height < _SHORT_CUTS)
    height[joins_cut_above] += 1
    # A cut is ranked by the last part that lies within it, and then by its height.
    last_part_within = high | ((1 << height) - 1)
    return last_part_within * (depth + 2) + height


def _parts(mesh: Mesh) -> tuple[Ints, int]:
    """For each element, the sides of the cuts that it took, as the bits of a number; and how many bits there are."""
    edges, centroids = mesh.edges, mesh.centroids
    inner = edges.twin > np.arange(len(edges.twin))
    neighbours = edges.element[inner], edges.element[edges.twin[inner]]
    x, y = centroids.T.copy()
    size = norm(mesh.nodes[mesh.elements[:, 0]] - centroids)
    # The elements of the parts that are still too large, part by part: along x, and along y.
    axes = [np.argsort(x), np.argsort(y)]
    counts = np.array([len(x)])
    part = np.zeros(len(x), dtype=np.int64)
    depth = 0
    while counts.max(initial=0) > _LEAF:
        members = axes[0]
        starts = np.cumsum(counts) - counts
        own = np.repeat(np.arange(len(counts), dtype=np.min_scalar_type(2 * len(counts))), counts)  # sorts quickly
        # Rings round a corner are cut best by a circle round the smallest element.
        smallest = members[_least_of_each(size[members], starts, counts)].repeat(counts)
        by_distance = np.argsort((x[members] - x[smallest]) ** 2 + (y[members] - y[smallest]) ** 2)
        by_part_and_distance = by_distance[np.argsort(own[by_distance], kind="stable")]
        orders = np.array([*axes, members[by_part_and_distance]])  # (x, y or radial; place)
        chosen, cuts = _best_cuts(orders, starts, counts, neighbours, len(x))

        # Every element gains a bit, which is 1 beyond its part's cut.
        places = np.arange(len(members))
        in_chosen_order = orders[chosen.repeat(counts), places]
        is_beyond_cut = places > cuts.repeat(counts)
        part = 2 * part
        part[in_chosen_order[is_beyond_cut]] += 1
        depth += 1

        # Only the halves that are still too large go on, with the pairs of neighbours within them.
        counts = np.column_stack([cuts + 1 - starts, starts + counts - cuts - 1]).ravel()
        is_in_large_half = (counts > _LEAF).repeat(counts)
        for axis, order in enumerate(axes):
            halves = 2 * own + (part[order] & 1).astype(own.dtype)
            by_half = order[np.argsort(halves, kind="stable")]
            axes[axis] = by_half[is_in_large_half]
        goes_on = np.zeros(len(x), dtype=bool)
        goes_on[axes[0]] = True
        counts = counts[counts > _LEAF]
        kept = (part[neighbours[0]] == part[neighbours[1]]) & goes_on[neighbours[0]]
        neighbours = neighbours[0][kept], neighbours[1][kept]
    return part, depth


def _best_cuts(orders: Ints, starts: Ints, counts: Ints, neighbours: tuple[Ints, Ints], size: int) -> tuple[Ints, Ints]:
    """For each part, which of `orders` has its cheapest cut, and the last place before that cut.

    A cut at the fraction s of a part costs (the pairs of neighbours that it severs + 1) / s (1 - s).
    """
    places = np.arange(orders.shape[1])
    fraction = (places + 1 - starts.repeat(counts)) / counts.repeat(counts)
    balance = fraction * (1 - fraction)
    weight = np.where(balance > _LEAST_BALANCE, 1 / np.maximum(balance, _LEAST_BALANCE), np.inf)
    rank = np.empty(size, dtype=np.intp)
    costs = np.empty(orders.shape)
    for order, cost in zip(orders, costs, strict=True):
        rank[order] = places
        first = rank[neighbours[0]]
        second = rank[neighbours[1]]
        # A pair is severed by every cut from the place of its earlier element up to that of its later one.
        begun = np.bincount(np.minimum(first, second), minlength=len(order))
        ended = np.bincount(np.maximum(first, second), minlength=len(order))
        severed = (begun - ended).cumsum()
        cost[:] = (severed + 1) * weight
    cuts = _least_of_each(costs.min(axis=0), starts, counts)
    return costs[:, cuts].argmin(axis=0), cuts


def _least_of_each(values: Floats, starts: Ints, counts: Ints) -> Ints:
    """The place of the least value in each of the runs that `values` is made of."""
    least = np.flatnonzero(values == np.minimum.reduceat(values, starts).repeat(counts))
    return least[least.searchsorted(starts)]
