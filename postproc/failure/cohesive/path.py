"""The path of equilibrium from no load, through the peak, to a clear fall in the load."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from postproc.errors import SolverError
from postproc.failure.cohesive.equilibrium import Equilibrium, LayerState, reach
from postproc.failure.cohesive.errors import LayerHoldsError, NoPeakError
from postproc.failure.cohesive.spacing import mesh_errors
from postproc.model.arrays import Floats

STEP = 0.3  # the most by which a step raises ln r at any point; less, as the law's fall is steeper
# Beyond a peak a held load drives the crack on. It is not taken to stop again, which is on the safe side, once the load
# that it needs has fallen by the first share, or once it has run through the second share of the layer.
FALL, _RUN = 0.03, 0.15
_SHARP = 2e-3  # a peak's neighbours are brought within this share of it, so a smooth one is found to an eighth of that
_SHORTEST = 2**-9  # of the usual step
_MOST_STEPS = 4000  # a crack through the finest mesh takes about half as many
_JUST_BEYOND = 1.002  # more than a step may fall short by
_BENT = 0.004  # the share of the work so far by which one step's chord may miss the curve
_ELASTIC_STEPS = 8  # enough to draw and integrate the curve of a joint that straightens


class EquilibriumPath:
    """The `states` in order. `first_damage` is the load factor at which the load first adds to the damage."""

    def __init__(self, equilibrium: Equilibrium, damage: Floats, step: float = STEP) -> None:
        self.equilibrium = equilibrium
        self.law = equilibrium.law
        self._usual = step
        self.states = [equilibrium.state(0, equilibrium.joint.held.reshape(self.law.stiffness.shape), damage)]
        self.first_damage = np.inf
        self._to_first_crack = equilibrium.joint.structure.thermal_strain is not None

    def follow(self, fall: float = FALL, until: float = np.inf) -> None:
        """To a load that is `fall` below the greatest so far, or else to the load factor `until`.

        A crack relieves the stress of a temperature change, which may then rise for ever. So that ends at the first.
        """
        self._load_elastically(until, _ELASTIC_STEPS if fall else 1)  # who wants no fall wants no curve
        states = self.states
        step = self._usual
        longest = self._usual
        first = len(states)
        highest = states[-1].factor
        surest, cracked = 0.0, 0.0  # the highest peak less its mesh's error, and the share that had cracked there
        for _ in range(_MOST_STEPS):
            last = states[-1]
            if last.factor >= until or (self._to_first_crack and last.damage.max() == 1):
                return
            if self.is_buckling(last):
                return
            if last.factor < surest and self._cracked(last) > cracked + _RUN:
                return
            # On a coarse mesh the load swings by the mesh's error as each point cracks, which is no fall.
            if last.factor < (floor := (1 - fall) * surest) and last.factor * (1 + self._mesh_error(last)) < floor:
                return
            self._check_still_a_layer(last)
            found = self._next(step, highest)
            if found and found.factor > until:
                found = self.equilibrium.softened(until, found.separations, last.damage, None)
            can_shorten = step > _SHORTEST * self._usual
            if can_shorten and (found is None or self._cuts_a_corner(found)):
                step /= 2
                continue
            found = found or self._creep(step)
            if found.factor < last.factor >= max(states[-2].factor, surest):
                error = self._mesh_error(last)
                lower = min(found.factor, states[-2].factor if len(states) > first else last.factor)
                is_blunt = lower < (1 - max(_SHARP, error / 4)) * last.factor
                if is_blunt and can_shorten and last.factor > (1 + error + _SHARP) * surest:
                    # Go over the peak again, in shorter steps.
                    del states[max(len(states) - 1, first) :]
                    highest = max(each.factor for each in states)
                    step = step / 3
                    longest = step
                    continue
                if last.factor / (1 + error) > surest:
                    surest = last.factor / (1 + error)
                    cracked = self._cracked(last)
                longest = self._usual
            states.append(found)
            highest = max(highest, found.factor)
            longest = min(1.2 * longest, self._usual)
            step = min(2 * step, longest)
        raise self._failure("has not passed its peak")

    def is_buckling(self, state: LayerState) -> bool:
        """Whether its load is that at which the undamaged joint buckles, as closely as a peak is found."""
        return state.factor > (1 - _SHARP) * self.equilibrium.joint.buckling_factor

    @property
    def first_crack(self) -> float:
        """The greatest load factor before any point has cracked."""
        return max(each.factor for each in self.states if each.damage.max() < 1)

    def _mesh_error(self, state: LayerState) -> float:
        return float(mesh_errors(self.equilibrium.joint.springs, self.law, state).max())

    def _cracked(self, state: LayerState) -> float:
        """The share of the bond that has cracked most."""
        return float(self.equilibrium.joint.springs.share_of_bonds(state.damage == 1).max())

    def _load_elastically(self, until: float, steps: int) -> None:
        start = self.states[0]
        onset = self.equilibrium.elastic(start, start.damage, self._targets(start, 1e-6))
        if onset is None and np.isfinite(self.equilibrium.joint.buckling_factor):
            raise LayerHoldsError("the joint buckles before its layer is damaged")
        if onset is None:
            raise LayerHoldsError
        self.first_damage = onset.factor
        for factor in np.linspace(0, min(onset.factor, until), steps + 1)[1:].tolist():
            found = self.equilibrium.elastic(replace(self.states[-1], factor=factor), start.damage, None)
            self.states.append(found or onset)

    def _targets(self, state: LayerState, step: float) -> Floats:
        ductility = state.strain.ductility
        targets = self.law.threshold(state.damage, ductility) * np.exp(step * (1 - 1 / ductility))
        if self._to_first_crack:
            targets = np.minimum(targets, self.law.threshold(np.ones_like(targets), ductility) * _JUST_BEYOND)
        return np.where(state.damage < 1, targets, np.inf)

    def _next(self, step: float, highest: float) -> LayerState | None:
        """The stable branch matters only while the load is at its greatest."""
        last = self.states[-1]
        targets = self._targets(last, step)
        for factor, separations in self._guesses(targets):
            found = self.equilibrium.softened(factor, separations, last.damage, targets)
            if found and (found.is_stable or found.factor < highest):
                return found
        return None

    def _cuts_a_corner(self, found: LayerState) -> bool:
        """Whether the path turns so sharply within the step that its chord would misstate the work.

        The triangle between the chord and the last step's direction is the most that the chord can miss.
        """
        states = (*self.states[-2:], found)
        joint = self.equilibrium.joint
        loads = np.array([each.factor for each in states])
        if abs(loads[2] - loads[1]) < _BENT * loads[1]:
            return False
        moves = np.array(
            [
                joint.load_point_displacement(each.factor, self.equilibrium.released(each.strain, each.damage))
                for each in states
            ]
        )
        rise, next_rise = np.diff(loads)
        move, next_move = np.diff(moves)
        lag = next_move - next_rise * move / rise if rise * next_rise > 0 else next_move
        return bool(min(abs(lag), abs(next_move)) * abs(next_rise) > 4 * _BENT * abs(loads[2] * moves[2]))

    def _guesses(self, targets: Floats) -> Iterator[tuple[float, Floats]]:
        """Straight on; the same with only one half of the layer softening; and from the damage as it is."""
        before, last = self.states[-2:]
        change = last.separations - before.separations
        share = reach(last.separations * self.law.per_separation, change * self.law.per_separation, targets)
        factor = last.factor + share * (last.factor - before.factor)
        if share > 0 and 0 < factor < self.equilibrium.joint.buckling_factor:
            ahead = last.separations + share * change
            yield factor, ahead
            is_first_half = self.equilibrium.joint.springs.progress < 1 / 2
            is_near = is_first_half == is_first_half[(self.law.strain(ahead).size / targets).argmax()]
            yield last.factor, np.where(is_near[:, None], ahead, (1 - 1e-6) * last.separations)
        if found := self.equilibrium.elastic(last, last.damage, targets):
            yield found.factor, found.separations

    def _creep(self, step: float) -> LayerState:
        """Past a kink that Newton's method cannot round: add the damage of one very short step, and then find the
        greatest load that the layer bears with it. That state is in equilibrium and within the law."""
        last = self.states[-1]
        if ahead := self.equilibrium.elastic(last, last.damage, self._targets(last, 2 * step)):
            damaged = replace(ahead, damage=np.maximum(last.damage, self.law.damage(ahead.strain)))
            if found := self.equilibrium.elastic(damaged, damaged.damage, self._targets(damaged, 0)):
                return found
        raise self._failure("does not converge")

    def _check_still_a_layer(self, state: LayerState) -> None:
        if (state.damage == 1).all():
            raise NoPeakError("the joint still bears a rising load when its whole layer has failed")
        springs = self.equilibrium.joint.springs
        if np.average(-state.separations[:, 0] / springs.thickness, weights=springs.areas) > 1:
            raise LayerHoldsError

    def _failure(self, what: str) -> SolverError | NoPeakError:
        last = self.states[-1]
        if last.damage.max() == 1 and self.states[0].damage.max() < 1 and last.factor > self.first_crack:
            return NoPeakError(
                f"a crack opens at a load factor of {self.first_crack:.4g}, but the joint still bears more with "
                f"{self._cracked(last):.0%} of its layer cracked, as where an adherend carries on alone; use coupled"
            )
        return SolverError(
            f"the cohesive layer's path {what} at a load factor of {self.states[-1].factor:.4g}, so there is no peak "
            "load; check the adhesive's values and units, try another analysis.refinement, or use coupled"
        )
