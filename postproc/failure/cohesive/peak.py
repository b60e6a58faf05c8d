"""The peak load of a joint, on a mesh that resolves the process zone there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from postproc.failure.cohesive.equilibrium import Equilibrium, LayerState
from postproc.failure.cohesive.errors import BrokenUnloadedError, LayerHoldsError
from postproc.failure.cohesive.law import Adhesive, Law
from postproc.failure.cohesive.path import FALL, STEP, EquilibriumPath
from postproc.failure.cohesive.spacing import Spacing, mesh_errors
from postproc.failure.cohesive.structure import Condensed, Springs, Structure
from postproc.model.arrays import Floats

_MOST_POINTS = 600  # in one bond; an iteration's time goes as the cube of the points
_SETTLED = 0.01  # a change in the peak by new axial forces, after which the next is some ten times smaller
_MOST_UPDATES = 5
_ROUND_OFF = 1e4  # times a temperature change: a layer that bears this has no thermal stress but the solver's noise


@dataclass(frozen=True)
class Accuracy:
    """`mesh` bounds the share by which the mesh may distort the peak; the real error is some four times less."""

    mesh: float = 0.008
    step: float = STEP
    fall: float = FALL
    refinement: float = 1
    meshes: int = 12


class Zones(NamedTuple):
    """In mm: the `longest` stretch of the layer that is softening, and all of it that is `cracked`."""

    longest: float
    cracked: float


@dataclass(frozen=True, eq=False)
class Peak:
    """A `path`, the `index` of its peak, and that state's `mesh_errors`.

    It `is_settled` if the geometric stiffness, if any, is that of its own forces. It `buckles` if the path has risen
    to the load at which the undamaged joint does.
    """

    path: EquilibriumPath
    index: int
    mesh_errors: Floats
    is_settled: bool = True
    buckles: bool = False

    @property
    def state(self) -> LayerState:
        return self.path.states[self.index]

    @property
    def structure(self) -> Structure:
        return self.path.equilibrium.joint.structure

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
    def first_damage(self) -> float:
        """The load factor; 0 if the temperature change has done damage already."""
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
        """For each state, since the load began: the work that a load factor of 1 does on the displacement, and the
        energy stored and that dissipated. In N·mm per mm of width, or over the full circle."""
        equilibrium = self.path.equilibrium
        law = self.path.law
        rows = []
        spent = 0.0
        for before, state in zip([self.path.states[0], *self.path.states], self.path.states, strict=False):
            if (state.damage > before.damage).any():
                between = law.strain((before.separations + state.separations) / 2)
                more = law.dissipated(state.damage, between) - law.dissipated(before.damage, between)
                spent += float(self.springs.areas @ more)
            released = equilibrium.released(state.strain, state.damage)
            rows.append((*equilibrium.joint.displacement_and_energy(state.factor, released), spent))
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


def find_peak(build: Callable[[Spacing], Structure], adhesive: Adhesive, accuracy: Accuracy | None = None) -> Peak:
    """Follow the path on ever finer meshes, which `build` makes, until the state at the peak is resolved.

    Raises:
        NoPeakError: The layer does not limit the load.
        BrokenUnloadedError: The temperature change alone breaks it.
        SolverError: The path could not be followed past a peak.
    """
    accuracy = accuracy or Accuracy()
    peak = _resolved(build, partial(_law, adhesive), accuracy)
    cracked = peak.springs.share_of_bonds(peak.state.damage == 1)
    if np.count_nonzero(cracked) > 1 and peak.structure.thermal_strain is None:
        # A coarse mesh stops each crack in turn, and so shares out a growth that one might have had alone. So the
        # others are held back by all that the mesh may have been worth. The load goes as the root of the toughness.
        states = peak.path.states[: peak.index + 1]
        error = max(mesh_errors(peak.springs, peak.path.law, each).max() for each in states if each.damage.max() == 1)
        law_of = partial(_law, adhesive, leading=int(cracked.argmax()), toughening=(1 + float(error)) ** 2)
        peak = min(peak, _resolved(build, law_of, accuracy), key=lambda each: each.state.factor)
    if peak.buckles:
        raise LayerHoldsError(f"the joint buckles before its layer fails, at a load factor of {peak.state.factor:.3g}")
    return peak


def _law(adhesive: Adhesive, springs: Springs, leading: int = 0, toughening: float = 1) -> Law:
    """Every bond but the `leading` one has its toughness multiplied by `toughening`."""
    return Law(adhesive, springs.stiffness, springs.progress, np.where(springs.bond == leading, 1, toughening))


def _resolved(build: Callable[[Spacing], Structure], law_of: Callable[[Springs], Law], accuracy: Accuracy) -> Peak:
    spacing = Spacing(accuracy.refinement)
    tolerance = accuracy.mesh / accuracy.refinement**2
    for _ in range(accuracy.meshes):
        structure = build(spacing)
        peak = _on_one_mesh(structure, law_of(structure.springs), accuracy, tolerance)
        if peak.mesh_errors.max() <= tolerance or np.bincount(peak.springs.bond).max() > _MOST_POINTS:
            break
        spacing = spacing.refined(peak.springs, peak.mesh_errors, peak.state.damage, tolerance)
    return peak


def _on_one_mesh(structure: Structure, law: Law, accuracy: Accuracy, tolerance: float) -> Peak:
    """Damage moves the axial forces that stiffen the joint, so G is found anew from those at the peak."""
    springs = structure.springs
    start, damage = _heated(structure, law, accuracy)

    def follow(geometric: sparse.csr_array | None = None, accuracy: Accuracy = accuracy) -> Peak:
        path = EquilibriumPath(Equilibrium(Condensed(structure, geometric, start), law), damage, accuracy.step)
        path.follow(accuracy.fall, np.inf if structure.thermal_strain is None else _ROUND_OFF)
        if structure.thermal_strain is not None and path.states[-1].factor >= _ROUND_OFF:
            raise LayerHoldsError("the adherends expand alike, and springs do not feel the layer's own shrinkage")
        return _highest(path, tolerance)

    if structure.geometric is None:
        return follow()
    linear = structure.solve(structure.loads)
    tractions = law.stiffness * (springs.separations @ linear).reshape(law.stiffness.shape)
    # This first path only finds the forces.
    peak = follow(structure.geometric(linear, tractions, 0), replace(accuracy, step=2 * accuracy.step, fall=0))
    if peak.path.is_buckling(peak.state):
        return replace(peak, buckles=True)
    found = [peak]
    for _ in range(_MOST_UPDATES):
        state, equilibrium = peak.state, peak.path.equilibrium
        moved = equilibrium.joint.displacements(state.factor, equilibrium.released(state.strain, state.damage))
        peak = follow(structure.geometric(moved, peak.tractions, 1) / state.factor)
        if abs(peak.state.factor / state.factor - 1) < _SETTLED:
            return peak
        found.append(peak)
    # The forces at each of two rival peaks favour the other. The lower is on the safe side.
    return replace(min(found[-2:], key=lambda each: each.state.factor), is_settled=False)


def _heated(structure: Structure, law: Law, accuracy: Accuracy) -> tuple[tuple[Floats, Floats, Floats] | None, Floats]:
    """The displacements, separations and released forces of the free joint after its temperature change, and its
    damage.
    """
    undamaged = np.zeros(len(structure.springs.areas))
    if structure.heating is None:
        return None, undamaged
    free = structure.unsupported
    shape = free.solve(free.loads)
    separations = free.springs.separations @ shape - structure.heating.thermal_strain
    if law.strain(separations.reshape(law.stiffness.shape)).size.max() <= 1:
        return (shape, separations, 0 * separations), undamaged
    equilibrium = Equilibrium(Condensed(free), law)
    path = EquilibriumPath(equilibrium, undamaged, accuracy.step)
    path.follow(until=1)
    last = path.states[-1]
    if last.factor < 1:
        raise BrokenUnloadedError
    released = equilibrium.released(last.strain, last.damage)
    return (equilibrium.joint.displacements(1, released), last.separations.ravel(), released), last.damage


def _highest(path: EquilibriumPath, tolerance: float) -> Peak:
    """A crack that runs on into a coarser mesh raises false peaks, so each counts for what it is sure to reach."""
    factors = np.array([*(each.factor for each in path.states), 0])  # a temperature change may end at its highest
    tops = 1 + np.flatnonzero((factors[1:-1] >= factors[:-2]) & (factors[1:-1] > factors[2:]))
    springs = path.equilibrium.joint.springs
    peaks = [Peak(path, index, mesh_errors(springs, path.law, path.states[index])) for index in tops.tolist()]

    return max(peaks, key=lambda peak: peak.assured(tolerance))


def _share_above(values: Floats) -> Floats:
    """Of each interval between neighbours, that over which a straight line through the `values` is positive."""
    low = np.minimum(values[:-1], values[1:])
    high = np.maximum(values[:-1], values[1:])
    return np.clip(high / np.maximum(high - low, 1e-300), 0, 1)
