"""The cohesive layer's peak against closed forms and an independent model."""

import math
from functools import partial

import pytest

from fe_bridge.meshing.paired_faces import strips_of
from fe_bridge.models.beams.from_case import section_of
from fe_bridge.models.beams.plates import PlatePair
from fe_bridge.models.cohesive.meshed import meshed_structure
from postproc.failure.cohesive.peak import find_peak
from tests.cohesive_cases import ADHESIVES, LAP, PAIR, bonded, outcome

MODELS = ("fe", "sandwich")
LAWS = ("triangular", "trapezoidal")
PLATE = 70070 / (1 - 0.3**2)
STEEL = {"steel": {"E": 210000, "nu": 0.3, "expansion": 12e-6}}
DOUBLE_LAP = {"type": "double_lap", "inner": "metal", "outer": "metal", "adhesive": "glue", "bondline": 0.2}
DOUBLE_LAP |= {"overlap": 150, "thickness": [2, 2], "length": 300, "grip": 25, "width": 1}
# A layer that cannot fail in peel leaves the shear to decide.
IN_SHEAR = {"tensile_strength": 450, "toughness": [1e5, 1.0]}


def symmetric_peak(case):
    """The load of a double lap whose layers are made to crack together, as the closed forms have them."""
    half, criterion = case.build_joint("half"), case.criteria["cohesive"]
    build = partial(meshed_structure, half, strips_of(half))
    if criterion.on_beams:
        section = section_of(case)
        build = PlatePair(half, (section.lower, section.upper), case.joint.overlap, case.joint.bondline).structure
    return case.load.force * find_peak(build, criterion.adhesive).state.factor


@pytest.mark.parametrize(("model", "tolerance"), [("sandwich", 0.03), ("fe", 0.08)])
@pytest.mark.parametrize(
    ("adhesive", "peaks"), [("AV138", (194.5, 319.2)), ("2015", (199.9, 599.0)), ("7752", (120.9, 483.9))]
)
def test_lap_joints_meet_an_independent_model(adhesive, peaks, model, tolerance):
    """The peaks in N/mm were computed by another program, with second-order Timoshenko beams."""
    for overlap, peak in zip((12.5, 50), peaks, strict=True):
        found = outcome(LAP | {"overlap": overlap}, adhesive, analysis={"large_rotation": True}, model=model)
        assert found.failure_load == pytest.approx(peak, rel=tolerance)
        assert found.solver == {"fe": "builtin", "sandwich": "sandwich"}[model]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("model", MODELS)
def test_a_short_overlap_bears_strength_times_area(model, law):
    found = outcome(DOUBLE_LAP | {"overlap": 5, "thickness": [2, 1]}, "7752", model=model, law=law, **IN_SHEAR)
    assert found.failure_load == pytest.approx(2 * 5 * 10.17, rel=0.02)
    assert found.failure_load <= 2 * 5 * 10.17


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("model", MODELS)
def test_a_long_double_lap_reaches_its_steady_state(model, law):
    """The crack frees the inner plate: 2 G = P² / 2 (1 / A_inner - 1 / A_all).

    The outer plates are thin and stiff. Thick ones would also peel, and that dissipates some percent more.
    """
    steady = math.sqrt(4 * 1.0 / (1 / (2 * PLATE) - 1 / (6 * PLATE)))
    joint, foil = DOUBLE_LAP | {"outer": "foil", "thickness": [2, 0.2]}, {"foil": {"E": 700700, "nu": 0.3}}
    case = bonded(joint, materials=foil, model=model, law=law, **IN_SHEAR)
    assert symmetric_peak(case) == pytest.approx(steady, rel=0.02)


@pytest.mark.parametrize("model", MODELS)
def test_cooling_shifts_the_steady_state_as_the_energy_says(model):
    """A crack adds N to the inner plate's force, and 2 G = N² / 2 (1 / A_inner + 1 / A_outer)."""
    inner, outer = 2 * 70070, 4 * 210000
    series = 1 / (1 / inner + 1 / outer)
    in_cure = series * (23e-6 - 12e-6) * 40
    steady = (math.sqrt(4 * 1.0 * series) + in_cure) * (inner + outer) / outer
    load, analysis = {"force": 100, "temperature_change": -40}, {"state": "plane_stress"}
    case = bonded(DOUBLE_LAP | {"outer": "steel"}, "2015", load, STEEL, analysis, model=model, **IN_SHEAR)
    assert symmetric_peak(case) == pytest.approx(steady, rel=0.02)


