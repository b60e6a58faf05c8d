"""The tests' own layout."""

import re
from pathlib import Path

from tests.joints import ROOT

UNIT = Path(__file__).parent


def test_every_folder_of_tests_is_named_after_a_package():
    for folder in {each.parent.relative_to(UNIT) for each in UNIT.rglob("test_*.py")}:
        package = ROOT / folder if folder.parts[:1] == ("postproc",) else ROOT / "fe_bridge" / folder
        assert (package / "__init__.py").exists(), folder


def test_no_file_imports_a_test_file():
    importing = re.compile(r"^\s*(from|import) tests\.[\w.]*( import )?\btest_", re.MULTILINE)
    assert [each.name for each in UNIT.parent.rglob("*.py") if importing.search(each.read_text(encoding="utf-8"))] == []
