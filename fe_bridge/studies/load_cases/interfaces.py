"""Ruling out, for many load cases at once, that an interface fails before its corners do."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fe_bridge.criteria.coupled import Coupled
from fe_bridge.methods.interior_basis import InteriorBasis
from fe_bridge.models.meshed.unit_loads import UnitLoads
from postproc.corners.bond_line import BondLine, bond_line
from postproc.failure.interior import interior_onset, weak_spots
from postproc.model.arrays import Bools, Floats
from postproc.model.interface import InterfaceStress
from postproc.model.solution import Solution, superposed

CLEAR = 1.02  # what is only estimated must lie this far above the corners' load, or the case is assessed in full
_MOST_SEPARATIONS = 2e6  # segments cubed times unit loads: some 200 MB
_NOISE = 0.1  # of the traction: less shear on a line that starts in compression may be the mesh's alone


def may_be_noise(stress: InterfaceStress) -> Bools:
    """Whether a single run might take a line's sliding shear for zero; for each row, if there are several."""
    sheared = np.abs(stress.sliding) / np.maximum(np.hypot(stress.peel, stress.shear), 1e-300)
    return np.asarray((stress.peel[..., 0] < 0) & (sheared.mean(axis=-1) < _NOISE))


class Tractions:
    """The tractions on one line under each unit load. Their signs are kept, so that they add."""

    def __init__(self, stress_of: Callable[[Solution], InterfaceStress], units: list[Solution]) -> None:
        found = []
        for unit in units:
            sign = 1
            self.shape = stress_of(unit)
            if self.shape.peel[0] < 0:  # a line that starts in compression may have lost its shear as noise
                sign = -1
                self.shape = stress_of(superposed([(-1, unit)]))
            found.append(sign * np.array([self.shape.peel, self.shape.sliding, self.shape.tearing]))
        self._units = np.array(found)

    def under(self, weights: Floats) -> InterfaceStress:
        """The tractions under one row of `weights` on the unit loads, or under each of several rows."""
        combined = np.tensordot(weights, self._units, 1)  # (..., component, segment)
        peel, sliding, tearing = np.moveaxis(combined, -2, 0)
        return replace(self.shape, peel=peel, sliding=sliding, tearing=tearing)


class UnitLine:
    """One interface under the unit loads."""

    def __init__(self, criterion: Coupled, units: UnitLoads, line: BondLine) -> None:
        self._criterion = criterion
        self._units = units
        self._line = line
        interface = line.interface
        assert interface is not None
        self._tractions = Tractions(lambda solution: bond_line(solution, interface).stress, units.solutions)
        self._bases: list[InteriorBasis] = []

    def holds(self, state: Floats, factor: Floats) -> Bools:
        """For each row of `state`: whether, below its `factor`, the line neither fails as a whole nor cracks inside."""
        law = self._criterion.stress_law
        line = self._line
        stress = self._tractions.under(state)
        rule = self._criterion.rule
        peel, shear = (np.average(each, axis=1, weights=stress.areas) for each in (stress.peel, stress.shear))
        holds = law(np.abs(peel), shear) > CLEAR * factor
        factors = law(stress.peel, stress.shear)
        is_weak = (factors < factor[:, None]) & line.apart_from(line.corners, stress.middles, factors)

        # Only the load cases that meet the stress law somewhere inside the line need the energy of their cracks.
        spots = []
        reached = np.zeros(len(stress.ends), dtype=bool)
        for row in np.flatnonzero(holds & is_weak.any(axis=1)):
            own = InterfaceStress(stress.ends, stress.areas, stress.peel[row], stress.sliding[row], stress.tearing[row])
            for spot in weak_spots(replace(line, stress=own), law, rule, factor[row]):
                spots.append((row, own, spot))
                reached[spot.reach.start : spot.reach.stop] = True

        # One set of cracks serves all the spots within a run of reached segments.
        runs = np.flatnonzero(np.diff(reached, prepend=False, append=False)).reshape(-1, 2)  # each one's start and stop
        for first, last in runs.tolist():
            basis = self._basis_over(range(first, last))
            for row, own, spot in spots:
                if not first <= spot.reach.start < last:
                    continue
                if basis is None:
                    holds[row] = False
                    continue
                release = basis.release_under(state[row], spot.reach)
                found = interior_onset(own, spot, release, law, rule, self._criterion.toughness, factor[row])
                holds[row] &= found is None or found.onset.load_factor >= factor[row]
        return holds

    def _basis_over(self, span: range) -> InteriorBasis | None:
        """The cracks within the segments `span` under each unit load; None if they would take too much memory."""
        for basis in self._bases:
            if basis.span.start <= span.start and span.stop <= basis.span.stop:
                return basis
        if len(span) ** 3 * len(self._units.solutions) > _MOST_SEPARATIONS:
            return None
        self._bases.append(InteriorBasis(self._units.model, self._units.solutions, self._line, span))
        return self._bases[-1]
