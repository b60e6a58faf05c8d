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
    axes, rates = np.array([[beam.neutral_axis, np.sqrt(force / beam.rigidity)] for beam in beams]).T
    count = len(beams)
    each = np.arange(len(beams))
    own = rates / np.tanh(rates * lengths)
    other = 2 * rates * np.exp(-rates * lengths) / -np.expm1(-2 * rates * lengths)
    # The slope at each beam's start and finish, as rows over the levels and a constant.
    start, finish = np.zeros((2, len(lengths), count, count + 2))
    start[:, each, each], start[:, each, each + 1] = -own, other
    finish[:, each, each], finish[:, each, each + 1] = -other, own
    start[..., -1] = axes * rates * np.tanh(rates * lengths / 2)
    finish[..., -1] = -start[..., -1]
    ends = np.zeros((len(lengths), 2, count + 2))
    if pins is None:
        chord = np.zeros((len(lengths), count + 2))
        chord[:, count] = 1 / lengths.sum(axis=1)
        chord[:, 0] = -chord[:, count]
        ends[:, 0], ends[:, 1] = start[:, 0] - chord, finish[:, -1] - chord
    else:
        ends[:, 0, 0] = ends[:, 1, count] = 1
        ends[..., -1] = np.negative(pins)
    system = np.concatenate([finish[:, :-1] - start[:, 1:], ends], axis=1)
    levels = np.linalg.solve(system[..., :-1], -system[..., -1:])
    slopes = (start[:, 1:, :-1] @ levels)[..., 0] + start[:, 1:, -1]
    return slopes, levels[:, 1:-1, 0]
