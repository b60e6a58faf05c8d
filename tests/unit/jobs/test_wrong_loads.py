"""Decks that once gave a wrong load with exit status 0. All are one lap joint, which `run` fails at 1,519 N."""

import re
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest

from fe_bridge.jobs.exporting import export_files
from fe_bridge.post import assess_model, open_model, post
from fe_bridge.solvers.calculix import find_ccx
from postproc.errors import InputError
from postproc.readers.assemble.summary import summarise
from postproc.readers.results.frd import read_frd
from tests.joints import codes, command
from tests.unit.models.rebuilt.solid_models import AVERAGE, load_of, solve
from tests.unit.postproc.readers.strip_model import fil_text

pytestmark = pytest.mark.ccx

DECKS = Path(__file__).parent / "decks"
GOOD = (DECKS / "good.inp").read_text()
MODEL, STEP = GOOD[: GOOD.index("*Step")], GOOD[GOOD.index("*Step") :].rstrip() + "\n"
RIGHT = pytest.approx(1519, rel=0.02)


def step(times=1.0):
    return re.sub(r"(?m)^(\d+, 1, )(\S+)$", lambda line: f"{line[1]}{float(line[2]) * times:.8g}", STEP)


def assessed(files, force=1000, **options):
    return post(files, case={"load": {"force": force}, "criteria": AVERAGE}, **options)


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("good"), GOOD)


def test_the_sound_deck_is_assessed_directly(good):
    result = assessed(good)
    assert (result.route, result.solver, load_of(result)) == ("direct", "ccx", RIGHT)
    assert re.fullmatch(r"2\.\d+", result.solver_version)


@pytest.mark.parametrize(
    ("units", "millimetres", "megapascals"), [("mm-kn", 1, 1e3), ("inch", 25.4, 6.894757e-3), ("ksi", 25.4, 6.894757)]
)
def test_other_units_are_read_once_told_and_named_if_not(units, millimetres, megapascals, tmp_path):
    nodes, rest = MODEL.split("*Element", 1)
    nodes = re.sub(r"-?\d\.\d+E[-+]\d\d", lambda number: f"{float(number[0]) / millimetres:.9e}", nodes)
    rest = rest.replace("70000,", f"{70000 / megapascals:.8g},").replace(
        "2500, 0.38", f"{2500 / megapascals:.8g}, 0.38"
    )
    rest = rest.replace("\n25\n", f"\n{25 / millimetres:.8g}\n")
    files = solve(tmp_path, f"{nodes}*Element{rest}{step(1 / megapascals / millimetres**2)}")
    assert load_of(assessed(files, units=units)) == RIGHT
    with pytest.raises(InputError, match=f"not plausible.*--units {units} "):
        assessed(files)


def test_a_last_step_without_displacements_is_refused(tmp_path):
    files = solve(tmp_path, MODEL + step(0.3) + STEP.replace("RF, U", "RF"))
    with pytest.raises(InputError, match="no displacements for step 2"):
        assessed(files)


@pytest.mark.parametrize(
    ("deck", "words"),
    [
        (MODEL + step(2), "the reactions differ"),
        (GOOD.replace("2500, 0.38", "2000, 0.38"), "the stresses differ"),
        (GOOD.replace("2500, 0.38", "3000, 0.38").replace("70000,", "84000,"), "the reactions differ"),
    ],
    ids=["load", "modulus", "both_moduli"],
)
def test_a_deck_that_was_edited_after_the_solve_is_refused(deck, words, good, tmp_path):
    (tmp_path / "edited.inp").write_text(deck)
    with pytest.raises(InputError, match=words):
        assessed([tmp_path / "edited.inp", good[1]])


def test_the_files_stresses_tell_an_edited_modulus_where_no_force_does(tmp_path):
    pulled = re.sub(
        r"(?s)\*Cload\n.*\*Node file\nRF, U", "*Boundary\nRight, 1, 1, 0.03\n*Node file\nU\n*El file\nS", STEP
    )
    deck, frd = solve(tmp_path, MODEL + pulled)
    assert assessed([deck, frd]).status == "complete"
    deck.write_text(MODEL.replace("2500, 0.38", "3000, 0.38").replace("70000,", "84000,") + pulled)
    with pytest.raises(InputError, match=r"the stresses differ.* times those in the file"):
        assessed([deck, frd])


