"""Ferro and Berto, "The strain energy density approach applied to bonded joints"."""

import math

from fe_bridge import run
from fe_bridge.case.edit import with_values
from tests.published.comparison import Comparison, Tolerance, study
from tests.published.measured import case_named

SOURCE = 'Ferro and Berto, "The strain energy density approach applied to bonded joints"'
MISPRINTS = [
    "Equation 1 is the plane-stress form.",
    "Equation 6 has π² where equation 5 has π.",
    "The exponent of equation 7 has the wrong sign.",
]
PRINT = Tolerance(0.04, "an independent solver is up to 3 % from print")
CHECK = Tolerance(0.01, "the independent values have two or three digits")

# Table 1: the layer in mm, the failure stress and the density; then an independent solver's density and K.
TABLE_1 = [
    (0.12, 47.1, 0.595, 0.579, 9.56),
    (0.4, 31.7, 0.592, 0.586, 9.53),
    (2.0, 18.7, 0.647, 0.657, 10.04),
    (7.5, 12.1, 0.688, 0.683, 10.24),
]
AREA = math.pi * 7.5**2


def _run(changes):
    return run(with_values(case_named("suzuki_round"), changes | {"analysis.methods": ["contour"]}), solver="builtin")


@study("Table 1: the mean density at failure")
def densities():
    """Suzuki's round butt joints at their failure stresses, over a radius of 6.2 µm."""
    found = []
    for layer, stress, printed, density, intensity in TABLE_1:
        result = _run({"joint.bondline": layer, "load.force": stress * AREA})
        value, own_intensity = result.criteria["strain_energy"].value, result.corner("A").K["contour"]
        found += [
            Comparison(f"Mean density (MPa), h = {layer} mm", printed, value, PRINT, density, CHECK),
            Comparison(f"K (MPa·mm^0.315), h = {layer} mm", None, own_intensity, CHECK, intensity),
        ]
    return found


@study("The critical radius")
def critical_radius():
    """From K_c = 10.3 MPa·mm^(1-λ) and a tensile strength of 65 MPa."""
    changes = {"criteria.strain_energy.radius": None, "criteria.strain_energy.critical_intensity": 10.3}
    radius = 1000 * _run(changes).criteria["strain_energy"].radius
    why = "The paper rounds λ = 0.6848 to 0.7 and takes the plane-stress density."
    return [Comparison("Critical radius (µm)", 6.2, radius, CHECK, 6.5, disputed=True, remark=why)]


STUDIES = (densities, critical_radius)
