"""Leguillon's coupled criterion: a crack starts when both stress and energy allow it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from postproc.failure.stress_laws import StressLaw
from postproc.model.arrays import Floats
from postproc.model.interface import EnergyRelease, InterfaceStress

Rule = Literal["point", "average"]
_NEVER = 1e30  # stands for an infinite factor, so that logarithms stay finite
_TIE = 0.005  # load factors this close are equal within the accuracy of G_inc


@dataclass(frozen=True)
class Onset:
    """The factor on the load at which a crack of `crack_length` mm starts; infinite if none can.

    The two curves give the factor that each condition alone needs at each of `lengths`.
    `mode_mixity` is G_II / (G_I + G_II) of that crack. `least_at` is the length that sets the factor.
    """

    load_factor: float
    crack_length: float
    least_at: float
    mode_mixity: float
    overlapping: bool
    lengths: Floats
    stress_curve: Floats
    energy_curve: Floats

    @property
    def is_bounded(self) -> bool:
        """Whether no longer crack could start sooner: the stress condition alone already forbids it."""
        return bool(self.stress_curve[-1] >= self.load_factor * (1 + _TIE))


def stress_curve(stress: InterfaceStress, law: StressLaw, rule: Rule, lengths: Floats) -> Floats:
    """The load factor at which `law` holds all along 0..a (`point`), or for the mean stresses (`average`)."""
    if rule == "average":
        known, factors = stress.ends, law(*stress.running_means())
    else:
        known, factors = stress.middles, np.maximum.accumulate(law(stress.peel, stress.shear))
    return np.exp(np.interp(np.log(lengths), np.log(known), _log(factors)))


def energy_curve(release: EnergyRelease, toughness: tuple[float, float]) -> Floats:
    """The load factor Q with Q² (G_I / G_Ic + G_II / G_IIc) = 1; toughnesses in N/mm."""
    index = release.opening / toughness[0] + release.sliding / toughness[1]
    return 1 / np.sqrt(np.clip(index, _NEVER**-2, _NEVER**2))


def find_onset(
    stress: InterfaceStress,
    release: EnergyRelease,
    law: StressLaw,
    rule: Rule,
    toughness: tuple[float, float],
) -> Onset:
    """The onset of a crack from the start of a path."""
    return onset_of(stress_curve(stress, law, rule, release.lengths), release, toughness)


def onset_of(by_stress: Floats, release: EnergyRelease, toughness: tuple[float, float]) -> Onset:
    """Q = min over a of max(Q_stress(a), Q_energy(a)), both curves being piecewise power laws.

    This holds too where the curves cross several times, or never. If a longer crack, at a crossing,
    starts within 0.5 % of the same load, its length is the one reported.
    """
    by_energy = energy_curve(release, toughness)
    x, s, e = np.log(release.lengths), _log(by_stress), _log(by_energy)
    gap = e - s
    before = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    crossings = x[before] + (x[before + 1] - x[before]) * gap[before] / (gap[before] - gap[before + 1])
    candidates = np.sort(np.concatenate([x, crossings]))
    needed = np.maximum(np.interp(candidates, x, s), np.interp(candidates, x, e))
    least = int(np.argmax(needed <= needed.min() + 1e-9))  # on a plateau, the shortest crack
    tied = np.flatnonzero(np.isin(candidates, crossings) & (needed <= needed[least] + _TIE))
    best = max([least, *tied])
    factor = float(np.exp(needed[least]))
    opening, sliding = np.minimum(release.opening, _NEVER), np.minimum(release.sliding, _NEVER)
    mixity = np.interp(candidates[best], x, sliding / np.maximum(opening + sliding, 1 / _NEVER))
    return Onset(
        load_factor=factor if factor < np.sqrt(_NEVER) else np.inf,
        crack_length=float(np.exp(candidates[best])),
        least_at=float(np.exp(candidates[least])),
        mode_mixity=float(np.clip(mixity, 0, 1)),
        overlapping=bool(release.overlapping[np.abs(x - candidates[best]).argmin()]),
        lengths=release.lengths,
        stress_curve=by_stress,
        energy_curve=by_energy,
    )


def _log(factors: Floats) -> Floats:
    return np.log(np.clip(factors, 1 / _NEVER, _NEVER))
