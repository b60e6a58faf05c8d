"""The report of a run."""

import json
import shlex
import subprocess
import sys
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_bridge import Case, InputError, load_case, run
from fe_bridge.report import run_report
from fe_bridge.report.record import case_tables
from fe_bridge.report.verdict import result_verdict
from fe_bridge.storage import as_toml
from postproc.plots.canvas import View
from postproc.plots.field import material_fields, von_mises
from postproc.plots.interface import singular_stresses
from tests.joints import COUPLED, EXAMPLES, case_of, solved
from tests.unit.report.pages import Page, command, lines, read

SANDWICH = EXAMPLES / "sandwich" / "laminate_lap.toml"
TEXTS = st.text("a. \\\"'#=[]é\n\t\x00\x7f\xa0\U000e0001")
HOSTILE = '</title><script>alert(1)</script> {{ 7 * 7 }} $\\frac{$ "_x" \u202e\x1b 接着'


@pytest.fixture(scope="module")
def lap():
    average = {"distance": 0.2, "tensile_strength": 60, "shear_strength": 40}
    case = case_of("lap", methods=("contour", "reference_point"), coupled=COUPLED, average_stress=average)
    return run_report(case, solver="builtin")


def test_the_page_stands_alone_and_starts_with_the_verdict(lap):
    html = lap.html()
    page = Page(html)
    assert page.figures == [
        "joint",
        "corner_mesh",
        "stress_field",
        "corner_stresses",
        "interface_stress",
        "coupled",
        "criteria",
    ]
    assert html.index('id="verdict"') < html.index("<figure")
    assert f"{lap.result.criteria[lap.result.governing].failure_load:.4g} N" in page.text["verdict"]
    assert "Signature" in page.text["signatures"]
    assert not {"script", "link", "iframe", "object"} & {tag for tag, _ in page.tags}
    links = [value for _, attributes in page.tags for key, value in attributes.items() if key in ("src", "href")]
    assert all(link.startswith(("data:image/svg+xml;base64,", "#")) for link in links)
    assert "url(" not in html
    assert len(html) < 1e6


def test_the_interface_stress_approaches_its_singular_term(lap):
    drawn = lines(lap.figures["interface_stress"])
    for name in ("Peel", "Shear"):
        r, stress = drawn[name][:, :6]
        term = np.exp(np.interp(np.log(r), *np.log(drawn[f"All singular terms, {name.lower()}"])))
        assert stress == pytest.approx(term, rel=0.04)  # the points are means over their segments


def test_a_complex_term_oscillates():
    r = np.array([0.01, 0.1])
    peel, shear = singular_stresses([(0.5 + 0.1j, 2, 3j)], r)
    assert peel == pytest.approx(2 * np.cos(0.1 * np.log(r)) / np.sqrt(r))
    assert shear == pytest.approx(-3 * np.sin(0.1 * np.log(r)) / np.sqrt(r))


def test_the_onset_is_drawn_where_the_later_condition_is_met(lap):
    drawn = lines(lap.figures["coupled"])
    (length,), (factor,) = next(points for name, points in drawn.items() if name.startswith("Onset"))
    needed = [np.interp(length, *drawn[f"{name} condition"]) for name in ("Stress", "Energy")]
    assert max(needed) == pytest.approx(factor, rel=0.01)
    assert factor == lap.result.criteria["coupled"].load_factor


def test_the_pattern_has_five_squares_and_its_reference_point(lap):
    axes = lap.figures["corner_mesh"].axes[0]
    squares = [patch.get_xy() for patch in axes.patches if hasattr(patch, "get_xy")]
    assert np.ptp(squares, axis=1) == pytest.approx(np.full((5, 2), 0.2))
    assert "R" in [text.get_text() for text in axes.texts]


def test_stresses_jump_at_an_interface():
    """Mid-way across a thin layer in tension, the layer is confined, σxx ≈ ν / (1 - ν) σyy, and the steel is not."""
    solution = solved("strip", joint={"lower": "steel", "bondline": 0.1}).solution
    found = {}
    for nodes, _, stress in material_fields(solution, View.of([(5, 0)], 2)):
        found[np.ptp(nodes[:, 1]) < 0.11] = stress[np.hypot(*(nodes - (5, 0)).T).argmin()]
    assert [found[True][1], found[False][1]] == pytest.approx([10, 10], rel=0.02)
    assert found[True][0] == pytest.approx(10 * 0.35 / 0.65, rel=0.03)
    assert abs(found[False][0]) < 0.5
    assert von_mises(np.array([[3, 0, 0, 0, 0, 0], [1, 1, 1, 0, 0, 2]])) == pytest.approx([3, 12**0.5])


