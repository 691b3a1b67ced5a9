"""A network comes back from a file that networkx, numpy, scipy or pandas wrote by default."""

import itertools
import json
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from jamnet import Scenario
from jamnet.files.graph_tables import from_table
from jamnet.files.tables import parse_table
from jamnet.scenarios.simple import weights


def connected_graphs(nodes):
    """Every one on the nodes 0 to ``nodes - 1``."""
    pairs = list(itertools.combinations(range(nodes), 2))
    for count in range(nodes - 1, len(pairs) + 1):
        for links in itertools.combinations(pairs, count):
            graph = nx.empty_graph(nodes)
            graph.add_edges_from(links)
            if nx.is_connected(graph):
                yield graph


LARGER = [nx.petersen_graph(), nx.star_graph(11), nx.cycle_graph(12), nx.complete_graph(7)]
FIVE = [g for g in nx.graph_atlas_g()[19:53] if nx.is_connected(g)]  # one of each shape
GRAPHS = [*(g for nodes in (2, 3, 4) for g in connected_graphs(nodes)), *FIVE, *LARGER]


def weighted(graph, draw):
    graph = graph.copy()
    nx.set_edge_attributes(graph, {link: draw() for link in graph.edges}, "weight")
    return graph


def rows(graph):
    return [(a, b, *data.values()) for a, b, data in graph.edges(data=True)]


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def typed(graph, path):
    lines = (" ".join(f"{x:g}" for x in row) for row in nx.to_numpy_array(graph))
    path.write_text(f"A = [{'; '.join(lines)}];\n")


matrix, sparse = nx.to_numpy_array, nx.to_scipy_sparse_array
frame, listing = nx.to_pandas_adjacency, nx.to_pandas_edgelist
NAMED = {
    "edges.txt": nx.write_edgelist,
    "edges.txt.gz": nx.write_edgelist,
    "weighted.txt": nx.write_weighted_edgelist,
    "multiline.txt": nx.write_multiline_adjlist,
    "net.gml": nx.write_gml,
    "net.graphml": nx.write_graphml,
    "net.gexf": nx.write_gexf,
    "net.net": nx.write_pajek,
    "links.json": as_json(lambda g: nx.node_link_data(g, edges="edges")),
    "adjacency.json": as_json(nx.adjacency_data),
    "cytoscape.json": as_json(nx.cytoscape_data),
    "dicts.json": as_json(nx.to_dict_of_dicts),
    "frame.csv": lambda g, path: frame(g).to_csv(path),
    "frame-no-index.csv": lambda g, path: frame(g).to_csv(path, index=False),
    "listing.csv": lambda g, path: listing(g).to_csv(path),
    "listing-no-index.csv": lambda g, path: listing(g).to_csv(path, index=False),
    "rows.csv": lambda g, path: pd.DataFrame(rows(g)).to_csv(path),
}
UNWEIGHTED = {
    "pairs.txt": lambda g, path: nx.write_edgelist(g, path, data=False),
    "neighbours.txt": nx.write_adjlist,
    "lists.json": as_json(nx.to_dict_of_lists),
}
NUMBERED = {
    "matrix.txt": lambda g, path: np.savetxt(path, matrix(g)),
    "matrix.csv": lambda g, path: np.savetxt(path, matrix(g), "%g", ","),
    "laplacian.txt": lambda g, path: np.savetxt(path, nx.laplacian_matrix(g).toarray()),
    "rows.txt": lambda g, path: np.savetxt(path, rows(g)),
    "printed.txt": lambda g, path: path.write_text(str(matrix(g))),
    "matrix.npy": lambda g, path: np.save(path, matrix(g)),
    "rows.npy": lambda g, path: np.save(path, rows(g)),
    "sparse.npz": lambda g, path: scipy.sparse.save_npz(path, sparse(g)),
    "dense.mat": lambda g, path: scipy.io.savemat(path, {"A": matrix(g)}),
    "sparse.mat": lambda g, path: scipy.io.savemat(path, {"A": sparse(g)}, do_compression=True),
    "sparse.mtx": lambda g, path: scipy.io.mmwrite(path, sparse(g)),
    "dense.mtx": lambda g, path: scipy.io.mmwrite(path, matrix(g)),
    "typed.m": typed,
}
DECLARED = {"edges.txt", "multiline.txt", "neighbours.txt", "listing.csv", "listing-no-index.csv"}
OBJECTS = {
    "array": matrix,
    "nested lists": lambda g: matrix(g).tolist(),
    "sparse": sparse,
    "adjacency frame": frame,
    "edge frame": listing,
    "dict of dicts": nx.to_dict_of_dicts,
    "rows": rows,
}


def listening(graph, shift=0):
    found = {}
    for a, b, data in graph.edges(data=True):
        x, y = (str(int(n) - shift) if shift else str(n) for n in (a, b))
        found[x, y], found[y, x] = weights(a, b, data)
    return found


def variants(name, graphs):
    """Each graph as it is, and in turn with each kind of weights and of names."""
    rng = random.Random(name)
    draws = itertools.cycle([lambda: rng.randint(1, 4), lambda: rng.randint(1, 20) / 8])
    namings = itertools.cycle([lambda n: n + 1, "abcdefghijkl".__getitem__, "v{}".format])
    for graph in graphs:
        yield graph
        other = graph if name in UNWEIGHTED else weighted(graph, next(draws))
        yield other if name in NUMBERED else nx.relabel_nodes(other, next(namings))


@pytest.mark.parametrize("name", NAMED | UNWEIGHTED | NUMBERED)
def test_files(name, tmp_path):
    bare = name.endswith((".txt", ".csv", ".npy")) and name not in DECLARED  # its shape may mislead
    for k, graph in enumerate(variants(name, GRAPHS if bare else GRAPHS[:5] + FIVE[::4] + LARGER)):
        (NAMED | UNWEIGHTED | NUMBERED)[name](graph, path := tmp_path / f"{k}-{name}")
        found = listening(Scenario(graph=path).graph, shift=name.endswith(".mtx"))
        assert found == listening(graph), path.read_bytes()


@pytest.mark.parametrize("name", OBJECTS)
def test_python_objects(name):
    for graph in variants("matrix.npy", GRAPHS):
        given = OBJECTS[name](graph)
        assert listening(Scenario(graph=given).graph) == listening(graph), given


@pytest.mark.parametrize("name", ["edges.txt", "pairs.txt", "neighbours.txt", "listing.csv"])
def test_a_grid_whose_nodes_are_pairs(name, tmp_path):
    (NAMED | UNWEIGHTED)[name](grid := nx.grid_2d_graph(2, 3), tmp_path / name)
    assert listening(Scenario(graph=tmp_path / name).graph) == listening(grid)


def test_a_dict_of_neighbours_keeps_its_names_whole():
    graph = Scenario(graph={"n1": ["n2"], "n2": "n3"}).graph
    assert listening(graph) == listening(nx.path_graph(["n1", "n2", "n3"]))


def test_every_typed_list_of_up_to_five_nodes():
    for graph in (g for nodes in (2, 3, 4, 5) for g in connected_graphs(nodes)):
        tails = ["", " 1"] if len(graph.edges) < 5 else [""]
        for tail in tails:
            text = "".join(f"{a + 1} {b + 1}{tail}\n" for a, b in graph.edges)
            found = from_table(parse_table(text, "net.txt"), None, None)
            assert found.edges == [(str(a + 1), str(b + 1)) for a, b in graph.edges], text
            assert not found.directed
            assert all(data == {"weight": 1} for data in found.link_data)
