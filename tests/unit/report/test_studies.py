"""The reports of post, fit and size."""

import hashlib
import re
import runpy
import shlex
import tomllib
from dataclasses import replace

import pytest

from fe_bridge.report import fit_report
from tests.joints import EXAMPLES, case_of
from tests.unit.models.imported.lap_models import H, mapped
from tests.unit.report.pages import command, read

SANDWICH = EXAMPLES / "sandwich" / "laminate_lap.toml"


@pytest.mark.ccx
def test_a_refused_corner_is_not_shown_as_harmless(tmp_path):
    files = replace(mapped(H / 40, growth=2.5, largest=3), step="*CLOAD\nNEAR, 1, -0.5").solved(tmp_path)
    (tmp_path / "criteria.toml").write_text("[criteria.intensity]\ncritical = 20\n")
    done = command("post", *files, "--case", "criteria.toml", "--report", "report.html", cwd=tmp_path)
    assert done.exit_code == 0
    page = read(tmp_path / "report.html")
    assert "INCOMPLETE" in page.text["verdict"]
    assert "Critical: intensity leaves out A" in page.text["verdict"]
    assert "Not assessed: A." in page.text["joint"]
    assert "not singular" not in page.text["page"]
    assert "from D" in page.text["interface_stress"]
    assert hashlib.sha256(files[1].read_bytes()).hexdigest() in page.text["page"]


@pytest.fixture
def quick_case(tmp_path):
    """The sandwich model, without the iteration on its moment factor."""
    path = tmp_path / "quick.toml"
    path.write_text(SANDWICH.read_text("utf-8").replace("moment_factor = true", ""), "utf-8")
    return path


def test_a_fit_lists_its_tests_and_its_command(quick_case, tmp_path):
    (tmp_path / "my tests.csv").write_text("name,overlap,failure_load\n<i>one,15,3000\ntwo,25,3600\nthree,25,3500\n")
    held = ["--hold", "tensile_strength", "--hold", "shear_strength=35", "--hold", "toughness[2]"]
    done = command(
        "fit", quick_case, "my tests.csv", "--criterion", "coupled", *held, "--report", "r.html", cwd=tmp_path
    )
    assert done.exit_code == 0
    page = read(tmp_path / "r.html")
    assert page.figures[:2] == ["fit", "joint"]
    assert "3 tests" in page.text["verdict"]
    assert "<i>one" in page.text["page"]
    assert page.text["fitted"] in done.stdout
    listed = shlex.split(page.text["command"])[1:]
    assert listed[:5] == ["fit", "case.toml", "my tests.csv", "--criterion", "coupled"]
    (tmp_path / "case.toml").write_text(page.text["case"], "utf-8")
    assert command(*listed, cwd=tmp_path).stdout == done.stdout


def test_an_undetermined_fit_gives_no_failure_load():
    """Tension alone cannot tell the shear strength."""
    case = case_of("bar", load={"force": 1000}, average_stress={"distance": 0.1})
    report = fit_report(
        case, [{"failure_load": load} for load in (5000, 5200, 5500)], "average_stress", solver="builtin"
    )
    assert report.verdict.status == "missed"
    assert "do NOT determine" in report.verdict.meaning
    assert not report.result.criteria


def test_a_size_that_is_not_found_is_reported(quick_case, tmp_path):
    line = ["--vary", "overlap=10:20", "--load-factor", 50, "--workers", 1, "--report", "r.html"]
    done = command("size", quick_case, *line, cwd=tmp_path)
    page = read(tmp_path / "r.html")
    assert done.exit_code == 1
    assert "none in the range" in page.text["verdict"]
    assert "NOT met" in page.text["verdict"]
    assert page.figures[0] == "sizing"


def test_the_example_sizes_a_joint_from_tests(tmp_path):
    runpy.run_path(str(EXAMPLES / "sizing" / "size_lap.py"))["main"](tmp_path)
    page = read(tmp_path / "sized_lap.html")
    overlap = tomllib.loads(page.text["case"])["joint"]["overlap"]
    # 21 kN is needed. With this layer, Park and others measured 19.5 kN at 25 mm and 22.9 kN at 30 mm.
    assert 25 < overlap < 30
    assert re.search(rf"joint.overlap = {overlap:g} mm.*is met", page.text["verdict"], re.DOTALL)
