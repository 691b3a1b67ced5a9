"""How a graph file's reading is decided, and what each format keeps."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import struct
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from jamnet import InputError, Scenario
from jamnet.files import compression, mat_check
from jamnet.scenarios.setup import initial_network


def links_of(path, **fields):
    graph = Scenario(graph=path, **fields).graph
    return " ".join(sorted("-".join(sorted(link)) for link in graph.edges))


def listening(path, **fields):
    """The weights that are not 1, by "listener<speaker"."""
    topology, space, *_ = initial_network(Scenario(graph=path, **fields))
    return {f"{topology.names[i]}<{topology.names[j]}": w for (i, j), w in space.weights.items()}


def graphml(body, before="", edges="undirected"):
    return f'<graphml>{before}<graph edgedefault="{edges}">{body}</graph></graphml>'


NODES = '<node id="p"/><node id="q"/>'
PQ = '<edge source="p" target="q"/>'
READ = [
    ("t.txt", "2 3\n2 4\n3 4\n", "2-3 2-4 3-4"),
    ("t.csv", "p,q\np,r\nq,r\n", "p-q p-r q-r"),
    ("t.txt", "1 2 1\n1 4 1\n2 3 1\n", "1-2 1-4 2-3"),
    ("t.txt", "1 2 0.5 9\n2 3 0.5 8\n3 4 0.1 7\n4 5 0.2 6\n", "1-2 2-3 3-4 4-5"),
    ("t.csv", "0,1,2\n1,1,0\n1,1,1\n0,1,1\n", "0-1 1-2"),
    ("t.csv", "1,2,3\n0,1,0\n0,0,1\n0,0,0\n", "1-2 2-3"),
    ("t.csv", '"","V1","V2"\n"1",0,1\n"2",1,0\n', "V1-V2"),
    ("t.txt", '"p" "q" "r"\n"p" 0 1 0\n"q" 1 0 1\n"r" 0 1 0\n', "p-q q-r"),
    ("t.csv", ",0,1,2\np,0,1,0\nq,1,0,1\nr,0,1,0\n", "p-q q-r"),
    ("t.csv", ",p,q\np,False,True\nq,True,False\n", "p-q"),
    ("t.txt", "1/2 1/2 0\n1/2 1/6 1/3\n0 1/3 2/3\n", "0-1 1-2"),
    ("t.csv", ",0,1\n0,7,8\n1,8,9\n2,9,5\n", "5-9 7-8 8-9"),
    ("t.txt", '"from" "to"\n"1" 5 6\n"2" 6 7\n', "5-6 6-7"),
    ("t.txt", "3 3\n0 1 0\n1 0 1\n0 1 0\n", "0-1 1-2"),
    ("t.csv", "0,1\np,q\nq,r\n", "p-q q-r"),
    ("t.txt", "3 2\n1 2 0.5\n2 3 0.5\n", "1-2 2-3"),
    ("t.txt", "3 3 2\n1 2\n2 3\n", "1-2 2-3"),
    ("t.txt", "p q r s\nq\nr\ns\n", "p-q p-r p-s"),
    ("t.txt", "0 1 3\n1 0 2\n2 1 3\n3 0 2\n", "0-1 0-3 1-2 2-3"),
    ("t.txt", "p: q, r\nq: r\nr:\n", "p-q p-r q-r"),
    ("t.txt", "# when from to\n5 1 2\n6 2 3\n", "1-2 2-3"),
    ("t.txt", "1 2 0,5\n2 3 1,5\n", "1-2 2-3"),
    ("t.txt", "1 1.1\n1 1.2\n", "1-1.1 1-1.2"),
    ("t.csv", "from,to\nHub,Pole # 7\nHub,Pole # 8\n", "Hub-Pole # 7 Hub-Pole # 8"),
    ("t.csv", "Pole # 7,Hub\nHub,Pole # 8\n", "Hub-Pole # 7 Hub-Pole # 8"),
    ("t.csv", '"Pole # 7",Hub # a 19" rack\nHub,x\n', "Hub-Pole # 7 Hub-x"),
    ("t.csv", "p,q # 1\nq,p # 2\n", "p-q"),
    ("t.csv", "p,#q\n#q,r\n#s,t\n", "#q-p #q-r"),
    ("t.csv", 'from,to,why\np,q,"so\n\n% much"\nq,r,"x"\n', "p-q q-r"),
    ("t.csv", "from,to,tags\np,q,x|y\nq,r,x;z|w\n", "p-q q-r"),
    ("t.csv", "p,\tq\nq,\tr\n", "p-q q-r"),
    ("t.txt", "0,1,0;\n1,0,1;\n0,1,0;\n", "0-1 1-2"),
    ("t.txt", "0 1 0; 1 0 1; 0 1 0", "0-1 1-2"),
    ("t.txt", "(5, 6)\n(6, 7)\n", "5-6 6-7"),
    ("t.txt", "array([[0., 1.],\n       [1., 0.]])", "0-1"),
    ("t.m", "% a path\nn = 3;\nA = [0 1 ...\n 0 % first\n 1, 0, 1\n 0 1 0];\nplot(A)", "0-1 1-2"),
    ("t.m", "x0 = [1 2 3];\nE = [4 5; 5 6];", "4-5 5-6"),
    ("t.py", "import numpy as np\nA = np.array([[0, 1],\n  [1, 0]], dtype=int)\n", "0-1"),
    ("t.net", "p q\nq r\n", "p-q q-r"),
    ("t.net", "*Vertices 3\n*Edgeslist\n1 2 3\n", "1-2 1-3"),
    ("t.net", '*Network x\n*Vertices 2\n1 "a b"\n2 "a b"\n*Matrix\n0 1\n1 0', "a b (1)-a b (2)"),
    ("t.txt", "c made up\np edge 3 2\ne 1 3\ne 3 2\n", "1-3 2-3"),
    ("out.t", "% bip unweighted\n1 1\n2 1\n", "L1-R1 L2-R1"),
    ("t.txt", ">>graph6<<Bg\n", "0-1 1-2"),
    ("t.txt", "%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 1", "1-2 1-3"),
    (
        "t.gml",
        'graph [ node [ id 0 v NaN ] # 3"\n node [ id 1 ] edge [ source 0 target 1 ] ]',
        "0-1",
    ),
    ("t.xml", graphml(f'<node id="g"><graph>{NODES}{PQ}</graph></node>'), "p-q"),
    ("t.json", '{"nodes": [{"id": 7, "name": null}, 8], "links": [["7", 8]]}', "7-8"),
    ("t.json", '{"nodes": [{"key": "p"}, {"key": "q"}], "edges": [["p", "q"]]}', "p-q"),
    ("t.json", '{"nodes": [{"id": "p"}, {"id": "q"}], "links": [[1, 0]]}', "p-q"),
    ("t.json", '[{"from": "p", "to": "q"}]', "p-q"),
    ("t.json", "[[0, 1], [1, 2], [2, 3]]", "0-1 1-2 2-3"),
]


@pytest.mark.parametrize(("name", "content", "links"), READ)
def test_a_file_is_read_in_its_one_plausible_way(write, name, content, links):
    assert links_of(write(name, content)) == links


@pytest.mark.parametrize(
    ("content", "flag", "links"),
    [
        ("4 5\n1 2\n1 3\n1 4\n2 3\n3 4\n", "format counted", "1-2 1-3 1-4 2-3 3-4"),
        ("5 4\n1 2\n2 3\n3 4\n3 5\n", "format counted", "1-2 2-3 3-4 3-5"),
        ("300 1 2\n300 2 3\n600 3 1\n", "columns 2,3", "1-2 1-3 2-3"),
        ("0.5 1 2\n1.5 2 3\n", "columns 2,3", "1-2 2-3"),
        ("1 2 3\n2 4\n3 4\n", "format adjacency", "1-2 1-3 2-4 3-4"),
        ("1 2 3\n2 4\n3 4\n", "format edges", "1-2 2-4 3-4"),
    ],
)
def test_a_question_names_the_line_and_a_flag_that_answers_it(write, content, flag, links):
    path = write("net.txt", content)
    with pytest.raises(InputError, match=f"line 1 .*--graph-{flag}"):
        Scenario(graph=path)
    field, value = flag.split()
    assert links_of(path, **{f"graph_{field}": value}) == links


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("3 2\n3 1\n2 1\n", "--graph-format counted"),
        ("1 2\n0 1\n1 0\n", "--graph-format edges"),
        ("0,1,2\n1,2,0.5\n", "--graph-columns 0,1"),
        ("Hub,Pole # north\nHub,x\n", "'# north' was taken for a remark"),
    ],
)
def test_a_close_choice_is_told(write, caplog, content, words):
    Scenario(graph=write("net.txt", content))
    assert words in caplog.text


def test_numbered_titles_can_be_asked_for(write):
    assert links_of(write("net.csv", "0,1\n1,2\n2,3\n"), graph_columns="0,1") == "1-2 2-3"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("t.txt", "1 0.25 3\n2 0.75 3\n3 0.25 8\n", "positions"),
        ("t.csv", ",p,q,r\np,0,1,0\nq,1,0,1\nz,0,1,0\n", "'r'.*'z'"),
        ("t.csv", ",p,q\np,0,1\nq,1,0\nTotal,1,1\n", "line 4.*'Total'"),
        ("t.csv", ",p,q,Sum\np,0,1,1\nq,1,0,1\nSum,1,1,2\n", "'Sum' holds sums"),
        ("t.csv", ",p,q,r\np,0,1,0\nq,1,0,x\nr,0,1,0\n", "line 3: the entry 'x'"),
        ("t.txt", "0 2 0 3\n2 0 1 0\n0 1 0\n3 0 4 0\n", "line 3 has 3 cells"),
        ("t.csv", "NaN,1.5,0,1\n1.5,0,2,0\n0,2,0,1\n1,0,1,0\n", "line 1: the entry 'NaN'"),
        ("t.csv", "0,2,0,1\n#REF!,0,2,0\n0,2,0,1\n1,0,1,0\n", "line 2: the entry '#REF!'"),
        ("t.txt", "1 10 20\n2 10 30\n3 15 20\n4 15 30\n", "positions"),
        ("t.csv", "x,y\n0.1,0.2\n0.5,0.7\n", "positions"),
        ("t.txt", "4 4 2\n1 2\n2 3\n", "not connected"),
        ("t.txt", "3 2\n2\n1 3\n2\n", "METIS"),
        ("t.txt", "strict digraph {\n p -> q\n}", "DOT"),
        ("t.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n", "its 3 nodes"),
        ("t.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", "3 columns"),
        ("t.mtx", "%%MatrixMarket matrix array real general\n900000 900000\n1\n", "limit"),
        ("t.net", "*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is not among"),
        ("t.net", "*Vertices 99999999999\n", "limit"),
        ("t.m", "A = [0 1; 0 0];\nA = A + A';\n", "line 2 also sets A"),
        ("t.m", "A = [0 1; 1 0] - eye(2);\n", "is code"),
        ("t.m", "A = [0 1; 1 0];\nB = [0 2; 2 0];\n", "A, B; choose one"),
        ("t.xml", "<?xml version='1.0'?><network/>", "<network>"),
        ("t.xml", graphml(NODES + PQ, before="<graph/>"), "2 graphs"),
        ("t.xml", graphml(NODES + '<edge target="q"/>'), "no source"),
        ("t.json", "[" * 100_000, "nested too deeply"),
        ("t.gz", gzip.compress(b"1 2\n", mtime=0)[:-5], "damaged"),
        ("t.bin", pickle.dumps([(1, 2)]), "pickle"),
        ("t.mat", b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_gives_the_true_cause(write, name, content, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        Scenario(graph=write(name, content))


WEIGHT = '<key id="w" for="edge" attr.name="weight" attr.type="double"><default>2</default></key>'
ARC = {"q<p": 2, "p<q": 0}
BOTH = {"q<p": 2, "p<q": 2}


@pytest.mark.parametrize(
    ("content", "weights"),
    [
        ("p q 2\n", BOTH),
        ("from;to;km;Weight\np;q;7;2,0\n", BOTH),
        ("from,to,km\np,q,7\n", {}),
        ("p q {'weight': np.float64(2.0)}\n", BOTH),
        ("Source,Target,Type,Weight\np,q,Directed,2\n", ARC),
        ("% asym posweighted\np q 2\n", ARC),
        (",p,q\np,0,0\nq,2,0\n", ARC),
        (",p,q\np,0,0\nq,-2,2\n", ARC),
        ("*Vertices 3\n1 p\n2 q\n3 r\n*Edges\n2 3\n*Arcs\n1 2 2\n", ARC),
        (graphml(NODES + PQ, WEIGHT), BOTH),
        (graphml(NODES + PQ.replace("/", ' directed="true"/'), WEIGHT), ARC),
        (
            f'<gexf xmlns="http://gexf.net/1.3"><graph><nodes>{NODES}</nodes><edges>'
            '<edge source="p" target="q" weight="2" type="directed"/></edges></graph></gexf>',
            ARC,
        ),
        (
            'graph [ directed 1 node [ id 0 label "p" ] node [ id 1 label "q" ] '
            "edge [ source 0 target 1 weight 20e-1 ] ]",
            ARC,
        ),
        (json.dumps({"directed": True, "links": [["p", "q", 2]]}), ARC),
    ],
)
def test_weights_and_directions(write, content, weights):
    assert listening(write("net", content)) == weights


def test_a_list_may_be_said_to_be_directed(write):
    assert listening(write("net", "p q 2\n"), graph_format="directed") == ARC


def test_other_columns_are_the_links_attributes(write):
    path = write("net.csv", "id,from,to,km,poles\n007,p,q,1.5,3\n008,q,r,,4\n")
    graph = Scenario(graph=path).graph
    assert graph["p"]["q"] == {"id": "007", "km": 1.5, "poles": 3}
    assert graph["q"]["r"] == {"id": "008", "poles": 4}


def test_xml_is_read_in_the_encoding_that_it_declares(write):
    body = graphml('<node id="Győr"/><node id="Brașov"/><edge source="Győr" target="Brașov"/>')
    content = f'<?xml version="1.0" encoding="ISO-8859-16"?>{body}'.encode("iso-8859-16")
    assert links_of(write("net.graphml", content)) == "Brașov-Győr"


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_the_size_limit_holds_after_unpacking(write, monkeypatch, library):
    path = write("net.z", library.compress(b"1 2\n" * 1000))
    assert links_of(path) == "1-2"
    monkeypatch.setattr(compression, "MOST_BYTES", 3999)
    with pytest.raises(InputError, match="unpacks to more"):
        Scenario(graph=path)


def test_the_size_limit_holds_within_files_of_arrays(tmp_path, monkeypatch):
    scipy.io.savemat(tmp_path / "a.mat", {"A": np.ones((40, 40))}, do_compression=True)
    np.savez_compressed(tmp_path / "a.npz", np.ones((40, 40)))
    for module in (compression, mat_check):
        monkeypatch.setattr(module, "MOST_BYTES", 4000)
    for name in ("a.mat", "a.npz"):
        with pytest.raises(InputError, match="unpacks to more"):
            Scenario(graph=tmp_path / name)


def test_an_array_of_objects_is_not_unpickled(write):
    np.save(file := io.BytesIO(), np.array([[0, {}], [1, 0]]), allow_pickle=True)
    with pytest.raises(InputError, match="pickled"):
        Scenario(graph=write("net.npy", file.getvalue()))


def test_one_of_several_variables_is_chosen_by_name(tmp_path):
    pair, triangle = 1 - np.eye(2), 1 - np.eye(3)
    scipy.io.savemat(path := tmp_path / "net.mat", {"A": pair, "Problem": {"A": triangle}})
    with pytest.raises(InputError, match=r"A, Problem\.A; choose one"):
        Scenario(graph=path)
    assert links_of(f"{path}:A") == "0-1"
    assert links_of(f"{path}:Problem.A") == "0-1 0-2 1-2"


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("kind", [0, 8, 14, 94, 0xD409])
@pytest.mark.parametrize(
    "wrap", [np.asarray, scipy.sparse.csc_matrix, lambda matrix: {"name": "pair", "A": matrix}]
)
def test_a_mat_file_with_numbers_of_no_known_type_is_refused(write, wrap, kind, compressed):
    scipy.io.savemat(file := io.BytesIO(), {"A": wrap(1 - np.eye(2))})
    header, variable = file.getvalue()[:128], bytearray(file.getvalue()[128:])
    struct.pack_into("I", variable, variable.rindex(struct.pack("I", 9)), kind)  # 9 is "double"
    if compressed:
        packed = zlib.compress(variable)
        variable = struct.pack("II", 15, len(packed)) + packed
    with pytest.raises(InputError, match=rf"net\.mat is not valid .* unknown type {kind}$"):
        Scenario(graph=write("net.mat", header + variable))


def test_a_mat_file_that_promises_imaginary_parts_in_vain_is_refused(write):
    scipy.io.savemat(file := io.BytesIO(), {"A": 1 - np.eye(2), "v": np.ones(3)})
    data = bytearray(file.getvalue())
    struct.pack_into("I", data, 144, 0x806)  # the first variable's flags: complex doubles
    with pytest.raises(InputError, match="cut short"):
        Scenario(graph=write("net.mat", data))
