import numpy as np
import pytest

from postproc.errors import InputError
from postproc.readers.assemble.summary import summarise
from postproc.readers.deck.inp import read_inp
from tests.unit.postproc.readers.strip_model import save

SQUARE = "*Node\n1,0,0\n2,2,0\n3,2,1\n4,0,1\n*Element, type=CPE4, elset=E\n1,1,2,3,4\n"


def read(folder, text):
    return read_inp(save(folder, "job.inp", text))


def members(deck, name):
    return deck.node_labels[deck.scopes[0].resolve("NSET", name, deck.scopes[0].cards[0])].tolist()


def test_instances_are_moved_then_rotated_and_keep_their_labels(tmp_path):
    deck = read(
        tmp_path,
        f"*Part, name=P\n{SQUARE}*Nset, nset=Tip\n3\n*End Part\n*Assembly, name=A\n"
        "*Instance, name=P-1, part=P\n*End Instance\n"
        '*Instance, name="P 2", part=P\n10., 0., 0.\n0,0,0, 0,0,1, 90.\n*End Instance\n'
        '*Nset, nset=Both\nP-1.Tip\n*Nset, nset=Both, instance="P 2"\n2\n*End Assembly\n',
    )
    assert deck.node_labels.tolist() == [1, 2, 3, 4] * 2
    assert deck.connectivity[1].tolist() == [[4, 5, 6, 7]]
    both = deck.scopes[0].resolve("NSET", "both", deck.scopes[0].cards[0])
    np.testing.assert_array_equal(deck.coordinates[both], [[2, 1, 0], [0, 12, 0]])


def test_system_places_the_nodes_of_a_flat_deck(tmp_path):
    deck = read(tmp_path, "*System\n5,0,0, 5,1,0\n4,0,0\n*Node\n1,2,1\n*System\n*Node, system=C\n2,2,90\n")
    np.testing.assert_allclose(deck.coordinates, [[4, 2, 0], [0, 2, 0]], atol=1e-15)


def test_sets_in_every_form(tmp_path):
    deck = read(
        tmp_path,
        '*nset,nset="All of it"\nodd, LATER\n*NODE,\n NSET=first\n1,0,0\n** a comment\n'
        "2,1.D0\n*node\n3,,1,\n4,1,1\n"
        "*NSET, NSET=odd, GENERATE\n1, 2000000000, 2\n*Nset, nset=Later, generate\n3,4\n"
        "*ELEMENT,TYPE=cpe3,ELSET=e\n7,1,\n2,4\n*NSET,NSET=held,ELSET=e\n*NSET,NSET=first\nfirst,4\n",
    )
    assert [members(deck, name) for name in ("all of it", "FIRST", "held")] == [
        [1, 3, 4],
        [1, 2, 4],
        [1, 2, 4],
    ]
    assert deck.coordinates[1:3].tolist() == [[1, 0, 0], [0, 1, 0]]


def test_includes_are_spliced_as_text(tmp_path):
    (tmp_path / "mesh").mkdir()
    save(tmp_path, "mesh/nodes.txt", "1,0,0\r\n2,1,0\r\n".encode("utf-16"))
    save(tmp_path, "more.txt", "4,0,1")
    deck = read(tmp_path, "*NODE\n*INCLUDE, INPUT=mesh\\Nodes.txt\n3,1,1\n*NODE, INPUT=more.txt\n")
    assert deck.node_labels.tolist() == [1, 2, 3, 4]


def test_a_missing_include_is_named_and_the_rest_is_read(tmp_path):
    summary = summarise(save(tmp_path, "job.inp", SQUARE + "*include, input=glue.inp\n"))
    assert summary["nodes"] == 4
    assert "line 8: the included file glue.inp is missing" in summary["warnings"][0]


def test_include_cycles_and_explosions_are_refused(tmp_path):
    save(tmp_path, "other.inp", "*INCLUDE, INPUT=job.inp\n")
    with pytest.raises(InputError, match=r"other\.inp, line 1: job\.inp includes itself"):
        read(tmp_path, "*INCLUDE, INPUT=other.inp\n")
    for level in range(30):
        save(tmp_path, f"{level}.inp", f"*INCLUDE, INPUT={level + 1}.inp\n" * 9 * (level < 29))
    with pytest.raises(InputError, match="limit"):
        read_inp(tmp_path / "0.inp")


def test_a_cycle_of_sets_is_refused(tmp_path):
    with pytest.raises(InputError, match="through itself"):
        members(read(tmp_path, SQUARE + "*NSET,NSET=A\nB\n*NSET,NSET=B\nA\n"), "A")


def test_a_number_that_ccx_cuts_is_reported(tmp_path):
    deck = read(tmp_path, "*NODE\n1,0,0\n2,1.234567890123456e-05,0\n")
    assert deck.coordinates[1, 0] == 1.234567890123456e-05
    assert "line 3" in deck.warnings[0] and "ccx cuts it to 1.234567890123456e-0," in deck.warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("just words\n", "no keyword lines"),
        ("*NODE\n1,0,0\n2,0,zero\n", "line 3: expected a number"),
        ("*NODE\n1,nan,0\n", "line 2: expected a number"),
        ("*NODE\n99999999999999999999,0,0\n", "line 2: expected a whole number"),
        ("*ELEMENT\n1,1,2\n", "line 1: .* lacks TYPE"),
        ("*ELEMENT,TYPE=CPE4\n1,1,2,3\n2,1,2,3,4\n", "element 1 does not have the 4 nodes"),
        ("*Instance, name=A, part=B\n", "line 1: the part 'B' is not defined"),
        ("*MATERIAL,NAME=A\n*ELASTIC\n<E>, 0.3\n", "line 3: .* parameter"),
    ],
)
def test_bad_decks_are_named_by_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
