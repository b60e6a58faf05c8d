"""Madrid-Pérez, Castañeda-Balderas and Díaz-Díaz, "Analysis of Adhesive Failure Criteria in Structural Joints"."""

import math
from functools import cache

from fe_bridge import run
from fe_bridge.case.edit import with_values
from tests.published.comparison import Comparison, Tolerance, study
from tests.published.measured import case_named, fitted

SOURCE = 'Madrid-Pérez, Castañeda-Balderas and Díaz-Díaz, "Analysis of Adhesive Failure Criteria in Structural Joints"'
MISPRINTS = [
    "The text gives both D = 10.4 mm and a radius of 5.7 mm; only the radius fits the worked example.",
    "Equation 3 should read sqrt((σ̄/X)² + (τ̄/Y)²) = 1.",
]
AS_IN_THE_PAPER = {"interior": False}
INFERRED = "the layer's thickness is inferred"

# The paper's criteria 1 to 3, and the parameters that section 5.2.1 prints for tests A.
PRINTED = {
    "average stress": ("average_stress", {}, {"distance": 0.024, "tensile_strength": 16.8, "shear_strength": 14.2}),
    "quadratic": ("coupled", {"law": "quadratic"}, {"shear_strength": 14.5, "a": 3.17, "toughness": 2.73e-3}),
    "parabolic": ("coupled", {"law": "parabolic"}, {"shear_strength": 18.1, "a": 32.6, "toughness": 3.5e-3}),
}


@study("The worked example")
def worked_example():
    """Section 5.1, with a radius of 5.7 mm and a 0.5 mm layer. Like the paper, it assesses the corners only."""
    at_corners = {f"criteria.{name}.interior": False for name in ("coupled", "average_stress")}
    criteria = run(with_values(case_named("mendoza"), at_corners), solver="builtin").criteria
    return [
        Comparison(
            "Coupled criterion, load factor Q", 1.4149, criteria["coupled"].load_factor, Tolerance(0.02, INFERRED)
        ),
        Comparison(
            "Coupled criterion, crack depth (µm)",
            96.2,
            1000 * criteria["coupled"].crack_length,
            Tolerance(0.08, INFERRED),
        ),
        Comparison("Average stress, index at Q = 1", 0.72, criteria["average_stress"].value, Tolerance(0.05, INFERRED)),
    ]


@cache
def fits_a(label):
    """Tests A under the printed parameters, and under fitted ones."""
    name, keys, printed = PRINTED[label]
    keys = keys | AS_IN_THE_PAPER
    free = ["distance"] if "distance" in printed else []
    return fitted("mendoza", name, keys=keys, hold=printed), fitted("mendoza", name, keys=keys, free=free)


def log_error(result):
    """The root mean square of ln(predicted / measured), which a fit minimises."""
    return math.sqrt(sum(math.log1p(test.error) ** 2 for test in result.tests) / len(result.tests))


@study("Tests A: printed and fitted parameters")
def residuals_a():
    """Tests A: the root mean square error of the printed parameters, beside that of the fitted ones."""
    return [
        Comparison(
            f"Tests A, {label}: error (%) of the printed parameters, and of the fit",
            100 * log_error(printed),
            100 * log_error(own),
            None,
            remark=f"Not determined by the tests: {', '.join(own.undetermined) or 'none'}.",
        )
        for label in PRINTED
        for printed, own in [fits_a(label)]
    ]


@cache
def printed_b(adhesive):
    return fitted(
        f"madrid_{adhesive}", "coupled", corners="AC", keys=AS_IN_THE_PAPER, hold=["shear_strength", "a", "toughness"]
    )


@study("Tests B, with an assumed layer")
def loads_b():
    """The measured loads beside those of the quadratic law's printed parameters.

    Assumed: a 0.5 mm layer, a length of 100 mm and a plain bore. With the displacement held, the energy depends on all
    three, and the paper finds that it governs tests B1 and B3.
    """
    return [
        Comparison(
            f"Test {test.labels['test']}, failure {'torque (N·m)' if test.measured_torque else 'load (kN)'}",
            (test.measured_torque or test.measured_load) / 1000,
            (test.predicted_torque or test.predicted_load) / 1000,
            None,
        )
        for adhesive in ("d609", "e20hp")
        for test in printed_b(adhesive).tests
    ]


STUDIES = (worked_example, residuals_a, loads_b)
