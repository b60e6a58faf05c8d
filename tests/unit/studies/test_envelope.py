"""Failure envelopes over the load's direction."""

import json
import math

import pytest

from fe_bridge.studies.envelope import envelope
from postproc.errors import InputError
from tests.joints import EXAMPLES, case_of, command, result_of

AVERAGE = {"distance": 0.01, "tensile_strength": 40, "shear_strength": 25}


def test_a_tube_from_tension_to_torsion():
    case = case_of("tube", average_stress=AVERAGE, intensity={"critical": 10})
    found = envelope(case, [0, 45, 90], solver="builtin")
    tension, mixed, torsion = found.points
    area, polar = math.pi * (8**2 - 4**2), math.pi / 2 * (8**4 - 4**4)
    assert (torsion.force, torsion.torque) == pytest.approx((0, 25 * polar / 8), rel=0.003)
    assert mixed.torque * 8 / polar == pytest.approx(mixed.force / area)
    pulled = result_of("tube", load={"force": 1}, average_stress=AVERAGE).criteria["average_stress"]
    assert (tension.force, tension.torque) == pytest.approx((pulled.failure_load, 0))
    assert found.warnings == ["intensity does not see a torque, and is left out"]


def test_an_arcan_envelope_is_drawn_in_peel_and_shear_with_the_tests_of_its_joint():
    tests = [{"angle": 90, "load": 2000}, {"angle": 0, "bondline": 1, "load": 900}]
    found = envelope(case_of("arcan", average_stress=AVERAGE), [30], tests=tests, solver="builtin")
    force = result_of("arcan", average_stress=AVERAGE).criteria["average_stress"].failure_load
    curve, measured = found.plot().axes[0].lines[2:]
    assert curve.get_xydata()[0] == pytest.approx([force / 1000 * 3**0.5 / 2, force / 2000])
    assert measured.get_xydata().tolist() == [[0, 2]] and "1 of the tests" in found.warnings[1]


@pytest.mark.parametrize(
    ("name", "criteria", "message"),
    [
        ("lap", {"average_stress": AVERAGE}, "a load with a direction"),
        ("bar", {}, "needs a criterion"),
        ("bar", {"average_stress": {"distance": 0.1}}, "critical values"),
    ],
)
def test_refusals(name, criteria, message):
    with pytest.raises(InputError, match=message):
        envelope(case_of(name, **criteria), [0], solver="builtin")


def test_the_command(tmp_path):
    line = ["envelope", EXAMPLES / "measurements/mendoza.toml", "--solver", "builtin", "--angles"]
    done = command(*line, "0:90:90", "--json", "-o", "table.csv", "--plot", "plot.png", cwd=tmp_path)
    assert [point["angle"] for point in json.loads(done.stdout)["points"]] == [0, 90, 0, 90]
    assert (tmp_path / "table.csv").read_text(encoding="utf-8-sig").startswith("criterion,angle,force,torque")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert command(*line, "0:90:0").returncode == 2
