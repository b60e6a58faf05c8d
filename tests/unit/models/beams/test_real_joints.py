"""The sandwich model under a temperature change, with large rotation, and with laminates."""

import numpy as np
import pytest

from fe_bridge import InputError
from fe_bridge.jobs.evaluation import evaluate
from tests.joints import EXPANDING, PLY, case_of, result_of, solved

TOUGH = {"tensile_strength": 30, "shear_strength": 25, "toughness": 1.0}
BEAMS = TOUGH | {"model": "sandwich"}
SLENDER = {"overlap": 40, "bondline": 0.1, "thickness": 2, "length": 200, "width": 1, "adhesive": "resin"}
LAMINATE = {"cfrp": PLY, "skin": {"ply": "cfrp", "layup": "[0/90]2s"}}


def coupled(name, criterion, load, joint=None, **options):
    options = {"materials": EXPANDING | LAMINATE, "methods": ()} | options
    return result_of(name, joint=SLENDER | (joint or {}), load=load, coupled=criterion, **options)


def test_a_cooled_overlap_far_from_its_ends_is_a_bimetal_strip():
    """The shear on half of a long overlap is the force in each adherend, by Timoshenko (1925)."""
    layer = coupled(
        "lap", BEAMS, {"temperature_change": -100}, {"overlap": 120}, analysis={"state": "plane_stress"}
    ).layer
    lever, compliance = 2.1, (1 / 68900 + 1 / 210000) / 2
    force = 11e-6 * 100 / (compliance + lever**2 / ((68900 + 210000) * 8 / 12))
    assert abs(np.trapezoid(layer.shear[:51], layer.x[:51])) == pytest.approx(force, rel=0.005)
    assert np.abs(list(layer.section_forces.values())).max() < 1e-9


@pytest.mark.parametrize(
    ("name", "joint"),
    [("lap", {}), ("lap", {"upper": "skin"}), ("double_lap", {"outer": "skin"}), ("strap", {}), ("pinned", {})],
)
def test_cooling_moves_each_end_s_load_as_in_finite_elements(name, joint):
    """The layer expands as its adherends do, since springs cannot feel it. Both models are linear, and halved alike."""
    materials = EXPANDING | LAMINATE | {"resin": EXPANDING["resin"] | {"expansion": 15e-6}}
    ratios, criterion = [], BEAMS
    for _ in range(2):
        loads = [{"force": 100, "temperature_change": each} for each in (-100, 0)]
        cases = [
            case_of(name, joint=SLENDER | joint, load=each, materials=materials, coupled=criterion) for each in loads
        ]
        cold, plain = (evaluate(each.criteria["coupled"], solved(each).analysis, each).value for each in cases)
        ratios.append(cold.load_factor / plain.by_corner[cold.corner].load_factor)
        criterion = TOUGH | {"corners": cold.corner, "interior": False}
    assert ratios[0] == pytest.approx(ratios[1], rel=0.03)


def test_a_layer_whose_own_shrinkage_matters_makes_the_result_incomplete():
    load = {"force": 100, "temperature_change": -100}
    assert coupled("lap", BEAMS, load).status == "complete"
    brittle = coupled("lap", BEAMS | {"toughness": 0.05}, load)
    assert any("shrinkage" in each.text and each.severity == "critical" for each in brittle.notices)


@pytest.mark.parametrize(
    ("name", "update", "message"),
    [
        ("arcan", {}, "model: is not supported with a temperature change"),
        ("lap", {"forces": "cuts"}, '"cuts" is not supported'),
        ("lap", {"moment_factor": True}, "moment_factor: is not supported"),
    ],
)
def test_what_the_beams_cannot_follow_is_refused(name, update, message):
    case = case_of(name, materials=EXPANDING, load={"force": 1, "temperature_change": -60})
    with pytest.raises(InputError, match=message):
        type(case)(**case.model_dump(exclude_unset=True) | {"criteria": {"coupled": BEAMS}, "sandwich": update})


@pytest.mark.parametrize(
    ("name", "joint", "load"),
    [
        ("lap", {"upper": "aluminium"}, {"force": 100}),
        ("lap", {"upper": "skin", "tab_gap": 20}, {"force": 100, "temperature_change": -60}),
        ("pinned", {}, {"force": 100}),
        ("strap", {}, {"force": 100}),
        ("lap", {"thickness": 4}, {"force": -100}),
    ],
)
def test_second_order_beams_give_a_load_just_below_that_of_finite_elements(name, joint, load):
    """Linear theory is 15 to 35 % off on these. The margin is a regression value: the strap needs it all."""
    options = {"load": load, "joint": joint, "analysis": {"large_rotation": True}}
    beams = coupled(name, BEAMS | {"toughness": 0.5}, **options).criteria["coupled"]
    alike = TOUGH | {"toughness": 0.5, "corners": beams.corner, "interior": False}
    assert 0.88 < beams.load_factor / coupled(name, alike, **options).criteria["coupled"].load_factor < 1


def test_under_a_slight_load_the_stresses_are_the_linear_ones():
    turned, plain = (
        coupled("lap", BEAMS, {"force": 1e-3}, analysis={"large_rotation": each}) for each in (True, False)
    )
    assert turned.layer.peel == pytest.approx(plain.layer.peel, abs=1e-4 * max(plain.layer.peel))
    at_load = coupled("lap", BEAMS, {"force": 300}, analysis={"large_rotation": True})
    assert at_load.criteria["coupled"].failure_load == pytest.approx(turned.criteria["coupled"].failure_load, rel=1e-4)


def test_the_beams_buckle_where_the_finite_elements_do():
    options = {"load": {"force": -100}, "analysis": {"large_rotation": True}}
    beams, meshed = (coupled("lap", each, **options).criteria["buckling"].load_factor for each in (BEAMS, TOUGH))
    assert beams == pytest.approx(meshed, rel=0.02)
