"""Cracks under any number of combinations of a few unit loads at once."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from fe_bridge.methods.crack_series import UNRESOLVED, CondensedCracks
from fe_bridge.methods.crack_tips import CrackTips, true_areas
from fe_bridge.solvers.condensation import Openings
from fe_bridge.solvers.model import Model
from postproc.corners.path import CrackPath
from postproc.corners.release import CLOSING, OPENING, OVERLAP, SLIDING, energy_release
from postproc.model.arrays import Floats
from postproc.model.interface import EnergyRelease
from postproc.model.solution import Solution, superposed


class CrackBasis(CondensedCracks):
    """The cracks along one path under any weights w on the unit loads, whose solutions are `units`.

    Forces and separations are linear in w, so work and release rate are quadratic forms wᵀ A w. The first `scaled`
    units are loads. One more may follow, the temperature change, which has no say in the cracks' true areas, as in a
    single run. The force is held while a crack forms.
    """

    def __init__(self, model: Model, units: Sequence[Solution], scaled: int, path: CrackPath, *, severs: bool) -> None:
        self._units = units
        self._scaled = scaled
        self._unit_forces = np.array([unit.nodal_forces(path.behind) for unit in units])
        self._separations = np.zeros((len(units), 0, 0, 3))  # (unit, crack, node, component)
        self._rate_forms = np.zeros((0, scaled, scaled))  # (crack, unit, unit)
        super().__init__(model, units[0], path, severs=severs)

    @property
    def count(self) -> int:
        return len(self._rate_forms)

    def areas(self, weights: Floats) -> Floats:
        """The true area in mm² of each crack (columns) under each row of `weights`."""
        own = slice(self._scaled)
        released = form_values(self._work_forms.sum(axis=0)[:, own, own], weights[:, own])
        return true_areas(self.path, released, form_values(self._rate_forms, weights[:, own]))

    def releases(self, weights: Floats, areas: Floats) -> EnergyRelease:
        """G_inc as `release` gives it, with a row for each of `weights`. Overlapping faces are not looked for."""
        normal_separations = np.minimum(np.tensordot(weights, self._separations[..., 0], 1), 0)
        normal_forces = np.minimum(weights @ self._path_forces[..., 0], 0)
        work = np.zeros((*areas.shape, OVERLAP + 1))
        work[..., CLOSING] = (normal_separations @ normal_forces[..., None])[..., 0] / 2
        work[..., OPENING] = form_values(self._work_forms[0], weights) - work[..., CLOSING]
        work[..., SLIDING] = form_values(self._work_forms[1:].sum(axis=0), weights)
        if self._parting_area and self.count == self._most:  # the crack that parts the joint releases without limit
            work = np.concatenate([work, 1e12 * work[:, -1:]], axis=1)
            areas = np.pad(areas, ((0, 0), (0, 1)), constant_values=self._parting_area)
        first = min(UNRESOLVED, self.count - 2)
        work = work[:, first:]
        areas = areas[:, first:]
        flat = energy_release(self._lengths(areas).ravel(), areas.ravel(), work.reshape(areas.size, -1))
        lengths, opening, sliding = (each.reshape(areas.shape) for each in (flat.lengths, flat.opening, flat.sliding))
        return EnergyRelease(lengths, opening, sliding, flat.overlapping.reshape(areas.shape))

    def _condense(self, segments: int) -> None:
        added = range(self.count + 1, segments + 1)
        tips = CrackTips(self.path, self._movable, added)
        opened = self.path.opened_nodes(segments)
        openings = []
        for index, forces in enumerate(self._unit_forces):
            watched = tips.watched if index < self._scaled else tips.watched[:0]  # only the loads need their G
            openings.append(self._condensation.openings(added, forces, watched))

        lever = self._levers(opened)
        new = np.array([self.path.components(each.separations * lever) for each in openings])
        newly_opened = len(opened) - self._separations.shape[2]  # the earlier cracks keep these nodes closed
        earlier = np.pad(self._separations, ((0, 0), (0, 0), (0, newly_opened), (0, 0)))
        self._separations = np.concatenate([earlier, new], axis=1)

        self._path_forces = self.path.components(self._unit_forces[:, opened])
        # W = ½ Σ f·δ over the nodes, shaped (component, crack, unit, unit).
        self._work_forms = np.einsum("inc,jlnc->clij", self._path_forces, self._separations, optimize=True) / 2
        self._rate_forms = np.concatenate([self._rate_forms, self._rates_of(tips, openings)])

    def _rates_of(self, tips: CrackTips, openings: Sequence[Openings]) -> Floats:
        """The form of G, from its values for each unit load and for each sum of two."""
        forms = np.zeros((len(openings[0].separations), self._scaled, self._scaled))
        for i, j in combinations_with_replacement(range(self._scaled), 2):
            both = Openings(
                openings[i].separations + openings[j].separations, openings[i].changes + openings[j].changes
            )
            intact = superposed([(1, self._units[i]), (1, self._units[j])])
            forms[:, i, j] = forms[:, j, i] = tips.release_rates(intact, both)
        return from_sums(forms)


def from_sums(values: Floats) -> Floats:
    """The symmetric forms A, shaped (..., k, k), from their `values` (e_i + e_j)ᵀ A (e_i + e_j)."""
    own = np.diagonal(values, axis1=-2, axis2=-1) / 4
    return (values - own[..., None] - own[..., None, :]) / 2


def form_values(forms: Floats, weights: Floats) -> Floats:
    """wᵀ A w for each row of `weights` (rows) and each of `forms` (columns)."""
    products = weights[:, :, None] * weights[:, None]  # w_i w_j
    return products.reshape(len(weights), -1) @ forms.reshape(len(forms), -1).T