def test_a_grip_offset_from_an_earlier_step_is_held(tmp_path):
    offset = ("Right, 2, 2, 0", "Right, 2, 2, 1.0")
    files = solve(tmp_path, MODEL + step(0).replace(*offset) + step(3).replace(*offset))
    assert load_of(assessed(files, 3000)) == pytest.approx(1090, rel=0.02)
    assert codes(assessed(files, 3000, route="direct"))["held_load_scaled"] == "critical"


def test_a_held_load_that_breaks_the_joint_alone_leaves_no_load_factor(tmp_path):
    offset = ("Right, 2, 2, 0", "Right, 2, 2, 5.0")
    result = assessed(solve(tmp_path, MODEL + step(0).replace(*offset) + STEP.replace(*offset)))
    assert result.criteria["average_stress"].load_factor == 0
    assert result.shortfall(1)


def test_a_load_that_only_grows_from_step_to_step_is_not_held(tmp_path):
    assert load_of(assessed(solve(tmp_path, MODEL + step(0.3) + STEP))) == RIGHT


def test_the_worst_step_governs_and_all_are_listed(tmp_path):
    files = solve(tmp_path, MODEL + step(0.5) + step(2) + step(0.4) + step(0))
    result = assessed(files, 400)
    assert [each.step for each in result.steps] == [1, 2, 3]
    assert [each.load_factor for each in result.steps] == pytest.approx([1519 / 500, 1519 / 2000, 1519 / 400], rel=0.02)
    assert result.criteria["average_stress"].load_factor == result.steps[1].load_factor
    assert load_of(result) == RIGHT
    assert result.shortfall(2)
    chosen = assessed(files, 400, step=3)
    assert ([each.step for each in chosen.steps], chosen.shortfall(2)) == ([3], None)


def test_an_earlier_step_without_results_could_govern(tmp_path):
    result = assessed(solve(tmp_path, MODEL + step(2).replace("RF, U", "RF") + STEP))
    assert codes(result)["step_not_assessed"] == "critical"
    assert [each.status for each in result.steps] == ["incomplete", "complete"]


def test_a_constraint_that_turns_nlgeom_on_is_named(tmp_path):
    result = assessed(solve(tmp_path, MODEL + "*MPC\nSTRAIGHT, Right\n" + STEP))
    assert any("NLGEOM" in each and "*MPC" in each for each in result.warnings)
    assert (codes(result)["extrapolated"], "k_uncertain" in codes(result)) == ("warning", False)
    assert 1519 < load_of(result) < 1700  # the joint straightens
    assert "large_rotation" not in [each.name for each in result.unchecked]


@pytest.mark.parametrize("name", ["coarse", "tie"])
def test_a_coarse_or_tied_model_is_rebuilt(name, tmp_path):
    files = solve(tmp_path, (DECKS / f"{name}.inp").read_text())
    result = assessed(files)
    assert (result.route, load_of(result)) == ("rebuilt", RIGHT)
    assert (result.corner("D").x, result.corner("D").y) == (12.5, 0.2)
    assert result.corner("D").K["contour"] == pytest.approx(8.81, rel=0.02)
    if name == "coarse":
        assert assessed(files, route="direct").status == "incomplete"


def test_isotropic_values_given_as_orthotropic(tmp_path):
    other = "*Material, Name=Other\n*Elastic, Type=Engineering constants\n"
    other += "70000,70000,70000,0.33,0.33,0.33,26315.8,26315.8\n26315.8\n*Material, Name=Adhesive"
    deck = GOOD.replace("*Material, Name=Adhesive", other).replace("Upper, Material=Aluminium", "Upper, Material=Other")
    result = assessed(solve(tmp_path, deck))
    assert (result.route, load_of(result)) == ("direct", RIGHT)


