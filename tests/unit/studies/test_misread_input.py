"""Input that could be misread, most of it on the unsafe side, is read as meant or refused."""

import re

import openpyxl
import pytest

from fe_bridge import InputError, fit, load_case, run
from fe_bridge.case.plausibility import input_notices
from fe_bridge.keys.units import convert
from fe_bridge.studies.measurements import read_measurements
from fe_bridge.studies.sweep.designs import read_designs
from tests.joints import case_of
from tests.unit.studies.splice_plate import CASE

LBF, PSI = 4.4482216, 0.006894757  # N and MPa


@pytest.fixture
def case(tmp_path):
    def case(old="", new="", encoding="utf-8"):
        assert old in CASE
        (tmp_path / "case.toml").write_text(CASE.replace(old, new, 1), encoding=encoding)
        return load_case(tmp_path / "case.toml")

    return case


@pytest.fixture
def table(tmp_path):
    """A CSV file from a text, or a workbook from rows and a function that edits its sheet."""

    def table(content, edit=None):
        if isinstance(content, str):
            (tmp_path / "table.csv").write_text(content, encoding="utf-8")
            return tmp_path / "table.csv"
        book = openpyxl.Workbook()
        for row in content:
            book.active.append(row)
        if edit:
            edit(book.active)
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return table


def designs(case, vary=None, table=None, sheet=None):
    found = read_designs(case, vary, table, sheet)
    return [list(found.changes(index).values()) for index in range(len(found))]


def loads(case, path, warnings=None):
    return [test.case.load.force for test in read_measurements(case, path, [] if warnings is None else warnings)]


@pytest.mark.parametrize(
    ("target", "value", "texts"),
    [
        ("MPa", 1e7 * PSI, ["10 Msi", "10,000.0 ksi", "10,000,000 psi", "10 000 000 lb/in2", "1e7 lbs/in^2", "10 MSI"]),
        ("MPa", 4200, ["4.2 Gpa", "4200 Mpa", "4 200 MPA", "4'200 N/mm²", "4200 N mm-2", "4.200 GPa", "4200 mJ/mm^3"]),
        ("MPa", 9.80665, ["1 kgf/mm2", "100 kgf/cm²", "9.80665 megapascals"]),
        ("N", 2000 * LBF, ["2000 lb", "2000 lbs", "2000 LBF", "2 kips", "2000 pounds"]),
        ("N", 1.25e6, ["1250 KN", "1.250.000 N", "1,250,000 N", "1.25 MN", "1 250 000,0 N"]),
        ("N*mm", 12 * 25.4 * LBF, ["12 in-lb", "12 lb-in", "12 in.lbs", "1 ft-lb", "12 inlb", "1 lbf·ft"]),
        ("N*mm", 5000, ["5 N-m", "5 N m", "5 NM", "5 nm", "500 Ncm", "0.005 KNm"]),
        ("N/mm", LBF / 25.4, ["1 lb/in", "1 in-lb/in2", "1 in·lbf/in²", "1 pli"]),
        ("mm", 0.1524, ["6 mil", "6 mils", "6 thou", "0.006 inches", "152.4 microns", "0.1524 millimetres"]),
        ("mm", 3.175, ["3.175", "3.175 mm", "0.125 in"]),
        ("deg", 45, ["45 degrees", "45º", "50 gon"]),
    ],
)
def test_the_units_that_engineers_write(target, value, texts):
    assert [convert(text, target) for text in texts] == pytest.approx([value] * len(texts))


@pytest.mark.parametrize(
    ("text", "target"),
    [
        *(("45 " + unit, "deg") for unit in ("Grad", "grad", "%", "mm/m", "deg^2")),
        *(("45 " + unit, "N") for unit in ("kg", "t", "mn", "N*rad", "dyne")),
        *(("45 " + unit, "mm") for unit in ("Nm", "mile", "km", "min", "ms", "mm/")),
        ("45 mPa", "MPa"),
        ("45 J", "N*mm"),
    ],
)
def test_a_unit_must_make_sense(text, target):
    with pytest.raises(ValueError, match=r"unknown unit|cannot be converted"):
        convert(text, target)


@pytest.mark.parametrize("typed", ['"10.000 N"', '"10,000 N"', "10.000", "10,000", "10,000 N", '"10.000"'])
def test_an_ambiguous_force_is_refused_with_advice_that_is_read_rightly(case, typed):
    with pytest.raises(InputError) as refusal:
        case("5000", typed)
    advice = re.search(r'(?:write|:) ("?[\d.]+(?: N)?"?), or else ("?[\d.]+(?: N)?"?)', str(refusal.value)).groups()
    assert [case("5000", f'"{each.strip(chr(34))}"').load.force for each in advice] == [10000, 10]


