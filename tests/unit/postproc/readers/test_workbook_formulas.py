import openpyxl
import pytest

from postproc.errors import InputError
from postproc.readers.text.table import read_table


def test_a_formula_without_a_value_is_not_an_empty_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in (["overlap", "bondline"], [10, 0.2], [20, "=B2*2"]):
        book.active.append(row)
    book.save(tmp_path / "designs.xlsx")
    with pytest.raises(InputError, match="cell B3: its formula has no saved value"):
        read_table(tmp_path / "designs.xlsx")
