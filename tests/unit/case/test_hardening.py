"""The three ways to give a metal's hardening."""

import math

import numpy as np
import pytest

from fe_bridge import InputError
from fe_bridge.keys.material import MaterialTable

STEEL = {"E": 210000, "nu": 0.3}
SHEET = {"yield_strength": 180, "ultimate_strength": 300, "elongation": 0.35}


def test_a_yield_strength_alone_is_no_hardening():
    table = MaterialTable(**STEEL, yield_strength=180)
    assert (table.has_hardening, table.first_yield_stress, table.elastic("").hardening) == (False, 180, None)
    assert MaterialTable(**STEEL).first_yield_stress is None


def test_a_table_takes_units_and_survives_a_dump():
    table = MaterialTable(**STEEL, plastic=[["0.18 GPa", 0], [260, 0.05]])
    assert table.has_hardening
    assert table.first_yield_stress == pytest.approx(180)
    assert table.hardening().strains == pytest.approx((0, 0.05))
    assert MaterialTable(**table.model_dump(mode="json")) == table


def test_a_tensile_test_becomes_true_stress_and_keeps_its_strength():
    table = MaterialTable(**STEEL, stress_strain=[[0, 0], [0.0005, 105], [0.001, 210], [0.05, 280], [0.2, 320]])
    curve = table.hardening()
    assert curve.stresses == pytest.approx((210.21, 294, 384))
    assert curve.strains == pytest.approx((0, math.log(1.05) - 294 / 210000, math.log(1.2) - 384 / 210000))
    assert curve.tensile_strength(210000) == pytest.approx(320)


def test_the_tensile_strength_may_lie_between_two_points():
    """With σ = σ0 + H ε a rigid bar necks at σ = H, by Considère's condition."""
    curve = MaterialTable(E=1e9, nu=0.3, plastic=[[200, 0], [600, 1]]).hardening()
    assert curve.tensile_strength(1e9) == pytest.approx(400 * math.exp(-0.5))


@pytest.mark.parametrize(
    ("proof", "ultimate", "elongation"), [(180, 300, 0.35), (345, 483, 0.18), (900, 910, 0.02), (300, 500, 0.02)]
)
def test_a_data_sheet_gives_its_three_numbers_back(proof, ultimate, elongation):
    curve = MaterialTable(**STEEL, yield_strength=proof, ultimate_strength=ultimate, elongation=elongation).hardening()
    assert curve.stresses[0] == proof
    assert (np.diff(curve.stresses) > 0).all()
    assert curve.tensile_strength(210000) == pytest.approx(ultimate, rel=2e-3)
    assert math.expm1(curve.strains[-1] + curve.stresses[-1] / 210000) == pytest.approx(elongation)


def test_a_plateau_is_tilted_downwards_and_nothing_else_is():
    def curve(points):
        return MaterialTable(**STEEL, plastic=points).hardening()

    tilted = curve([[180, 0], [180, 0.02], [260, 0.07], [270, 0.3]]).without_plateaus()
    assert tilted.stresses == pytest.approx((180 * math.exp(-0.04), 180, 260, 270))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"plastic": [[180, 0], [260, 0.05], [250, 0.1]]}, "plastic: falls at point 3"),
        ({"plastic": [[180, 0], [260, 0.1], [270, 0.05]]}, "out of order at point 3"),
        ({"plastic": [[180, 0], [260, 5], [330, 20]]}, "looks like percent"),
        ({"plastic": [[180e6, 0], [260e6, 0.05]]}, '"... Pa"'),
        ({"plastic": [[0, 180], [0.05, 260]]}, "columns swapped"),
        ({"plastic": [[180, 0.002], [260, 0.05]]}, "plastic strain of 0"),
        ({"plastic": [[0, 0], [260, 0.05]]}, "not at 0"),
        ({"plastic": []}, "is empty"),
        ({"plastic": [[180, 0]], "yield_strength": 180}, "yield_strength: is given by the curve plastic"),
        ({"stress_strain": [[0.1, 210], [20, 320]]}, "looks like percent"),
        ({"stress_strain": [[0.1, 210], [0.9, 320]]}, "starts far beyond yield"),
        ({"stress_strain": [[0, 210], [0.1, 320]]}, "point 1 lies above the elastic line"),
        ({"stress_strain": [[0.0005, 105], [0.001, 210]]}, "never leaves the elastic line"),
        ({"stress_strain": [[0.001, 210], [0.2, 320], [0.3, 280]]}, "falls at point 3"),
        (SHEET | {"elongation": 35}, "elongation: is 35, which looks like percent"),
        (SHEET | {"elongation": 0.003}, "give yield_strength alone"),
        (SHEET | {"ultimate_strength": 170}, "more than the yield_strength"),
        (SHEET | {"ultimate_strength": 3e8}, '"... Pa"'),
        (SHEET | {"elongation": None}, "elongation: is missing"),
        ({"elongation": 0.2}, "yield_strength: is missing"),
    ],
)
def test_a_bad_curve_is_refused_with_its_cause(keys, message):
    with pytest.raises(InputError, match=message):
        MaterialTable(**STEEL, **keys)
