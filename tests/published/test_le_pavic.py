"""Le Pavic and others (2017): the coupled criterion on a sandwich model, and that model's classical limits.

The paper prints no dimension and no failure load, so the references are closed forms and the finite-element route.
"""

import math
from pathlib import Path

import numpy as np
import pytest

import fe_bridge
from fe_bridge.case.edit import with_values
from fe_bridge.models.beams.build import beams_of_case
from postproc.sandwich.model import Sandwich
from postproc.sandwich.overlap import Overlap
from postproc.sandwich.parts import Adherend, Layer

ARCAN = Path(__file__).parents[2] / "examples" / "sandwich" / "arcan_hysol.toml"
E, NU, T, EA, GA, H, FORCE = 70000, 0.33, 3, 4890, 4890 / 2.7, 0.2, 200


def goland_reissner(overlap, x):
    """k, and peel and shear at x from the middle, as in "The stresses in cemented joints" (1944)."""
    c, p = overlap / 2, FORCE / T
    root = c / T * math.sqrt(3 * (1 - NU**2) * p / E)
    k = 1 / (1 + 2 * math.sqrt(2) * math.tanh(root / math.sqrt(2)))
    beta, lam = math.sqrt(8 * GA * T / (E * H)) * c / T, (6 * EA * T / (E * H)) ** 0.25 * c / T
    shear = p * T / (8 * c) * (beta * (1 + 3 * k) * np.cosh(beta * x / c) / math.sinh(beta) + 3 * (1 - k))
    ch, sh, co, si = math.cosh(lam), math.sinh(lam), math.cos(lam), math.sin(lam)
    even = (
        ((sh * co - ch * si) * lam**2 * k / 2 + lam * k * root * ch * co) * np.cosh(lam * x / c) * np.cos(lam * x / c)
    )
    odd = ((ch * si + sh * co) * lam**2 * k / 2 + lam * k * root * sh * si) * np.sinh(lam * x / c) * np.sin(lam * x / c)
    return k, p * (T / c) ** 2 * (even + odd) / (sh * ch + si * co), shear


def goland_reissner_joint(overlap):
    """Their limit as a case: a vanishing layer of the same stiffness, rigid shear, and long arms on pins."""
    thin, plate = 1e-5, {"A": E * T, "D": E * T**3 / 12, "shear": 1e14}
    return fe_bridge.Case(
        materials={"plate": {"E": E, "nu": NU}, "glue": {"E": EA * thin, "nu": 0.35}},
        joint={"type": "single_lap", "lower": "plate", "upper": "plate", "adhesive": "glue", "support": "pins"}
        | {"overlap": overlap, "bondline": H * thin, "thickness": T, "length": 1e5, "width": 1},
        # They bend the arms with E / (1 - ν²) and the overlap with E: this load gives their k from E alone.
        load={"force": FORCE * (1 - NU**2)},
        analysis={"state": "plane_stress"},
        criteria={"coupled": {"model": "sandwich", "tensile_strength": 45, "shear_strength": 35, "toughness": 0.1}},
        sandwich={"moment_factor": True, "lower": plate, "upper": plate},
    )


def test_goland_and_reissners_worked_case(monkeypatch):
    monkeypatch.setattr("fe_bridge.models.case_analysis.refuse_impossible", id)  # their layer has no thickness
    case = goland_reissner_joint(25)
    layer, share = fe_bridge.run(case).layer, 1 - NU**2
    assert layer.section_forces["lower_left"][2] / (share * FORCE * T / 2) == pytest.approx(0.7055, rel=5e-4)
    assert max(layer.shear) / share == pytest.approx(47.53, rel=0.005)
    assert max(layer.peel) / share == pytest.approx(62.7, rel=0.005)


@pytest.mark.parametrize("overlap", [5, 25, 150])
def test_goland_and_reissners_stresses_all_along(overlap):
    case, x = goland_reissner_joint(overlap), np.linspace(0, overlap, 301)
    found = np.array(beams_of_case(case, None, None).at_case_load.overlaps[0].overlap.stresses(x)) / (1 - NU**2)
    for stress, expected in zip(found, goland_reissner(overlap, x - overlap / 2)[1:], strict=True):
        assert stress == pytest.approx(expected, abs=0.005 * expected.max())


@pytest.mark.parametrize("stiffness_ratio", [1, 0.3])
@pytest.mark.parametrize("decay_lengths", [1, 10, 1000])
def test_volkersens_shear_lag(stiffness_ratio, decay_lengths):
    """Adherends too stiff to bend. τ = P ω [cosh ω(L - x) / A1 + cosh ωx / A2] / [(1/A1 + 1/A2) sinh ωL]."""
    lower, upper = E * T, E * T * stiffness_ratio
    rate = math.sqrt(GA / H * (1 / lower + 1 / upper))
    length = decay_lengths / rate
    plates = [Adherend(T, stretch, 0, 1e9 * stretch, math.inf) for stretch in (lower, upper)]
    sandwich = Sandwich(plates[0], Layer(H, EA / H, GA / H), plates[1])
    forces = np.zeros((1, 2, 2, 3))
    forces[0, 0, 0, 0] = forces[0, 1, 1, 0] = FORCE
    x = np.linspace(0, length, 2001)

    def cosh_over_sinh(at):
        return (np.exp(rate * (at - length)) + np.exp(-rate * (at + length))) / -np.expm1(-2 * rate * length)

    expected = FORCE * GA / H / rate * (cosh_over_sinh(length - x) / lower + cosh_over_sinh(x) / upper)
    assert Overlap(sandwich, length, forces).stresses(x)[1] == pytest.approx(expected, abs=1e-4 * expected.max())


@pytest.mark.parametrize("angle", [0, 45, 90])
def test_the_hysol_arcan_joint_by_both_routes(angle):
    """The paper finds the sandwich model's loads close to the finite elements' and below them; it gives no figure.

    It assesses the corners only.
    """
    case = with_values(
        fe_bridge.load_case(ARCAN), {"load.angle": angle, "analysis.methods": [], "criteria.coupled.interior": False}
    )
    sandwich, fe = (
        fe_bridge.run(each, solver="builtin").criteria["coupled"].failure_load
        for each in (case, with_values(case, {"criteria.coupled.model": "fe"}))
    )
    # Between rigid clamps the stress is uniform, and a crack that parts the joint always has the energy.
    index = math.hypot(math.cos(math.radians(angle)) / 26.1, math.sin(math.radians(angle)) / 49.4)
    assert sandwich == pytest.approx(40 * 9.5 / index, rel=1e-3)
    assert 0.9 * fe < sandwich < fe
