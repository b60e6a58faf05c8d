"""Chapters 3 and 5 of Li's thesis: one critical intensity for the joints of Suzuki, Park and Naito."""

from functools import cache

from tests.published.comparison import Comparison, Tolerance, study
from tests.published.measured import case_named, fitted

SOURCE = (
    'Li, "Adhesive Strength Evaluation Method Focusing on the Intensity of Singular Stress Field to Minimize Bend '
    'Effect for Single Lap Joint", chapters 3 and 5'
)
BUTT = Tolerance(0.04, "Li's shape factors for epoxy A are 2 to 3 % below an independent solver's")
LAP = Tolerance(0.03, "Li's K is up to 1.3 % above an independent solver's, and the printed mean is arithmetic")
STEADY = Tolerance(0.13, "the spread that Li calls almost constant in figure 5.11")

LAYERS = (0.05, 0.1, 0.3, 0.6, 1.0, 2.0, 5.0)
# Table 3.12: the strengths in MPa that Li predicts at each of LAYERS, perfectly bonded and with a crack of W / 100.
TABLE_3_12 = {
    ("a", "intensity"): (61.3, 49.5, 34.5, 27.5, 23.0, 17.8, 12.3),
    ("b", "intensity"): (80.6, 64.2, 44.5, 35.1, 29.3, 22.4, 15.1),
    ("a", "fictitious_crack"): (60.9, 48.8, 35.4, 28.3, 23.4, 17.7, 11.9),
    ("b", "fictitious_crack"): (81.2, 64.1, 45.7, 36.0, 29.5, 21.8, 14.3),
}
fit_of = cache(fitted)


@study("Critical intensities, fitted to the tests")
def critical_intensities():
    """Table 3.4 and figure 5.11."""
    return [
        Comparison(f"K_σc (MPa·m^(1-λ)), {item}", printed, fit_of(name, "intensity").intensity["in_m"], tolerance)
        for name, item, printed, tolerance in (
            ("suzuki_a", "butt joints, epoxy A", 1.04, BUTT),
            ("suzuki_b", "butt joints, epoxy B", 1.20, BUTT),
            ("park", "lap joints without a guide block", 4.030, LAP),
            ("park_guided", "lap joints with a guide block", 5.499, LAP),
        )
    ]


@study("Table 3.12: predicted strengths")
def predicted_strengths():
    """Suzuki's butt joints, from the critical values fitted here."""
    found = []
    for (epoxy, criterion), printed in TABLE_3_12.items():
        joint, result = case_named(f"suzuki_{epoxy}").joint, fit_of(f"suzuki_{epoxy}", criterion)
        loads = {test.values["joint.bondline"]: test.predicted_load for test in result.tests}
        for layer, strength in zip(LAYERS, printed, strict=True):
            item = f"Strength (MPa), epoxy {epoxy.upper()}, h = {layer} mm, {criterion}"
            found.append(Comparison(item, strength, loads[layer] / (joint.thickness * joint.width), BUTT))
    return found


@study("Naito's lap joints")
def naito():
    """Figure 5.13, which Li calls almost constant without printing its values."""
    return [
        Comparison(
            f"Naito, K_σc over its mean, h = {test.values['joint.bondline']} mm", 1, 1 / (1 + test.error), STEADY
        )
        for test in fit_of("naito", "intensity").tests
    ]


STUDIES = (critical_intensities, predicted_strengths, naito)
