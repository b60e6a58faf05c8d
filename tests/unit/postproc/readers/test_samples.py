"""Files written by CalculiX, Abaqus and other programs; skipped where they are not at hand."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest

from postproc.errors import InputError
from postproc.model.element import QUAD8, map_points
from postproc.readers.assemble.summary import summarise
from postproc.readers.load import load_model
from postproc.readers.results.dat import read_dat

CCX_TESTS = Path("/usr/share/doc/calculix-ccx-test/examples/test")


def test_every_sample_gives_its_expected_values(samples):
    expectations = json.loads((samples / "expected.json").read_text())
    assert expectations
    for name, expected in expectations.items():
        found = summarise(samples / name)
        assert (found["nodes"], found["elements"]) == (expected["nodes"], expected["elements"]), name
        assert found["blocks"] == expected.get("block_names", []), name
        assert found["max_displacement"] == pytest.approx(expected.get("max_abs_U_last")), name
        if "bbox" in expected:
            np.testing.assert_allclose(found["bbox"], expected["bbox"], atol=1e-6, err_msg=name)


def test_broken_samples_name_their_cause(samples):
    with pytest.raises(InputError, match=r"line 55.*cut short"):
        summarise(samples / "made/truncated.frd")
    with pytest.raises(InputError, match=r"Abaqus \.dat"):
        summarise(samples / "dat/abaqus_eigen_no_node_print.dat")
    assert "NaN" in summarise(samples / "made/windows_nan.frd")["warnings"][0]
    with pytest.raises(InputError, match=r"line 178.*material\.inp"):
        load_model([samples / "inp/cae_cax4r_missing_include.inp", samples / "fil/cax4_crlf.fil"])


def test_reports_give_the_magnitude_that_they_print(samples):
    assert summarise(samples / "rpt/nodal_u.rpt")["max_displacement"] == pytest.approx(175.610e-3, rel=1e-5)
    assert summarise(samples / "rpt/probe_values.rpt")["nodes"] == 11
    assert set(summarise(samples / "rpt/intpoint_stress.rpt")["blocks"]) == {"S"}


def test_dam_stresses_match_the_solvers_own(samples):
    model = load_model([samples / "inp/dam_cpe8.inp", samples / "frd/dam_ccx213_cpe8.frd"], units="si")
    (block,) = read_dat(samples / "dat/ccx_dam_cpe8.dat").blocks
    np.testing.assert_array_equal(block.labels[::27], model.element_labels)
    printed = block.values.reshape(-1, 27, 6)[:, 9:18, :4] / 1e6  # the mid-plane's points, in MPa
    gauss = np.sqrt(0.6) * np.array([(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1)])
    elements = np.repeat(np.arange(len(printed)), 9)
    recovered = model.solution.stress(elements, np.tile(gauss, (len(printed), 1)))[:, :4]
    # The tolerance is what rounding the .frd's displacements to six digits can do at each point.
    mesh = model.solution.mesh
    half_a_place = 0.5e-5 * 10 ** np.floor(np.log10(np.abs(model.solution.displacement).max()))
    slopes = np.abs(map_points(QUAD8, mesh.nodes[mesh.elements], gauss).gradients).sum(axis=(2, 3))
    bound = mesh.stiffnesses[mesh.material[0], 0, 0] * slopes.reshape(-1, 1) * half_a_place
    assert (np.abs(recovered - printed.reshape(-1, 4)) <= bound).all()
    assert np.median(bound) < 1e-3 * np.abs(printed).max()
    (gravity,) = [each for each in model.obstacles if each.kind == "body_load"]
    assert gravity.force_per_volume == pytest.approx(2300 * 9.81e-9)
    assert model.thickness == pytest.approx(176_784)


def test_an_assembly_deck_joins_its_fil(samples):
    model = load_model([samples / "inp/cae_cax4_fil_source.inp", samples / "fil/cax4_crlf.fil"])
    stress = model.solution.nodal_stress(0)
    np.testing.assert_allclose(stress, np.tile([0, 100, 0, 0, 0, 0], (9, 1)), atol=1e-6)  # the deck's pull


@pytest.mark.skipif(not CCX_TESTS.is_dir(), reason="apt-get install calculix-ccx-test")
def test_debians_calculix_decks_all_read(tmp_path):
    decks = sorted(CCX_TESTS.glob("*.inp*"))
    for source in decks:
        data = gzip.decompress(source.read_bytes()) if source.suffix == ".gz" else source.read_bytes()
        (deck := tmp_path / source.name.removesuffix(".gz")).write_bytes(data)
        summary = summarise(deck)
        assert summary["nodes"] > 0 or "RESTART" in summary["warnings"][0], source.name
    assert len(decks) > 100
