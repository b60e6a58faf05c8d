"""Li's mesh-independent ratios: a corner's finite-element stress against that of a reference problem.

The stress at the corner node means nothing by itself, but its error depends only on the elements there.
The reference problem has those very elements, and is driven by an exact mode of known intensity.
"""

from dataclasses import replace

import numpy as np

from fe_bridge.methods.submodel import cut_sides
from fe_bridge.solvers.builtin import System
from postproc.corners.contour import core_radius
from postproc.corners.corner import Corner
from postproc.corners.wedge import Mode
from postproc.errors import NotApplicableError
from postproc.model.arrays import Complexes, Floats, norm
from postproc.model.mesh import NO_NODE, Mesh
from postproc.model.solution import Solution, traction

_COARSEST_CORE = 1e-3  # of the clearance; beyond it the regular terms show in the corner's stress
_DISC = 0.5  # the reference problem's radius, over the clearance
_BARELY_REGULAR = 1.0001, 1.4  # the range of exponents above 1 that still show at the corner node


def ratio_intensity(solution: Solution, corner: Corner) -> float:
    """K = K* σ0 / σ0*, in MPa·mm^(1-λ)."""
    corner.real_exponent()
    amplitude = ratio_amplitudes(solution, corner)[0]
    peel, _ = corner.traction(corner.modes[0])
    return float((amplitude * peel).real)


def ratio_amplitudes(solution: Solution, corner: Corner) -> Complexes:
    """The factors on the corner's singular modes that give the peel and shear stress at the corner node.

    Modes that are barely regular still show there, so they are solved for too.
    At an interface crack's tip this is Li's proportional method.
    """
    if solution.free_strain is not None:
        raise NotApplicableError("the stress ratio does not apply under a temperature change")
    if core_radius(solution.mesh, corner) > _COARSEST_CORE * corner.clearance:
        raise NotApplicableError(
            f"the stress ratio needs corner elements under {_COARSEST_CORE * corner.clearance:.3g} mm"
        )
    lowest, highest = _BARELY_REGULAR
    barely_regular = [mode for mode in corner.wedge.modes if lowest < mode.exponent.real < highest]
    references = _reference_stresses(solution.mesh, corner, [*corner.modes, *barely_regular])
    scales = np.linalg.norm(references, axis=1)
    normalised = references.T / scales
    amplitudes = np.linalg.lstsq(normalised, _corner_stress(solution, corner))[0] / scales
    return amplitudes[: len(corner.modes)]


def _reference_stresses(mesh: Mesh, corner: Corner, modes: list[Mode]) -> Complexes:
    """A row of `_corner_stress` for each mode, from the elements round the corner with that mode on their rim."""
    edges = mesh.edges
    outside = mesh.touching(norm(mesh.nodes - corner.position) > _DISC * corner.clearance)
    chosen = np.setdiff1d(np.arange(len(mesh.elements)), outside)
    disc, old = mesh.subset(chosen)
    disc = replace(disc, state=corner.wedge.state)
    sides = cut_sides(mesh, chosen)
    rim_nodes = np.setdiff1d([edges.start[sides], edges.end[sides], edges.middle[sides]], NO_NODE)
    driven = np.isin(old, rim_nodes)
    system = System(disc, np.column_stack([driven, driven]))

    # Nodes on a crack's two faces coincide, so each takes its side from a point nudged into its own element.
    owner = np.zeros(len(disc.nodes) + 1, dtype=int)
    owner[disc.elements] = np.arange(len(disc.elements))[:, None]
    points = (disc.nodes + 1e-6 * (disc.centroids[owner[:-1]] - disc.nodes))[driven]
    r, theta = corner.polar_coordinates(points)
    centre = replace(corner, node=int(np.searchsorted(old, corner.node)))
    references = []
    for mode in modes:
        exact = np.zeros(disc.nodes.shape, dtype=complex)
        exact[driven] = corner.field(mode, r, theta)[0]
        real, imaginary = (
            _corner_stress(Solution(disc, system.impose(part)), centre) for part in (exact.real, exact.imag)
        )
        references.append(real + 1j * imaginary)
    return np.array(references)


def _corner_stress(solution: Solution, corner: Corner) -> Floats:
    """Peel and shear at the corner node, from each element there."""
    stress = solution.stresses_at_node(corner.node, solution.mesh.touching(corner.node))
    ray = corner.rays[0]
    return np.concatenate(traction(stress, ray.tangent, ray.normal))
