"""The cracks inside an interface, under any combination of a few unit loads."""

from collections.abc import Sequence

import numpy as np

from fe_bridge.methods.interior_cracks import InteriorCracks
from fe_bridge.solvers.builtin import systems_of
from fe_bridge.solvers.model import Model
from postproc.corners.bond_line import BondLine
from postproc.corners.interfaces import components
from postproc.corners.release import CLOSING, OPENING, OVERLAP, SLIDING
from postproc.model.arrays import Floats
from postproc.model.interface import InteriorRelease
from postproc.model.solution import Solution


class InteriorBasis(InteriorCracks):
    """Every crack within the segments `span`, solved once under each of the `units`, since separations add."""

    def __init__(self, model: Model, units: Sequence[Solution], line: BondLine, span: range) -> None:
        super().__init__(units[0], line, systems_of(model), model.constrained)
        self.span = span
        nodes = slice(2 * span.start, 2 * span.stop + 1)
        size = len(span) + 1
        forces = []
        separations = []
        for unit in units:
            self._forces = unit.nodal_forces(self._interface.behind)[self._interface.nodes] * self._is_free
            self._separations = np.zeros((size, size, 2 * size - 1, 3))
            self._row = 0
            self._solve(span)
            forces.append(components(self._forces[nodes], self._interface.node_tangents[nodes]))
            separations.append(self._separations)
        # Shaped (node, unit) and (first vertex, last vertex, node, unit).
        self._normal_forces = np.array([each[:, 0] for each in forces]).T
        self._normal_separations = np.stack([each[..., 0] for each in separations], axis=-1)
        # W = ½ Σ f·δ over the nodes, shaped (first vertex, last vertex, component, unit, unit).
        work = np.einsum("inc,jabnc->abcij", forces, separations, optimize=True) / 2
        normal_work = work[:, :, 0]
        shear_work = work[:, :, 1:].sum(axis=2)
        self._forms = np.stack([normal_work, shear_work], axis=2).reshape(size, size, 2, -1)

    def release_under(self, weights: Floats, reach: range) -> InteriorRelease:
        """The energy release of the cracks within `reach` under `weights` on the units, with the force held.

        Overlapping faces are not looked for.
        """
        self._weights = weights
        return self.release(reach, displacement_held=False)

    def _work(self, reach: range) -> Floats:
        """The table of `crack_work` by first and last vertex, under the latest weights."""
        first = reach.start - self.span.start
        last = reach.stop - self.span.start
        weights = self._weights
        cracks = slice(first, last + 1)
        nodes = slice(2 * first, 2 * last + 1)
        separations = np.tensordot(self._normal_separations[cracks, cracks, nodes], weights, 1)
        parts = np.tensordot(self._forms[cracks, cracks], np.outer(weights, weights).ravel(), 1)
        work = np.zeros((*parts.shape[:2], OVERLAP + 1))
        compression = np.minimum(self._normal_forces[nodes] @ weights, 0)
        work[..., CLOSING] = np.minimum(separations, 0) @ compression / 2
        work[..., OPENING] = parts[..., 0] - work[..., CLOSING]
        work[..., SLIDING] = parts[..., 1]
        return work

    def _work_of(self, separations: Floats, opened: slice) -> Floats:
        """Keep the separations that `_solve` has found, and give it no work in return.

        It passes the cracks of one first vertex after another, so each call fills the next row.
        """
        own = slice(opened.start - 2 * self.span.start, opened.stop - 2 * self.span.start)
        tangents = self._interface.node_tangents[opened]
        self._separations[self._row, self._row + 1 :, own] = components(separations * self._lever[opened], tangents)
        self._row += 1
        return np.zeros((len(separations), OVERLAP + 1))
