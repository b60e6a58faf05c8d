"""Maamar and Sartor: the reference-point method."""

from functools import cache

from examples.arcan_studies.gaps import CASE, VARIANTS, gap
from fe_bridge import run
from fe_bridge.case.edit import with_values
from tests.published.comparison import Comparison, Tolerance, study
from tests.published.wedges import EXPONENT, parameters

SOURCE = (
    'Maamar and Sartor, "Using stresses obtained from a low detailed FE model and located at a reference point to '
    'quickly calculate the free-edge stress intensity factors of bonded joints"'
)
MISPRINTS = (
    "The characteristic equation is written in λ but holds for δ = λ - 1.",
    "The signs of C_R,II in Table IV are those of a joint mirrored from ours, so magnitudes are compared.",
)
ANGLES, LAYERS, MATERIALS = VARIANTS
# The gaps in percent at A, B, C and D, in Tables V, VI and VIII.
PRINTED_GAPS = {
    (ANGLES, "0°"): (0.19, 0.59, 0.13, 0.06),
    (ANGLES, "22.5°"): (0.25, 1.75, 0.33, 0.26),
    (ANGLES, "45°"): (0.63, 2.88, 0.87, 0.64),
    (ANGLES, "67.5°"): (1.63, 0.72, 4.37, 1.08),
    (ANGLES, "90°"): (1.40, 0.54, 9.15, 1.55),
    (LAYERS, "0.3 mm"): (3.02, 0.87, 15.46, 4.56),
    (LAYERS, "0.4 mm"): (4.23, 0.93, 17.43, 6.78),
    (LAYERS, "0.5 mm"): (5.23, 0.76, 17.26, 8.53),
    (MATERIALS, "SiC, soft adhesive"): (0.78, 1.83, 4.43, 0.39),
}


@cache
def arcan(group=ANGLES, name="90°"):
    return run(with_values(CASE, VARIANTS[group][name]), solver="builtin")


@study("Table III and section III.C: orders of singularity")
def orders():
    """δ = λ - 1 at the four corners of a steel and aluminium joint. The check is an independent solver's."""
    printed, checks = (-0.3386, -0.3016, -0.2680, -0.3272), (-0.33863, -0.30161, -0.26800, -0.32721)
    for name, order, check in zip("ABCD", printed, checks, strict=True):
        yield Comparison(f"δ at {name}", order, arcan().corner(name).exponents[0][0] - 1, EXPONENT, check)
    for name, check in (("A", 0.99913), ("D", 0.99989)):
        yield Comparison(f"Second λ at {name}", None, arcan().corner(name).exponents[1][0], EXPONENT, check)
    order = arcan(MATERIALS, "SiC, soft adhesive").corner("A").exponents[0][0] - 1
    yield Comparison("δ at A, soft adhesive", -0.3905, order, EXPONENT, -0.39054)
    for corners, adherend, pair in (("A and C", "aluminium", (0.9020, 0.2070)), ("B and D", "upper", (0.9655, 0.2218))):
        ours = parameters(dict(CASE.materials[adherend]), dict(CASE.materials["adhesive"]))
        for symbol, value, own in zip("αβ", pair, ours, strict=True):
            yield Comparison(f"{symbol} at {corners}", value, own, EXPONENT)


@study("Table IV: coefficients of the reference point")
def coefficients():
    """Magnitudes. Each solver needs its own coefficients, and ours are calibrated with our own mesh and recovery."""
    tolerance = Tolerance(0.25, "nodal stresses on a coarse mesh depend on the element and on how they are averaged")
    for name, printed in {"A": (0.439, 0.830), "B": (0.496, 0.798), "C": (0.499, 0.730), "D": (0.430, 0.936)}.items():
        corner = arcan().corner(name)
        yield Comparison(f"C_R,I at {name}", printed[0], abs(corner.C_R_I), tolerance)
        yield Comparison(f"C_R,II at {name}", printed[1], abs(corner.C_R_II), tolerance)


@study("Section III: both coarse methods at the corner with the largest K")
def critical_corners():
    """K in MPa·mm^(1-λ) of the joint in examples/arcan_studies. The check is the contour integral."""
    tolerances = {
        "reference_point": Tolerance(0.10, "the accuracy that the paper aims at"),
        "reference_point_extended": Tolerance(0.01, "the accuracy that this method aims at"),
    }
    for group, name in PRINTED_GAPS:
        corner = max(arcan(group, name).corners, key=lambda each: each.K["contour"])
        for method, tolerance in tolerances.items():
            label = f"{name}, corner {corner.name}, `{method}`"
            yield Comparison(label, None, corner.K[method], tolerance, corner.K["contour"])


@study("Tables V, VI and VIII: gaps of the reference point")
def gaps():
    """The size of the gap, in percent. The paper's text lacks the specimen's dimensions, so only trends compare."""
    for (group, name), printed in PRINTED_GAPS.items():
        for corner, value in zip("ABCD", printed, strict=True):
            ours = abs(gap(arcan(group, name).corner(corner), "reference_point"))
            yield Comparison(f"{name}, corner {corner}", value, ours, None)


STUDIES = (orders, coefficients, critical_corners, gaps)
