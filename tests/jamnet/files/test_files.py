import json
import math
from fractions import Fraction

import networkx as nx
import pytest

import jamnet
from jamnet.files import text

LINKS = {
    frozenset(link) for link in [("São Paulo", "b"), ("b", "c"), ("c", "São Paulo"), ("c", "d")]
}
TABLES = {
    "graph": [["source", "target"], ["São Paulo", "b"], ["b", "c"], ["c", "São Paulo"], ["c", "d"]],
    "x0": [["node", "x"], ["São Paulo", "0.25"], ["b", "-1.5"], ["c", "2"], ["d", "1e-2"]],
    "schedule": [
        ["source", "target", "start", "end"],
        ["b", "c", "0.125", "0.5"],
        ["d", "c", "1", "inf"],
    ],
}


def joined(rows, delimiter=",", end="\n", cell=str):
    return "".join(delimiter.join(map(cell, row)) + end for row in rows)


FORMS = {
    "plain": joined,
    "bom": lambda rows: joined(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: joined(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: joined(rows).encode("utf-16-be"),
    "windows-1252": lambda rows: joined(rows).encode("cp1252"),
    "crlf": lambda rows: joined(rows, end="\r\n"),
    "decimal commas": lambda rows: joined(rows, ";").replace(".", ","),
    "upper case": lambda rows: joined([[name.upper() for name in rows[0]], *rows[1:]]),
    "padding": lambda rows: joined(rows, "  ,  "),
    "quoted with spaces": lambda rows: joined(rows, "  ", cell='"{}"'.format),
    "comments": lambda rows: "# made today, by me\n" + joined(rows, end="  # a remark\n% more\n"),
    "blank rows": lambda rows: "\n" + joined(rows, end="\n,,,\n\n"),
    "title": lambda rows: "Our test bed, second floor\n\n" + joined(rows),
    "no header": lambda rows: joined(rows[1:]),
    "title and no header": lambda rows: "Test bed\n" + joined(rows[1:]),
    "columns reversed": lambda rows: joined([row[::-1] for row in rows]),
    "more columns": lambda rows: joined([["note", *row] for row in rows]),
    "excel's sep line": lambda rows: "sep=;\n" + joined(rows, ";"),
}


def links_of(path, **fields):
    return set(map(frozenset, jamnet.Scenario(graph=path, **fields).graph.edges))


@pytest.mark.parametrize("form", FORMS)
def test_every_table_reads_alike_in_every_form(write, form):
    files = {name: write(f"{name}.csv", FORMS[form](rows)) for name, rows in TABLES.items()}
    scenario = jamnet.Scenario(**files)
    assert set(map(frozenset, scenario.graph.edges)) == LINKS
    assert scenario.x0 == {"São Paulo": 0.25, "b": -1.5, "c": 2, "d": 0.01}
    assert [row[:4] for row in scenario.schedule] == [
        ("b", "c", 0.125, 0.5),
        ("d", "c", 1, math.inf),
    ]


@pytest.mark.parametrize(
    "content",
    [
        "0 1\n1 2\n",
        "0\t1\t0.5\n1\t2\t7\n",
        "0 1 {'weight': 1, 'kind': 'x'}\n1 2 {}\n",
        "u,v\n0,1\n1,2\n",
        "left,right\n0,1\n1,2\n",
        "UID,From Bus,To Bus,R\nA1,0,1,0.1\nA2,1,2,0.2\n",
        "0 1 0\n1 0 1\n0 1 0\n",
        "0,2.5,0\n2.5,0,1\n0,1,0\n",
        "0 1 0\n0 0 1\n0 0 0\n",
        ",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n",
        "node,2,1,0\n0,,1,\n1,1,,1\n2,,1,\n",
        "0,1,2\n0,1,0\n1,0,1\n0,1,0\n",
    ],
)
def test_a_path_of_three_as_lists_and_matrices(write, content):
    assert links_of(write("net.txt", content)) == {frozenset("01"), frozenset("12")}


def test_a_matrix_may_label_its_columns_in_another_case(write):
    assert links_of(write("net.csv", ",A,B\na,0,1\nb,1,0\n")) == {frozenset("ab")}


def test_a_first_link_with_a_headers_letters_stays_a_link(write):
    assert links_of(write("net.csv", "u,v\nv,w\n")) == {frozenset("uv"), frozenset("vw")}


def test_formats_that_networkx_writes(write):
    graph = nx.Graph(map(tuple, LINKS))
    contents = {
        "net.graphml": "\n".join(nx.generate_graphml(graph)),
        "net.gml": "\n".join(nx.generate_gml(graph)),
        "new.json": json.dumps(nx.node_link_data(graph, edges="edges")),
        "old.json": json.dumps(nx.node_link_data(graph, edges="links")),
    }
    for name, content in contents.items():
        assert links_of(write(name, content)) == LINKS
        assert links_of(write("no-suffix", content.encode("utf-16"))) == LINKS


def test_gml_with_repeated_labels_and_undeclared_parallel_links(write, caplog):
    nodes = "".join(
        f'node [ id {i} label "{s}" ]\n' for i, s in enumerate(["None", "None", "Köln"])
    )
    edges = "".join(f"edge [ source {a} target {b} ]\n" for a, b in ["01", "10", "12", "22"])
    found = links_of(write("net.gml", f"graph [\n{nodes}{edges}]"))
    assert found == {frozenset(["None (0)", "None (1)"]), frozenset(["None (1)", "Köln"])}
    assert len(caplog.messages) == 3


def test_a_disconnected_graph_is_refused_unless_its_largest_part_will_do(cli, write):
    write("net.csv", "source,target\na,b\nb,c\nx,y\n")
    refused = cli("--graph", "net.csv")
    assert refused.status == 2
    assert "sizes 3, 2" in refused.err
    assert "--largest-component" in refused.err
    write("x0.csv", "a,0\nb,0\nc,0\nx,5\ny,6\n")
    kept = cli("--graph", "net.csv", "--x0", "x0.csv", "--largest-component", "--json")
    assert kept.json["x_final"] == {"a": 0, "b": 0, "c": 0}


def test_columns_can_be_named(write):
    wide = write("bus.csv", "Bus ID,Bus Name,MW Load,MVAR Load\n1,Abel,108,22\n2,Adams,97.5,20\n")
    with pytest.raises(jamnet.InputError, match="--x0-columns"):
        jamnet.Scenario(x0=wide)
    for columns in ("MW Load", "bus id,mw load", [1, 3]):
        assert jamnet.Scenario(x0=wide, x0_columns=columns).x0 == {"1": 108, "2": 97.5}
    lines = write("lines.csv", "kind,here,there\nfibre,a,b\n")
    assert links_of(lines, graph_columns="here,there") == {frozenset("ab")}


@pytest.mark.parametrize(
    ("header", "columns"), [("From,To,Start (s),Duration (s)", None), ("p,q,r,s", "p,q,r,+s")]
)
def test_a_schedule_may_give_durations(write, header, columns):
    path = write("jams.csv", f"{header}\na,b,0.1,0.2\n")
    (row,) = jamnet.Scenario(schedule=path, schedule_columns=columns).schedule
    assert Fraction(row.end) == Fraction(3, 10)


@pytest.mark.parametrize(
    ("field", "content", "cause"),
    [
        ("graph", "", "holds no links"),
        ("graph", "source,target\na,b\nc\n", "line 3: the target is missing"),
        ("graph", "left,right\na,b\n", "if line 1 is a header"),
        ("graph", "L1,a,b\nL2,b,c\n", "--graph-columns"),
        ("graph", 'a,b\n"b,c\nc,d\n', "line 2: a quote is never closed"),
        ("graph", "0 1 0 1 1\n1 0 1 0 0\n0 1 0 1 1\n", "matrix"),
        ("graph", b"PK\x03\x04\0\0", "spreadsheet"),
        ("graph", "<graphml><graph>", "not valid GRAPHML"),
        ("graph", '{"nodes": []}', '"edges" or "links"'),
        ("graph", "é,è\nè,à\n".encode() + b"\xe9,b", "line 3: the byte 0xe9"),
        ("graph", '{"nodes": [1, 2], "links": [{"source": 1, "target": 3}]}', "ends at 3"),
        ("x0", "node,x\na,1\nb,high\n", "line 3: the starting value 'high'"),
        ("x0", "a,nan\nb,1\n", "line 1: the starting value 'nan'"),
        ("x0", "node,x\na,1\na,2\n", "line 3: node 'a' gets a second"),
        ("x0", "node,x\na,0,5\n", "line 2 has 3 cells"),
        ("x0", 'node,x\na,"1,234"\n', "decimal or thousands"),
        ("schedule", "source,target,start,len gth?x\na,b,0,1\n", "--schedule-columns"),
        ("schedule", "source,target,start (slots),end (slots)\na,b,0,1\n", "in seconds"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(write, field, content, cause):
    with pytest.raises(jamnet.InputError, match=f"file.txt.*{cause}"):
        jamnet.Scenario(**{field: write("file.txt", content)})


def test_a_huge_file_is_refused_unread(write):
    with (path := write("huge.csv", "")).open("wb") as file:
        file.truncate(text.MOST_BYTES + 1)
    with pytest.raises(jamnet.InputError, match="limit of 256 MB"):
        jamnet.Scenario(graph=path)


@pytest.mark.parametrize("nodes", [3, 5])
def test_a_laplacian_is_a_matrix(write, nodes):
    ring = nx.cycle_graph(nodes)
    rows = [[2 if a == b else -ring.number_of_edges(a, b) for b in ring] for a in ring]
    path = write("net.csv", "\n".join(",".join(map(str, row)) for row in rows))
    assert links_of(path) == {frozenset(map(str, link)) for link in ring.edges}