def test_three_decimals_stand_where_thousands_make_no_sense(case):
    assert case("5000", '"10.000 kN"').load.force == 10000
    assert case("thickness = 7", "thickness = 1.600").joint.thickness == (1.6, 1.6)
    assert convert("17.875 N*m", "N*mm") == 17875
    with pytest.raises(InputError, match="ambiguous"):
        case("E = 4200", 'E = "4.200 MPa"')
    assert case("= 45", "= 45.123").criteria["coupled"].tensile_strength == 45.123


@pytest.mark.parametrize(("old", "new"), [("0.15", ".3"), ("0.45", ".3")])
def test_a_point_needs_its_zero(case, old, new):
    with pytest.raises(InputError, match=r"zero before the point, as in 0\.3"):
        case(old, new)


@pytest.mark.parametrize(
    "vary", ["force=1,2,3 kN", "force=1:3:1,5 kN", "force=10,000", "overlap=12,5 mm", "thickness=[1,2 in]"]
)
def test_a_list_is_not_half_in_one_unit(case, vary):
    with pytest.raises(InputError, match=r"its unit|ambiguous"):
        designs(case(), vary)


def test_a_list_with_every_unit(case):
    assert designs(case(), "force=1 kN,2.5 kN") == designs(case(), "force=1000,2500") == [[1000], [2500]]


def test_an_angle_in_grad_is_refused():
    with pytest.raises(InputError, match=r"load\.angle.*degrees or gons"):
        case_of("arcan", load={"force": 1, "angle": "45 Grad"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= 45\nshear_strength = 35", "= 9400\nshear_strength = 6500", "above the modulus.*psi"),
        ("E = 4200", "E = 4.2", "above the modulus"),
        ("nu = 0.3 ", "nu = 0.3, yield_strength = 260e6 ", "yield_strength.*above the modulus"),
        ("0.15", "0.00015", "were metres meant"),
    ],
)
@pytest.mark.parametrize("model", ["fe", "sandwich"])
def test_what_is_impossible_stops_the_run_before_any_mesh(case, old, new, message, model, monkeypatch):
    monkeypatch.delattr("fe_bridge.models.meshed.models.Mesher")
    wrong = case(old, new)
    coupled = wrong.criteria["coupled"].model_copy(update={"model": model})
    with pytest.raises(InputError, match=message):
        run(wrong.model_copy(update={"criteria": {"coupled": coupled}}), solver="builtin")


def test_a_held_strength_is_checked_too(case):
    with pytest.raises(InputError, match="above the modulus"):
        fit(case(), [{"load": 9000}], "coupled", hold={"tensile_strength": 9400, "shear_strength": 6500})


@pytest.mark.parametrize(
    ("old", "new", "unit"),
    [
        ('"250 J/m^2"', "20", "J/m^2"),
        ("= 45\nshear_strength = 35", "= 3000\nshear_strength = 2500", "psi"),
        ("0.15", "0.006", "in"),
        ("0.15", "150", "um"),
        ('"68.9 GPa"', "10e6", "psi"),
    ],
)
def test_what_is_implausible_makes_the_result_incomplete(case, old, new, unit):
    result = run(case(old, new))
    assert result.shortfall(1e-3)
    assert any(each.code == "implausible_input" and f'"... {unit}"' in each.text for each in result.notices)


@pytest.mark.parametrize(
    ("modulus", "tensile", "shear", "toughness"),
    [(4890, 39.45, 30.2, [0.2, 0.38]), (1850, 21.63, 17.9, [0.43, 4.7]), (490, 11.48, 10.17, [2.36, 5.41])],
)
def test_real_adhesives_draw_no_notice(modulus, tensile, shear, toughness):
    """Viana and others (2019), Table 1."""
    coupled = {"tensile_strength": tensile, "shear_strength": shear, "toughness": toughness}
    assert input_notices(case_of("lap", materials={"epoxy": {"E": modulus, "nu": 0.33}}, coupled=coupled)) == []


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Стык 1", "cp1251"),
        ("接着継手", "cp932"),
        ("テスト", "cp932"),
        ("胶接", "gbk"),
        ("접착", "cp949"),
        ("膠接接頭", "big5"),
    ],
)
def test_a_garbled_title_draws_a_notice(case, title, encoding):
    assert [each.code for each in input_notices(case("Splice plate", title, encoding))] == ["code_page"]
    assert input_notices(case("Splice plate", title)) == []


def test_a_western_title_draws_none(case):
    assert input_notices(case("Splice plate", "Größe – Ø 20 µm à 80 °C, “été”, ligação", "cp1252")) == []


def test_merged_cells_hold_in_every_row(case, table):
    def merge(sheet):
        sheet.merge_cells("A1:C1")
        sheet.merge_cells("B3:B5")

    rows = [["Trade study"], ["name", "bondline", "overlap"], ["a", 0.4, 20], ["b", None, 30], ["c", None, 40]]
    assert designs(case(), table=table(rows, merge)) == [[0.4, 20], [0.4, 30], [0.4, 40]]


