import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from postproc.errors import InputError
from postproc.readers.text.files import read_text
from postproc.readers.text.table import read_table
from tests.unit.postproc.readers.strip_model import save

EXPECTED = [["12.5 mm", "époxy", "5.0 kN"], ["25.0 mm", "2024-T3", 1234.25]]


def values(table):
    return [[table.value(row, column) for column in table.columns] for row in table.rows]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    text = 'title = "Époxy – 20 µm"\nE = 4200\n'
    assert read_text(save(tmp_path, "case.toml", text.replace("\n", newline).encode(encoding))) == text


def test_what_is_not_text_is_named(tmp_path):
    for path, cause in [
        (tmp_path / "absent", "does not exist"),
        (tmp_path, "is a folder"),
        (save(tmp_path, "a", b"PK\x03\x04\x14\x00\x00\x08"), "binary"),
        (save(tmp_path, "b", "x" * 101), "limit"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_text(path, limit=100)


@pytest.mark.parametrize(
    "text",
    [
        "joint.overlap [mm],adhesive,load\n12.5,époxy,5 kN\n25,2024-T3,1234.25\n",
        "Tests, March\n\n Joint.Overlap (mm) ;ADHESIVE;Load;\n12,5;époxy;5kN;\n;;;\n25;2024-T3;1.234,25;\n",
        "sep=|\n# a note\njoint.overlap / mm|adhesive|load\n12.5|époxy|5 kN\n# more\n25|2024-T3|1 234.25\n",
        "joint.overlap\tadhesive\tload\n[mm]\t\t\n12.5\tépoxy\t5 kN\n25\t2024-T3\t1,234.25\nTotal\t\t9\n",
        'JOINT.OVERLAP [MM],adhesive,load\n"12,5",époxy,5 kN\n25,2024-T3,"1234,25"\n',
    ],
)
def test_tables_as_people_save_them(tmp_path, text):
    table = read_table(save(tmp_path, "tests.csv", text))
    assert [column.key for column in table.columns] == ["joint.overlap", "adhesive", "load"]
    assert values(table) == EXPECTED


def test_a_workbook_keeps_its_row_numbers(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Tests"],
        [],
        ["overlap [mm]", "adhesive", "load"],
        [12.5, "époxy", "5 kN"],
        [],
        [25, "2024-T3", 1234.25],
    ]:
        book.active.append(row)
    book.save(tmp_path / "tests.xlsx")
    table = read_table(tmp_path / "tests.xlsx")
    assert values(table) == EXPECTED
    assert [row.line for row in table.rows] == [4, 6]


def test_expected_names_tell_the_header_from_titles(tmp_path):
    path = save(tmp_path, "t.csv", "Operator,Machine\nbay,7\noverlap,joint.thickness[0]\n25,3\n")
    assert [each.name for each in read_table(path, expect=["overlap"]).columns] == [
        "overlap",
        "joint.thickness[0]",
    ]


@pytest.mark.parametrize("text", ["a;b\n1;1,234\n", "a;b\n1;1.234\n", "a;b\n0,5;1.234\n", 'a,b\n0.5,"1,234"\n'])
def test_an_ambiguous_number_is_never_guessed(tmp_path, text):
    path = save(tmp_path, "t.csv", text)
    with pytest.raises(InputError, match=r"line 2, column 'b'.*ambiguous"):
        values(read_table(path))
    assert values(read_table(path, decimal=","))[0][1] == (1.234 if "1,234" in text else 1234)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("1,2\n3,4\n", "no header"),
        ("a,b\n", "no rows"),
        ("a,A\n1,2\n", "line 1: two columns"),
        ("a,b\n1,2\n1,5,2\n", "line 3: 3 cells"),
        ("a,b\n1,n/a\n", "line 2, column 'b': 'n/a' is not a number"),
        ("a,b\n1,2\n1,\n", "line 3, column 'b': the cell is empty"),
        ("a,b\n1,nan\n", "not a number"),
        ('a,b\n1,2\n1,"2\n3,4\n', "line 3: a quotation mark"),
        ("a,b\n" + "1,2\n" * 11, "more than 10 rows"),
    ],
)
def test_bad_tables_are_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        table = read_table(save(tmp_path, "t.csv", text), max_rows=10)
        table.numbers(table.require("b"))


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=6),
    st.sampled_from([",.", ";,", "\t,", "\t.", " ."]),
)
def test_numbers_survive_any_convention(tmp_path_factory, numbers, convention):
    delimiter, mark = convention
    rows = "".join(f"0.5{delimiter}{each!r}\n".replace(".", mark) for each in numbers)
    table = read_table(save(tmp_path_factory.mktemp("table"), "t.csv", f"a{delimiter}b\n{rows}"))
    assert table.numbers(table.require("B")).tolist() == numbers
