import json
import tomllib

import pint
import pytest

from fe_bridge import Case, InputError, load_case, load_result
from fe_bridge.case.plausibility import input_notices
from fe_bridge.keys.intensity_units import intensity_at
from fe_bridge.keys.units import COMMON_UNITS, convert
from tests.joints import EXAMPLES, ROOT

TEXT = (EXAMPLES / "single_lap.toml").read_text()
STORED = ROOT / "tests" / "unit" / "stored"


def edited(tmp_path, old, new):
    assert old in TEXT
    (tmp_path / "case.toml").write_text(TEXT.replace(old, new, 1), encoding="utf-8")
    return load_case(tmp_path / "case.toml")


def test_the_quick_unit_table_agrees_with_pint():
    registry = pint.UnitRegistry()
    for target, units in COMMON_UNITS.items():
        for unit, factor in units.items():
            assert registry.Quantity(1, unit).to(target).magnitude == pytest.approx(factor)


@pytest.mark.parametrize(
    ("text", "target", "value"),
    [
        ("150 µm", "mm", 0.15),
        ("0,15 mm", "mm", 0.15),
        (" 68.9GPa ", "MPa", 68900),
        ("10 ksi", "MPa", 68.94757),
        ("191 J/m²", "N/mm", 0.191),
        ("4.8 Nm", "N*mm", 4800),
        ("2 lbf in", "N*mm", 225.9697),
        ("0.5 rad", "deg", 28.64789),
        ("45°", "deg", 45),
    ],
)
def test_units_are_converted(text, target, value):
    assert convert(text, target) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "exponent", "value"),
    [
        ("4.03 MPa*m^(1-lambda)", 0.6, 4.03 * 1000**0.4),
        ("1.04 MPa·m^0.315", 0.6845, 1.04 * 1000**0.3155),
        ("0.5 MPa√m", 0.5, 0.5 * 1000**0.5),
        ("37.1 N/mm^1.5", 0.5, 37.1),
    ],
)
def test_intensities_are_converted_with_the_corners_exponent(text, exponent, value):
    assert intensity_at(text, exponent) == pytest.approx(value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("overlap =", "overlab =", "joint.overlab: unknown key 'overlab'; did you mean 'overlap'"),
        ("[load]", "[laod]", "did you mean 'load'"),
        ('adhesive = "epoxy"', 'adhesive = "epoxi"', "joint.adhesive: unknown material 'epoxi'; did you mean 'epoxy'"),
        ('"4.2 GPa"', '"4.2 mm"', "materials.epoxy.E: 'mm' cannot be converted to MPa"),
        ('"4.2 GPa"', '"4.2 mPa"', "materials.epoxy.E: unknown unit 'mPa'; write MPa"),
        ('"4.2 GPa"', '"4,200 MPa"', "could mark thousands or decimals"),
        ('"4.2 GPa"', '"4 20 MPa"', "is not a quantity"),
        ('"4.2 GPa"', '"1 MPa**9**9**9"', "unknown unit"),
        ("nu = 0.45", "nu = 0.5", "materials.epoxy.nu: must be below 0.5"),
        ("grip = 50", "grip = 100", "joint.grip: 100 mm reaches the overlap"),
        ("grip = 50", "grip = 95", "joint.grip: is longer than the tabs"),
        ("width = 25", "", "joint.width: is missing"),
        ("width = 25", "width = true", "joint.width: expected a number"),
        ("width = 25", "width = nan", "joint.width: must be a finite number"),
        ("thickness = 7", "thickness = -7", r"joint.thickness\[1\]: must be greater than zero"),
        ("thickness = 7", "thickness = [1, 2, 3]", "this list has 3"),
        ("bondline = 0.15", "bondline = 0,15", "line 19(.|\n)*with a point"),
        ('"5 kN"', "5 kN", "in quotes"),
        ('"5 kN"', "0", "load.force: is zero"),
        ('force = "5 kN"', "torque = 5", "load.torque: does not apply"),
        ('"single_lap"', '"singel_lap"', "joint.type: .*did you mean 'single_lap'"),
        ('"plane_strain"', '"axisymmetric"', "analysis.state: this joint is plane_strain or plane_stress"),
        ('"contour"', '"countour"', "analysis.methods: .*did you mean 'contour'"),
        ("[criteria.coupled]", "[criteria.couple]", "did you mean 'coupled'"),
        ('"elliptic"', '"quadratic"', "criteria.coupled.a: is missing"),
        ("format = 1", "format = 2", "upgrade fe-bridge"),
    ],
)
def test_bad_input_names_the_key_and_the_remedy(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("tab_gap", "Tab-Gap"),
        ("[joint]", "[JOINT]"),
        ('lower = "aluminium"', 'lower = " Aluminium "'),
        ("plane_strain", "Plane Strain"),
    ],
)
def test_letter_case_and_spaces_do_not_matter(old, new, tmp_path):
    assert edited(tmp_path, old, new).build_joint() == load_case(EXAMPLES / "single_lap.toml").build_joint()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_on_windows_reads_the_same(encoding, tmp_path):
    (tmp_path / "case.toml").write_text(TEXT.replace("0.15", '"150 µm"'), encoding=encoding, newline="\r\n")
    assert load_case(tmp_path / "case.toml") == load_case(EXAMPLES / "single_lap.toml")


@pytest.mark.parametrize(
    ("old", "new", "unit"),
    [('"68.9 GPa"', "68.9", "GPa"), ('"68.9 GPa"', "68.9e9", "Pa"), ('"100 J/m^2"', "100", "J/m^2")],
)
def test_a_forgotten_unit_is_pointed_out(old, new, unit, tmp_path):
    assert f'"... {unit}"' in input_notices(edited(tmp_path, old, new))[0].text


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_a_case_is_the_same_from_python_and_after_a_dump(path):
    case = load_case(path)
    assert Case(**tomllib.loads(path.read_text())) == case == Case(**case.model_dump(mode="json"))


def test_a_result_of_format_1_opens_whole():
    """The stored files are never rewritten: every later release must read them."""
    path = STORED / "result_format_1.json"
    result = load_result(path)
    assert result.to_dict() == json.loads(path.read_text())
    assert Case(**result.case) == load_case(STORED / "case_format_1.toml")


@pytest.mark.parametrize(
    ("text", "message"), [('{"format": 2}', "upgrade"), ('{"format": 1', "not a whole"), ("[]", "not a whole")]
)
def test_an_unreadable_result_is_refused(text, message, tmp_path):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_result(tmp_path / "result.json")