@pytest.mark.parametrize(
    ("value", "code"),
    [(5, '0.0" kN"'), (5, r"0\ \k\N"), (5, 'General" kN"'), (5000, '0.0," kN"'), (5000, "#,##0.00_);[Red](#,##0.00)")],
)
def test_a_unit_in_a_number_format(case, table, value, code):
    path = table([["name", "force"], ["a", value]], lambda sheet: setattr(sheet["B2"], "number_format", code))
    assert designs(case(), table=path) == [[5000]]
    assert loads(case(), path) == [5000]


def test_a_workbooks_number_is_never_ambiguous(case, table):
    assert loads(case(), table([["load [N]"], [12.345]])) == [12.345]


@pytest.mark.parametrize("units", [",in,kip", "unit,inch,kips", "-,(in),[KIP]"])
def test_a_row_of_units(case, table, units):
    found = designs(case(), table=table(f"name,overlap,force\n{units}\na,1,2\nb,1.5,2\n"))
    assert found == [pytest.approx([25.4, 2000 * LBF]), pytest.approx([38.1, 2000 * LBF])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("specimen,load\n,tons\na,2", "three tons"),
        ("specimen,load [N]\n,kN\na,2", "both N and kN"),
        ("specimen,load\n,N\na,2000\n,kN\nb,2", "line 4: the units change"),
        ("specimen,load [N]\na,2000\nspecimen,load [kN]\nb,2", "line 3: the units change"),
        ("specimen\tload [N]\na\t12.400", "ambiguous"),
        ("specimen,load\na,12.400", "ambiguous"),
    ],
)
def test_units_that_are_not_clear_are_refused(case, table, text, message):
    with pytest.raises(InputError, match=message):
        loads(case(), table(text))


@pytest.mark.parametrize(
    "rows",
    [
        "1,12.41\n2,14.17\n3,13.41\nAvg,13.33\nMin,12.41\nMax,14.17",
        "1,12.41\n2,14.17\nMean,13.29\n3,13.41\nStd. Dev.,0.88\nC.V. (%),6.6\nMean + 1 SD,14.2\nn,3",
        "1,12.41\n2,14.17\n3,13.41\nx̄,13.33\ns,0.88\nν,6.6",
        "#1,12.41\n#2,14.17\n#3,13.41\n# a remark",
        "A,12.41\n#2,14.17\nN,13.41",
        "1,12.41\n2,14.17\n#3,4.17\n4,13.41",
    ],
)
def test_the_rows_that_are_tests(case, table, rows):
    assert loads(case(), table(f"specimen,failure_load [kN]\n{rows}")) == pytest.approx([12410, 14170, 13410])


def test_a_design_may_be_called_max(case, table):
    assert designs(case(), table=table("name,overlap\nmin,10\nmax,30")) == [[10], [30]]


def test_a_hidden_row_is_pointed_out(case, table):
    rows, warnings = [["specimen", "load [kN]"], ["a", 12.41], ["bad", 4.17], ["c", 16.41]], []
    assert (
        len(loads(case(), table(rows, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)), warnings)) == 3
    )
    assert "hidden in row 3" in warnings[0]


def test_a_cover_sheet_is_passed_over_and_a_sheet_can_be_named(case, table):
    def add(cover):
        for name, overlap in (("Short", 10), ("Long", 50)):
            sheet = cover.parent.create_sheet(name)
            sheet.append(["name", "overlap"])
            sheet.append(["a", overlap])

    path = table([["Project", "Splice"], ["Name", "Trade study"], ["Revision", 3]], add)
    assert designs(case(), table=path) == [[10]]
    assert designs(case(), table=path, sheet="long") == [[50]]
    with pytest.raises(InputError, match="It has: Sheet, Short, Long"):
        designs(case(), table=path, sheet="Wide")


def test_tests_in_us_units(case, table):
    path = table("Specimen,Overlap (in),Bondline (mil),Failure Load (lb)\na,1,6,3100")
    (test,) = read_measurements(case(), path, [])
    found = test.case.joint.overlap, test.case.joint.bondline, test.case.load.force
    assert found == pytest.approx((25.4, 0.1524, 3100 * LBF))


@pytest.mark.parametrize(
    ("header", "row", "unused"),
    [
        (
            "Specimen No.,Overlap length (mm),Width (mm),Maximum Load (N),Failure mode,Temperature",
            "a,20,25,12400,coh,23",
            "Temperature",
        ),
        ("Nr,Overlap,Fmax [kN],Load at Break [kN],Extension at max load", "1,20,12.4,9,1.2", "Load at Break"),
        ('Sample ID,Lap length,"Peak force, kN",Shear strength (MPa),Result', "1,20,12.4,24.8,valid", "Shear strength"),
    ],
)
def test_a_testing_machines_export(case, table, header, row, unused):
    warnings = []
    (test,) = read_measurements(case(), table(f"{header}\n{row}"), warnings)
    assert (test.case.joint.overlap, test.case.load.force) == (20, 12400)
    assert unused in warnings[0]
