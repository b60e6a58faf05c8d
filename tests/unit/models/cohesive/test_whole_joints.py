"""Joints that a half model, or one straight layer, would get wrong."""

from dataclasses import replace

import pytest

from fe_bridge import InputError, run
from fe_bridge.models.cohesive.analysis import CohesiveAnalysis
from postproc.failure.cohesive.peak import find_peak
from tests.cohesive_cases import PAIR, bonded, outcome
from tests.seeded_cohesive import peak_of

ALUMINIUM = {"metal": {"E": 70000, "nu": 0.33, "expansion": 23e-6}}
SIZES = {
    "adhesive": "glue",
    "bondline": 0.2,
    "overlap": 50,
    "thickness": [3, 3],
    "length": 225,
    "width": 25,
    "grip": 30,
}
DOUBLE_LAP = SIZES | {"type": "double_lap", "inner": "metal", "outer": "metal"}
STRAP = SIZES | {"type": "single_strap", "adherend": "metal", "strap": "metal", "gap": 2, "overlap": 25}
STEPPED = PAIR | {"type": "stepped_lap", "steps": 3, "overlap": 60, "thickness": 6, "length": 160, "width": 25}
TURNING = {"large_rotation": True}
FILM = {"glue": {"E": 2400, "nu": 0.38}}
TOUGH = {"tensile_strength": 50, "shear_strength": 40, "toughness": [2, 5]}


@pytest.mark.parametrize("refinement", [1, 1.4])
@pytest.mark.parametrize("model", ["sandwich", "fe"])
def test_one_layer_of_a_double_lap_breaks_first(model, refinement):
    """An independent model of three beams gives 14,496 N. With both layers cracking together it is 17,200 N.

    14,968 N is a regression value, of the same joint drawn whole.
    """
    found = outcome(DOUBLE_LAP, "AV138", None, ALUMINIUM, TURNING | {"refinement": refinement}, model=model)
    assert found.failure_load == pytest.approx(14496, rel=0.04)
    assert found.failure_load == pytest.approx(14968, rel=0.02)


def test_the_symmetry_is_lost_on_a_symmetric_mesh_whichever_layer_is_the_weaker():
    case = bonded(DOUBLE_LAP, "AV138", None, ALUMINIUM, model="sandwich")
    build = CohesiveAnalysis(case, True).at_case_load.cohesive_joint().build

    def reversed_weakness(spacing):
        structure = build(spacing)
        springs = replace(structure.springs, layer=1 - structure.springs.layer)
        return replace(structure, springs=springs)

    peaks = [find_peak(each, case.criteria["cohesive"].adhesive) for each in (build, reversed_weakness)]
    worst = [each.path.states[-1].damage.reshape(2, -1).sum(axis=1).argmax() for each in peaks]
    assert worst == [0, 1]
    assert peaks[0].state.factor == pytest.approx(peaks[1].state.factor, rel=0.002)


@pytest.mark.parametrize("joint", [DOUBLE_LAP | {"tab_gap": 10}, STRAP])
def test_plates_and_elements_agree_on_a_cooled_joint_of_two_layers(joint):
    materials = ALUMINIUM | {"steel": {"E": 210000, "nu": 0.3, "expansion": 12e-6}}
    joint = joint | {"outer" if "outer" in joint else "strap": "steel", "thickness": [3, 2]}
    load = {"force": 1000, "temperature_change": -40}
    by_fe, by_beams = (outcome(joint, "AV138", load, materials, TURNING, model=each) for each in ("fe", "sandwich"))
    assert by_beams.failure_load == pytest.approx(by_fe.failure_load, rel=0.04)
    assert by_beams.temperature_factor == pytest.approx(by_fe.temperature_factor, rel=0.05)
    assert by_beams.path.displacement[1] / by_beams.path.load_factor[1] == pytest.approx(
        by_fe.path.displacement[1] / by_fe.path.load_factor[1], rel=0.05
    )


def test_plates_refuse_an_inner_laminate_that_is_not_symmetric():
    ply = {"E1": 141300, "E2": 9580, "G12": 5000, "nu12": 0.3, "nu23": 0.32}
    materials = {"ply": ply, "skin": {"ply": "ply", "layup": "[0/90]"}}
    with pytest.raises(InputError, match='use "fe"'):
        outcome(DOUBLE_LAP | {"inner": "skin"}, materials=materials, model="sandwich")


def test_a_joint_that_buckles_first_says_so():
    """6,968 N is a regression value, from the eigenvalue of the joint's usual mesh."""
    joint = DOUBLE_LAP | {"overlap": 12.7, "thickness": [3.2, 1.6], "length": 187.7}
    case = bonded(joint, "2015", {"force": -1000}, ALUMINIUM | FILM, TURNING, **TOUGH)
    result = run(case, solver="builtin")
    assert (result.governing, result.status) == ("buckling", "complete")
    assert result.criteria["buckling"].failure_load == pytest.approx(-6968, rel=0.01)
    assert any(each.code == "no_peak" and "buckles" in each.text for each in result.notices)


@pytest.mark.parametrize("steps", [1, 3, 12])
def test_a_ductile_stepped_lap_bears_the_strength_of_its_treads_and_risers(steps):
    """Between rigid adherends all of the layer is on its plateau at once. The adhesive in the bends does not count."""
    joint = STEPPED | {"steps": steps, "overlap": 24}
    rigid = {"metal": {"E": 7e7, "nu": 0.3}}
    result = run(bonded(joint, "7752", materials=rigid, law="trapezoidal", toughness=50))
    limit = 25 * (10.17 * (24 - steps * 0.2) + 11.48 * (6 - steps * 0.2))
    assert 0.9 * limit < result.criteria["cohesive"].failure_load <= limit


def test_a_stepped_lap_is_assessed():
    result = run(bonded(STEPPED, materials=ALUMINIUM | FILM, **TOUGH))
    found = result.criteria["cohesive"]
    assert result.status == "complete"
    assert found.at_peak.x[-1] == pytest.approx(66, rel=0.01)
    assert found.failure_load == pytest.approx(
        100 * peak_of(bonded(STEPPED, materials=ALUMINIUM | FILM, **TOUGH), refinement=2).state.factor, rel=0.01
    )
