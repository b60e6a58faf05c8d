"""The errors in K that no ring of the contour integral can see."""

from dataclasses import dataclass, replace

import numpy as np

from fe_bridge.meshing.build import with_midside_nodes
from fe_bridge.meshing.subdivide import subdivided
from fe_bridge.solvers.builtin import System
from postproc.corners.contour import ContourResult, contour_intensities
from postproc.corners.corner import Corner
from postproc.corners.given_crack import strain_energy
from postproc.errors import SolverError
from postproc.model.arrays import Bools
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

MOST_ELEMENTS = 60_000  # of the model that is solved again
_BY_HALVING, _BY_ORDER = 0.5, 0.75  # the least share of the error that each takes away


@dataclass(frozen=True)
class Errors:
    """The parts of the error of K, in MPa·mm^(1-λ): of the `corner`'s own mesh, of the whole `model`'s, and of
    the file's `rounding`. Solving again takes the rounding away too, so the last two are not added.
    """

    corner: float
    model: float
    rounding: float
    has_lost_a_load: bool = False

    @property
    def total(self) -> float:
        return self.corner + max(self.model, self.rounding)


@dataclass(frozen=True)
class Resolved:
    """A better solution for the same displacements of the held and loaded nodes.

    It is softer, so it would move `softening` times as far under the same forces. `share` is how much of
    the first solution's error it takes away.
    """

    solution: Solution
    softening: float
    share: float

    @property
    def has_lost_a_load(self) -> bool:
        """Whether it is softer than better elements explain, as where a loaded face was taken to be free."""
        return self.softening > (1.05 if self.share == _BY_HALVING else 2)

    def error(self, contour: ContourResult, corner: Corner) -> float:
        better = first_intensity(contour_intensities(self.solution, corner), corner)
        return max(abs(each * better - first_intensity(contour, corner)) for each in (1, self.softening)) / self.share


def first_intensity(contour: ContourResult, corner: Corner) -> complex:
    return complex(contour.amplitudes[0] * corner.traction(corner.modes[0])[0])


def rounding_error(contour: ContourResult, corner: Corner, rounded: list[Solution]) -> float:
    """Three standard deviations of K over solutions that are rounded anew."""
    found = [first_intensity(contour_intensities(each, corner), corner) for each in rounded]
    return 3 * float(np.linalg.norm(np.subtract(found, first_intensity(contour, corner))) / max(len(found), 1) ** 0.5)


def solved_again(solution: Solution, attached: Bools) -> Resolved | None:
    """Solve with linear elements made quadratic, or quadratic ones halved; the `attached` nodes move as before.

    A mesh that is too stiff in bending changes the load on a corner, however fine the corner's own elements are.
    None where the model is too large, or these nodes do not hold it.
    """
    mesh = solution.mesh
    is_halved = bool(mesh.sizes.min() > 4)
    if len(mesh.elements) * (4 if is_halved else 1) > MOST_ELEMENTS or attached.sum() < 2:
        return None
    fine = with_midside_nodes(mesh.linear())
    # Position, displacement, and 1 at a held node.
    table = _on_new_middles(fine, np.column_stack([mesh.nodes, solution.displacement, attached]))
    is_old = mesh.edges.middle != NO_NODE
    table[fine.edges.middle[is_old], :4] = table[mesh.edges.middle[is_old], :4]
    if is_halved:
        fine = subdivided(mesh, [], 0)
        table = _on_new_middles(fine, np.vstack([table, np.pad(mesh.centroids, ((0, 0), (0, 3)))]))
    held = table[:, 4] == 1
    held[np.setdiff1d(np.arange(len(held)), fine.elements)] = True
    fine = replace(fine, nodes=table[:, :2], reduced=True)
    try:
        better = Solution(fine, System(fine, np.column_stack([held, held])).impose(table[:, 2:4]))
    except SolverError:
        return None
    energy = strain_energy(better)
    if not energy > 0:
        return None
    return Resolved(
        better, strain_energy(replace(solution, twist=None)) / energy, _BY_HALVING if is_halved else _BY_ORDER
    )


def _on_new_middles(mesh: Mesh, known: np.ndarray) -> np.ndarray:
    """Values at the first nodes, extended to the midside nodes as the mean of each side's ends."""
    values = np.pad(known, ((0, len(mesh.nodes) - len(known)), (0, 0)))
    values[mesh.edges.middle] = (values[mesh.edges.start] + values[mesh.edges.end]) / 2
    return values
