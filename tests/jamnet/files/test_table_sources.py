"""Tables in spreadsheets, files of arrays and pandas, and the column that names their nodes."""

import bz2
import lzma
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

from jamnet import Budget, InputError, Scenario
from jamnet.files.budgets import read_budgets

ARRAYS = {
    "A": np.array([[0.0, 1, 0], [1, 0, 1], [0, 1, 0]]),
    "x0": np.array([1.234, 0, -7]),
    "xy": np.array([[0, 1], [0.5, 1.5], [2.5, 3.5]]),
    "jams": np.array([[1, 2, 0.125, math.inf]]),
}
FIELDS = {"graph": "A", "x0": "x0", "positions": "xy", "schedule": "jams"}


@pytest.mark.parametrize("suffix", ["mat", "mat.xz", "npz", "npz.bz2", "npy"])
def test_every_table_may_be_an_array_in_a_file(tmp_path, suffix):
    scipy.io.savemat(tmp_path / "s.mat", ARRAYS, oned_as="column")
    np.savez(tmp_path / "s.npz", **ARRAYS)
    (tmp_path / "s.mat.xz").write_bytes(lzma.compress((tmp_path / "s.mat").read_bytes(), preset=0))
    (tmp_path / "s.npz.bz2").write_bytes(bz2.compress((tmp_path / "s.npz").read_bytes()))
    for name, array in ARRAYS.items():
        np.save(tmp_path / name, array)
    form = "{}.npy" if suffix == "npy" else f"s.{suffix}:{{}}"
    scenario = Scenario(**{field: tmp_path / form.format(name) for field, name in FIELDS.items()})
    assert sorted(scenario.graph.edges) == [("0", "1"), ("1", "2")]
    assert scenario.x0 == (1.234, 0, -7)
    assert scenario.positions == ((0, 1), (0.5, 1.5), (2.5, 3.5))
    assert [row[:4] for row in scenario.schedule] == [("1", "2", 0.125, math.inf)]


def test_an_array_in_doubt_gets_a_question(tmp_path):
    np.savez(path := tmp_path / "s.npz", x=[[1, 0.5], [0, 2.5]], log=[[9, 0, 1], [8, 1, 2]])
    with pytest.raises(InputError, match="x, log; choose one"):
        Scenario(x0=path)
    with pytest.raises(InputError, match="could number the nodes"):
        Scenario(x0=f"{path}:x")
    assert Scenario(x0=f"{path}:x", dims=1).x0 == {"1": 0.5, "0": 2.5}
    assert Scenario(x0=f"{path}:x", dims=2).x0 == ((1, 0.5), (0, 2.5))
    assert list(Scenario(graph=f"{path}:log", graph_columns="2,3").graph) == ["0", "1", "2"]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_every_table_may_be_a_sheet(tmp_path, caplog):
    path = workbook(
        tmp_path / "grid.xlsx",
        Lines=[["Our grid"], [], [None, "#", "From", "To"], [None, 1, "a, b", 7.0]],
        Buses=[["Bus", "x", "y", "load"], ["a, b", 1.234, 2, 5], ["# spare"], [7, 3, 4, 6]],
        Jams=[["from", "to", "start (ms)", "end (ms)"], [7, "a, b", 250, "inf"]],
        Budgets=[["from", "to", "eta", "kappa", "tau_f", "tau_d"], [7, "a, b", 2, 0.5, 0.25, 2]],
    )
    buses = f"{path}:buses"
    scenario = Scenario(
        graph=path, x0=buses, x0_columns="load", positions=buses, schedule=f"{path}:Jams"
    )
    assert "its first sheet, 'Lines'" in caplog.text
    assert list(scenario.graph.edges) == [("7", "a, b")]
    assert scenario.x0 == {"a, b": 5, "7": 6}
    assert scenario.positions == {"a, b": (1.234, 2), "7": (3, 4)}
    assert scenario.schedule[0][:4] == ("7", "a, b", 0.25, math.inf)
    assert read_budgets(f"{path}:Budgets") == {("7", "a, b"): Budget(2, 0.5, 0.25, 2)}


def test_a_sheets_faults_are_named(tmp_path):
    path = workbook(tmp_path / "net.xlsx", A=[[0, 1], ["=B1", 0]], B=[["a", 1], ["b", "high"]])
    with pytest.raises(InputError, match="formula in A2 has no saved value"):
        Scenario(graph=path)
    with pytest.raises(InputError, match=r"xlsx:B, row 2: .* 'high'"):
        Scenario(x0=f"{path}:B")
    with pytest.raises(InputError, match="no sheet 'C'; it has 'A', 'B'"):
        Scenario(graph=f"{path}:C")


def test_schedules_and_budgets_from_pandas():
    frame = pd.DataFrame({"duration": [0.5], "to": [1.0], "start": [2], "from": ["a"]})
    for given in (
        frame,
        [frame],
        frame.set_index(["from", "to"]),
        pd.DataFrame([["a", 1, 2, 2.5]]),
    ):
        assert [row[:4] for row in Scenario(schedule=given).schedule] == [("a", "1", 2, 2.5)]
    budgets = pd.DataFrame([{"u": 0, "v": 1, "eta": 2, "kappa": 0.5, "tau_f": 1, "tau_d": 2}])
    assert read_budgets(budgets) == {("0", "1"): Budget(2, 0.5, 1, 2)}


