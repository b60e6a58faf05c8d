"""Maamar and Sartor's coefficients C_R,I and C_R,II, by their three phases on a pattern of study."""

from dataclasses import dataclass, replace

import numpy as np

from fe_bridge.joints.joint import Joint, Region, Support, layer, rectangle
from fe_bridge.meshing.build import JointMesh
from fe_bridge.meshing.mesher import Mesher, Resolution
from fe_bridge.meshing.patch import Patch
from fe_bridge.solvers.builtin import System
from fe_bridge.solvers.model import TWIST, build_model
from fe_bridge.storage import fingerprint, recall, remember
from postproc.corners.contour import contour_intensities
from postproc.corners.corner import Corner
from postproc.corners.find import corner_at
from postproc.corners.pattern import LayerEnd, Pattern, find_pattern, layer_end, reference_stresses
from postproc.errors import NotApplicableError
from postproc.model.arrays import Floats, Ints
from postproc.model.material import Material
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution

_BLOCK = 100  # the paper's e, in layer thicknesses
_SNAP = 0.01  # in layer thicknesses: a point this close to a multiple of h/2 lies on it


@dataclass(frozen=True)
class Coefficients:
    """K = (`opening` σ_R + `shearing` τ_R) h^(1-λ); neither has a unit."""

    opening: float
    shearing: float

    def intensity(self, corner: Corner, thickness: float, sigma: float, tau: float) -> float:
        return float((self.opening * sigma + self.shearing * tau) * thickness ** (1 - corner.real_exponent()))


def calibrate(mesh: Mesh, pattern: Pattern, corner: Corner) -> Coefficients:
    """The coefficients for one corner of a pattern in `mesh`.

    σ_R and τ_R are nodal values on a coarse mesh, so the study has the same elements round R as `mesh`.
    """
    corner.real_exponent()
    check_isotropic(corner)
    end = pattern.end
    patch = _patch_of(mesh, pattern)
    is_quadratic = bool(mesh.sizes[pattern.squares[0]] == 8)
    inputs = {
        "materials": [each.compliance.tolist() for each in _materials(end)],
        "overhangs": end.overhangs,
        "state": corner.wedge.state,
        "elements": [is_quadratic, mesh.reduced, patch.points.tolist(), patch.cells.tolist()],
    }
    key = fingerprint(inputs)
    both = recall("calibrations", key)
    if both is None:
        both = _three_phases(end, patch, is_quadratic, mesh.reduced)
        remember("calibrations", key, both)
    lower, upper = both
    return Coefficients(*(upper if corner.node == end.upper.node else lower))


def check_isotropic(corner: Corner) -> None:
    if any(sector.material.orthotropy for sector in corner.wedge.sectors):
        raise NotApplicableError("the five-element pattern is not calibrated for orthotropic adherends")


def _three_phases(end: LayerEnd, patch: Patch, is_quadratic: bool, reduced: bool) -> list[list[float]]:
    """C_R,I and C_R,II of the lower and the upper corner, from a study in two load modes.

    The three phases are: σ_R and τ_R from a coarse mesh with the `patch`; K from a refined mesh; and the coefficients
    that solve K = C_R,I σ_R + C_R,II τ_R in both modes.
    """
    mesher = Mesher(_study(end), Resolution(fine=1 / 10))
    coarse = _two_modes(mesher.coarse([patch], quadratic=is_quadratic), reduced)
    corners = _corners(coarse[0].mesh)
    pattern = find_pattern(coarse[0].mesh, layer_end(corners[0], corners))
    stresses = [reference_stresses(solution, pattern) for solution in coarse]

    refined = _two_modes(mesher.refined(), reduced=True)
    coefficients = []
    for corner in _corners(refined[0].mesh):
        if not corner.modes:
            coefficients.append([0.0, 0.0])
            continue
        intensities = [contour_intensities(each, corner).first for each in refined]
        coefficients.append(np.linalg.solve(stresses, intensities).tolist())
    return coefficients


def _study(end: LayerEnd) -> Joint:
    """Two large blocks and a layer of unit thickness, whose end has the shape of `end`."""
    lower, upper, adhesive = _materials(end)
    lower_left, upper_left = (-_BLOCK if overhangs else 0 for overhangs in end.overhangs)
    right, top = 2 * _BLOCK, _BLOCK + 1
    regions = (
        Region("lower", lower, rectangle(lower_left, -_BLOCK, right, 0), _BLOCK / 2),
        Region("upper", upper, rectangle(upper_left, 1, right, top), _BLOCK / 2),
        layer("layer", adhesive, rectangle(0, 0, right, 1), 1),
    )
    supports = (
        Support("fixed", (lower_left, -_BLOCK), (right, -_BLOCK), "xy", "fixed"),
        Support("moved", (upper_left, top), (right, top), "xy", "fixed"),
    )
    return Joint(regions, supports, (), end.lower.wedge.state, {"A": (0, 0), "B": (0, 1)})


def _two_modes(meshed: JointMesh, reduced: bool) -> list[Solution]:
    """The study's two solutions: with its upper edge moved by one unit across the layer, and along it."""
    mesh = replace(meshed.mesh, reduced=reduced)
    system = System(mesh, build_model(meshed).constrained[:, :TWIST])
    on_top = mesh.nodes[:, 1:] > _BLOCK + 1 - 1e-6
    return [Solution(mesh, system.impose(on_top * np.array(motion))) for motion in ((0.0, 1.0), (1.0, 0.0))]


def _corners(mesh: Mesh) -> list[Corner]:
    return [corner_at(mesh, mesh.nearest_node((0, y)), name) for y, name in enumerate("AB")]


def _materials(end: LayerEnd) -> tuple[Material, Material, Material]:
    """The materials of the lower adherend, the upper adherend and the adhesive."""
    lower, adhesive = (sector.material for sector in end.lower.wedge.sectors)
    _, upper = (sector.material for sector in end.upper.wedge.sectors)
    return lower, upper, adhesive


def _patch_of(mesh: Mesh, pattern: Pattern) -> Patch:
    """The squares, the elements round R, and the adherends' elements on those, in units of h."""
    edges = mesh.edges
    bonded = np.isin(edges.element, pattern.around) & mesh.outline_sides & (edges.twin >= 0)
    across_interface = edges.element[edges.twin[bonded]]
    chosen = np.unique(np.concatenate([pattern.squares, pattern.around, across_interface]))
    cells = mesh.elements[chosen, :4].copy()
    cells[mesh.vertex_counts[chosen] == 3, 3] = NO_NODE
    used = np.setdiff1d(cells, NO_NODE)
    return _in_standard_order(_snapped(pattern.end.to_local(mesh.nodes[used])), used, cells)


def _snapped(points: Floats) -> Floats:
    """Points put exactly on the study's faces and interfaces, which they miss by rounding."""
    halves = np.round(2 * points) / 2
    snapped = np.where(np.abs(points - halves) < _SNAP, halves, np.round(points, 3))
    return snapped + 0.0  # -0.0 would have another fingerprint than 0.0


def _in_standard_order(points: Floats, labels: Ints, cells: Ints) -> Patch:
    """The same patch whatever the mesh's numbering, so that equal patterns share one cached result."""
    order = np.lexsort(points.T)
    rank = np.argsort(order)
    rows = []
    for cell in cells:
        own = rank[np.searchsorted(labels, cell[cell != NO_NODE])]
        from_lowest = np.roll(own, -own.argmin())
        rows.append([*from_lowest, NO_NODE][:4])  # only a triangle keeps the NO_NODE
    return Patch(points[order], np.array(sorted(rows)))
