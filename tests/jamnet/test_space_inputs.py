"""Weights, directions, attributes, positions and vector states, on their way into a run."""

import json

import networkx as nx
import numpy as np
import pytest

import jamnet
from jamnet import Scenario
from jamnet.cli.options import scenario_from
from jamnet.scenarios import spaces
from jamnet.scenarios.values import ground_of


def test_a_space_comes_back_from_json_whole():
    graph = nx.DiGraph()
    graph.add_node("a", pos=(0, 1), kind={"x": (1, float("inf")), 3: {1, 2}})
    graph.add_node("b", pos=(2, 0.1), gains=np.arange(3))
    graph.add_edge("a", "b", weight=0.25, colour="red")
    graph.add_edges_from([("b", "c"), ("c", "b"), ("c", "a", {"weight": 3})])
    topology, space, *_ = ground_of(Scenario(graph=graph))
    text = json.dumps(spaces.to_data(space), allow_nan=False)
    again = ground_of(Scenario(**spaces.fields_for(spaces.from_data(json.loads(text)), topology)))
    assert again.space.weights == {(0, 1): 0, (1, 0): 0.25, (0, 2): 3, (2, 0): 0}
    assert again.space.node_data[0]["kind"] == {"x": (1, float("inf")), 3: {1, 2}}
    assert again.space.link_data[0]["colour"] == "red"
    assert json.dumps(spaces.to_data(again.space)) == text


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
def test_a_saved_scenario_file_keeps_odd_names(names, tmp_path):
    a, b, c = names
    budget = {(a, b): jamnet.Budget(2, 0.02, 0.01, 2)}
    scenario = Scenario(graph=[(a, b), (b, c)], schedule=[(a, b, 0, 0.1)], budget=budget, eps=0.05)
    (run := jamnet.run(scenario)).save(tmp_path / "run")
    again, _ = scenario_from({"scenario": tmp_path / "run" / "scenario.toml"})
    assert sorted(again.graph) == sorted(names)
    assert jamnet.run(again).fingerprint == run.fingerprint
