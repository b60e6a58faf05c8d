"""What the few digits of a file do to a model, and undoing what can be undone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from postproc.model.arrays import Floats, Ints, connected_groups, distance_to_segments, norm
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution
from postproc.readers.records.result import SINGLE, SIX_DIGITS, precision_of

EXACT = 1e-10  # a relative precision finer than this leaves no trace


def half_place(values: Floats, precision: float) -> Floats:
    """The largest rounding error of each of `values`; `precision` is relative to the next power of ten."""
    if precision == SINGLE:
        return SINGLE * np.abs(values)
    return precision / 2 * 10.0 ** (np.floor(np.log10(np.maximum(np.abs(values), 1e-300))) + 1)


def coordinate_rounding(nodes: Floats, stated: float) -> float:
    """The precision of coordinates as their digits show it. Abaqus/CAE prints nine digits of a float32."""
    shown = max(stated, min(precision_of(nodes.ravel()), SIX_DIGITS))
    return max(shown, SINGLE) if shown > EXACT else shown


def perturbed_by_round_off(
    solution: Solution, displacement_precision: float, coordinate_precision: float, seed: int
) -> Solution:
    """The solution with a second, independent error of the size of its rounding."""
    random = np.random.default_rng(seed)

    def with_noise(values: Floats, precision: float) -> Floats:
        return values + random.uniform(-1, 1, values.shape) * half_place(values, precision)

    mesh = solution.mesh
    if coordinate_precision > EXACT:
        moved = with_noise(mesh.nodes, coordinate_precision)
        # Faces, interfaces and midside nodes have been straightened, so their rounding is gone.
        for kept in (mesh.edges.start[mesh.outline_sides], mesh.edges.end[mesh.outline_sides]):
            moved[kept] = mesh.nodes[kept]
        mesh = replace(mesh, nodes=_with_middles(mesh, moved, np.zeros(len(moved))))
    return replace(solution, mesh=mesh, displacement=with_noise(solution.displacement, displacement_precision))


def straightened(mesh: Mesh, precision: float) -> Mesh:
    """The mesh with those faces, interfaces and sides made straight that are straight within rounding.

    Next to a corner the elements are so small that six digits would show kinks in every face.
    """
    mesh = _without_points_for_sides(mesh)
    if precision <= EXACT:
        return mesh
    slack = 2 * norm(half_place(mesh.nodes, precision))
    nodes = mesh.nodes.copy()
    for chain in _chains(mesh):
        points = mesh.nodes[chain]
        for first, last in pairwise(_bends(points, slack[chain])):
            span = points[last] - points[first]
            along = (points[first + 1 : last] - points[first]) @ span / max(span @ span, 1e-300)
            # Rounding may have swapped or joined neighbours.
            along = np.maximum.accumulate(np.clip(along, 0, 1))
            along += 1e-8 * (np.linspace(0, 1, len(along) + 2)[1:-1] - along)
            nodes[chain[first + 1 : last]] = points[first] + along[:, None] * span
    return replace(mesh, nodes=_with_middles(mesh, nodes, slack))


def _without_points_for_sides(mesh: Mesh) -> Mesh:
    """A side of no length has no direction to follow.

    Quadrilaterals collapsed onto a crack's tip get one node there. Where rounding has flattened whole elements,
    which then refuse their corner, the nodes are moved apart by a trace.
    """
    edges = mesh.edges
    count = len(mesh.nodes)
    is_point = (edges.start != edges.end) & (norm(mesh.nodes[edges.end] - mesh.nodes[edges.start]) == 0)
    if not is_point.any():
        return mesh
    start, end = edges.start[is_point], edges.end[is_point]
    lost = np.bincount(edges.element[is_point], minlength=len(mesh.elements))
    if (lost <= (mesh.sizes % 3 != 0)).all():
        group = connected_groups(count, start, end)
        leader = np.append(np.unique(group, return_index=True)[1][group], NO_NODE)
        return replace(mesh, elements=leader[mesh.elements])
    nodes = mesh.nodes.copy()
    apart = np.union1d(start, end)
    nodes[apart] += 1e-11 * np.abs(nodes).max() * np.random.default_rng(0).uniform(-1, 1, (len(apart), 2))
    return replace(mesh, nodes=nodes)


def _with_middles(mesh: Mesh, nodes: Floats, slack: Floats) -> Floats:
    """`nodes`, whose midside ones follow their sides' ends; a bow within `slack` is taken out."""
    has_middle = mesh.edges.middle != NO_NODE
    start, end, middle = (each[has_middle] for each in (mesh.edges.start, mesh.edges.end, mesh.edges.middle))
    bow = mesh.nodes[middle] - (mesh.nodes[start] + mesh.nodes[end]) / 2
    bow[norm(bow) <= np.maximum(slack[start], slack[end])] = 0
    nodes[middle] = (nodes[start] + nodes[end]) / 2 + bow
    return nodes


def _chains(mesh: Mesh) -> Iterator[Ints]:
    """The vertices along faces and interfaces, from one junction to the next or round a loop."""
    edges = mesh.edges
    once = mesh.outline_sides & (edges.twin < np.arange(len(edges.twin)))
    onward: dict[int, list[int]] = {}
    for start, end in zip(edges.start[once].tolist(), edges.end[once].tolist(), strict=True):
        onward.setdefault(start, []).append(end)
        onward.setdefault(end, []).append(start)
    junctions = {node for node, others in onward.items() if len(others) != 2}
    # A loop is entered at its leftmost node, which is a true vertex of it.
    for node in sorted(onward, key=lambda each: (each not in junctions, *mesh.nodes[each].tolist())):
        while onward[node]:
            chain = [node]
            while onward[chain[-1]] and (len(chain) == 1 or chain[-1] not in junctions):
                chain.append(onward[chain[-1]].pop())
                onward[chain[-1]].remove(chain[-2])
            yield np.array(chain)


def _bends(points: Floats, slack: Floats) -> list[int]:
    """Douglas and Peucker's simplification, less the vertices that it kept needlessly."""

    def worst(first: int, last: int) -> int | None:
        off = distance_to_segments(points[first : last + 1], points[[first]], points[[last]])[:, 0]
        return first + int(off.argmax()) if off.max() > max(slack[first : last + 1].max(), 1e-300) else None

    kept = {0, len(points) - 1}
    pending = [(0, len(points) - 1)]
    while pending:
        first, last = pending.pop()
        if (bend := worst(first, last)) is not None and first < bend < last:
            kept.add(bend)
            pending += [(first, bend), (bend, last)]
    bends = [0]
    for here, following in pairwise(sorted(kept)[1:]):
        if worst(bends[-1], following) is not None:
            bends.append(here)
    return [*bends, len(points) - 1]
