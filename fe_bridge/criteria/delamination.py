"""A composite adherend splits in its surface ply, or where it is bent round a radius."""

import math
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from fe_bridge.criteria.criterion import Criterion, Reads
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.response import Response
from fe_bridge.keys.table import canonical
from fe_bridge.notices import Finding, critical
from fe_bridge.result import CriterionResult
from postproc.corners.bond_line import BondLine, bond_line
from postproc.corners.interfaces import Interface, surface_ply_interfaces
from postproc.failure import stress_laws
from postproc.failure.average_stress import moving_means
from postproc.failure.curved_laminate import stresses_in_bends
from postproc.model.arrays import distance_to_segments
from postproc.model.mesh import Mesh


class PlyStrength(NamedTuple):
    """The strengths in MPa of the surface ply of the adherend `material`, and the `distance` in mm to average over.

    Without a `distance` it is the surface ply's thickness.
    """

    material: str
    through_thickness: float
    shear: float
    distance: float | None


class Delamination(Criterion):
    """It has no table of its own: a ply's two strengths bring it in.

    The peel and shear stress are averaged over a distance, on the ply's bonded face and on its other face, and held
    to (⟨σ̄⟩ / Z)² + (τ̄ / S)² = 1, after Brewer and Lagace. The result states that `distance`.
    In a bend the same law is applied at every depth, to the mean stresses along each facet, and there is no distance.
    """

    name: ClassVar[str] = "delamination"
    reads: ClassVar[Reads] = "sections"
    assumption: ClassVar[str] = (
        "the surface ply splits when its stresses, averaged over a distance, reach its strengths."
    )

    plies: tuple[PlyStrength, ...]

    def shortest_length(self, modulus: float) -> float:
        return min(each.distance or math.inf for each in self.plies)

    def assess(self, response: Response) -> Finding[CriterionResult]:
        return response.at_failure(self._first_split)

    def _first_split(self, joint: LoadedJoint) -> Finding[CriterionResult]:
        first = CriterionResult()
        notices = []
        for ply in self.plies:
            in_bend = _first_split_in_a_bend(joint, ply)
            if (in_bend.load_factor or math.inf) < (first.load_factor or math.inf):
                first = in_bend
            faces = list(_faces_of_surface_ply(joint, ply))
            if reason := _why_not_assessed(faces):
                text = f"delamination is not assessed for {ply.material}: {reason}"
                notices.append(critical("adherend_not_assessed", text))
                continue
            law = stress_laws.elliptic(ply.through_thickness, ply.shear)
            for line, distance in faces:
                centres, peel, shear = moving_means(line.stress, min(distance, line.length), to_the_ends=True)
                factors = law(peel, shear)
                if factors.min() < (first.load_factor or math.inf):
                    first = CriterionResult(
                        load_factor=float(factors.min()),
                        failure_mode="delamination",
                        position=line.point(centres[factors.argmin()]),
                        distance=distance,
                    )
        return Finding(first, tuple(notices))


def _first_split_in_a_bend(joint: LoadedJoint, ply: PlyStrength) -> CriterionResult:
    """A moment that opens a bend pulls its plies apart, however far that is from the layer."""
    materials = joint.solution.mesh.materials
    plies = [index for index, each in enumerate(materials) if canonical(each.name) == canonical(ply.material)]
    stresses = stresses_in_bends(joint.solution, plies)
    if stresses is None:
        return CriterionResult()
    factors = stress_laws.elliptic(ply.through_thickness, ply.shear)(stresses.peel, stresses.shear)
    if math.isinf(factors.min()):
        return CriterionResult()
    x, y = stresses.positions[factors.argmin()].tolist()
    return CriterionResult(load_factor=float(factors.min()), failure_mode="delamination", position=(x, y))


def _why_not_assessed(faces: list[tuple[BondLine, float]]) -> str | None:
    if not faces:
        return "no bonded face of it was found"
    if not all(distance for _, distance in faces):
        return "it is no laminate, so give it a delamination_distance"
    return None


def _faces_of_surface_ply(joint: LoadedJoint, ply: PlyStrength) -> Iterator[tuple[BondLine, float]]:
    """Yield both faces of each bonded surface ply, with the distance in mm to average over (0 if unknown)."""
    mesh = joint.solution.mesh
    ply_interfaces = surface_ply_interfaces(mesh)
    for line in joint.bond_lines:
        assert line.interface is not None
        surface = line.interface.materials[1]
        if canonical(mesh.materials[surface].name) != canonical(ply.material):
            continue
        inner_face = _other_face(mesh, line.interface, ply_interfaces)
        if inner_face is None:
            yield line, ply.distance or 0
            continue
        middle = np.array([line.point(line.length / 2)])
        ply_thickness = distance_to_segments(middle, inner_face.points[:-1], inner_face.points[1:]).min()
        distance = ply.distance or float(ply_thickness)
        yield line, distance
        yield bond_line(joint.solution, inner_face), distance


def _other_face(mesh: Mesh, bonded_face: Interface, ply_interfaces: list[Interface]) -> Interface | None:
    """The inner face of the ply that has this bonded face. The other adherend and the tabs may have such plies too."""
    surface = bonded_face.materials[1]
    candidates = [each for each in ply_interfaces if each.materials[0] == surface]
    if not candidates:
        return None
    elements = np.flatnonzero(mesh.material == surface)
    body_of = mesh.part(elements).bodies()
    is_bonded = np.isin(elements, mesh.touching(bonded_face.vertices))
    bonded_body = body_of[is_bonded][0]
    for candidate in candidates:
        if body_of[np.searchsorted(elements, candidate.behind[0])] == bonded_body:
            return candidate
    return None
