"""The three ways in which a [materials.NAME] table gives a metal's hardening, and what is wrong with a curve."""

from collections.abc import Sequence

import numpy as np

from fe_bridge.keys.table import require
from postproc.model.arrays import Floats
from postproc.model.hardening import PROOF_STRAIN, Hardening

Curve = Sequence[tuple[float, float]]
_MOST_PLASTIC_STRAIN = 2  # tables that are extended for forming end by here
_MOST_ELONGATION = 1
_MOST_STRENGTH = 0.1  # of the modulus, which is the strength of a perfect crystal
_LATEST_START = 0.01  # of plastic strain: five times that of a proof stress
_STEEPEST = 1.1  # times E: a measured modulus may differ from the stated one by so much
_FRACTIONS = "a strain is a fraction, so write 0.05 for 5 %"


def of_table(points: Curve, modulus: float) -> Hardening:
    """From `plastic`: [true stress, plastic strain]."""
    key = "plastic"
    require(len(points) > 0, key, "is empty; give pairs of [true stress, plastic strain]")
    stresses, strains = np.array(points).T
    _check_curve(key, "[true stress, plastic strain]", strains, stresses, modulus, _MOST_PLASTIC_STRAIN)
    require(strains[0] == 0, key, "must start at the yield stress, with a plastic strain of 0; add that point")
    require(stresses[0] > 0, key, "must start at the yield stress, not at 0; leave out that point")
    return Hardening(tuple(stresses.tolist()), tuple(strains.tolist()))


def of_tensile_test(points: Curve, modulus: float) -> Hardening:
    """From `stress_strain`: [engineering strain, engineering stress]."""
    key = "stress_strain"
    require(len(points) > 1, key, "needs at least two pairs of [strain, stress], from yield onwards")
    strains, stresses = np.array(points).T
    _check_curve(key, "[strain, stress]", strains, stresses, modulus, _MOST_ELONGATION)
    steep = np.flatnonzero(stresses > _STEEPEST * modulus * strains)
    require(
        not len(steep),
        key,
        f"point {steep.min(initial=len(points)) + 1} lies above the elastic line of E = {modulus:g} MPa; check E, and "
        "give the total strain, or use the key plastic for plastic strains",
    )
    first = int((stresses > 0).argmax())
    require(
        stresses[first] > 0 and strains[first] - stresses[first] / modulus <= _LATEST_START,
        key,
        f"starts far beyond yield, at a strain of {strains[first]:g}; add the point of first yield; {_FRACTIONS}",
    )
    hardening = Hardening.of_tensile_test(strains, stresses, modulus)
    require(len(hardening.strains) > 1, key, "never leaves the elastic line; continue it to the tensile strength")
    require(
        bool((np.diff(hardening.strains) > 0).all()),
        key,
        f"rises more steeply than E = {modulus:g} MPa after yield; check E, or leave out the points that scatter",
    )
    return hardening


def of_data_sheet(proof: float | None, ultimate: float | None, elongation: float | None, modulus: float) -> Hardening:
    """From `yield_strength`, `ultimate_strength` and `elongation`."""
    for key, value in (("yield_strength", proof), ("ultimate_strength", ultimate), ("elongation", elongation)):
        require(value is not None, key, "is missing; hardening needs yield_strength, ultimate_strength and elongation")
    assert proof is not None and ultimate is not None and elongation is not None
    _check_stress("ultimate_strength", ultimate, modulus)
    require(ultimate > proof, "ultimate_strength", f"must be more than the yield_strength of {proof:g} MPa")
    require(elongation <= _MOST_ELONGATION, "elongation", f"is {elongation:g}, which looks like percent; {_FRACTIONS}")
    least = 3 * PROOF_STRAIN + ultimate / modulus
    require(
        elongation > least,
        "elongation",
        f"must be more than {least:.2g} for the metal to harden; for a brittle one give yield_strength alone",
    )
    return Hardening.of_data_sheet(proof, ultimate, elongation, modulus)


def _check_curve(key: str, pair: str, strains: Floats, stresses: Floats, modulus: float, most_strain: float) -> None:
    require(min(strains.min(), stresses.min()) >= 0, key, "has a negative value; give the curve in tension")
    require(strains.max() <= stresses.max(), key, f"has its columns swapped; each pair is {pair}")
    require(
        strains.max() <= most_strain,
        key,
        f"reaches a strain of {strains.max():g}, which looks like percent; {_FRACTIONS}",
    )
    _check_stress(key, float(stresses.max()), modulus)
    is_back = np.append(np.diff(strains) <= 0, True)
    require(
        not is_back[:-1].any(),
        key,
        f"is out of order at point {is_back.argmax() + 2}; each strain must be greater than the one before",
    )
    is_falling = np.append(np.diff(stresses) < 0, True)
    require(
        not is_falling[:-1].any(),
        key,
        f"falls at point {is_falling.argmax() + 2}; end the curve at its greatest stress, since the specimen necks "
        "beyond that, and leave out an upper yield point",
    )


def _check_stress(key: str, stress: float, modulus: float) -> None:
    require(
        stress < _MOST_STRENGTH * modulus,
        key,
        f"reaches {stress:g} MPa, which no metal of E = {modulus:g} MPa bears; a bare number is in MPa, so write "
        '"... Pa" or "... psi" if that is meant',
    )
