"""What is in a corner's way is named, and the other corners go on."""

from dataclasses import replace

import pytest

from fe_bridge.post import assess_model, open_model, post
from postproc.errors import InputError
from tests.unit.models.imported.lap_models import MATERIALS, OVERLAP, STRENGTHS, H, mapped, reference_intensities

pytestmark = pytest.mark.ccx

LAP = mapped(H / 40, growth=2.5, largest=3)
CRITERIA = {"strain_energy": {"radius": 0.1, "tensile_strength": 45}, "average_stress": {"distance": 0.2} | STRENGTHS}
CONTOUR = {"analysis": {"methods": ["contour"]}}


def test_a_load_at_one_corner_refuses_it_alone(tmp_path):
    files = replace(LAP, step="*CLOAD\nNEAR, 1, -0.5").solved(tmp_path)
    result = post(files, case=CONTOUR | {"criteria": CRITERIA | {"intensity": {"critical": 20}}})
    a, *_, d = LAP.corners_of(result)
    assert not a.K
    assert "a point load: *CLOAD" in a.notes[0]
    assert any(warning.startswith(f"corner {a.name} (0, 0) is not assessed") for warning in result.warnings)
    for name, outcome in result.criteria.items():
        assert a.name not in outcome.by_corner
        assert outcome.corner == d.name
        assert any(warning.startswith(f"{name} leaves out {a.name}") for warning in result.warnings)
    # Without the deck, the displacements show the load.
    assert not LAP.corners_of(post(files[1], case=CONTOUR | {"materials": MATERIALS}))[0].K


def test_a_load_further_off_shrinks_the_ring(tmp_path):
    lap = replace(mapped(H / 300, growth=2.2, largest=3), step="*CLOAD\nMIDWAY, 1, -5")
    model = open_model(lap.solved(tmp_path))
    a = assess_model(model, CONTOUR).corner("A")
    assert "the ring was made smaller" in a.notes[-1]
    # The load changes K, and rings on either side of it would differ by as much.
    assert abs(a.K["contour"] - reference_intensities()[0]) > 20 * model.errors["A"].corner


def test_a_plastic_adhesive_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"(?is)no corner can be assessed.*GLUE.*plastic"):
        post(replace(mapped(H / 2, 3, 6), glue="*PLASTIC\n5000, 0").solved(tmp_path), route="direct")


@pytest.mark.parametrize(("gravity", "is_refused"), [(9810, False), (1e10, True)])
def test_a_body_load_counts_only_if_it_is_felt(gravity, is_refused, tmp_path):
    lap = replace(mapped(H / 2, 3, 6), glue="*DENSITY\n1.2e-9", step=f"*DLOAD\nGLUE, GRAV, {gravity:g}, 0, -1, 0")
    deck, frd = lap.solved(tmp_path)
    if is_refused:
        with pytest.raises(InputError, match="gravity"):
            post([deck, frd], case=CONTOUR, route="direct")
    else:
        assert all(corner.K for corner in post([deck, frd], case=CONTOUR).corners)


def test_a_tied_interface_is_named_and_the_other_is_assessed(tmp_path):
    lap = replace(mapped(H / 4, 3, 6), kinds=("CPE3", "CPE4")).cracked(OVERLAP + 1)
    rows = [line.split(", ") for line in lap.deck().split("*ELEMENT")[0].splitlines()[1:]]
    twins = {}
    for label, *point in rows:
        twins.setdefault(tuple(point), []).append(label)
    pairs = [labels for labels in twins.values() if len(labels) == 2]
    ties = "".join(f"\n2\n{a}, {axis}, 1, {b}, {axis}, -1" for a, b in pairs for axis in (1, 2))
    files = replace(lap, model="*EQUATION" + ties).solved(tmp_path)
    assert len(post(files, case=CONTOUR).corners) == 4
    result = post(files, case=CONTOUR, route="direct")
    assert [corner.y for corner in result.corners] == [H, H]
    assert any("share no nodes" in warning for warning in result.warnings)
