"""A lap joint that straightens under tension: Goland and Reissner's moment factor, for any arms and supports."""

from collections.abc import Sequence

import numpy as np

from postproc.model.arrays import Floats
from postproc.sandwich.parts import Beam


def bending_under_tension(
    beams: Sequence[Beam], lengths: Floats, force: float, pins: tuple[float, float] | None
) -> tuple[Floats, Floats]:
    """V / P and M / P (about y = 0, in mm) where consecutive `beams` meet, under P = `force` N/mm.

    `lengths` is shaped (n, beams) for n joints. The ends lie on `pins` at those levels, or else are clamped.
    The lever r of P about a beam's neutral axis obeys r'' = u² r with u² = P / EI; it jumps with that axis,
    and its slope is continuous. The unknowns are the levels r + axis at the beams' ends.
    """
    count = len(beams)
    start, finish = _end_slopes(beams, lengths, force)
    # Every equation is a row over the levels and a constant, which must come to zero.
    supports = np.zeros((len(lengths), 2, count + 2))
    if pins is None:  # the slope at each end is that of the chord between them
        chord = np.zeros((len(lengths), count + 2))
        chord[:, count] = 1 / lengths.sum(axis=1)
        chord[:, 0] = -chord[:, count]
        supports[:, 0] = start[:, 0] - chord
        supports[:, 1] = finish[:, -1] - chord
    else:  # the level at each end is the pin's
        supports[:, 0, 0] = supports[:, 1, count] = 1
        supports[..., -1] = np.negative(pins)
    continuity = finish[:, :-1] - start[:, 1:]
    system = np.concatenate([continuity, supports], axis=1)
    levels = np.linalg.solve(system[..., :-1], -system[..., -1:])
    at_junctions = start[:, 1:]
    slopes = (at_junctions[..., :-1] @ levels)[..., 0] + at_junctions[..., -1]
    return slopes, levels[:, 1:-1, 0]


def _end_slopes(beams: Sequence[Beam], lengths: Floats, force: float) -> tuple[Floats, Floats]:
    """The slope r' at each beam's start and at its finish, each shaped (joint, beam, beams + 2).

    The last axis holds the coefficients of the levels at the beams' ends, and then a constant.
    """
    axes = np.array([beam.neutral_axis for beam in beams])
    u = np.array([np.sqrt(force / beam.rigidity) for beam in beams])
    same_end = u / np.tanh(u * lengths)
    other_end = 2 * u * np.exp(-u * lengths) / -np.expm1(-2 * u * lengths)  # u / sinh(u L), which cannot overflow
    count = len(beams)
    each = np.arange(count)
    start, finish = np.zeros((2, len(lengths), count, count + 2))
    start[:, each, each] = -same_end
    start[:, each, each + 1] = other_end
    start[..., -1] = axes * u * np.tanh(u * lengths / 2)
    finish[:, each, each] = -other_end
    finish[:, each, each + 1] = same_end
    finish[..., -1] = -start[..., -1]
    return start, finish
