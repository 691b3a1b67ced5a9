"""Networks that are easily taken for something else are read rightly, or get a question."""

import json

import numpy as np
import pandas as pd
import pytest

from jamnet import InputError, Scenario

PAIRS = [{"source": "p", "target": "q"}, {"source": "q", "target": "r"}]
PATH = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


def weights_of(graph, attribute="weight", **fields):
    links = Scenario(graph=graph, **fields).graph.edges(data=attribute, default=1)
    return {"".join(sorted(map(str, (a, b)))): weight for a, b, weight in links}


def text_of(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("data", "key", "links"),
    [
        ({"trips": PAIRS}, "trips", "pq qr"),
        ({"version": 2, "data": PAIRS}, "data", "pq qr"),
        ({"A": PATH}, "A", "01 12"),
        ({"labels": ["p", "q", "r"], "A": PATH}, "A", "01 12"),
        ({"pairs": [["p", "q"], ["q", "r"]]}, "pairs", "pq qr"),
        ({"net": {"nodes": ["p", "q", "r"], "links": PAIRS}}, "net", "pq qr"),
        ({"near": {"p": ["q"], "q": ["r"]}}, "near", "pq qr"),
        ({"near": {"p": {"q": 1}, "q": {"r": 1}}}, "near", "pq qr"),
        ({"a": {"b": {"links": PAIRS}}}, "a.b", "pq qr"),
    ],
)
def test_json_under_an_unknown_key_needs_that_key(write, data, key, links):
    path = write("net.json", json.dumps(data))
    with pytest.raises(InputError, match=rf"give .*net\.json:{key.split('.')[0]}\."):
        Scenario(graph=path)
    assert sorted(weights_of(f"{path}:{key}")) == links.split()


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "list"])
def test_json_of_a_tables_columns_is_no_star(write, orient):
    frame = pd.DataFrame(PAIRS)
    text = json.dumps(frame.to_dict("list")) if orient == "list" else frame.to_json(orient=orient)
    with pytest.raises(InputError, match=r"holds the columns|more than a node's neighbours"):
        Scenario(graph=write("net.json", text))


def test_json_neighbours_may_have_any_names(write, caplog):
    flow = write("flow.json", '{"source": ["a"], "a": ["target"], "target": []}')
    assert sorted(weights_of(flow)) == ["asource", "atarget"]
    assert not caplog.text
    assert weights_of(write("star.json", '{"h": {"a": {"weight": 2}, "b": {}}}')) == {
        "ah": 2,
        "bh": 1,
    }
    assert "'h' were taken for nodes" in caplog.text


@pytest.mark.parametrize(
    ("rows", "weights", "said"),
    [
        ([[3, -1, 2], [-1, 4, 3], [2, 3, 5]], (1, -2, -3), "as a Laplacian"),
        ([[4, -1, 2], [-1, 4, 3], [2, 3, 5]], (1, -2, -3), "1 at node 0"),
        ([[1, -2, 1], [-2, 5, -3], [1, -3, 2]], (2, -1, 3), "as a Laplacian"),
        ([[2, -1, -1], [-1, 2.5, -1], [-1, -1, 2]], (1, 1, 1), "0.5 at node 1"),
        ([[-2, 1, 1], [1, -2, 1], [1, 1, -5]], (1, 1, 1), "3 at node 2"),
        ([[1, 0.2, -0.3], [0.2, 1, 0.1], [-0.3, 0.1, 1]], (0.2, -0.3, 0.1), "as an adjacency"),
    ],
)
def test_a_diagonal_is_accounted_for(write, caplog, rows, weights, said):
    for given in (np.array(rows), write("net.txt", text_of(rows))):
        caplog.clear()
        assert weights_of(given) == dict(zip(["01", "02", "12"], weights, strict=True))
        assert said in caplog.text
        assert ("leader" in caplog.text) == ("at node" in said)


