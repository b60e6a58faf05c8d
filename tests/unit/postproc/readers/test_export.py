import sys
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from postproc.errors import InputError
from postproc.export import export
from postproc.readers.load import MaterialRegion, load_model
from tests.unit.postproc.readers.frd_files import VALUES, frd_bytes
from tests.unit.postproc.readers.small_files import ASSEMBLY, assembly_fil
from tests.unit.postproc.readers.strip_model import GLUE, STEEL, Strip, save


def test_a_2d_model_keeps_each_materials_stress_and_reads_back(tmp_path):
    strip = Strip("CPE6")
    moduli = [each.E * (1 - each.nu) / (1 + each.nu) / (1 - 2 * each.nu) for each in (STEEL, GLUE)]
    rows = [f"{k},0,{min(y, 3) / moduli[0] + max(y - 3, 0) / moduli[1]!r}\n" for k, (_, y) in strip.nodes.items()]
    paths = [save(tmp_path, "a.inp", strip.deck()), save(tmp_path, "a.csv", "node,u1,u2\n" + "".join(rows))]
    exported = export(paths, tmp_path / "out" / "a.vtu")
    grid = meshio.read(exported.files[0])
    assert exported.materials == {1: "steel", 2: "glue"}
    # Uniaxial strain under σyy = 1: σxx = ν / (1 - ν), which jumps at the interface.
    on_interface = grid.point_data["S"][grid.points[:, 1] == 3]
    np.testing.assert_allclose(on_interface[:, :2], [[0.3 / 0.7, 1]] * 9 + [[0.4 / 0.6, 1]] * 9)
    original = load_model(paths).solution.displacement
    np.testing.assert_array_equal(load_model([paths[0], *exported.files]).solution.displacement, original)
    alone = load_model(exported.files, materials=[MaterialRegion(STEEL, number=1), GLUE])
    assert (sorted(alone.node_labels), alone.obstacles) == (sorted(strip.nodes), [])


def test_other_files_are_written_as_they_stand(tmp_path):
    export(save(tmp_path, "a.inp", ASSEMBLY), tmp_path / "deck.vtu")
    assert meshio.read(tmp_path / "deck.vtu").points[:, 1].max() == 4
    paths = [
        save(tmp_path, "a.inp", ASSEMBLY.replace("=NO", "=YES")),
        save(tmp_path, "a.fil", assembly_fil()),
    ]
    assert "NLGEOM" in export(paths, tmp_path / "a.vtu").warnings[0]
    assert meshio.read(tmp_path / "a.vtu").point_data["U"].max() == pytest.approx(4e-3)


@pytest.mark.parametrize("flag", [0, 1, 2, 3])
def test_a_time_series_of_any_encoding(tmp_path, flag):
    pytest.importorskip("ccx2paraview")
    blocks = [("DISP", 1, 0, VALUES), ("DISP", 2, 2, 2 * VALUES), ("DISP", 2, 2, -VALUES)]
    frd = save(tmp_path, "a.frd", frd_bytes(flag, blocks))
    export(frd, tmp_path / "a&b.pvd")
    increments = ElementTree.parse(tmp_path / "a&b.pvd").findall(".//DataSet")
    assert [each.get("timestep") for each in increments] == ["1", "2", "3"]
    for each, (*_, values) in zip(increments, blocks, strict=True):
        np.testing.assert_allclose(meshio.read(tmp_path / each.get("file")).point_data["U"], values, rtol=1e-6)
    export(frd, tmp_path / "first.vtu", step=1)
    np.testing.assert_allclose(meshio.read(tmp_path / "first.vtu").point_data["U"], VALUES, rtol=1e-6)


def test_principal_stresses_are_exported_though_numpy_gives_complex_eigenvalues(tmp_path, monkeypatch):
    """As it does from release 2.5. A normal stress of 3 with a shear of 2 has the principal stresses -1, 0 and 4."""
    pytest.importorskip("ccx2paraview")
    eigvals = np.linalg.eigvals
    monkeypatch.setattr(np.linalg, "eigvals", lambda tensor: eigvals(tensor).astype(complex))
    stresses = np.tile([3.0, 0, 0, 2, 0, 0], (len(VALUES), 1))
    export(save(tmp_path, "a.frd", frd_bytes(blocks=[("STRESS", 1, 0, stresses)])), tmp_path / "a.vtu")
    principal = meshio.read(tmp_path / "a.vtu").point_data["S_Principal"]
    np.testing.assert_allclose(principal[:, :3], [[-1, 0, 4]] * len(VALUES), atol=1e-6)


def test_a_missing_extra_is_named_and_nothing_is_lost(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ccx2paraview", None)
    out = save(tmp_path, "a.vtu", "earlier")
    with pytest.raises(InputError, match=r"fe-bridge\[paraview\]"):
        export(save(tmp_path, "a.frd", frd_bytes()), out)
    assert (out.read_text(), len(list(tmp_path.iterdir()))) == ("earlier", 2)
