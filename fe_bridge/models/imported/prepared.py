"""A user's solved model, with its corners and interfaces found."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fe_bridge.models.imported.given_cracks import CrackedModel, series_by_ray
from fe_bridge.models.imported.obstacles import ring_obstacles
from fe_bridge.models.imported.sites import find_sites, is_crack_tip
from fe_bridge.models.imported.supports import loosely_held
from fe_bridge.notices import warning
from fe_bridge.solvers.builtin import System
from postproc.corners.corner import Corner
from postproc.corners.find import find_corners
from postproc.corners.given_crack import find_crack
from postproc.corners.interfaces import Interface, find_interfaces
from postproc.errors import NotApplicableError
from postproc.model.arrays import Bools, Floats, direction, left_normal, norm
from postproc.model.solution import Solution
from postproc.readers.assemble.rounding import EXACT, coordinate_rounding, perturbed_by_round_off, straightened
from postproc.readers.records.imported import ImportedModel, Obstacle

_PERTURBATIONS = 4  # enough to tell the size of the scatter
_SAME_LENGTH = 0.02


class PreparedModel:
    """`corners` holds the refused ones too: `refusals` gives the reason for each, by name.

    `labels` are the positions of corners whose names are known, and `cracked` the same model with cracks.
    """

    def __init__(self, imported: ImportedModel, labels: dict[str, Floats], cracked: Sequence[CrackedModel]) -> None:
        self.imported = imported
        mesh = imported.solution.mesh
        self._node_precision = coordinate_rounding(mesh.nodes, imported.coordinate_precision)
        self.solution = replace(imported.solution, mesh=straightened(mesh, self._node_precision))
        self.obstacles = ring_obstacles(imported)
        found = find_sites(self.solution, self.obstacles, imported.marked, labels)
        self.sites = found.value
        self.notices = tuple(warning("model_files", each) for each in imported.warnings) + found.notices
        self.corners = [site.corner for site in self.sites]
        self.usable_corners = [site.corner for site in self.sites if not site.refusal]
        self.refusals = {site.corner.name: site.refusal for site in self.sites if site.refusal}
        self.given_cracks = series_by_ray(self.solution, self.usable_corners, cracked)

    def check(self, corner: Corner) -> None:
        """Raise NotApplicableError, with the reason, if the corner is refused."""
        if corner.name in self.refusals:
            raise NotApplicableError(self.refusals[corner.name])

    @property
    def is_rounded(self) -> bool:
        """Whether the files give fewer digits than double precision has."""
        return max(self.imported.displacement_precision, self._node_precision) > EXACT

    @cached_property
    def perturbed_solutions(self) -> list[Solution]:
        """The solution with its files' round-off errors drawn anew, several times; none if it has no such errors."""
        if not self.is_rounded:
            return []
        precisions = self.imported.displacement_precision, self._node_precision
        return [perturbed_by_round_off(self.solution, *precisions, seed) for seed in range(_PERTURBATIONS)]

    @property
    def nodal_obstacles(self) -> list[Obstacle]:
        """List the obstacles that put forces on nodes, so that the nodal forces there are not tractions."""
        return [each for each in self.obstacles if each.kind != "body_load"]

    @cached_property
    def attached(self) -> Bools:
        """Which nodes have such an obstacle."""
        attached = np.zeros(len(self.solution.mesh.nodes), dtype=bool)
        for obstacle in self.nodal_obstacles:
            attached[obstacle.nodes] = True
        return attached

    @cached_property
    def interfaces(self) -> list[tuple[Interface, Obstacle | None]]:
        """List each interface with what spoils its tractions, if anything.

        Where corners are named, only those that end at one.
        """
        mesh = self.solution.mesh
        unnamed = {each.node for each in find_corners(mesh)} - {each.node for each in self.corners}
        supported = {node for each in self.obstacles if each.kind == "support" for node in each.nodes.tolist()}
        left_out = unnamed - supported
        interfaces = []
        for interface in find_interfaces(mesh, self.corners):
            ends = interface.vertices[[0, -1]].tolist()
            if any(interface.corners) or not left_out.intersection(ends):
                inner_nodes = interface.nodes[1:-1]
                spoiling = (each for each in self.nodal_obstacles if np.isin(inner_nodes, each.nodes).any())
                interfaces.append((interface, next(spoiling, None)))
        return interfaces

    @cached_property
    def loosely_held(self) -> tuple[list[System], Bools]:
        return loosely_held(self.imported, self.solution, self.obstacles)

    def crack_length(self, corner: Corner) -> float | None:
        """The length in mm of the straight crack whose tip `corner` is; half of it, if it has two tips."""
        if not is_crack_tip(corner):
            return None
        backwards = direction(corner.start)
        slack = 1e-3 * corner.clearance
        crack = find_crack(self.solution.mesh, corner.position, backwards, left_normal(backwards), slack)
        if crack is None:
            return None
        far_end = corner.position + crack.length * backwards
        has_two_tips = any(is_crack_tip(each) and norm(each.position - far_end) < 10 * slack for each in self.corners)
        return crack.length / 2 if has_two_tips else crack.length

    def has_crack_of(self, corner: Corner, length: float) -> bool:
        """Whether `corner` is the tip of a crack of `length` mm."""
        return abs((self.crack_length(corner) or 0) / length - 1) < _SAME_LENGTH
