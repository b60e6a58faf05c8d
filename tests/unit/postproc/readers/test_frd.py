import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from postproc.errors import InputError
from postproc.readers.assemble.summary import summarise
from postproc.readers.results.frd import read_frd
from tests.unit.postproc.readers.frd_files import POINTS, VALUES, frd_bytes
from tests.unit.postproc.readers.strip_model import save


def read(folder, data):
    return read_frd(save(folder, "job.frd", data))


@pytest.mark.parametrize(("flag", "tolerance"), [(0, 0), (1, 0), (2, 1e-7), (3, 0)])
def test_four_encodings(tmp_path, flag, tolerance):
    result = read(tmp_path, frd_bytes(flag))
    np.testing.assert_array_equal(result.coordinates, POINTS)
    np.testing.assert_allclose(result.blocks[0].values, VALUES, rtol=tolerance)
    assert result.blocks[0].labels.tolist() == [1, 2, 3, 4]
    assert {group.kind: group.nodes.tolist() for group in result.elements} == {
        "triangle": [[1, 2, 3], [1, 3, 4]],
        "quad": [[1, 2, 3, 4]],
    }
    assert result.material_names == {1: "STEEL"}


def three_digit_exponent(value):
    mantissa, exponent = f"{value:.5E}".split("E")
    return f"{mantissa}E{int(exponent):+04d}"


@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
@pytest.mark.parametrize("number", [three_digit_exponent, lambda value: f"{value:12.5E}".replace(".", ",")])
def test_windows_forms_give_the_same_values(tmp_path, number, newline):
    result = read(tmp_path, frd_bytes(number=number).replace(b"\n", newline))
    np.testing.assert_array_equal(result.blocks[0].values, VALUES)
    np.testing.assert_array_equal(result.coordinates, POINTS)


@pytest.mark.parametrize("text", [b"   -NAN(IND)", b"-1.#IND0E+00", b"         NaN", b"1.#INF0E+000"])
def test_nan_warns_and_leaves_other_columns(tmp_path, text):
    result = read(tmp_path, frd_bytes().replace(b"-2.50000E-03", text))
    np.testing.assert_array_equal(result.blocks[0].values, np.where(VALUES == -2.5e-3, np.nan, VALUES))
    assert "NaN" in result.warnings[0]


@given(st.lists(st.floats(-1e90, 1e90), min_size=18, max_size=18), st.sampled_from([1, 3, 6, 9]), st.booleans())
def test_any_block_reads_as_float_would(tmp_path_factory, numbers, components, windows):
    values = np.reshape(numbers, (-1, components))
    number = three_digit_exponent if windows else "{:12.5E}".format
    data = frd_bytes(blocks=[("SDV", 1, 0, values)], number=number)
    (block,) = read(tmp_path_factory.mktemp("frd"), data).blocks
    np.testing.assert_allclose(block.values.ravel(), [float(f"{each:.5E}") for each in numbers], rtol=5e-16)


def test_blocks_are_never_keyed_by_time(tmp_path):
    blocks = [("DISP", 1, 0, VALUES), ("DISPR", 2, 2, VALUES[:2] * 2), ("DISPR", 2, 2, VALUES[:2] * 4)]
    path = save(tmp_path, "job.frd", frd_bytes(blocks=blocks))
    found = [(each.step, each.analysis, len(each.labels)) for each in read_frd(path).blocks]
    assert found == [(1, "static", 4), (2, "modal", 2), (2, "modal", 2)]
    assert summarise(path)["max_displacement"] == pytest.approx(4 * np.linalg.norm(VALUES[:2], axis=1).max())


@pytest.mark.parametrize("flag", [0, 1, 3])
@pytest.mark.parametrize(
    ("number", "written"),
    [
        (4, [*range(1, 13), 17, 18, 19, 20, 13, 14, 15, 16]),
        (5, [*range(1, 10), 13, 14, 15, 10, 11, 12]),
    ],
)
def test_midside_nodes_return_to_the_decks_order(tmp_path, flag, number, written):
    (group,) = read(tmp_path, frd_bytes(flag, elements=[(number, written)])).elements
    assert group.nodes.tolist() == [sorted(written)]


@pytest.mark.parametrize("flag", [1, 3])
def test_a_file_cut_anywhere_in_its_results_says_so(tmp_path, flag):
    data = frd_bytes(flag)
    for end in range(data.index(b"100C"), len(data) - 2, 7):
        with pytest.raises(InputError, match=r"line \d+: the file is cut short"):
            read(tmp_path, data[:end])


def test_damage_is_named_by_line(tmp_path):
    data = frd_bytes()
    line = data[: data.index(b"-2.50000E-03")].count(b"\n") + 1
    with pytest.raises(InputError, match=f"line {line}: expected a node number and 3"):
        read(tmp_path, data.replace(b"-2.50000E-03", b"-2.5x000E-03"))
    with pytest.raises(InputError, match="second run"):
        read(tmp_path, data + data)


def test_a_false_count_allocates_nothing(tmp_path):
    for key in (b"2C", b"3C"):
        data = frd_bytes(3)
        at = data.index(b"    " + key) + 24
        with pytest.raises(InputError):
            read(tmp_path, data[:at] + b"999999999999" + data[at + 12 :] + struct.pack("i", 0))