@pytest.mark.parametrize(
    ("force", "required", "status", "words"),
    [
        (1, None, "open", "No safety factor"),
        (100, None, "missed", "FAIL"),
        (1, 1, "met", "is met"),
        (1, 99, "missed", "NOT met"),
    ],
)
def test_the_verdict_says_what_the_load_factor_means(lap, force, required, status, words):
    criteria = {
        name: each.model_copy(update={"load_factor": each.load_factor / force})
        for name, each in lap.result.criteria.items()
    }
    verdict = result_verdict(lap.result.model_copy(update={"criteria": criteria}), None, required)
    assert verdict.status == status
    assert words in verdict.meaning


def test_the_verdict_points_to_every_warning(lap):
    page = Page(replace(lap, findings=[], warnings=[f"doubt {n}" for n in range(5)]).html())
    assert "5 warnings: read section 1" in page.text["verdict"]
    assert ("a", {"href": "#warnings"}) in page.tags
    assert page.text["warnings"] == "1Warnings"
    assert "doubt 4" in page.text["page"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("case", "absent", "words"),
    [
        (case_of("bar", load={"torque": 3000}, intensity={"critical": 5}), "criteria", "No failure load"),
        (case_of("beaks", coupled=COUPLED), "layer_stresses", "inside the interface at (14.28, 0) mm"),
        (case_of("pinned", methods=["reference_point"]), "interface_stress", "names no criterion"),
    ],
    ids=["torsion", "not singular", "coarse only"],
)
def test_other_outcomes(case, absent, words):
    report = run_report(case, solver="builtin")
    assert words in report.verdict.sentence
    assert absent not in report.figures
    assert {"joint", "corner_mesh", "stress_field"} <= set(report.figures)


@pytest.mark.filterwarnings("error")
def test_names_stay_text_at_a_complex_corner(tmp_path):
    tables = tomllib.loads((EXAMPLES / "custom.toml").read_text("utf-8"))
    tables["materials"][HOSTILE] = tables["materials"].pop("resin")
    tables["joint"]["regions"][1]["material"] = HOSTILE
    tables["joint"]["corners"] = {"$\\x{$<b>接": [4, 0]}
    case = Case(
        **tables | {"title": HOSTILE, "criteria": {"average_stress": {"distance": 0.1, "corners": ["$\\x{$<b>接"]}}}
    )
    result = run(case, solver="builtin", report=tmp_path / "report.html")
    page = read(tmp_path / "report.html")
    assert result.corner("$\\x{$<b>接").exponents[0][1]
    assert "±" in page.text["interface_stress"]
    assert "No criterion was applied at" in page.text["page"]
    assert "script" not in {tag for tag, _ in page.tags}
    assert "<script>alert(1)</script> {{ 7 * 7 }}" in page.text["page"]
    assert not {"\u202e", "\x1b"} & set(page.text["page"])
    assert Case(**tomllib.loads(page.text["case"])) == case


def test_the_listed_command_repeats_a_failed_requirement(tmp_path):
    line = ["--require", 2, "--report", "a/report.html", "--plots", "plots", "--json"]
    first = command("run", SANDWICH, *line, cwd=tmp_path)
    page = read(tmp_path / "a" / "report.html")
    assert first.exit_code == 1
    assert "NOT met" in page.text["verdict"]
    assert sorted(path.name for path in (tmp_path / "plots").iterdir()) == sorted(
        f"{each}.png" for each in page.figures
    )
    assert "layer_stresses" in page.figures
    (tmp_path / "case.toml").write_text(page.text["case"], "utf-8")
    again = command(*shlex.split(page.text["command"])[1:], "--json", cwd=tmp_path)
    assert (again.exit_code, json.loads(again.stdout)) == (1, json.loads(first.stdout))


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_listed_case_is_the_case(path):
    case = load_case(path)
    assert Case(**tomllib.loads(as_toml(case_tables(case)))) == case


@given(TEXTS, TEXTS, st.floats(allow_nan=False))
def test_any_text_and_number_survive_the_listing(key, text, number):
    tables = {"top": text, "a": {key: {"b": [number, True]}}, "empty": {}, "list": [{key: text}, {}]}
    assert tomllib.loads(as_toml(tables)) == tables


@pytest.mark.parametrize(
    "names",
    [
        {"report": "case.toml"},
        {"report": "file/r.html"},
        {"report": "folder.html"},
        {"plots": "file"},
        {"plots": "a.png"},
    ],
)
def test_a_bad_name_is_refused_before_solving(names, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "folder.html").mkdir()
    with pytest.raises(InputError, match=r"name"):
        run(case_of("lap"), progress=pytest.fail, **{key: tmp_path / name for key, name in names.items()})


def test_nothing_is_drawn_unless_asked_for(tmp_path):
    code = (
        "import sys; from fe_bridge.cli import app;"
        f"app(['run', {str(SANDWICH)!r}], standalone_mode=False); import fe_bridge.post;"
        "assert 'matplotlib' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    assert not list(tmp_path.rglob("*.html"))
