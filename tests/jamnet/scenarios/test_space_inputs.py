"""Weights, directions, attributes, positions and vector states, on their way into a run."""

import itertools
import json
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import jamnet
from jamnet import Scenario
from jamnet.cli.options import scenario_from
from jamnet.scenarios import saved_space
from jamnet.scenarios.setup import initial_network


def test_a_space_comes_back_from_json_whole():
    graph = nx.DiGraph()
    graph.add_node("a", pos=(0, 1), kind={"x": (1, float("inf")), 3: {1, 2}})
    graph.add_node("b", pos=(2, 0.1), gains=np.arange(3))
    graph.add_edge("a", "b", weight=0.25, colour="red")
    graph.add_edges_from([("b", "c"), ("c", "b"), ("c", "a", {"weight": 3})])
    topology, space, *_ = initial_network(Scenario(graph=graph))
    text = json.dumps(saved_space.to_data(space), allow_nan=False)
    again = initial_network(
        Scenario(**saved_space.fields_for(saved_space.from_data(json.loads(text)), topology))
    )
    assert again.space.weights == {(0, 1): 0, (1, 0): 0.25, (0, 2): 3, (2, 0): 0}
    assert again.space.node_data[0]["kind"] == {"x": (1, float("inf")), 3: {1, 2}}
    assert again.space.link_data[0]["colour"] == "red"
    assert json.dumps(saved_space.to_data(again.space)) == text


@pytest.mark.parametrize(
    "names",
    [
        [" a", "a", "a "],
        ["two\nlines", "two\r\nlines", "# no comment"],
        ["e\u0301", "\u00e9", "x"],
        ["source", "target", "z"],
        ["node", "x", ""],
        ["=1", "'=1", "1.000000000000000000e+00"],
    ],
)
def test_a_saved_scenario_file_keeps_odd_names(names, tmp_path, monkeypatch):
    monkeypatch.setattr("jamnet.report.page.page", lambda result: "")  # its figures take seconds
    a, b, c = names
    budget = {(a, b): jamnet.Budget(2, 0.02, 0.01, 2)}
    scenario = Scenario(graph=[(a, b), (b, c)], schedule=[(a, b, 0, 0.1)], budget=budget, eps=0.05)
    (run := jamnet.run(scenario)).save(tmp_path / "run")
    again, _ = scenario_from({"scenario": tmp_path / "run" / "scenario.toml"})
    assert sorted(again.graph) == sorted(names)
    assert jamnet.run(again).fingerprint == run.fingerprint


PATH = [("a", "b"), ("b", "c")]


def start_of(scenario):
    topology, _, dims, x0 = initial_network(scenario)
    return np.reshape([topology.scale.seconds(x) for x in x0], (-1, dims)).tolist()


@pytest.mark.parametrize(
    ("content", "fields"),
    [
        ("node,x,y\na,1,2\nb,3,4\nc,5,6.5\n", {"dims": 2}),
        ("node,x1,x2\nc,5,6.5\na,1,2\nb,3,4\n", {}),
        ("y,node,x\n2,a,1\n4,b,3\n6.5,c,5\n", {"dims": 2}),
        ("a 1 2\nb 3 4\nc 5 6.5\n", {}),
        ("1 2\n3 4\n5 6.5\n", {"dims": 2}),
        ("x,y\n1,2\n3,4\n5,6.5\n", {}),
        ("id,m,v,p\na,0,2,1\nb,0,4,3\nc,0,6.5,5\n", {"x0_columns": "id,p,v"}),
    ],
)
def test_vector_states_from_a_file(write, content, fields):
    scenario = Scenario(graph=PATH, x0=write("x0.csv", content), **fields)
    assert start_of(scenario) == [[1, 2], [3, 4], [5, 6.5]]


def test_vector_states_from_python():
    rows = [[1, 2], [3, 4], [5, 6]]
    by_node = dict(zip("abc", rows, strict=True))
    for x0 in (rows, np.array(rows), by_node, pd.DataFrame(rows, index=list("abc"))):
        assert start_of(Scenario(graph=PATH, x0=x0)) == rows


def test_random_states_gain_axes_without_changing_the_first():
    one, three = (np.array(start_of(Scenario(nodes=6, dims=dims))) for dims in (1, 3))
    assert three[:, 0].tolist() == one[:, 0].tolist()
    assert len(set(three.ravel())) == 18


