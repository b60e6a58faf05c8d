"""The comparisons and the validation page."""

from types import SimpleNamespace

import pytest

from tests.published.comparison import Comparison, Study, Tolerance, assert_met, study
from tests.published.page import data_modules, render

PERCENT = Tolerance(0.01, "three digits")


@pytest.mark.parametrize(
    ("published", "check", "disputed", "is_met"),
    [
        (1.005, None, False, True),
        (1.02, None, False, False),
        (1.0, 1.02, False, False),
        (None, 1.0, False, True),
        (None, None, False, False),
        (1.1, 1.0, True, True),
        (1.1, None, True, False),
        (1.1, 1.02, True, False),
        (1.0, 1.0, True, False),
    ],
)
def test_when_a_comparison_is_met(published, check, disputed, is_met):
    assert Comparison("K", published, 1.0, PERCENT, check, disputed=disputed).is_met == is_met


@pytest.mark.parametrize("found", [[], [Comparison("K", 1, float("nan"), PERCENT)]])
def test_an_empty_or_undefined_study_fails(found):
    with pytest.raises(AssertionError):
        assert_met(found)


def test_the_page_shows_gaps_disputes_and_misses():
    @study("Table 1")
    def first():
        """In MPa."""
        yield Comparison("|K|", 2, 2.01, PERCENT)
        yield Comparison("λ", 0.5 + 0.2j, 0.5 + 0.1j, PERCENT, 0.5 + 0.1j, disputed=True, remark="A slip.")

    second = study("Table 2")(lambda: [Comparison("F", 1, 1.5, PERCENT)])
    third = study("Table 3")(lambda: [Comparison("F", 2, 1, PERCENT, 1, disputed=True)])
    fourth = study("Table 4")(lambda: [Comparison("F", None, 0.98, None, 1, PERCENT)])
    studies = first, second, third, fourth
    page = render([SimpleNamespace(SOURCE="A paper", STUDIES=studies, MISPRINTS=["Equation 2 lacks π."])])
    for text in (
        "| Table 1 | 2 | 1 | +0.50 % | 1 % | met but for the disputed, up to +18.57 % from the print |",
        "| Table 2 | 1 |  | +50.00 % | 1 % | **1 MISSED** |",
        "| all disputed, up to -50.00 % from the print |",
        "| side by side, up to -2.00 % from the check, which is outside its 1 % |",
        "| \\|K\\| | 2 | 2.01 | +0.50 % | 1 % |",
        "| 0.5+0.2i | 0.5+0.1i |",
        "*Disputed.* A slip.",
        "- Equation 2 lacks π.",
        "- Tolerance 1 %: three digits.",
        "In MPa.",
    ):
        assert text in page


def test_every_data_module_is_found_and_names_its_paper():
    modules = data_modules()
    assert {"li_butt", "li_lap", "maamar_sartor"} <= {module.__name__.rpartition(".")[2] for module in modules}
    for module in modules:
        assert module.SOURCE and all(isinstance(each, Study) for each in module.STUDIES)
