"""A path with its peak, and what can be read from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from postproc.failure.cohesive.equilibrium import LayerState
from postproc.failure.cohesive.path import EquilibriumPath
from postproc.failure.cohesive.spacing import Spacing, mesh_errors
from postproc.failure.cohesive.structure import Springs, Structure
from postproc.model.arrays import Floats


class Zones(NamedTuple):
    """In mm: the `longest` stretch of the layer that is softening, and all of it that is `cracked`."""

    longest: float
    cracked: float


@dataclass(frozen=True, eq=False)
class Peak:
    """A `path`, the `index` of its peak, and that state's `mesh_errors` with the layer's `spacing`.

    It `is_settled` if the geometric stiffness, if any, is that of its own forces. It `buckles` if the path has risen
    to the load at which the undamaged joint does. `first_yield` is the load factor at which a metal starts to yield,
    if one does by the peak. `with_yielding` is the higher peak of a path that followed that, where this one does not.
    """

    path: EquilibriumPath[Any]
    index: int
    mesh_errors: Floats
    is_settled: bool = True
    buckles: bool = False
    spacing: Spacing | None = None
    first_yield: float | None = None
    with_yielding: "Peak | None" = None

    @property
    def state(self) -> LayerState:
        return cast(LayerState, self.path.states[self.index])

    @property
    def structure(self) -> Structure:
        return self.path.structure

    @property
    def springs(self) -> Springs:
        return self.structure.springs

    @property
    def tractions(self) -> Floats:
        return self.path.law.tractions(self.state.separations, self.state.damage)

    def assured(self, tolerance: float) -> float:
        """The load factor, less what the mesh may have added if that is beyond `tolerance`."""
        error = float(self.mesh_errors.max())
        return self.state.factor / (1 + (error if error > tolerance else 0))

    @property
    def first_damage(self) -> float | None:
        """The load factor; 0 if the temperature change has done damage already, and None if nothing has."""
        return 0.0 if self.path.states[0].damage.any() else self.path.first_damage

    @property
    def origin(self) -> int:
        """The point that was damaged first."""
        first = next((each for each in self.path.states if each.damage.any()), self.state)
        return int(first.strain.size.argmax())

    @cached_property
    def zones(self) -> Zones:
        state = self.state
        spans = np.diff(self.springs.along) * (np.diff(self.springs.layer) == 0)
        ductility = state.strain.ductility
        # The strain that did the damage runs smoothly through both edges of a zone.
        size = np.where(state.damage > 0, self.path.law.threshold(state.damage, ductility), 0)
        size = np.maximum(size * (1 + 1e-9), state.strain.size)
        cracked = spans * _share_above(size - self.path.law.threshold(np.ones_like(size), ductility))
        softening = np.maximum(spans * _share_above(size - 1) - cracked, 0)
        is_outside = (state.damage[:-1] == 0) | (state.damage[:-1] == 1) | (spans == 0)
        longest = np.bincount(np.cumsum(is_outside), softening).max()
        return Zones(float(longest), float(cracked.sum()))

    @cached_property
    def energies(self) -> Floats:
        """For each state, since the load began: the work that a load factor of 1 does on the displacement, the energy
        stored, the plastic work, and the energy that the layer has dissipated. In N·mm per mm of width, or over the
        full circle."""
        law = self.path.law
        rows = []
        spent = 0.0
        for before, state in zip([self.path.states[0], *self.path.states], self.path.states, strict=False):
            if (state.damage > before.damage).any():
                between = law.strain((before.separations + state.separations) / 2)
                more = law.dissipated(state.damage, between) - law.dissipated(before.damage, between)
                spent += float(self.springs.areas @ more)
            rows.append((*self.path.energies(state), spent))
        return np.array(rows)

    @cached_property
    def work(self) -> Floats:
        """That of the load up to each state, by the trapezoidal rule."""
        factors = np.array([each.factor for each in self.path.states])
        return np.append(0, np.cumsum((factors[1:] + factors[:-1]) / 2 * np.diff(self.energies[:, 0])))

    @property
    def imbalance(self) -> float:
        """The most by which the work and the energies differ along the path, as a share of the most work."""
        return float(np.abs(self.work - self.energies[:, 1:].sum(axis=1)).max() / np.abs(self.work).max())


def highest_peak(path: EquilibriumPath[Any], tolerance: float) -> Peak:
    """A crack that runs on into a coarser mesh raises false peaks, so each counts for what it is sure to reach."""
    factors = np.array([*(each.factor for each in path.states), 0])  # a temperature change may end at its highest
    tops = 1 + np.flatnonzero((factors[1:-1] >= factors[:-2]) & (factors[1:-1] > factors[2:]))
    springs = path.structure.springs
    peaks = [Peak(path, index, mesh_errors(springs, path.law, path.states[index])) for index in tops.tolist()]

    return max(peaks, key=lambda peak: peak.assured(tolerance))


def _share_above(values: Floats) -> Floats:
    """Of each interval between neighbours, that over which a straight line through the `values` is positive."""
    low = np.minimum(values[:-1], values[1:])
    high = np.maximum(values[:-1], values[1:])
    return np.clip(high / np.maximum(high - low, 1e-300), 0, 1)
