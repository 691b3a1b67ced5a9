"""Weights, vector states and areas, against matrix arithmetic and plain geometry."""

import math

import attrs
import networkx as nx
import numpy as np
import pytest

import jamnet
from tests.agents.test_builtin import GRAPH, SCHEDULE, X0, rounds
from tests.jammer.hostile import excess

# Row i listens to column j. It is strongly connected, and not balanced.
WEIGHTS = np.array(
    [[0, 2, 0, 0, 0.5], [0, 0, 1, 0.3, 0], [0, 0, 0, 3, 0], [0, 1.5, 0, 0, 1], [4, 0, 0, 0, 0]]
)
PLANE = np.array([X0, [3, -1, 0.5, 0, 2]]).T
GRID = {node: (node % 3, node // 3) for node in range(9)}
ON_GRID = {"positions": GRID, "reach": 1, "eps": 0.05}
TIMES = np.arange(30) / 100


@pytest.mark.parametrize("graph", [WEIGHTS, nx.DiGraph(WEIGHTS.T)], ids=["matrix", "arrows"])
@pytest.mark.parametrize("x0", [X0, PLANE], ids=["scalar", "plane"])
def test_laplacian_on_a_weighted_directed_graph(graph, x0):
    scenario = jamnet.Scenario(graph=graph, x0=x0, agent="laplacian", schedule=SCHEDULE, until=0.3)
    expected = rounds(WEIGHTS, x0, 0.01, 29, SCHEDULE)
    np.testing.assert_allclose(jamnet.run(scenario).states(TIMES), expected, rtol=0, atol=1e-9)


def test_they_agree_on_what_the_left_null_vector_gives():
    values, vectors = np.linalg.eig((np.diag(WEIGHTS.sum(axis=1)) - WEIGHTS).T)
    left = vectors[:, np.argmin(abs(values))].real
    scenario = jamnet.Scenario(graph=WEIGHTS, x0=X0, agent="laplacian", jammer="none", until=20)
    result = jamnet.run(scenario)
    assert result.stop == "converged"
    np.testing.assert_allclose(list(result.x_final.values()), left @ X0 / left.sum(), atol=1e-9)


@pytest.mark.parametrize("latency", [0, 0.001])
def test_the_papers_protocol_in_three_dimensions(latency):
    result = jamnet.run(jamnet.Scenario(nodes=8, dims=3, eps=0.04, latency=latency))
    start, final = result.states(0), np.array(list(result.x_final.values()))
    assert (result.stop, result.guarantee, final.shape) == ("converged", "none", (8, 3))
    assert result.largest_gap < 0.04
    assert result.spread == pytest.approx(np.ptp(final, axis=0).max())
    if not latency:
        assert result.mean_drift == 0
        np.testing.assert_allclose(final.mean(axis=0), start.mean(axis=0), rtol=0, atol=1e-14)


def test_a_vector_link_waits_as_for_its_smallest_gap():
    """The gaps are 1 and 0.4. Both close by 0.2 until the attempt at 0.4 / 4 s."""
    fields = {"graph": [(0, 1)], "x0": [(0, 0.4), (1, 0)], "eps": 0.1, "jammer": "none"}
    result = jamnet.run(jamnet.Scenario(**fields, messages=True))
    assert sorted({m.sent for m in result.messages})[:3] == pytest.approx([0, 0.1, 0.15])
    np.testing.assert_allclose(result.states(0.1), [(0.1, 0.3), (0.9, 0.1)])


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_a_disc_is_the_schedule_of_the_links_with_an_end_in_it(engine):
    discs = [((0, 0), 1, 0.1), ((1.6, 1.6), 0.6, 0.05), ((9, 9), 1, 0.02), ((1, 1), 0, 0.2)]

    async def moving(radio):
        for disc in discs:
            await radio.jam_area(*disc)

    result, rows, now = jamnet.run(jamnet.Scenario(**ON_GRID, jammer=moving), engine), [], 0.0
    for centre, radius, duration in discs:
        for k in result.links:
            if any(math.dist(GRID[int(end)], centre) <= radius for end in (k.source, k.target)):
                rows.append((k.source, k.target, round(now, 9), round(now + duration, 9)))
        now += duration
    assert len(rows) == 6 + 2 + 0 + 4
    assert result.fingerprint == jamnet.run(jamnet.Scenario(**ON_GRID, schedule=rows)).fingerprint


def test_a_disc_meets_nodes_where_they_are_now():
    async def east(node):
        node.rate = [1, 0]

    fields = {"graph": [(0, 1)], "x0": [(0, 0), (0, 9)], "positions": "state", "agent": east}
    params = {"waypoints": (3, 0), "radius": 1, "step": 0.25}
    result = jamnet.run(jamnet.Scenario(**fields, jammer="patrol", params=params, until=6))
    assert [jam[2:] for jam in result.jamming] == [(2, 4.25)]


def test_patrol_follows_its_waypoints_at_its_speed():
    """From 0 to 2 and back at speed 10, it is within 0.25 of node 2 from 0.175 s to 0.225 s."""
    fields = {"graph": [(0, 1), (1, 2)], "positions": {0: (0, 0), 1: (1, 5), 2: (2, 0)}}
    params = {"waypoints": "0,0;2", "speed": 10, "radius": 0.25, "step": 0.01}
    scenario = jamnet.Scenario(**fields, jammer="patrol", params=params, agent="leader", until=0.7)
    far = [jam[2:] for jam in jamnet.run(scenario).jamming if jam.target == "2"]
    assert far == [(0.18, 0.23), (0.58, 0.63)]


@pytest.mark.parametrize("scale", [1e-3, 1, 1e6])
def test_patrols_defaults_suit_any_extent(scale):
    places = {node: (scale * x, scale * y) for node, (x, y) in GRID.items()}
    fields = {"graph": nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))}
    scenario = jamnet.Scenario(**fields, positions=places, jammer="patrol", agent="laplacian")
    result = jamnet.run(attrs.evolve(scenario, until=5))
    assert 0.02 < result.failed / result.attempts < 0.5


