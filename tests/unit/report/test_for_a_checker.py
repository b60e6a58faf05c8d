"""What a checker needs of a report and of the terminal."""

from fe_bridge.cli.terminal import print_table
from fe_bridge.report import fit_report
from tests.joints import COUPLED, case_of
from tests.unit.report.pages import Page


def test_a_fits_first_page(tmp_path):
    (tmp_path / "tests.csv").write_text("Thin laps\n\nspecimen,load\na,2400\nb,2600\nc,2500\n")
    case = case_of("lap", joint={"thickness": 2}, methods=None, coupled=COUPLED | {"model": "sandwich"})
    report = fit_report(case, tmp_path / "tests.csv", "coupled", hold=["tensile_strength", "shear_strength"])
    page = Page(report.html())
    assert {"toughness", "B-basis factor"} <= set(report.verdict.figures)
    assert "shear_strength" not in report.verdict.figures
    assert "Held, not fitted: tensile_strength = 45 MPa" in page.text["verdict"]
    assert "fitted values are too high" in page.text["verdict"]
    assert "conservative" not in page.text["page"]
    assert all(text in page.text["data"] for text in ("sandwich model", "0.4 mm", "35 MPa"))
    assert report.figures["fit"].axes[1].lines[1].get_xdata().tolist() == [4, 5, 6]  # the lines, as in the table
    assert all(text in page.text["last-page"] for text in ("SHA-256", "Signature"))


def test_a_wide_table_fits_80_columns_and_cuts_no_number(capsys):
    numbers = [f"{1234.5678 + index:.4f}" for index in range(14)]
    print_table(["Name", *(f"coupled.load_factor_{index}" for index in range(14))], [["a long name " * 9, *numbers]])
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= 80
    assert set(numbers) <= set(printed.split())