LINE = np.array([[1, 0, 0], [-1, 1, 0], [0, -1, 1], [0, 0, -1]])
KITE = np.array([[1, 0, 1, 0], [-1, 1, 0, 0], [0, -1, -1, 1], [0, 0, 0, -1]])


@pytest.mark.parametrize("matrix", [LINE, LINE.T, abs(LINE), 2.5 * LINE, LINE[1:, 1:], KITE])
def test_an_incidence_matrix_is_named(write, matrix):
    np.save(saved := write("net.npy", ""), matrix)
    frame = pd.DataFrame(matrix)
    files = [saved, write("net.txt", text_of(matrix)), write("net.csv", frame.to_csv())]
    for given in (matrix, matrix.tolist(), frame, *files):
        with pytest.raises(InputError, match="incidence"):
            Scenario(graph=given)


@pytest.mark.parametrize("wrap", [np.array, pd.DataFrame, np.ndarray.tolist])
@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_complex_matrix_is_refused(wrap, size):
    with pytest.raises(InputError, match="real numbers"):
        Scenario(graph=wrap((1 - np.eye(size)) * (1 + 2j)))


def test_a_masked_entry_is_no_link():
    masked = np.ma.masked_equal([[0, 1, 9], [1, 0, 2], [9, 2, 0]], 9)
    assert weights_of(masked) == weights_of(list(masked)) == {"01": 1, "12": 2}
    with pytest.raises(InputError, match="masked"):
        Scenario(graph=np.ma.masked_equal([[0, 1], [1, 2], [2, 9]], 9))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n1\n0\n1\n",
            "6 entries, but has 5",
        ),
        ("%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n1\n", "3 entries, but has 2"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 5\n2 1", "cut short"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "3 edges, but has 2"),
        ("% sym unweighted\n% 3 3 3\n1 2\n2 3\n", "3 edges, but has 2"),
        ("*Vertices 3\n*Matrix\n0 1 1\n1 0 1\n", "3 rows, but has 2"),
        ("*Vertices 3\n*Edges 3\n1 2\n2 3\n", "3 rows, but has 2"),
        ("#\n# GMT Thu Jan 1\na 2\nb {}\nc {}\nb 1\n", "3 links, but has 2"),
        ("[[0, 2, 1],\n [2, 0, 3]", "cut short"),
        ("0 2 3 4 5\n2 0 1 7 1\n3 1 0 2 2\n", "5 cells|matrix"),
    ],
)
def test_a_file_that_is_cut_short_is_refused(write, content, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(graph=write("net.txt", content))


def test_a_count_above_too_few_links_is_mentioned(write, caplog):
    Scenario(graph=write("net.txt", "4 6\n1 2\n1 3\n1 4\n2 3\n"))
    assert "cut short" in caplog.text


NODES = '<node id="p"/><node id="q"/><node id="r"/>'
QR = '<edge source="q" target="r"/>'


@pytest.mark.parametrize("owner", ['for="all"', 'for="edge"', ""])
def test_graphml_defaults(write, owner):
    key = f'<key id="k" {owner} attr.name="km" attr.type="int"><default>7</default></key>'
    edge = '<edge source="p" target="q"><data key="k">3</data></edge>'
    path = write("net.graphml", f"<graphml>{key}<graph>{NODES}{edge}{QR}</graph></graphml>")
    assert weights_of(path, "km") == {"pq": 3, "qr": 7}
    assert Scenario(graph=path).graph.nodes["p"] == ({} if "edge" in owner else {"km": 7})


@pytest.mark.parametrize(
    ("kind", "graph", "inside"),
    [
        ("double", "", ""),
        ("short", "", ""),
        ("bigdecimal", 'mode="dynamic"', '<spells><spell start="1.5"/></spells>'),
        ("byte", 'timeformat="integer"', '<spells><spell timestamp="2"/></spells>'),
        ("long", 'timeformat="dateTime"', '<spells><spell end="2020-01-01T10:00:00"/></spells>'),
    ],
)
def test_gexf_defaults_types_and_times(write, kind, graph, inside):
    content = (
        f'<gexf xmlns="http://gexf.net/1.3"><graph {graph}><attributes class="edge">'
        f'<attribute id="0" title="km" type="{kind}"><default>7</default></attribute></attributes>'
        f'<nodes>{NODES}</nodes><edges><edge source="p" target="q" start="1">{inside}'
        f'<attvalues><attvalue for="0" value="3"/></attvalues></edge>{QR}</edges></graph></gexf>'
    )
    assert weights_of(write("net.gexf", content), "km") == {"pq": 3, "qr": 7}


@pytest.mark.parametrize(
    ("written", "name"),
    [
        (r'"19\" rack"', '19" rack'),
        (r'"a\\b \"c\""', r'a\b "c"'),
        ('"19" rack"', '19" rack'),
        ('"C:\\lab\\"', "C:\\lab\\"),
        ('19"', '19"'),
    ],
)
def test_pajek_labels_with_quotes_and_backslashes(write, written, name):
    path = write("net.net", f"*Vertices 2\n1 {written} 0.5 0.25 box\n2 x 0 0\n*Edges\n1 2\n")
    assert Scenario(graph=path).graph.nodes[name]["y"] == 0.25


@pytest.mark.parametrize(
    "ends", ["bus0,bus1", "Node 0,Node 1", "from_station,to_station", "site_a,site_b"]
)
def test_more_titles_for_a_links_ends(write, ends):
    path = write("net.csv", f"name,{ends},bus2\nL1,p,q,x\nL2,q,r,y\n".replace("bus2", "kind"))
    records = write("net.json", pd.read_csv(path).to_json(orient="records"))
    for given in (path, pd.read_csv(path), records):
        assert weights_of(given, "name") == {"pq": "L1", "qr": "L2"}


def test_a_third_bus_is_no_end(write):
    assert weights_of(write("net.csv", "name,bus0,bus1,bus2\nL1,p,q,x\n")) == {"pq": 1}


def test_an_empty_weight_is_mentioned(write, caplog):
    assert weights_of(write("net.csv", "from,to,weight\np,q,2\nq,r,\n")) == {"pq": 2, "qr": 1}
    assert "line 3: took 1" in caplog.text


def test_the_laplacian_of_a_weighted_one_way_ring_is_no_incidence_matrix(write):
    rows = [[1, -1, 0], [0, 2, -2], [-4, 0, 4]]
    for given in (rows, write("net.txt", text_of(rows))):
        assert weights_of(given) == {"01": 1, "12": 2, "02": 4}


def test_a_matrix_may_leave_whole_rows_empty(write):
    assert weights_of(write("net.csv", ",0,1,2\n0,,1,\n1,,,1\n2,,,\n")) == {"01": 1, "12": 1}


def test_a_spoilt_first_entry_makes_no_list_of_a_matrix(write):
    with pytest.raises(InputError, match="line 1: the entry '#DIV/0!'"):
        weights_of(write("net.csv", "#DIV/0!,2,0,0\n2,0,1,0\n0,1,0,4\n0,0,4,0\n"))


def test_a_frames_labels_may_look_like_a_links_ends():
    frame = pd.DataFrame(PATH, columns=["Bus1", "Bus2", "Bus3"])
    assert weights_of(frame) == {"Bus1Bus2": 1, "Bus2Bus3": 1}


@pytest.mark.parametrize("other", ["HUB", " Hub", "Hub.", "Ｈｕｂ"])
def test_names_that_nearly_agree_are_mentioned(write, caplog, other):
    Scenario(graph=write("net.json", json.dumps({"Hub": ["a"], "a": [other]})))
    assert f"'Hub' and {other!r} were taken for different nodes" in caplog.text
