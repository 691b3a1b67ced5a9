"""Matrices with words for "no link", and the titles of coordinates."""

import pytest

from channel.errors import InputError
from jamnet.files.graphs import read_graph
from jamnet.files.points import read_x0
from jamnet.scenarios.rows import positions


@pytest.fixture
def table(tmp_path):
    def write(rows):
        (path := tmp_path / "table.csv").write_text(rows.replace("|", "\n"), encoding="utf-8")
        return path

    return write


@pytest.mark.parametrize("gap", ["inf", "Inf", "-inf", "∞", "nan", "NA", "#N/A", "-", "None", "?"])
@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ("0 2 @|2 0 3|@ 3 0", 1),
        ("0,2,@,1|2,0,3,@|@,3,0,4|1,@,4,0", 1),
        ("0 2 5|2 0 @|5 @ 0", 2),
        ("0 2 @|4 0 3|1 5 0", 1),
        ("1 2 @|2 1 3|@ 3 1", 1),
        (",2,@|2,,3|@,3,", 1),
        ("a b c|0 2 @|2 0 3|@ 3 0", 2),
        ("a 0 2 @|b 2 0 3|c @ 3 0", 1),
        (",a,b,c|a,0,2,@|b,2,0,3|c,@,3,0", 2),
        (",0,1,2|0,0,2,@|1,2,0,3|2,@,3,0", 2),
        ("@ 2 5 1|2 @ 3 4|5 3 @ 6|1 4 6 @", 1),
        ("id,2,@|2,0,3|@,3,0", 1),
    ],
)
def test_a_word_for_no_link_is_refused_with_its_line(table, rows, line, gap):
    with pytest.raises(InputError) as caught:
        read_graph(table(rows.replace("@", gap)))
    assert f"line {line}: the entry {gap!r} is not a finite number" in str(caught.value)


@pytest.mark.parametrize("gap", ["Inf", "NaN", "np.inf"])
def test_so_is_one_in_a_typed_matrix(table, gap):
    with pytest.raises(InputError, match=f"line 2: the entry '{gap}' is not a finite number"):
        read_graph(table(f"A = [0 2 1|2 0 {gap}|1 {gap} 0];"))


@pytest.mark.parametrize(
    ("rows", "nodes"),
    [
        (",NA,EU,AS|NA,0,1,1|EU,1,0,1|AS,1,1,0", "NA EU AS"),
        ("- 1 2 3|1 0 1 0|2 1 0 1|3 0 1 0", "1 2 3"),
        ("hub 1 5|hub 2 3|hub 3 4", "hub 1 2 3"),
        ("hub 1|2 hub", "hub 1 2"),
        ("1 2 inf|2 3 4|3 1 5", "1 2 3"),
    ],
)
def test_names_and_weights_may_look_like_gaps(table, rows, nodes):
    assert list(read_graph(table(rows)).nodes) == nodes.split()


@pytest.mark.parametrize(
    "rows",
    [
        "node,lat_deg,lon_deg|0,2,1|1,4,3",
        "y_m,x_m,node|2,1,0|4,3,1",
        "node,gpsLat,gpsLon|0,2,1|1,4,3",
        "node,x (m),y [metres]|0,1,2|1,3,4",
        "node,x (east),y (north)|0,1,2|1,3,4",
        "node,x,y,z|0,1,2,7|1,3,4,7.0",
        ",0,1|0,1.0,2.0|1,3.0,4.0",
    ],
)
def test_axes_are_found_by_their_titles(table, caplog, rows):
    assert positions(table(rows)) == {"0": (1, 2), "1": (3, 4)}
    assert not caplog.text


@pytest.mark.parametrize(
    ("rows", "points", "said"),
    [
        ("0,1|1.0,2.0|3.0,4.5", ((1, 2), (3, 4.5)), "line 1 was taken for pandas' header"),
        ("0,1|1,2", ((0, 1), (1, 2)), "line 1 was taken for numbers"),
        ("0,1,2|0,1,2.5|1,3,4", {"0": (1, 2.5), "1": (3, 4)}, "pandas' header"),
        ("node,x,y,z|a,1,2,0|b,3,4,9", {"a": (1, 2), "b": (3, 4)}, "'z' is not used"),
        ("alt_m,x,y|0,1,2|9,3,4", ((1, 2), (3, 4)), "'alt_m' is not used"),
        ("row,col|1,2|3,4", ((1, 2), (3, 4)), "the last two are taken for x, y"),
        ("0.5,1,2|1.5,3,4", {"0.5": (1, 2), "1.5": (3, 4)}, "with no z"),
    ],
)
def test_a_guess_about_positions_is_told(table, caplog, rows, points, said):
    assert positions(table(rows)) == points
    assert said in caplog.text


@pytest.mark.parametrize("titles", ["x (km),y (m)", "x_ft,y_m", "utm_x_km,utm_y_m"])
def test_axes_need_one_unit(table, titles):
    with pytest.raises(InputError, match=r"line 1: .* differ in their units"):
        positions(table(f"node,{titles}|a,0,0|b,1,900"))


def test_a_frame_is_read_as_its_file_is(caplog):
    frame = pytest.importorskip("pandas").DataFrame
    found = positions(frame({"y_m": [2, 4], "x_m": [1, 3], "z_m": [0, 9]}))
    assert found == {0: (1, 2), 1: (3, 4)}
    assert "'z_m' is not used" in caplog.text
    with pytest.raises(InputError, match="differ in their units"):
        positions(frame({"x (km)": [1], "y (m)": [2]}))


@pytest.mark.parametrize("wanted", [None, "1,2"])
def test_starting_values_under_the_header_of_pandas(table, caplog, wanted):
    assert read_x0(table("0,1|1,0.5|2,2.5"), wanted, None, False) == {"0": 1, "1": 0.5, "2": 2.5}
    assert not caplog.text
    assert read_x0(table("0,1|0.5,1.0|2.0,2.5"), wanted, 2, True) == [(0.5, 1), (2, 2.5)]
    assert "line 1 was taken for pandas' header" in caplog.text
