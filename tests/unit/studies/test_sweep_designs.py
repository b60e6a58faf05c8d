"""From what users type to the cases of a sweep. Nothing is solved here."""

import numpy as np
import pandas as pd
import pytest

from fe_bridge import InputError, load_case
from fe_bridge.studies.sweep.designs import read_designs
from fe_bridge.studies.variant import variant
from tests.joints import EXAMPLES

LAP = load_case(EXAMPLES / "single_lap.toml")


def changes(vary=None, table=None, case=LAP):
    designs = read_designs(case, vary, table)
    return [designs.changes(index) for index in range(len(designs))]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("joint.overlap=10 mm,20mm, 3 cm", [10, 20, 30]),
        (" Overlap = 10:30:10,45", [10, 20, 30, 45]),
        ("overlap=30:10:10", [30, 20, 10]),
        ("overlap=10:35:10", [10, 20, 30]),
        ("bondline=0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("bondline=0,1;0,25", [0.1, 0.25]),
        ("bondline=0.01:1:log=3", [0.01, 0.1, 1]),
        ("force=1 kN:2 kN:n=3", [1000, 1500, 2000]),
        ("thickness=[3,1.5],2", [[3, 1.5], 2]),
        ("toughness=50 J/m^2", [0.05]),
        ("methods=[],[fit, contour]", [[], ["fit", "contour"]]),
        ("title=a:b:c,7", ["a:b:c", "7"]),
    ],
)
def test_lists_and_ranges(typed, expected):
    assert [value for design in changes(typed) for value in design.values()] == expected


def test_a_grid_changes_its_last_key_fastest():
    found = changes({"overlap": np.array([10, 20]), "load.force": range(1, 3)})
    assert [tuple(each.values()) for each in found] == [(10, 1), (10, 2), (20, 1), (20, 2)]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (["joint.overlapp=1"], "did you mean 'joint.overlap'"),
        (["E=1"], "could mean"),
        (["inner=epoxy"], "unknown case key"),
        (["overlap"], "not KEY=VALUES"),
        (["overlap=10:80"], "FROM:TO:STEP"),
        (["overlap=10:5:80"], "the step comes last"),
        (["overlap=10:80:0"], "the step comes last"),
        (["overlap=0:1:log=3"], "ends of one sign"),
        (["force=1:5:1 kN"], "give each its unit"),
        (["overlap=10,,20"], "empty"),
        (["overlap=10", "joint.overlap=20"], "varied twice"),
        (["overlap=0:1e15:1e-9"], "limit"),
        (["overlap=1:2:n=1000", "width=1:2:n=1000"], "limit"),
        ([], "nothing to vary"),
    ],
)
def test_refusals(vary, message):
    with pytest.raises(InputError, match=message):
        read_designs(LAP, vary, None)


def test_a_table_as_a_european_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "designs.csv"
    text = "My designs\r\n\r\nName; OVERLAP [cm] ;Force (kN);thickness [cm]\r\n007;2,5;1,5;[0.3, 0.2]\r\nb;;700 N;\r\n"
    path.write_bytes(text.encode("utf-16"))
    assert read_designs(LAP, None, path)[0]["name"] == "007"
    assert changes(table=path) == [
        {"joint.overlap": 25, "load.force": 1500, "joint.thickness": [3, 2]},
        {"joint.overlap": None, "load.force": 700, "joint.thickness": None},
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("overlap,bondlin\n10,0.2\n", "did you mean"),
        ("overlap,joint.overlap\n10,20\n", "varied twice"),
        ("thickness\n[3, 2]\n[4, 2]\n", "a unit or a list"),
    ],
)
def test_no_column_or_row_is_passed_over(tmp_path, text, message):
    (tmp_path / "designs.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_designs(LAP, None, tmp_path / "designs.csv")


def test_a_dataframe_and_dicts_are_tables():
    records = [{"overlap": 10}, {"grip": "4 cm"}]
    expected = [{"joint.overlap": 10, "joint.grip": None}, {"joint.overlap": None, "joint.grip": 40}]
    assert changes(table=records) == changes(table=pd.DataFrame(records)) == expected


def test_empty_keeps_a_key_and_none_leaves_it_out():
    (design,) = changes(table=[{"support": "Pins", "grip": "None", "tab_gap": "", "thickness[2]": 3, "thickness": 5}])
    joint = variant(LAP, design)[0].joint
    assert (joint.support, joint.grip, joint.tab_gap, joint.thickness) == ("pins", None, 10, (5, 3))


def test_another_joint_type_takes_the_keys_that_it_shares():
    double, butt, single = changes(
        table=[{"type": "Double Lap", "outer": "epoxy"}, {"type": "butt"}, {"outer": "epoxy"}]
    )
    case, warnings = variant(LAP, double)
    assert (case.joint.type, case.joint.inner, case.joint.outer) == ("double_lap", "aluminium", "epoxy")
    assert (case.joint.tab_gap, warnings) == (10, [])
    case, warnings = variant(LAP, butt)
    assert case.joint.thickness == 7
    assert [each.split()[2] for each in warnings] == ["joint.overlap", "joint.grip", "joint.tab_gap"]
    with pytest.raises(InputError, match="does not apply to this design, a single_lap"):
        variant(LAP, single)


def test_unlike_adherends_are_not_guessed():
    unlike = variant(LAP, {"joint.upper": "epoxy"})[0]
    with pytest.raises(InputError, match=r"joint\.inner: is missing"):
        variant(unlike, {"joint.type": "double_lap"})


def test_whole_numbers_and_intensities_keep_their_meaning():
    notch = load_case(EXAMPLES / "v_notch.toml")
    (design,) = changes(["sides=2", "critical=1.2 MPa*m^0.5"], case=notch)
    case = variant(notch, design)[0]
    assert (case.joint.sides, case.criteria["fictitious_crack"].critical) == (2, pytest.approx(1.2 * 1000**0.5))
