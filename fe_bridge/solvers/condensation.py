"""Every crack along a path, from the intact joint's one factorisation."""

from dataclasses import dataclass

import numpy as np

from fe_bridge.solvers.builtin import System, systems_of
from fe_bridge.solvers.cholesky import stable_factor, substitute
from fe_bridge.solvers.model import Model
from postproc.corners.path import CrackPath
from postproc.model.arrays import Floats, Ints
from postproc.model.mesh import Mesh


@dataclass(frozen=True)
class Openings:
    """For each of several cracks, motions (x, y, twist) in mm and radians.

    `gaps` are the jumps at the opened nodes, and `changes` what the crack adds to the intact joint's motion
    at the watched nodes. An opened node moves by its change on the face ahead, and by that less its gap behind.
    """

    gaps: Floats
    changes: Floats


class Condensation:
    """The stiffness S of the gaps across a path, with everything else condensed out.

    A crack that opens the first k gaps has δ = S_k⁻¹ f_k, f being the forces across the intact path.
    Gaps are ordered from the corner, so the Cholesky factor of each S_k is a leading block of one L.
    """

    def __init__(self, model: Model, path: CrackPath) -> None:
        self._path = path
        self._fields = [_Field(system, path) for system in systems_of(model)]

    def stable_segments(self, segments: int) -> int:
        """How many of so many segments can open before the cracked joint buckles under its prestress."""
        most = self._fields[0].stable_nodes(self._path.opened_nodes(segments))
        return next((count for count in range(segments, 0, -1) if len(self._path.opened_nodes(count)) <= most), 0)

    def openings(self, segments: range, forces: Floats, watched: Ints) -> Openings:
        """The cracks of so many `segments`; `forces` (x, y, z) are those that cross the path at every node."""
        nodes = self._path.opened_nodes(segments[-1])
        counts = np.array([len(self._path.opened_nodes(count)) for count in segments])
        loads = (forces[nodes, :2], forces[nodes, 2:] * self._path.mesh.nodes[nodes, :1])
        parts = [field.open(nodes, load, counts, watched) for field, load in zip(self._fields, loads, strict=False)]
        gaps, changes = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        untwisted = ((0, 0), (0, 0), (0, 3 - gaps.shape[-1]))
        return Openings(np.pad(gaps, untwisted), np.pad(changes, untwisted))


class _Field:
    """The plane problem, or that of torsion. S = D - Bᵀ K⁻¹ B; B and D come from the elements behind the path."""

    def __init__(self, system: System, path: CrackPath) -> None:
        self._system, self._width = system, 1 if system.is_twist else 2
        self._behind = system.stiffness_of(path.mesh, path.behind)
        self._influence, self._factor, self._has_buckled = system.influence(), np.zeros((0, 0)), False

    def stable_nodes(self, nodes: Ints) -> int:
        self._extend(_freedoms(self._system, nodes))
        return len(self._factor) // self._width

    def open(self, nodes: Ints, forces: Floats, counts: Ints, watched: Ints) -> tuple[Floats, Floats]:
        freedoms = _freedoms(self._system, nodes)
        self._extend(freedoms)
        factor = self._factor[: len(freedoms), : len(freedoms)]
        is_open = np.arange(len(freedoms))[:, None] < self._width * counts
        gaps = substitute(factor, substitute(factor, forces.reshape(-1, 1)) * is_open, transposed=True)
        changes = self._influence.motion(gaps, _freedoms(self._system, watched)) if len(watched) else gaps[:0]
        return gaps.T.reshape(len(counts), -1, self._width), changes.T.reshape(len(counts), len(watched), self._width)

    def _extend(self, freedoms: Ints) -> None:
        """Add to L the rows of the freedoms that are new, as far as S is positive definite."""
        known = len(self._factor)
        if known >= len(freedoms) or self._has_buckled:
            return
        columns = self._influence.condensed(self._behind[freedoms[known:]], freedoms)
        beside = substitute(self._factor, columns[:known])
        below = stable_factor(columns[known:] - beside.T @ beside)
        factor = np.zeros((known + len(below),) * 2, order="F")
        factor[:known, :known], factor[known:, :known] = self._factor, beside.T[: len(below)]
        factor[known:, known:] = below
        self._factor, self._has_buckled = factor, len(factor) < len(freedoms)


def gap_stiffness(system: System, mesh: Mesh, behind: Ints, nodes: Ints) -> Floats:
    """S in N/mm for the gaps at `nodes`, which part the elements `behind` from the rest."""
    freedoms = _freedoms(system, nodes)
    near = np.intersect1d(behind, mesh.touching(nodes))
    return system.influence().condensed(system.stiffness_of(mesh, near)[freedoms], freedoms)


def _freedoms(system: System, nodes: Ints) -> Ints:
    return nodes if system.is_twist else (2 * nodes[:, None] + np.arange(2)).ravel()
