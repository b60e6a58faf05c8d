"""Every crack along a path, from the intact joint's one factorisation."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from fe_bridge.solvers.builtin import System, systems_of
from fe_bridge.solvers.model import Model
from fe_bridge.solvers.stiffness import assemble
from postproc.corners.path import CrackPath
from postproc.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Openings:
    """For each crack length, motions (x, y, twist) in mm and radians.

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

    def __init__(self, model: Model, path: CrackPath, watched: Ints) -> None:
        self._path = path
        self._fields = [_Field(system, path, watched) for system in systems_of(model)]

    def openings(self, segments: int, forces: Floats) -> Openings:
        """The cracks of 1 to `segments` segments; `forces` (x, y, z) cross the path at the opened nodes."""
        nodes = self._path.opened_nodes(segments)
        counts = np.array([len(self._path.opened_nodes(count)) for count in range(1, segments + 1)])
        loads = (forces[:, :2], forces[:, 2:] * self._path.mesh.nodes[nodes, :1])
        parts = [field.open(nodes, load, counts) for field, load in zip(self._fields, loads, strict=False)]
        gaps, changes = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
        untwisted = ((0, 0), (0, 0), (0, 3 - gaps.shape[-1]))
        return Openings(np.pad(gaps, untwisted), np.pad(changes, untwisted))


class _Field:
    """The plane problem, or that of torsion."""

    def __init__(self, system: System, path: CrackPath, watched: Ints) -> None:
        self._system, self._width = system, 1 if system.is_twist else 2
        self._watched = self._freedoms(watched)
        self._behind = assemble(path.mesh, path.behind, twist=system.is_twist)
        self._response = np.zeros((len(self._watched), 0))

    def open(self, nodes: Ints, forces: Floats, counts: Ints) -> tuple[Floats, Floats]:
        """S = D - Bᵀ K⁻¹ B, where B and D come from the elements behind the path."""
        freedoms, size = self._freedoms(nodes), forces.size
        coupling = self._behind[freedoms]
        known = self._response.shape[1]
        if known < size:
            self._response = np.hstack([self._response, self._system.respond(coupling[known:].T, self._watched)])
        response = self._response[:, :size]
        stiffness = coupling[:, freedoms].toarray() - coupling[:, self._watched] @ response
        inverse = solve_triangular(cholesky(stiffness, lower=True), np.eye(size), lower=True)
        gaps = np.cumsum((inverse @ forces.ravel())[:, None] * inverse, axis=0)[self._width * counts - 1]
        shape = (len(counts), -1, self._width)
        return gaps.reshape(shape), (gaps @ response.T).reshape(shape)

    def _freedoms(self, nodes: Ints) -> Ints:
        return (self._width * nodes[:, None] + np.arange(self._width)).ravel()
