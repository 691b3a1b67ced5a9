"""A sheet's formulas, errors, merged cells and stray formats."""

import re
import zipfile

import openpyxl
import pytest

from jamnet import InputError, Scenario
from jamnet.files.sources import read_table


def sheet(tmp_path, rows, merged=(), formatted=(), saved=None, calculated=False):
    """A workbook whose formulas have the values ``saved``, as a program writes them."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for cell in formatted:
        book.active[cell].number_format = "0.00"
    book.calculation.fullCalcOnLoad = not calculated
    book.save(tmp_path / "draft.xlsx")
    values = iter(saved or ())
    path = tmp_path / "sheet.xlsx"
    with zipfile.ZipFile(tmp_path / "draft.xlsx") as draft, zipfile.ZipFile(path, "w") as final:
        for name in draft.namelist():
            xml = draft.read(name)
            if saved:
                xml = re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%d</v>" % next(values), xml)
            final.writestr(name, xml)
    return path


FORMULAS = [["node", "x0"], ["a", "=2*1"], ["b", "=2*2"]]


@pytest.mark.parametrize(
    ("field", "rows"),
    [
        ("x0", FORMULAS),
        ("x0", [["=1", "=2"]]),
        ("x0", [["=1"], ["=2"], [3]]),
        ("positions", [["node", "x", "y"], ["a", "=1", 0], ["b", "=2", 0]]),
        ("schedule", [[0, 1, "=1", "=2"], [0, 1, 3, 4]]),
        ("graph", [[0, "=1"], ["=1", 0]]),
        ("graph", [[0, 1, 1], [1, 0, "=1"], [1, "=1", 0]]),
        ("graph", [["source", "target", "weight"], [0, 1, "=1"], [1, 2, "=2"]]),
    ],
)
def test_placeholders_of_formulas_are_not_values(tmp_path, field, rows):
    with pytest.raises(InputError, match=r"never calculated.*recalculate"):
        Scenario(**{field: sheet(tmp_path, rows, saved=[0, 0])})


def test_formulas_with_values_count(tmp_path, caplog):
    assert Scenario(x0=sheet(tmp_path, FORMULAS, saved=[2, 4])).x0 == {"a": 2, "b": 4}
    zeros = sheet(tmp_path, FORMULAS, saved=[0, 0], calculated=True)
    assert Scenario(x0=zeros).x0 == {"a": 0, "b": 0}
    assert not caplog.text
    assert Scenario(x0=sheet(tmp_path, FORMULAS, saved=[2, 0])).x0 == {"a": 2, "b": 0}
    assert "was taken for the formula in B3" in caplog.text


def test_errors_and_placeholders_in_a_column_that_is_not_used_do_no_harm(tmp_path):
    rows = [["node", "x0", "ratio"], ["a", 1, "#DIV/0!"], ["b", 2, "=B3/2"]]
    assert Scenario(x0=sheet(tmp_path, rows, saved=[0])).x0 == {"a": 1, "b": 2}


@pytest.mark.parametrize("error", ["#N/A", "#SPILL!", "#REF!", "#WERT!", "Err:502"])
@pytest.mark.parametrize(
    ("field", "text", "line"),
    [
        ("graph", "source,target\na,b\nb,{0}\n{0},c", 3),
        ("graph", "{0},1\n2,3\n3,4\n4,5", 1),
        ("graph", "source,target,weight\na,b,{0}", 2),
        ("x0", "1\n{0}\n3", 2),
        ("x0", "{0}\n2\n3", 1),
        ("x0", "node,x0\na,1\n{0},2", 3),
        ("schedule", "0,1,{0},2\n0,1,3,4", 1),
    ],
)
def test_an_error_cell_is_refused_in_a_sheet_and_its_export(
    tmp_path, write, error, field, text, line
):
    text = text.format(error)
    rows = [row.split(",") for row in text.split("\n")]
    for path in [write("export.csv", text)] + [sheet(tmp_path, rows)] * ("#N" in error):
        with pytest.raises(InputError, match=f" {line}: .*'{error}' is a spreadsheet's error"):
            Scenario(**{field: path})


def test_a_merged_cell_has_its_value_in_each_row(tmp_path):
    rows = [["Outages"], [], ["source", "target", "start", "end"], [0, 1, 0, 1]]
    rows += [[None, None, 2, 3], [None, 2, 4]]
    path = sheet(tmp_path, rows, merged=["A1:D2", "A4:A6", "B4:B5", "C6:D6"])
    jams = [row[:4] for row in Scenario(schedule=path).schedule]
    assert jams == [("0", "1", 0, 1), ("0", "1", 2, 3), ("0", "2", 4, 4)]


def test_far_cells_with_only_a_format_cost_nothing(tmp_path, monkeypatch):
    rows = [[i, i + 1] for i in range(50)]
    path = sheet(tmp_path, rows, formatted=[*(f"XFD{i}" for i in range(1, 51)), "A1048576"])
    made = []
    kind = type(openpyxl.load_workbook(path, read_only=True).active)
    usual = kind.iter_rows

    def counting(*args, **options):
        for row in usual(*args, **options):
            made.append(len(row))
            yield row

    monkeypatch.setattr(kind, "iter_rows", counting)
    assert [line.cells for line in read_table(path, "links").lines][-1] == ["49", "50"]
    assert sum(made) == 100
