"""Joints of other shapes than a plain lap, solved by ccx from their own decks and then rebuilt."""

import pytest

import fe_bridge
from fe_bridge.post import post
from tests.joints import ROOT, command
from tests.unit.models.rebuilt.solid_models import AVERAGE, solve

pytestmark = pytest.mark.ccx


@pytest.mark.parametrize("name", ["scarf", "variants/single_lap_fillet", "variants/arcan_notches"])
def test_a_rebuilt_section_keeps_the_outline_and_the_loads_near_it(name, tmp_path):
    path = ROOT / "examples" / f"{name}.toml"
    assert command("deck", str(path), "--mesh", "refined", "-o", "made.inp", cwd=tmp_path).returncode == 0
    tables = fe_bridge.load_case(path).model_dump(mode="json", exclude_none=True)
    case = fe_bridge.Case(**tables | {"criteria": AVERAGE, "analysis": {"methods": ["contour"]}})
    rebuilt = post(solve(tmp_path, (tmp_path / "made.inp").read_text()), case=case, route="rebuilt")
    found, expected = (each.criteria["average_stress"] for each in (rebuilt, fe_bridge.run(case, solver="builtin")))
    assert found.failure_load == pytest.approx(expected.failure_load, rel=0.01)
