"""The systems of units that a model may be in, and whether its numbers fit the one that was chosen."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from postproc.errors import InputError
from postproc.readers.deck.inp import Deck
from postproc.readers.records.imported import Units


class UnitSystem(NamedTuple):
    """The size of its units of length and stress."""

    millimetres: float
    megapascals: float
    words: str

    @property
    def newtons(self) -> float:
        return self.megapascals * self.millimetres**2


_PSI = 4.4482216152605 / 25.4**2
SYSTEMS: dict[Units, UnitSystem] = {
    "mm": UnitSystem(1.0, 1.0, "mm, N, MPa"),
    "si": UnitSystem(1e3, 1e-6, "m, N, Pa"),
    "inch": UnitSystem(25.4, _PSI, "in, lbf, psi"),
    "ksi": UnitSystem(25.4, 1e3 * _PSI, "in, kip, ksi"),
    "mm-kn": UnitSystem(1.0, 1e3, "mm, kN, GPa"),
}
_ADHEREND_MODULI = 500, 1.3e6  # MPa: from polyethylene to diamond
_SAME_MODULUS = 0.01  # a modulus is often typed to three digits
_SPANS = 1, 2e5  # mm: from a chip's bond to a wind turbine's blade
_METALS_IN_KSI = 6e3, 32e3  # from magnesium to steel
_SPECIMEN_IN_INCHES = 15  # in mm, little that is modelled is both so small and so soft


def unit_system(units: Units) -> UnitSystem:
    if units not in SYSTEMS:
        known = "; ".join(f"{name} ({each.words})" for name, each in SYSTEMS.items())
        raise InputError(f"The units {units!r} are not known. Choose from: {known}.")
    return SYSTEMS[units]


def check_span(span: float, units: Units) -> None:
    """Check the units of results without a deck, whose size in mm is all that can tell."""
    if not _SPANS[0] <= span <= _SPANS[1]:
        likely = "si" if span < _SPANS[0] else "mm"
        raise InputError(
            f"With --units {units} the model is {span:.4g} mm across, which is not plausible; that suggests --units "
            f"{likely}. If the units are right, give the deck too."
        )


def implausible_units(deck: Deck | None, units: Units, confirmed: Iterable[float]) -> str | None:
    """What to say of a deck whose largest modulus and size no joint has in these `units`.

    Stating that modulus among those `confirmed`, in MPa, settles the doubt.
    """
    moduli = [each.modulus for each in deck.materials.values() if each.tractions is None] if deck else []
    if deck is None or not (moduli and all(moduli) and len(deck.coordinates)):
        return None
    stiffest = max(moduli)
    span = float(np.ptp(deck.coordinates, axis=0).max())
    chosen = unit_system(units)
    is_confirmed = any(abs(each / stiffest / chosen.megapascals - 1) < _SAME_MODULUS for each in confirmed)
    if is_confirmed or _is_plausible(units, stiffest, span):
        return None
    likely = [f"--units {name} ({each.words})" for name, each in SYSTEMS.items() if _is_plausible(name, stiffest, span)]
    advice = f"They suggest {' or '.join(likely)}." if likely else "They fit none of the choices of --units."
    return (
        f"With --units {units} ({chosen.words}) the model is {span * chosen.millimetres:.4g} mm across and its largest "
        f"modulus is {stiffest * chosen.megapascals:.4g} MPa, which is not plausible. {advice} If the units are right, "
        "confirm that by giving this material's E and nu in the case, as [materials.NAME]."
    )


def _is_plausible(units: Units, stiffest: float, span: float) -> bool:
    if units == "mm" and span < _SPECIMEN_IN_INCHES and _METALS_IN_KSI[0] < stiffest < _METALS_IN_KSI[1]:
        return False
    modulus = stiffest * SYSTEMS[units].megapascals
    size = span * SYSTEMS[units].millimetres
    return _ADHEREND_MODULI[0] <= modulus <= _ADHEREND_MODULI[1] and _SPANS[0] <= size <= _SPANS[1]
