import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_bridge import Case, run
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.solvers.deck import write_deck
from fe_bridge.solvers.deck_text import number
from tests.joints import JOINTS, MATERIALS, intensities, result_of, solved


@given(
    st.floats(allow_nan=False, allow_infinity=False, min_value=-1e90, max_value=1e90).filter(
        lambda x: not 0 < abs(x) < 1e-90
    )
)
def test_numbers_fit_twenty_characters_and_keep_fourteen_digits(value):
    assert len(number(value)) <= 20
    assert float(number(value)) == pytest.approx(value, rel=1e-13, abs=0)


def hostile_case():
    names = {"aluminium": "layer\n*STEP, x=1", "steel": "Layer\r*STEP, x=1 ", "resin": "Клей" + "é" * 300}
    names["steel"] += "!"
    joint, load = JOINTS["strip"]
    return Case(
        title="one\n*END STEP\u2028*INCLUDE, INPUT=x {{ 1 + 1 }}" + "x" * 2000,
        materials={name: MATERIALS[key] for key, name in names.items()},
        joint=joint | {key: names[joint[key]] for key in ("lower", "upper", "adhesive")},
        load=load,
        analysis={"methods": ["contour"]},
    )


@pytest.mark.parametrize("dialect", ["calculix", "abaqus"])
def test_users_text_adds_no_keyword(dialect):
    def keywords(model):
        lines = write_deck(model, dialect).splitlines()
        assert max(map(len, lines)) <= 256
        assert all(line.isascii() and line.count(",") < 16 for line in lines)
        return [line.split(",")[0] for line in lines if line[0] == "*" and line[1] != "*"]

    assert keywords(JointModels(hostile_case()).coarse) == keywords(solved("strip").analysis.models.coarse)


@pytest.mark.ccx
def test_ccx_solves_a_deck_with_any_names():
    assert intensities(run(hostile_case(), solver="ccx")) == pytest.approx(intensities(result_of("strip")), rel=1e-6)


def test_a_deck_names_its_parts():
    deck = write_deck(solved("lap").analysis.models.coarse, "calculix")
    for name in ("ELSET=LAYER", "ELSET=LOWER", "NAME=EPOXY", "NSET=LEFT_GRIP", "NSET=CORNER_A", "NSET=R_AB"):
        assert f", {name}\n" in deck
