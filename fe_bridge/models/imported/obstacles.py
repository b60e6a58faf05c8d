"""What stands in the way of each corner of a user's model."""

from dataclasses import dataclass

import numpy as np

from postproc.corners.contour import RINGS, core_radius
from postproc.corners.corner import Corner
from postproc.model.arrays import norm
from postproc.model.solution import Solution
from postproc.readers.assemble.equilibrium import force_ratio
from postproc.readers.assemble.mesh_obstacles import boundary_nodes
from postproc.readers.records.imported import ImportedModel, Obstacle

_LEAST_RING = 0.1  # of the clearance: nearer than this, K rules too small a zone to mean anything
_ELEMENTS_IN_RING = 5  # with fewer the ring sees the corner's own error
_BODY_LOAD_LIMIT = 2e-3  # of the stress in the ring
_SEEN_FORCE = 0.02  # of the local stress times the element size


@dataclass(frozen=True)
class Site:
    """A corner with its ring cut down to size; `refusal` says why it cannot be assessed at all."""

    corner: Corner
    refusal: str | None = None
    note: str | None = None


def ring_obstacles(model: ImportedModel) -> list[Obstacle]:
    """List the files' obstacles, and without a deck the faces that the displacements show to be held or loaded.

    Unmerged faces are in nobody's way: they are a crack, unless a tie or contact acts on them.
    """
    obstacles = [each for each in model.obstacles if each.kind != "unmerged"]
    if model.has_deck:
        return obstacles
    ratio = force_ratio(model.solution, model.displacement_precision, model.coordinate_precision)
    outer = boundary_nodes(model.solution.mesh)
    inner = np.delete(ratio, outer)
    # Elements of another formulation are out of balance everywhere.
    limit = max(_SEEN_FORCE, 3 * np.nanpercentile(inner, 98) if np.isfinite(inner).any() else 0)
    forced = outer[ratio[outer] > limit]
    reason = "a face that the displacements show to be loaded, held or tied"
    return [*obstacles, Obstacle(reason, forced, "support")] if len(forced) else obstacles


def support_under(corner: Corner, solution: Solution, obstacles: list[Obstacle]) -> Obstacle | None:
    """The support that holds a face at `corner`, as a grip or a plane of symmetry does."""
    edges = solution.mesh.edges
    faces = (edges.twin < 0) & ((edges.start == corner.node) | (edges.end == corner.node))
    ends = np.column_stack([edges.start[faces], edges.end[faces]])
    return next(
        (each for each in obstacles if each.kind == "support" and np.isin(ends, each.nodes).all(axis=1).any()), None
    )


def site_of(corner: Corner, solution: Solution, obstacles: list[Obstacle]) -> Site:
    mesh = solution.mesh
    distances = [
        (float(norm(mesh.nodes[each.nodes] - corner.position).min()), each)
        for each in obstacles
        if each.kind != "body_load" or _matters(each, corner, solution)
    ]
    # An imbalance is mostly the effect of another obstacle, which has the better name.
    distance, nearest = min(distances, key=lambda pair: (pair[0], pair[1].kind == "imbalance"), default=(np.inf, None))
    if nearest is None or distance > RINGS[0, 1] * corner.clearance:
        return Site(corner.within(distance))
    place = f"{distance:.3g} mm from it the model has" if distance else "at the corner the model has"
    if distance < max(_LEAST_RING * corner.clearance, _ELEMENTS_IN_RING * core_radius(mesh, corner)):
        return Site(corner, refusal=f"{place} {nearest.reason}")
    return Site(corner.within(distance), note=f"the ring was made smaller, since {place} {nearest.reason}")


def _matters(load: Obstacle, corner: Corner, solution: Solution) -> bool:
    """Whether the body load's sum over the ring is more than a trace of the forces that cross it."""
    if load.force_per_volume is None:
        return True
    mesh = solution.mesh
    near = mesh.touching(norm(mesh.nodes - corner.position) < corner.clearance)
    centres = np.where(mesh.vertex_counts[near, None] == 3, 1 / 3, np.zeros(2))
    stress = np.median(np.abs(solution.stress(near, centres)).max(axis=1))
    return bool(load.force_per_volume * corner.clearance > _BODY_LOAD_LIMIT * stress)
