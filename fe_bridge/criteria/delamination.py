"""A composite adherend splits in its surface ply."""

import math
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from fe_bridge.criteria.criterion import Criterion, Reads
from fe_bridge.criteria.subject import Subject
from fe_bridge.keys.table import canonical
from fe_bridge.notices import critical
from fe_bridge.result import CriterionResult
from postproc.corners.bond_line import BondLine, bond_line
from postproc.corners.interfaces import surface_ply_interfaces
from postproc.failure import stress_laws
from postproc.failure.average_stress import moving_means
from postproc.model.arrays import distance_to_segments


class PlyStrength(NamedTuple):
    """Of the adherend `material`, in MPa and mm. Without a `distance` it is the surface ply's thickness."""

    material: str
    through_thickness: float
    shear: float
    distance: float | None


class Delamination(Criterion):
    """It has no table of its own: a ply's two strengths bring it in.

    The peel and shear stress are averaged over a distance, on the ply's bonded face and on its other face, and held
    to (⟨σ̄⟩ / Z)² + (τ̄ / S)² = 1, after Brewer and Lagace. The result states that `distance`.
    """

    name: ClassVar[str] = "delamination"
    reads: ClassVar[Reads] = "sections"
    assumption: ClassVar[str] = (
        "the surface ply splits when its stresses, averaged over a distance, reach its strengths."
    )

    plies: tuple[PlyStrength, ...]

    def shortest_length(self, modulus: float) -> float:
        return min(each.distance or math.inf for each in self.plies)

    def assess(self, subject: Subject) -> CriterionResult:
        return subject.response.at_failure(self._first_split)

    def _first_split(self, subject: Subject) -> CriterionResult:
        least = CriterionResult()
        for ply in self.plies:
            faces = list(_faces_of_surface_ply(subject, ply))
            if not faces or not all(distance for _, distance in faces):
                reason = (
                    "it is no laminate, so give it a delamination_distance"
                    if faces
                    else "no bonded face of it was found"
                )
                subject.notices.append(
                    critical("adherend_not_assessed", f"delamination is not assessed for {ply.material}: {reason}")
                )
                continue
            for line, distance in faces:
                centres, peel, shear = moving_means(line.stress, min(distance, line.length), to_the_ends=True)
                factors = stress_laws.elliptic(ply.through_thickness, ply.shear)(peel, shear)
                if factors.min() < (least.load_factor or math.inf):
                    position = line.point(centres[factors.argmin()])
                    least = CriterionResult(
                        load_factor=float(factors.min()),
                        failure_mode="delamination",
                        position=position,
                        distance=distance,
                    )
        return least


def _faces_of_surface_ply(subject: Subject, ply: PlyStrength) -> Iterator[tuple[BondLine, float]]:
    """Each with the distance in mm to average over, which is zero if it is not known."""
    mesh = subject.solution.mesh
    inner = surface_ply_interfaces(mesh)
    for line in subject.bond_lines:
        assert line.interface is not None
        surface = line.interface.materials[1]
        if canonical(mesh.materials[surface].name) != canonical(ply.material):
            continue
        own, behind = [each for each in inner if each.materials[0] == surface], None
        if own:  # the other adherend and the tabs may have such a line too
            elements = np.flatnonzero(mesh.material == surface)
            body = mesh.part(elements).bodies()
            bonded = body[np.isin(elements, mesh.touching(line.interface.vertices))][0]
            behind = next((each for each in own if body[np.searchsorted(elements, each.behind[0])] == bonded), None)
        if behind is None:
            yield line, ply.distance or 0
            continue
        middle = np.array([line.point(line.length / 2)])
        distance = ply.distance or float(distance_to_segments(middle, behind.points[:-1], behind.points[1:]).min())
        yield from ((line, distance), (bond_line(subject.solution, behind), distance))