@pytest.mark.parametrize("model", MODELS)
def test_a_dcb_is_a_beam_on_an_elastic_foundation(model):
    """Kanninen's end deflection is 2 β P (1 + β a) / k, with β⁴ = k / 4 EI and k = 2 E / h for each arm.

    The layer is thick and soft, so that the arms' own shear hardly counts. It is brittle where it stores its toughness
    at its strength; a tougher one reaches G = P² (a + c)² / EI with a root c that is longer than 1 / β.
    """
    joint = PAIR | {"type": "dcb", "crack": 80, "thickness": 2, "length": 160, "width": 1, "bondline": 1}
    modulus, _, strength, *_ = ADHESIVES["7752"]
    spring, rigidity, stored = 2 * modulus, PLATE * 2**3 / 12, strength**2 / (2 * modulus)
    rate = (spring / (4 * rigidity)) ** 0.25
    at_strength = strength / (2 * rate * (1 + rate * 80))
    found = outcome(joint, "7752", model=model, toughness=1.03 * stored)
    assert found.first_damage_load == pytest.approx(at_strength, rel=0.02)
    assert found.failure_load == pytest.approx(math.sqrt(1.03 * stored * rigidity) / (80 + 1 / rate), rel=0.02)
    opening = 2 / (3 * rigidity * rate**3) * ((1 + rate * 80) ** 3 + 0.5)
    assert found.path.displacement[1] / (100 * found.path.load_factor[1]) == pytest.approx(opening, rel=0.02)


def test_round_joints_yield_throughout():
    tube = PAIR | {"type": "butt", "diameter": 20, "bore": 10, "length": 60}
    assert outcome(tube).failure_load == pytest.approx(21.63 * math.pi * (10**2 - 5**2), rel=0.005)
    twisted = outcome(tube | {"bore": 0}, load={"torque": 1000}, law="trapezoidal")
    assert twisted.failure_torque == pytest.approx(17.9 * 2 * math.pi * 10**3 / 3, rel=0.005)
    assert twisted.first_damage_factor == pytest.approx(17.9 * math.pi * 10**3 / 2 / 1000, rel=0.005)
    assert twisted.path.unit == "rad"


@pytest.mark.parametrize("angle", [5, 30, 70])
def test_a_scarf_meets_the_quadratic_law(angle):
    joint = PAIR | {"type": "scarf", "angle": angle, "thickness": 5, "width": 1, "length": 100}
    sine, cosine = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    expected = 5 / math.hypot(sine**2 / 21.63, sine * cosine / 17.9)
    assert outcome(joint).failure_load == pytest.approx(expected, rel=0.005)


def test_closed_faces_carry_compression_and_leave_the_shear_strength():
    arcan = PAIR | {"type": "arcan", "overlap": 20, "thickness": 10, "width": 1}
    found = outcome(arcan, load={"force": 100, "angle": 150}, law="trapezoidal")
    assert found.failure_load == pytest.approx(17.9 * 20 / 0.5, rel=0.005)
    assert max(found.at_peak.peel) < -21.63 / 2


@pytest.mark.parametrize("more", [{}, {"support": "pins", "grip": None, "eccentricity": 1}, {"tab_gap": 20}])
def test_both_models_agree_on_a_cooled_laminate_that_straightens(more):
    ply = {"E1": 141300, "E2": 9580, "G12": 5000, "nu12": 0.3, "nu23": 0.32, "expansion": [-0.5e-6, 28e-6]}
    materials = {"ply": ply, "skin": {"ply": "ply", "layup": "[0/90]s"}}
    joint, load = LAP | {"overlap": 25, "upper": "skin"} | more, {"force": 100, "temperature_change": -60}
    by_fe, by_beams = (outcome(joint, "2015", load, materials, {"large_rotation": True}, model=m) for m in MODELS)
    assert by_beams.failure_load == pytest.approx(by_fe.failure_load, rel=0.03)
    assert by_beams.temperature_factor == pytest.approx(by_fe.temperature_factor, rel=0.05)
