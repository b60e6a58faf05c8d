"""The statics of lap and strap joints: the overlap between two arms, each a chain of beams."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from fe_bridge.joints.layout import Arm, Layout
from fe_bridge.keys.load import Load
from postproc.model.arrays import Floats
from postproc.sandwich.model import LEFT, LOWER, RIGHT, UPPER, Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Beam
from postproc.sandwich.rotation import bending_under_tension

_FAR = 50  # decay lengths
_SLIGHT = 1e-6  # P L² / EI of a load that leaves the joint's shape as it is


def through(totals: Floats, length: float) -> Floats:
    """End forces that enter the lower adherend on the left as `totals` (k, 3), and leave the upper on the right."""
    cases = np.zeros((len(totals), 2, 2, 3))
    cases[:, LEFT, LOWER] = totals
    cases[:, RIGHT, UPPER] = _moved(totals, length)
    return cases


def lap_overlap(lap: Layout, sandwich: Sandwich, load: Load) -> Overlap:
    """The overlap under a `load` per mm of width, by linear theory.

    Grips leave V and M open, and a strap's symmetry M alone: those are the redundants.
    """
    assert lap.arms is not None
    totals = np.diag([load.force, 1.0, 1.0])  # the load, then a unit of each redundant
    if lap.mirror == "right":
        totals = totals[::2]
    elif lap.mirror == "lower":
        totals[0] /= 2
    elif pins := _pin_levels(lap, sandwich):
        slope = (pins[RIGHT] - pins[LEFT]) / lap.span
        arm = (lap.span - lap.overlap) / 2
        axial = load.force / math.hypot(1, slope)
        totals = axial * np.array([[1, slope, pins[LEFT] + slope * arm]])
        totals += [0, load.transverse_force, load.moment - load.transverse_force * lap.overlap / 2]
    cases = through(totals, lap.overlap)
    outside = _arm_flexibility(sandwich, lap.arms[LEFT], cases[:, LEFT, LOWER], LEFT)
    outside += _arm_flexibility(sandwich, lap.arms[RIGHT], cases[:, RIGHT, UPPER], RIGHT)
    if lap.arms[LEFT].tabbed is not None:
        outside += _tab_entries(sandwich, lap.arms[LEFT].bare, cases)
    return Overlap(sandwich, lap.overlap, cases, outside)


def straightened(lap: Layout, linear: Overlap, factor: float) -> Overlap:
    """The `linear` overlap with the bending that it has at `factor` times its load, the forces divided by `factor`."""
    return replace(linear, correction=partial(_straightening, lap, linear, factor))


def _pin_levels(lap: Layout, sandwich: Sandwich) -> tuple[float, float] | None:
    """The heights of the left and the right pin above the middle of the layer; None in grips."""
    if lap.pin_offset is None or lap.arms is None:
        return None
    lower, upper = sandwich.levels
    if lap.arms[LEFT].tabbed is not None:  # each end face spans both plates
        lower = upper = sandwich.levels.sum()
    return float(lower - lap.pin_offset), float(upper + lap.pin_offset)


def _moved(forces: Floats, distance: float) -> Floats:
    moved = forces.copy()
    moved[:, 2] += distance * forces[:, 1]
    return moved


def _arm_flexibility(sandwich: Sandwich, arm: Arm, forces: Floats, end: int) -> Floats:
    """The flexibility matrix (k, k) of the arm at one `end` of the overlap, under k sets of `forces` (k, 3)."""
    sign = 1 if end == RIGHT else -1
    beam = sandwich.beams[end]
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


def _straightening(lap: Layout, linear: Overlap, factor: float, cracks: Floats) -> Floats:
    """What second-order beam theory adds to the forces at the tips of `cracks`, which lengthen the arms.

    `cracks` is shaped (state, end), and the result (state, end, adherend, N V M).
    """
    assert lap.arms is not None
    sandwich = linear.sandwich
    arm = lap.arms[LEFT]
    axial = linear.cases[0, LEFT, LOWER, 0]
    beams: list[Beam] = [sandwich.beams[LOWER], sandwich.composite, sandwich.beams[UPPER]]
    lengths = np.column_stack([arm.bare + cracks[:, LEFT], lap.overlap - cracks.sum(1), arm.bare + cracks[:, RIGHT]])
    tips = slice(0, 2)
    if arm.tabbed and arm.tabbed > 1e-6 * lap.span:
        beams = [sandwich.composite, *beams, sandwich.composite]
        tips = slice(1, 3)
        lengths = np.pad(lengths, ((0, 0), (1, 1)), constant_values=arm.tabbed)
    slight = _SLIGHT * min(beam.rigidity for beam in beams) / lengths[0].sum() ** 2
    pins = _pin_levels(lap, sandwich)
    loaded = bending_under_tension(beams, lengths, max(factor * axial, slight), pins)
    unloaded = bending_under_tension(beams, lengths, slight, pins)
    per_unit_force = np.moveaxis(np.subtract(loaded, unloaded), 0, -1)  # (state, junction, V M)
    change = np.zeros((len(cracks), 2, 2, 3))
    change[:, [LEFT, RIGHT], [LOWER, UPPER], 1:] = axial * per_unit_force[:, tips]
    return change
