"""CalculiX's .dat, and Abaqus's .fil, .rpt and .odb."""

import runpy
import sys
from importlib.resources import files
from types import SimpleNamespace as Stub

import numpy as np
import pytest

from postproc.errors import InputError
from postproc.readers.assemble.summary import summarise
from postproc.readers.load import load_model
from postproc.readers.results.dat import read_dat
from postproc.readers.results.fil import fil_displacements, read_fil
from postproc.readers.results.rpt import read_rpt
from tests.unit.postproc.readers.small_files import ASSEMBLY, DAT, PLACED, PROBE, RPT, assembly_fil, stretched
from tests.unit.postproc.readers.strip_model import STEEL, fil_increment, fil_text, save


def assert_stretched(model):
    np.testing.assert_allclose(model.solution.displacement, stretched(model.solution.mesh.nodes), atol=1e-12)
    assert model.node_labels.tolist() == [1, 2, 3, 4] * 2


def test_dat_reads_dropped_exponents_and_stops_at_any_heading(tmp_path):
    (block,) = read_dat(save(tmp_path, "job.dat", DAT)).blocks
    assert block.values.tolist() == [[2.856991e-116, -1e-3, 0], [1, 2, -3e120]]
    with pytest.raises(InputError, match=r"line 5: .*cut short"):
        read_dat(save(tmp_path, "job.dat", DAT[: DAT.index("-3.0")]))


@pytest.mark.parametrize("saved", [str, lambda text: "\r\n".join(map(str.rstrip, text.split("\n")))])
def test_fil_joins_an_assembly_by_position_not_label(tmp_path, saved):
    assert_stretched(load_model([save(tmp_path, "a.inp", ASSEMBLY), save(tmp_path, "a.fil", saved(assembly_fil()))]))


def test_fil_alone_takes_materials_by_element_set(tmp_path):
    model = load_model(save(tmp_path, "a.fil", assembly_fil()), materials=[STEEL])
    assert model.element_types.tolist() == ["CPE4", "CPE4"]
    assert list(read_fil(tmp_path / "a.fil").element_sets) == ["ASSEMBLY_A_STEEL"]


def test_fil_passes_over_unknown_records_and_element_types(tmp_path):
    records = [(1900, 1, "XYZ9", 1, 2), (1990, 3), (7777, "*I 12I 4", 1.5), *fil_increment({1: (3, 4)})]
    summary = summarise(save(tmp_path, "a.fil", fil_text(records)))
    assert (summary["element_types"], summary["max_displacement"]) == ({"XYZ9": 1}, 5)


def test_fil_gives_the_twist_of_cgax_elements(tmp_path):
    points = {1: (1.0, 0.0), 2: (2.0, 0.0), 3: (2.0, 1.0), 4: (1.0, 1.0)}
    records = [
        (1900, 1, "CGAX4", 1, 2, 3, 4),
        *((1901, k, *p) for k, p in points.items()),
        (1902, 1, 2, 0, 0, 3, 0),
    ]
    records += fil_increment({k: (0, 0, 1e-3 * y) for k, (_, y) in points.items()})
    path = save(tmp_path, "a.fil", fil_text(records))
    stress = load_model(path, materials=[STEEL]).solution.nodal_stress(0)
    np.testing.assert_allclose(stress[:, 5], STEEL.shear_modulus * 1e-3 * np.array([1, 2, 2, 1]))  # τ = G r θ'
    labels, moved, twist = fil_displacements(path)
    assert (labels.tolist(), moved.shape, twist.tolist()) == ([1, 2, 3, 4], (4, 2), [0, 0, 1e-3, 1e-3])
    assert summarise(path)["max_displacement"] == 0


def test_a_cut_or_binary_fil_says_so(tmp_path):
    text = assembly_fil()
    for end in (len(text) // 2, text.rindex("*")):
        with pytest.raises(InputError, match=r"line \d+: the file is cut short"):
            read_fil(save(tmp_path, "a.fil", text[:end]))
    with pytest.raises(InputError, match="FILE FORMAT, ASCII"):
        read_fil(save(tmp_path, "a.fil", b"\x00\x10\x00\x00\x09\x00\x00\x00\x81\x07"))


def test_reports_in_both_layouts(tmp_path):
    assert_stretched(load_model([save(tmp_path, "a.inp", ASSEMBLY), save(tmp_path, "a.rpt", RPT)]))
    moved, stress = read_rpt(save(tmp_path, "p.rpt", PROBE)).blocks
    assert moved.values.tolist() == [[0.17561, 0]] * 2
    assert (stress.location, stress.values.tolist()) == ("element", [[1, 2]])


def test_a_table_must_tell_instances_apart(tmp_path):
    table = save(tmp_path, "u.csv", "node,u1,u2\n1,0,0\n2,0,0\n3,0,0\n4,0,0\n")
    with pytest.raises(InputError, match="does not name the part instances"):
        load_model([save(tmp_path, "a.inp", ASSEMBLY), table])


@pytest.mark.parametrize("precision", ["SINGLE_PRECISION", "DOUBLE_PRECISION"])
def test_the_odb_script_writes_what_the_reader_takes(tmp_path, monkeypatch, precision):
    member = "data" if precision == "SINGLE_PRECISION" else "dataDouble"
    instances = {
        name: Stub(name=name, nodes=[Stub(label=k, coordinates=(*p, 0.0)) for k, p in enumerate(points, 1)])
        for name, points in PLACED.items()
    }

    def frame(factor):
        values = [
            Stub(
                instance=each,
                nodeLabel=node.label,
                precision=precision,
                **{member: factor * stretched(node.coordinates)},
            )
            for each in instances.values()
            for node in each.nodes
        ]
        values.append(Stub(instance=None, nodeLabel=1))
        return Stub(description="Increment 1: Step Time = 1.000", fieldOutputs={"U": Stub(values=values)})

    steps = {"Pull": Stub(frames=[frame(0), frame(1)]), "Pull, more": Stub(frames=[frame(2)])}
    odb = Stub(rootAssembly=Stub(instances=instances), steps=steps, close=lambda: None)
    monkeypatch.setitem(sys.modules, "odbAccess", Stub(openOdb=lambda path, readOnly: odb))
    monkeypatch.setattr(sys, "argv", ["odb_to_csv.py", str(tmp_path / "a.odb")])
    runpy.run_path(str(files("input_templates") / "abaqus" / "odb_to_csv.py.txt"), run_name="__main__")
    deck = save(tmp_path, "a.inp", ASSEMBLY + '*Step, name="Pull, more"\n*Static\n*End Step\n')
    assert_stretched(load_model([deck, tmp_path / "a.csv"], step="pull"))
    assert load_model([deck, tmp_path / "a.csv"]).solution.displacement.max() == pytest.approx(8e-3)
    moved = save(tmp_path, "b.inp", deck.read_text().replace("0., 3., 0.", "0., 3.1, 0."))
    with pytest.raises(InputError, match="another mesh"):
        load_model([moved, tmp_path / "a.csv"])


def test_a_spring_between_instances_marks_its_nodes(tmp_path):
    deck = ASSEMBLY.replace("*End Assembly", "*Element, type=SpringA\n1, A.3, B.2\n*End Assembly")
    model = load_model([save(tmp_path, "a.inp", deck), save(tmp_path, "a.rpt", RPT)])
    (spring,) = [each for each in model.obstacles if each.kind == "element"]
    assert model.solution.mesh.nodes[spring.nodes].tolist() == [[2, 1], [2, 3]]