def test_a_budget_binds_a_disc():
    budget = jamnet.Budget(eta=1, kappa=0.01, tau_f=0.02, tau_d=3)
    scenario = jamnet.Scenario(**ON_GRID, jammer="patrol", params={"radius": 9}, budget=budget)
    result = jamnet.run(scenario)
    assert (result.stop, result.guarantee, result.clipped_jams > 0) == ("converged", "proved", True)
    jams, seconds = excess(result, 0, 0.02, 3)
    assert jams <= 1
    assert 0.009 < seconds <= 0.01


def test_agents_and_strategies_see_weights_and_attributes():
    graph, seen = nx.DiGraph(), {}
    graph.add_edge("a", "b", weight=2.5, kind="fibre")
    graph.add_node("a", x=1, y=2, load=7)
    graph.add_node("b", x=3, y=4)

    async def agent(node):
        seen[node.name] = node.weight(node.neighbours[0]), node.data.get("load")

    async def strategy(radio):
        seen["radio"] = radio.graph.nodes["b"]["pos"], radio.graph.edges["a", "b"]["kind"]

    jamnet.run(jamnet.Scenario(graph=graph, agent=agent, jammer=strategy, until=0.1))
    assert seen == {"a": (0, 7), "b": (2.5, None), "radio": ((3, 4), "fibre")}


async def unplaced(radio):
    await radio.jam_area((0, 0), 1, 1)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"graph": GRAPH, "jammer": "patrol"}, "only if the nodes have positions"),
        ({"graph": GRAPH, "jammer": unplaced}, "only if the nodes have positions"),
        (ON_GRID | {"jammer": "patrol", "params": {"waypoints": "0;Rome"}}, "'Rome' is neither"),
        (ON_GRID | {"jammer": "patrol", "params": {"radius": -1}}, "radius must be"),
    ],
)
def test_a_bad_area(fields, cause):
    with pytest.raises((jamnet.InputError, jamnet.PluginError), match=cause):
        jamnet.run(jamnet.Scenario(**fields))


@pytest.mark.parametrize(
    ("fields", "ignored"),
    [({}, True), ({"roles": {0: "leader"}}, True), ({"agent": "laplacian"}, False)],
)
def test_a_protocol_says_that_it_ignores_weights(fields, ignored, caplog):
    jamnet.run(jamnet.Scenario(graph=WEIGHTS, until=0, **fields))
    assert ("ignores the links' weights" in caplog.text) == ignored