def test_a_coupling_at_the_grip_does_not_raise_the_error_of_k(tmp_path):
    model = MODEL.replace("*Element", "*Node\n992, 37.5, 1.2, 0\n*Element", 1)
    model += "*Coupling, Ref node=992, Surface=End, Constraint name=C1\n*Kinematic\n1, 2\n"
    pulled = re.sub(r"(?s)\*Cload\n.*\*Node file", "*Cload\n992, 1, 1000.\n*Node file", STEP.replace("Right,", "992,"))
    result = assessed(solve(tmp_path, model + pulled))
    assert load_of(result) == RIGHT
    assert result.corner("D").K_error < 0.04 * result.corner("D").K["contour"]


@pytest.mark.parametrize(
    ("deck", "force"),
    [
        (MODEL + step(1e-3).replace("*Step", "*Step, Nlgeom"), 1),
        (MODEL.replace("2500, 0.38\n", "2500, 0.38\n*Plastic\n40, 0\n50, 0.1\n") + step(1e-2), 10),
    ],
    ids=["nlgeom", "plastic"],
)
def test_nonlinear_options_that_do_nothing_yet(deck, force, tmp_path):
    files = solve(tmp_path, deck)
    assert load_of(assessed(files, force)) == RIGHT
    overstated = assessed(files, 1000)
    assert (load_of(overstated), "load_differs" in codes(overstated)) == (RIGHT, True)


def test_a_layer_that_has_yielded_is_refused(tmp_path):
    files = solve(tmp_path, GOOD.replace("2500, 0.38\n", "2500, 0.38\n*Plastic\n8, 0\n50, 0.1\n"))
    with pytest.raises(InputError, match="Adhesive, which is plastic, has yielded"):
        assessed(files)


def test_a_perturbation_of_a_loaded_state_is_named(tmp_path):
    files = solve(tmp_path, MODEL + step(3) + STEP.replace("*Step", "*Step, Perturbation"))
    with pytest.raises(InputError, match="perturbation step"):
        assessed(files)
    assert load_of(assessed(files, 3000, step=1)) == RIGHT


def test_a_failed_solve_is_called_one(tmp_path):
    (tmp_path / "job.inp").write_text(GOOD.replace("1, 1, 2, 3, 4, 5, 6, 7, 8", "1, 1, 4, 3, 2, 8, 7, 6, 5"))
    subprocess.run([find_ccx(), "-i", "job"], cwd=tmp_path, capture_output=True, check=False)
    with pytest.raises(InputError, match="the solve failed"):
        post([tmp_path / "job.inp", tmp_path / "job.frd"])


def test_parameters_are_read_or_named(tmp_path):
    deck = tmp_path / "job.inp"
    mesh = "*NODE\n1, 0, 0\n2, <side>, 0\n3, 1, 1\n<tip>, 0, 1\n*ELEMENT, TYPE=CPE4\n1, 1, 2, 3, 4\n"
    deck.write_text("*PARAMETER\ntip = 4\nside = sqrt(tip) * 1.5\n" + mesh)
    assert (summarise(deck)["nodes"], summarise(deck)["bbox"][1][0]) == (4, 3)
    deck.write_text("*PARAMETER\ntip = len('four')\nside = 1\n" + mesh)
    with pytest.raises(InputError, match=r"\*PARAMETER"):
        summarise(deck)


@pytest.mark.parametrize("with_results", [False, True])
def test_export_keeps_numbers_in_3d_and_knows_old_block_names(with_results, tmp_path):
    files = solve(tmp_path, (DECKS / "labels3d.inp").read_text())
    if with_results:
        pytest.importorskip("ccx2paraview")
        files[1].write_text(files[1].read_text().replace(" -4  DISP ", " -4  DISPR"))
    export_files(files[: 1 + with_results], tmp_path / "out.vtu", None, "mm", None)
    grid = meshio.read(tmp_path / "out.vtu")
    assert dict(zip(grid.point_data["node"].ravel().tolist(), grid.points.tolist(), strict=True))[104] == [0, 0, 1]
    assert (sorted(grid.point_data["node"].ravel()), grid.cell_data["element"][0].ravel()) == ([101, 102, 103, 104], 77)
    assert ("U" in grid.point_data) == with_results