@pytest.mark.parametrize(
    "describe",
    [
        lambda x, y: {"pos": np.array([x, y])},
        lambda x, y: {"pos": f"{x},{y}!"},
        lambda x, y: {"x": x, "y": y},
        lambda x, y: {"Latitude": str(y), "Longitude": str(x)},
        lambda x, y: {"graphics": {"x": x, "y": y, "w": 9}},
    ],
)
def test_a_node_without_coordinates_goes_between_its_neighbours(describe, caplog):
    graph = nx.Graph(PATH)
    graph.add_nodes_from([("a", describe(0, 2)), ("c", describe(4, 8))])
    assert initial_network(Scenario(graph=graph)).space.places.tolist() == [[0, 2], [2, 5], [4, 8]]
    assert "no coordinates for 1 of 3" in caplog.text


@pytest.mark.parametrize(
    ("describe", "label"),
    [
        (lambda x, z: {"pos": np.array([x, 1, z])}, "pos[2]"),
        (lambda x, z: {"pos": f"{x},1,{z}"}, "pos[2]"),
        (lambda x, z: {"x": x, "y": 1, "z": z}, "z"),
        (lambda x, z: {"lon": x, "lat": 1, "Altitude": str(z)}, "Altitude"),
        (lambda x, z: {"graphics": {"x": x, "y": 1, "z": z}}, "graphics.z"),
    ],
)
@pytest.mark.parametrize("slope", [0, 3])
def test_a_graphs_heights_get_a_notice_unless_they_are_level(describe, label, slope, caplog):
    graph = nx.Graph(PATH)
    graph.add_nodes_from((node, describe(x, slope * x)) for x, node in enumerate("abc"))
    assert initial_network(Scenario(graph=graph)).space.places.tolist() == [[0, 1], [1, 1], [2, 1]]
    assert caplog.text.count(f"{label!r} is not used") == bool(slope)


@pytest.mark.parametrize(
    "content", ["a,0,2\nc,4,8\nb,,\n", "name;lat;lon\na;2;0\nb;5;2\nc;8;4\n", "0 2\n2 5\n4 8\n"]
)
def test_positions_from_a_file(write, content):
    scenario = Scenario(graph=PATH, positions=write("at.csv", content))
    assert initial_network(scenario).space.places.tolist() == [[0, 2], [2, 5], [4, 8]]


def test_geometric_links_exactly_the_nearest_of_its_points():
    topology, space, *_ = initial_network(Scenario(topology="geometric", nodes=30))
    apart = {p: math.dist(*space.places[list(p)]) for p in itertools.combinations(range(30), 2)}
    assert sorted(sorted(apart, key=apart.get)[: len(topology.pairs)]) == topology.pairs


@pytest.mark.parametrize("seed", range(5))
def test_the_reach_that_an_error_gives_is_the_smallest_that_connects(seed):
    points = np.random.default_rng(seed).random((25, 2)) * [1, seed]  # at first on one line
    with pytest.raises(jamnet.InputError, match="pieces") as refusal:
        initial_network(Scenario(positions=points, reach=0.01))
    reach = float(str(refusal.value).split()[-1])
    pairs = itertools.combinations(range(25), 2)
    near = [(a, b) for a, b in pairs if math.dist(points[a], points[b]) <= reach]
    assert initial_network(Scenario(positions=points, reach=reach)).topology.pairs == near
    with pytest.raises(jamnet.InputError, match="pieces"):
        initial_network(Scenario(positions=points, reach=reach * (1 - 2e-5)))


def test_a_reach_may_follow_the_starting_states():
    x0 = {"a": (0.7, 0, 9), "b": (0.8, 0, 0), "c": (0.8, 0.1, 5)}
    topology, space, dims, _ = initial_network(Scenario(x0=x0, positions="state", reach=0.1))
    assert (list(topology.links), space.moving, dims) == (PATH, True, 3)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"x0": [[1, 2], [3], [4, 5]]}, "2 values for row 1, but 1 for row 2"),
        ({"x0": [1, 2, 3], "dims": 2}, "1 value per node, but dims is 2"),
        ({"x0": [1, 2, 3], "positions": "state"}, "needs at least 2"),
        ({"positions": {"a": (0, 0), "z": (1, 1)}}, "'z', which is not among the nodes"),
        ({"positions": [(0, 0), (1, 1)]}, "2 positions for 3 nodes"),
        ({"positions": {"a": (0, math.inf)}}, "node a must be two finite numbers"),
    ],
)
def test_bad_space_is_named(fields, cause):
    with pytest.raises(jamnet.InputError, match=cause):
        initial_network(Scenario(graph=PATH, **fields))
