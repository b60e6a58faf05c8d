"""The coupled criterion between its two classical limits."""

import math

import pytest

from tests.joints import result_of

E, NU, WIDTH, DEPTH = 3000, 0.35, 40, 12  # the cracked strip of tests.joints, 1 mm wide


def test_a_long_crack_tends_to_griffiths_load():
    """With the edge crack's shape factor of Gross and Brown, which is good to 0.5 %."""
    toughness, x = 0.1, DEPTH / WIDTH
    shape = 1.122 - 0.231 * x + 10.55 * x**2 - 21.71 * x**3 + 30.382 * x**4
    griffith = WIDTH * math.sqrt(E / (1 - NU**2) * toughness / (math.pi * DEPTH)) / shape
    loads = [
        result_of("crack", coupled={"tensile_strength": strength, "shear_strength": strength, "toughness": toughness})
        .criteria["coupled"]
        .failure_load
        for strength in (5, 15, 100)
    ]
    assert loads == sorted(loads) and loads[0] < 0.95 * griffith
    assert loads[-1] == pytest.approx(griffith, rel=0.01)


@pytest.mark.parametrize("rule", ["point", "average"])
@pytest.mark.parametrize("toughness", [0.01, 1])
def test_without_a_concentration_the_strength_governs(rule, toughness):
    """Materials of equal ν / E contract alike, so a round butt joint of them is evenly stressed."""
    materials = {"aluminium": {"E": 6000, "nu": 0.3}, "steel": {"E": 6000, "nu": 0.3}, "resin": {"E": 3000, "nu": 0.15}}
    coupled = {"tensile_strength": 30, "shear_strength": 20, "toughness": toughness, "rule": rule}
    outcome = result_of("bar", materials=materials, load={"force": 1000}, coupled=coupled).criteria["coupled"]
    assert outcome.failure_load == pytest.approx(30 * math.pi * 6**2, rel=1e-3)
