"""The coupled criterion for a crack that starts inside an interface, at any position and of any length."""

from dataclasses import dataclass

import numpy as np

from postproc.corners.bond_line import BondLine
from postproc.failure.coupled import Onset, OnsetCurves, Rule
from postproc.failure.stress_laws import StressLaw
from postproc.model.arrays import Floats
from postproc.model.interface import EnergyRelease, InterfaceStress, InteriorRelease

_TIPS_PER_SEGMENT = 6  # more move the load by under 0.2 %


@dataclass(frozen=True)
class WeakSpot:
    """A run of a line's segments, apart from its corners, that meet the stress law below some load factor.

    `spot` holds those segments, and `reach` all that a crack through them could cover. The weakest lies `at` so many mm
    along the line, and meets the law at the load `factor`.
    """

    spot: range
    reach: range
    at: float
    factor: float


@dataclass(frozen=True)
class InteriorOnset:
    """The `onset` of the crack that begins `start` mm along its line; its curves keep that tip in place."""

    start: float
    onset: Onset

    @property
    def centre(self) -> float:
        return self.start + self.onset.crack_length / 2


def weak_spots(line: BondLine, law: StressLaw, rule: Rule, limit: float) -> list[WeakSpot]:
    """Where the stress alone would let a crack start inside the line below the load factor `limit`, weakest first.

    Every law is convex, so a crack whose mean stresses meet it holds a point that does.
    """
    stress = line.stress
    factors = law(stress.peel, stress.shear)
    is_weak = (factors < limit) & line.apart_from(line.corners, stress.middles, factors)
    runs = np.flatnonzero(np.diff(is_weak, prepend=False, append=False)).reshape(-1, 2)  # each one's start and stop
    spots = []
    for first, last in runs.tolist():
        if rule == "point":  # a crack ends at the nearest segments that do not meet the law
            holding = np.flatnonzero(factors >= limit)
            low = holding[holding < first].max(initial=-1) + 1
            high = holding[holding >= last].min(initial=len(factors))
        else:  # a crack is any stretch that overlaps the run, and whose mean stresses meet the law
            bounds = np.append(0, stress.ends)
            peel, shear = stress.means_between(bounds[:last, None], bounds[first + 1 :])  # (start, end)
            starts, ends = np.nonzero(law(peel, shear) < limit)
            low = starts.min(initial=first)
            high = first + 1 + ends.max(initial=last - first - 1)
        weakest = first + int(factors[first:last].argmin())
        reach = range(max(low - 1, 0), min(high + 1, len(factors)))
        spots.append(WeakSpot(range(first, last), reach, float(stress.middles[weakest]), float(factors[weakest])))
    return sorted(spots, key=lambda spot: spot.factor)


def interior_onset(
    stress: InterfaceStress,
    weak: WeakSpot,
    release: InteriorRelease,
    law: StressLaw,
    rule: Rule,
    toughness: tuple[float, float],
    limit: float,
) -> InteriorOnset | None:
    """Q = min over both tips of max(Q_stress, Q_energy), among the cracks that pass through a weak spot.

    The tips move in steps much finer than the mesh, G_inc being bilinear between the cracks of `release`.
    None if no crack at all has the energy below the load factor `limit`.
    """
    # G_I / G_Ic + G_II / G_IIc, which goes as the square of the load.
    index = release.opening / toughness[0] + release.sliding / toughness[1]
    if index.max() <= limit**-2:
        return None
    bounds = np.append(0, stress.ends)
    steps = np.arange(weak.reach.start * _TIPS_PER_SEGMENT, weak.reach.stop * _TIPS_PER_SEGMENT + 1)
    tips = np.interp(steps / _TIPS_PER_SEGMENT, np.arange(len(bounds)), bounds)
    rows = tips < bounds[weak.spot.stop]
    columns = tips > bounds[weak.spot.start]
    starts, ends = tips[rows], tips[columns]
    from_starts = _linear_weights(release.starts, starts)
    from_ends = _linear_weights(release.ends, ends)

    # Both conditions as utilisations, 1 / Q, which stay finite; shaped (start, end).
    if rule == "average":
        by_stress = 1 / law(*stress.means_between(starts[:, None], ends))
    else:
        at_tips = 1 / law(*stress.at(tips))
        covered = np.where(tips >= starts[:, None], at_tips, np.inf)
        least_along_crack = np.minimum.accumulate(covered, axis=1)[:, columns]
        by_stress = np.where(ends > starts[:, None], least_along_crack, 0)
    by_energy = np.sqrt(from_starts @ index @ from_ends.T)

    row = int(_best_of_rows(by_stress, by_energy).argmax())
    kept = ends > starts[row]
    opening, sliding, overlapping = (
        from_ends[kept] @ (from_starts[row] @ each) for each in (release.opening, release.sliding, release.overlapping)
    )
    along_row = EnergyRelease(ends[kept] - starts[row], opening, sliding, overlapping > 0.5)
    stress_factors = 1 / np.maximum(by_stress[row, kept], 1e-300)
    onset = OnsetCurves(stress_factors, along_row, toughness).onset()
    return InteriorOnset(float(starts[row]), onset)


def _best_of_rows(first: Floats, second: Floats) -> Floats:
    """The greatest value of min(first, second) along each row, both being linear between the columns."""
    gap = first - second
    best = np.minimum(first, second).max(axis=1)
    # Where the two cross between columns, the greatest value may lie at the crossing.
    row, column = np.nonzero(gap[:, :-1] * gap[:, 1:] < 0)
    fraction = gap[row, column] / (gap[row, column] - gap[row, column + 1])
    at_crossing = first[row, column] + fraction * (first[row, column + 1] - first[row, column])
    np.maximum.at(best, row, at_crossing)
    return best


def _linear_weights(knots: Floats, points: Floats) -> Floats:
    """The matrix that interpolates values at ascending `knots` to `points`."""
    place = np.interp(points, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(place[:, None] - np.arange(len(knots))), 0)