@pytest.mark.parametrize("suffix", ["fil", "rpt", "csv"])
def test_an_abaqus_job_that_stopped_early_is_not_taken_for_the_full_load(suffix, good, tmp_path):
    block = read_frd(solve(tmp_path, GOOD.replace("*Node file", "*Node output, Double"))[1]).blocks[0]
    rows = list(zip(block.labels.tolist(), (0.4 * block.values[:, :2]).tolist(), strict=True))
    frame = "Increment 4: Step Time = 0.4000"
    texts = {
        "fil": fil_text([(2000, 0.4, 0.4, 0.0, 0.0, 1, 1, 4), *((101, n, *u) for n, u in rows), (2001,)]),
        "rpt": f"Step: Step-1\nFrame: {frame}\n\n Node Label  U.U1  U.U2\n{'-' * 40}\n"
        + "".join(f"{n} {x:.5E} {y:.5E}\n" for n, (x, y) in rows),
        "csv": "step,frame,node,u1,u2\n" + "".join(f"Step-1,{frame},{n},{x:.6g},{y:.6g}\n" for n, (x, y) in rows),
    }
    (tmp_path / f"job.{suffix}").write_text(texts[suffix])
    for route in ("direct", "rebuilt"):
        result = assessed([good[0], tmp_path / f"job.{suffix}"], route=route)
        assert load_of(result) == RIGHT
        assert any("stopped at 0.4" in each for each in result.warnings)


def test_abaqus_has_sets_inside_steps_and_keeps_nlgeom_on(good, tmp_path):
    block = read_frd(good[1]).blocks[0]
    table = np.column_stack([block.labels, 1e-3 * block.values[:, :2]])
    np.savetxt(tmp_path / "u.csv", table, ["%d", "%.6g", "%.6g"], ",", header="node,u1,u2", comments="")
    last = (
        step(1e-3)
        .replace("*Step\n*Static", "*Step, Nlgeom=NO\n*Static\n*Nset, Nset=Late\nLeft")
        .replace("Left, 1", "Late, 1")
    )
    (tmp_path / "job.inp").write_text(MODEL + step(0).replace("*Step", "*Step, Nlgeom=YES") + last)
    result = assessed([tmp_path / "job.inp", tmp_path / "u.csv"], 1)
    assert ("large_displacements" in codes(result), load_of(result)) == (True, RIGHT)


def test_an_assessment_leaves_nothing_behind_on_the_open_model(tmp_path):
    """The coupled criterion is incomplete on this mesh without cracked results, and average_stress is not."""
    files = solve(tmp_path, GOOD)
    coupled = {"criteria": {"coupled": {"tensile_strength": 45, "shear_strength": 35, "toughness": 2}}}
    alone = assess_model(open_model(files), {"criteria": AVERAGE})
    model = open_model(files)
    before = list(model.notices)
    assert assess_model(model, coupled).status == "incomplete"
    afterwards = assess_model(model, {"criteria": AVERAGE})
    assert afterwards.status == "complete"
    assert afterwards == alone
    assert model.notices == before


def test_strict_fails_a_model_whose_checks_are_not_all_made(tmp_path):
    files = solve(tmp_path, MODEL + STEP)
    case = tmp_path / "criteria.toml"
    case.write_text("[criteria.average_stress]\ntensile_strength = 45\nshear_strength = 35\ndistance = 0.1\n")
    options = (["--require", 1], ["--require", 1, "--strict"], ["--strict"])
    assert [command("post", *files, "--case", case, *each).returncode for each in options] == [0, 1, 2]


def test_the_plies_of_a_composite_model_are_listed_as_not_checked(tmp_path):
    ply = "*Elastic, Type=ENGINEERING CONSTANTS\n130000, 9000, 9000, 0.3, 0.3, 0.4, 5000, 5000\n3200\n"
    files = solve(tmp_path, MODEL.replace("*Elastic\n70000, 0.33\n", ply) + STEP)
    statuses = {each.name: each.status for each in assessed(files).checks}
    assert (statuses["ply_failure"], statuses["adherend_yield"]) == ("not_checked", "not_applicable")
