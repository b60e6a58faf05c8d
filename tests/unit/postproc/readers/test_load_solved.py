"""Models solved by the real ccx."""

import numpy as np
import pytest

from postproc.errors import InputError
from postproc.model.material import Material
from postproc.readers.load import MaterialRegion, load_model
from tests.unit.postproc.readers.strip_model import GLUE, STEEL, Strip, save, solve

pytestmark = pytest.mark.ccx

BOTH = "*NODE FILE\nU\n*NODE PRINT, NSET=ALL\nU\n"


def kinds(model):
    return {each.kind for each in model.obstacles}


@pytest.mark.parametrize("expanded", ["", ", OUTPUT=3D"])
@pytest.mark.parametrize("kind", ["CPE3", "CPE4", "CPE6", "CPE8", "CPE8R", "CPS8", "CAX4", "CAX6", "CAX8"])
def test_uniform_tension_is_recovered_exactly(tmp_path, kind, expanded):
    strip = Strip(kind)
    deck = strip.deck(output=f"*NODE OUTPUT, DOUBLE{expanded}\nU\n").replace("4000.0, 0.4", "200000.0, 0.3")
    held = "" if "AX" in kind else f"\n{strip.at(1, 0)[0]}, 1, 1"
    paths = solve(tmp_path, deck.replace("BOTTOM, 1, 2", "BOTTOM, 2, 2" + held))
    model = load_model(paths)
    mesh = model.solution.mesh
    stress = model.solution.nodal_stress(0)[mesh.nodes[:, 1] <= 3]
    axial = STEEL.plane_modulus(mesh.state if "AX" not in kind else "plane_stress") * 0.01 / 6
    # Without the correction of the radial displacement, axisymmetric stresses are out by 1e-4.
    np.testing.assert_allclose(stress[:, :2], np.tile([0, axial], (len(stress), 1)), atol=1e-7 * axial)
    assert [strip.nodes[k] for k in model.node_labels] == [tuple(point) for point in mesh.nodes]
    assert (mesh.reduced, set(model.element_types)) == (kind == "CPE8R", {kind})
    assert any("not in true plane stress" in each for each in model.warnings) == (kind == "CPS8")


def test_si_units_give_the_same_model_and_the_wrong_ones_warn(tmp_path):
    metric = solve(tmp_path, Strip().deck(), "mm")
    si = solve(tmp_path, Strip(scale=1e-3).deck(pascals=1e6), "si")
    first, second = load_model(metric), load_model(si, units="si")
    np.testing.assert_allclose(second.solution.nodal_stress(1), first.solution.nodal_stress(1), atol=1e-3)
    assert (first.warnings, second.warnings, first.displacement_precision) == ([], [], 1e-6)
    assert "--units si" in load_model(si).warnings[0]
    assert "--units mm" in load_model(metric, units="si").warnings[0]


@pytest.mark.parametrize("suffix", [".frd", ".dat"])
def test_steps(tmp_path, suffix):
    more = f"*STEP\n*STATIC\n*BOUNDARY\nTOP, 2, 2, 0.03\n{BOTH}*END STEP\n"
    more += f"*STEP\n*FREQUENCY\n2\n{BOTH}*END STEP\n"
    deck, frd = solve(tmp_path, Strip().deck(glue="*DENSITY\n1e-9\n", output=BOTH, more=more))
    paths = [frd.with_suffix(suffix), deck]
    pulls = [load_model(paths, step=step).solution.displacement[:, 1].max() for step in (1, "2", None)]
    assert pulls == pytest.approx([0.01, 0.03, 0.03])
    with pytest.raises(InputError, match="modal"):
        load_model(paths, step=3)
    with pytest.raises(InputError, match="no displacements for step 4"):
        load_model(paths, step=4)


@pytest.mark.parametrize("suffix", [".frd", ".dat"])
def test_results_of_another_mesh_are_refused(tmp_path, suffix):
    results = solve(tmp_path, Strip().deck(output=BOTH))[1].with_suffix(suffix)
    others = [Strip(cells=2), Strip("CPE4"), Strip(scale=1.01) if suffix == ".frd" else Strip(seed=1)]
    for other in others:
        with pytest.raises(InputError, match="another mesh"):
            load_model([save(tmp_path, "other.inp", other.deck()), results])


@pytest.mark.parametrize("kind", ["CPE8R", "CAX8", "CPE4"])
def test_results_alone(tmp_path, kind):
    deck, frd = solve(tmp_path, Strip(kind, cells=2).deck())
    expected = load_model([deck, frd]).solution
    soft = Material("adhesive", GLUE.E, GLUE.nu)
    for region in (GLUE, soft, MaterialRegion(soft, number=2), MaterialRegion(soft, box=(0, 3, 9, 9))):
        model = load_model(frd, materials=[STEEL, region])
        mesh = model.solution.mesh
        assert (mesh.state, mesh.reduced, model.obstacles) == (expected.mesh.state, expected.mesh.reduced, [])
        np.testing.assert_array_equal(mesh.stiffnesses[mesh.material, 3, 3] < 2000, mesh.centroids[:, 1] > 3)
    swapped = [MaterialRegion(STEEL, number=2), MaterialRegion(GLUE, number=1)]
    wrong = load_model(frd, materials=swapped, state=expected.mesh.state)
    if kind == "CPE4":  # reduced integration would look the same
        assert any("only roughly" in each for each in wrong.warnings)
    else:
        assert kinds(wrong) == {"imbalance"}
    for materials, cause in (([], "--case"), ([soft], "Cannot tell.*1 STEEL, 2 GLUE")):
        with pytest.raises(InputError, match=cause):
            load_model(frd, materials=materials)
    with pytest.raises(InputError, match="not plane_stress"):
        load_model(frd, materials=[STEEL, GLUE], state="plane_stress")


def test_local_output_is_refused_and_global_output_is_not(tmp_path):
    strip = Strip()
    model = f"*NSET, NSET=T\n{strip.at(3, 4)[0]}\n*TRANSFORM, NSET=T\n1,1,0,-1,1,0\n"
    deck, frd = solve(tmp_path, strip.deck(model=model, output=BOTH))
    assert kinds(load_model([deck, frd])) == {"support"}
    with pytest.raises(InputError, match="TRANSFORM"):
        load_model([deck, frd.with_suffix(".dat")])
    with pytest.raises(InputError, match="TRANSFORM"):
        load_model(solve(tmp_path, strip.deck(model=model, output="*NODE FILE, GLOBAL=NO\nU\n")))


def test_shell_results_are_refused_without_their_deck(tmp_path):
    deck = Strip().deck(step="BOTTOM, 3, 6\n*CLOAD\nTOP, 3, 1.\n").replace("CPE8", "S8")
    deck = deck.replace("SOLID", "SHELL").replace("L=steel\n", "L=steel\n1\n").replace("L=glue\n", "L=glue\n1\n")
    for output in ("2D", "3D"):
        frd = solve(tmp_path, deck.replace("*NODE FILE", f"*NODE FILE, OUTPUT={output}"))[1]
        with pytest.raises(InputError, match="shell"):
            load_model(frd, materials=[STEEL, GLUE])
