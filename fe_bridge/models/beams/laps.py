"""The statics of lap and strap joints: the overlap between two arms, each a chain of beams."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.lap import Lap
from fe_bridge.joints.single_lap import SingleLap
from fe_bridge.joints.single_strap import SingleStrap
from fe_bridge.keys.load import Load
from postproc.model.arrays import Floats
from postproc.sandwich.model import LEFT, LOWER, RIGHT, UPPER, Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Beam
from postproc.sandwich.rotation import bending_under_tension

_FAR = 50  # decay lengths
_SLIGHT = 1e-6  # P L² / EI of a load that leaves the joint's shape as it is


@dataclass(frozen=True)
class Arm:
    """From the overlap outwards, in mm: the `bare` adherend, then with a tab (None without), then in a `grip`."""

    bare: float
    tabbed: float | None = None
    grip: float = 0

    @classmethod
    def of(cls, length: float, grip: float | None, tab_gap: float | None) -> "Arm":
        free = length - (grip or 0)
        return cls(free, None, grip or 0) if tab_gap is None else cls(tab_gap, free - tab_gap, grip or 0)


def through(totals: Floats, length: float) -> Floats:
    """End forces that enter the lower adherend on the left as `totals` (k, 3), and leave the upper on the right."""
    cases = np.zeros((len(totals), 2, 2, 3))
    cases[:, LEFT, LOWER], cases[:, RIGHT, UPPER] = totals, _moved(totals, length)
    return cases


def lap_overlap(lap: Lap, sandwich: Sandwich, load: Load) -> Overlap:
    """The overlap under a `load` per mm of width, by linear theory.

    Grips leave V and M open, and a strap's symmetry M alone: those are the redundants.
    """
    arms, totals = arms_of(lap), np.diag([load.force, 1.0, 1.0])
    if isinstance(lap, SingleStrap):
        totals = totals[::2]
    elif isinstance(lap, DoubleLap):
        totals[0] /= 2
    elif isinstance(lap, SingleLap) and (pins := _pin_levels(lap, sandwich)):
        slope = (pins[RIGHT] - pins[LEFT]) / lap.length
        totals = load.force / math.hypot(1, slope) * np.array([[1, slope, pins[LEFT] + slope * lap.arm]])
        totals += [0, load.transverse_force, load.moment - load.transverse_force * lap.overlap / 2]
    cases = through(totals, lap.overlap)
    outside = _arm_flexibility(sandwich, arms[LEFT], cases[:, LEFT, LOWER], LEFT)
    outside += _arm_flexibility(sandwich, arms[RIGHT], cases[:, RIGHT, UPPER], RIGHT)
    if arms[LEFT].tabbed is not None:
        outside += _tab_entries(sandwich, arms[LEFT].bare, cases)
    return Overlap(sandwich, lap.overlap, cases, outside)


def straightened(lap: SingleLap, linear: Overlap, factor: float) -> Overlap:
    """The `linear` overlap with the bending that it has at `factor` times its load, the forces divided by `factor`."""
    return replace(linear, correction=partial(_straightening, lap, linear, factor))


def arms_of(lap: Lap) -> tuple[Arm, Arm]:
    if isinstance(lap, SingleStrap):
        return Arm.of(lap.arm, lap.grip, None), Arm(lap.gap / 2)
    assert isinstance(lap, SingleLap | DoubleLap)
    arm = Arm.of(lap.arm, lap.grip, lap.tab_gap)
    return arm, arm


def _pin_levels(lap: SingleLap, sandwich: Sandwich) -> tuple[float, float] | None:
    if lap.support != "pins":
        return None
    lower, upper = sandwich.levels if lap.tab_gap is None else [sandwich.levels.sum()] * 2
    return float(lower - lap.eccentricity), float(upper + lap.eccentricity)


def _moved(forces: Floats, distance: float) -> Floats:
    moved = forces.copy()
    moved[:, 2] += distance * forces[:, 1]
    return moved


def _arm_flexibility(sandwich: Sandwich, arm: Arm, forces: Floats, end: int) -> Floats:
    """Of the arm at one `end` of the overlap, which hands it `forces` (k, 3)."""
    sign, beam = 1 if end == RIGHT else -1, sandwich.beams[end]
    flexibility = sign * beam.flexibility(forces, sign * arm.bare)
    forces = _moved(forces, sign * arm.bare)
    if arm.tabbed is not None:
        beam = sandwich.composite
        flexibility += sign * beam.flexibility(forces, sign * arm.tabbed)
        forces = _moved(forces, sign * arm.tabbed)
    return flexibility + beam.grip_flexibility(forces, arm.grip) if arm.grip else flexibility


def _tab_entries(sandwich: Sandwich, gap: float, cases: Floats) -> Floats:
    """The flexibility that the tabs' near ends add. The two are the ends of one long overlap, swapped round."""
    entries = np.zeros((1, *cases.shape))
    entries[0, :, RIGHT, LOWER] = _moved(cases[:, LEFT, LOWER], -gap)
    entries[0, :, LEFT, UPPER] = _moved(cases[:, RIGHT, UPPER], gap)
    return sandwich.edges(entries, _FAR * sandwich.decay_lengths.max(keepdims=True)).flexibility[0]


def _straightening(lap: SingleLap, linear: Overlap, factor: float, cracks: Floats) -> Floats:
    """What second-order beam theory adds to the forces at the tips of `cracks`, which lengthen the arms."""
    sandwich, arm, axial = linear.sandwich, arms_of(lap)[LEFT], linear.cases[0, LEFT, LOWER, 0]
    beams: list[Beam] = [sandwich.beams[LOWER], sandwich.composite, sandwich.beams[UPPER]]
    lengths = np.column_stack([arm.bare + cracks[:, LEFT], lap.overlap - cracks.sum(1), arm.bare + cracks[:, RIGHT]])
    tips = slice(0, 2)
    if arm.tabbed and arm.tabbed > 1e-6 * lap.length:
        beams, tips = [sandwich.composite, *beams, sandwich.composite], slice(1, 3)
        lengths = np.pad(lengths, ((0, 0), (1, 1)), constant_values=arm.tabbed)
    slight = _SLIGHT * min(beam.rigidity for beam in beams) / lengths[0].sum() ** 2
    pins = _pin_levels(lap, sandwich)
    loaded, unloaded = (bending_under_tension(beams, lengths, p, pins) for p in (max(factor * axial, slight), slight))
    change = np.zeros((len(cracks), 2, 2, 3))
    change[:, [LEFT, RIGHT], [LOWER, UPPER], 1:] = axial * np.moveaxis(np.subtract(loaded, unloaded), 0, -1)[:, tips]
    return change