def test_starting_values_from_pandas_go_by_their_columns():
    frame = pd.DataFrame({"robot_id": ["b", "a"], "load": [1, 0], "age": [5, 6]})
    assert Scenario(x0=frame).x0 == {"b": (1, 5), "a": (0, 6)}
    for columns in ("age", "robot_id,age", [1, 3]):
        assert Scenario(x0=frame, x0_columns=columns).x0 == {"b": 5, "a": 6}


@pytest.mark.parametrize("field", ["x0", "positions", "schedule", "budget"])
@pytest.mark.parametrize(
    ("content", "name"),
    [('{\n"jams": []\n}', "JSON"), ("[[0, 1, 2, 3]]", "JSON"), ("<graphml/>", "GRAPHML")],
)
def test_a_file_that_is_no_table_is_refused_by_its_format(write, field, content, name):
    with pytest.raises(InputError, match=f"in the {name} format"):
        Scenario(**{field: write("table.txt", content)})


@pytest.mark.parametrize(
    ("name", "content", "x0"),
    [
        ("x0.csv", "3,1.5,0\n", (3, 1.5, 0)),
        ("x0.csv", "3 1.5\n", (3, 1.5)),
        ("x0.csv", "Start values\n3;1,5;0\n", (3, 1.5, 0)),
        ("x0.csv", "b,a,c\n3,1.5,0\n", {"b": 3, "a": 1.5, "c": 0}),
        ("x0.m", "n = 3;\nx0 = [3 1.5 0];\n", (3, 1.5, 0)),
    ],
)
def test_starting_values_in_one_row(write, name, content, x0):
    assert Scenario(x0=write(name, content)).x0 == x0


@pytest.mark.parametrize("first", ["index", "", "Unnamed: 0", "order"])
def test_a_column_of_names_beats_the_rows_numbers(write, first):
    path = write("at.csv", f"{first},SensorID,x,y\n0,2,2.5,0\n1,0,0.5,0\n2,1,1.5,0\n")
    for given in (path, pd.read_csv(path)):
        found = {str(node): x for node, (x, _) in Scenario(positions=given).positions.items()}
        assert found == {"0": 0.5, "1": 1.5, "2": 2.5}
    assert Scenario(x0=path, x0_columns="x").x0 == {"0": 0.5, "1": 1.5, "2": 2.5}


def test_a_doubt_about_the_column_of_names_is_raised(write, caplog):
    with pytest.raises(InputError, match="'mote' could name the nodes"):
        Scenario(positions=write("at.csv", ",mote,x,y\n0,1,2.5,0\n1,0,0.5,0\n"))
    assert list(
        Scenario(positions=write("at.csv", "row,tag_id,x,y\n0,8,2,0\n1,9,0,0\n")).positions
    ) == ["0", "1"]
    assert "not 'tag_id'" in caplog.text
    with pytest.raises(InputError, match="'tag_id' could name the nodes"):
        Scenario(positions=write("at.csv", "row,tag_id,x,y\n0,5,2,0\n1,0,0,0\n"))
    with pytest.raises(InputError, match="no x and y"):
        Scenario(positions=write("at.csv", "row,tag_id,x\n0,5,2\n1,0,0\n"))


@pytest.mark.parametrize("name", ["Total", "SUM:", "Mean", "Grand Total", "std"])
def test_a_summary_row_gets_a_notice(write, caplog, name):
    path = write("at.csv", f"node,x,y\na,0,1\nb,1,2\n{name},1,3\n")
    for given in (path, pd.read_csv(path)):
        caplog.clear()
        Scenario(positions=given, reach=3)
        assert f"{name!r} was taken for a node" in caplog.text


@pytest.mark.parametrize("more", [{"rank": [1, 0, 2]}, {"group_id": [1, 0, 1]}])
def test_a_further_column_leaves_the_rows_numbers_as_names(write, more):
    frame = pd.DataFrame({"x": [5, 6, 7], "y": 0} | more)
    assert Scenario(positions=frame).positions[0] == (5, 0)
    assert Scenario(positions=write("at.csv", frame.to_csv())).positions["0"] == (5, 0)


@pytest.mark.parametrize("title", ["node", "robot", "Bus No"])
@pytest.mark.parametrize("columns", [None, "p,v", [3, 4], [2, 3, 4]])
def test_a_frames_names_and_row_numbers_are_no_values(title, columns):
    frame = pd.DataFrame({title: [8, 7], "p": [1, 2], "v": [3, 4]}).reset_index()
    scenario = Scenario(x0=frame, x0_columns=columns, positions=frame)
    assert scenario.x0 == scenario.positions == {8: (1, 3), 7: (2, 4)}


def test_a_frames_labels_beat_a_column_of_groups(caplog):
    frame = pd.DataFrame({"switch": [1, 1], "v": [3, 4], "group_id": [5, 5]}, index=["a", "b"])
    assert Scenario(x0=frame).x0 == {"a": (1, 3), "b": (1, 4)}
    assert "'group_id' was left out" in caplog.text


def test_a_first_jam_without_a_start_is_no_header(write):
    with pytest.raises(InputError, match="line 1: the start is missing"):
        Scenario(schedule=write("jams.csv", "a,b,,3\nb,c,1,2\n"), schedule_columns="1,2,3,4")
