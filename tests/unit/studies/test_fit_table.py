"""Tables of tests as users write them."""

import math

import pandas as pd
import pytest

from fe_bridge.studies.measurements import read_measurements
from postproc.errors import InputError
from tests.joints import case_of


@pytest.fixture
def read(tmp_path):
    def read(text, name="lap", warnings=None):
        (tmp_path / "tests.csv").write_text(text, encoding="utf-8")
        return read_measurements(case_of(name), tmp_path / "tests.csv", [] if warnings is None else warnings)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "overlap,bondline,failure_load\n30,0.2,12500",
        "joint.overlap,bondline [um],load.force [kN]\n30,200,12.5",
        "Overlap (cm);Bondline (mm);Failure load (kN)\n3;0,2;12,5",
        "Our tests\n\nload,overlap,bondline\n12.5 kN,30 mm,0.2",
        "specimen,overlap,bondline,force,note\nS1,30,0.2,12500,clean break",
    ],
)
def test_spellings_of_one_test(read, text):
    (test,) = read(text)
    assert (test.case.joint.overlap, test.case.joint.bondline, test.case.load.force) == pytest.approx((30, 0.2, 12500))


def test_labels_are_carried_and_an_empty_cell_is_as_the_case(read):
    warnings = []
    (test,) = read("specimen,overlap,load\n007,,900", warnings=warnings)
    assert "overlap is empty in line 2" in warnings[0]
    assert (test.labels, test.case.joint.overlap) == ({"specimen": "007"}, 20)


def test_force_and_torque_give_the_direction(read):
    loads = [test.case.load for test in read("force [kN],torque [Nm]\n1,2\n-,3\n4,", "bar")]
    assert [(load.force, load.torque) for load in loads] == [(1000, 2000), (0, 3000), (4000, 0)]


def test_a_lone_force_keeps_the_cases_direction_and_says_so(read):
    warnings = []
    assert read("force\n2000", "bar", warnings)[0].case.load.torque == 6000
    assert "no torque column" in warnings[0]


def test_a_stress_is_taken_over_the_rows_own_section(read):
    (test,) = read("diameter,failure_stress,torque\n20,10,0", "tube")
    assert test.case.load.force == pytest.approx(10 * math.pi * (10**2 - 4**2))
    assert read("overlap,failure_shear_stress\n30,2")[0].case.load.force == 600


def test_a_data_frame_with_gaps():
    frame = pd.DataFrame([{"overlap": 30, "load": "2 kN"}, {"load": 500}])
    tests = read_measurements(case_of("lap"), frame, [])
    assert [(test.case.joint.overlap, test.case.load.force) for test in tests] == [(30, 2000), (20, 500)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("overlp,load\n30,1", "'overlp'.*did you mean"),
        ("glue_gap,load\n30,1", "'glue_gap'"),
        ("substrate,load\nsteel,1", "'substrate'"),
        ("overlap,bondline\n30,1", "failure_load"),
        ("force,failure_load\n1,2", "both give the measured force"),
        ("overlap,joint.overlap,load\n1,2,3", "both give joint.overlap"),
        ("overlap,load\n30,1\n30,", "line 3.*empty or zero"),
        ("overlap,load\n30,broke", "line 2, column 'load'"),
        ("overlap,load [MPa]\n30,1", "cannot be converted"),
        ("overlap,load\n-30,1", "line 2: joint.overlap"),
        ("overlap,torque\n30,1", "does not apply"),
        ("failure_stress\n30", "for butt joints"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
