"""Sampled laws on the Trio engine, against iterations in numpy."""

import math

import networkx as nx
import numpy as np
import pytest
import scipy.linalg

import jamnet
from tests.processes import python

LINE = {"graph": nx.path_graph(3), "x0": [0, 1, 3], "jammer": "none"}
OUTAGE = [(0, 1, 0.15, 0.55)]  # rounds 2 to 5 of a period of 0.1


def final(result):
    return np.array(list(result.x_final.values()))


def test_a_view_holds_what_the_node_knows():
    seen = {}

    @jamnet.sampled(period=0.1, memory=2)
    def counting(view):
        view.memory[1] += 1
        seen[round(view.now, 1), view.index] = [np.array(part).tolist() for part in view[2:]]
        return 1.0

    graph = nx.Graph([("c", "b", {"weight": 2}), ("b", "a", {"weight": 0.5})])
    jams = [("a", "b", 0, 0.05), ("b", "c", 0.05, 1)]
    x0 = {"a": 0, "b": 1, "c": 3}
    jamnet.run(jamnet.Scenario(graph=graph, x0=x0, schedule=jams, agent=counting, until=0.1))
    assert seen[0, 1] == [1, [0, 2], [0.5, 2], [1, 3], [False, True], [0, 1]]
    assert seen[0.1, 1] == [1.1, [0, 2], [0.5, 2], [0.1, 3], [True, False], [0, 2]]


@pytest.mark.parametrize("hold", [False, True])
def test_a_silent_neighbour_counts_with_its_last_value_or_not_at_all(hold):
    x, heard = np.array([0.0, 1, 3]), np.zeros((3, 3))
    for k in range(10):
        linked = nx.to_numpy_array(LINE["graph"])
        free = linked.copy()
        free[0, 1] = free[1, 0] = not 2 <= k <= 5
        heard = np.where(free, x, heard)
        x = x + 0.1 * ((linked if hold else free) * (heard - x[:, None])).sum(axis=1)
    params = {"period": 0.1, "hold": hold}
    scenario = jamnet.Scenario(**LINE, schedule=OUTAGE, agent="laplacian", params=params, until=1)
    assert final(jamnet.run(scenario)) == pytest.approx(x, abs=1e-12)


def test_a_strategy_keeps_its_own_parameter_hold():
    async def holding(radio, hold):
        await radio.jam((0, 1), hold)

    fields = LINE | {"agent": "laplacian", "until": 1}
    own = jamnet.Scenario(**fields | {"jammer": holding}, params={"hold": 0.4})
    same = jamnet.Scenario(**fields, schedule=[(0, 1, 0, 0.4)])
    assert jamnet.run(own).fingerprint == jamnet.run(same).fingerprint


def test_a_matrix_gain_drives_a_plant():
    a, b, gain = np.array([[0, 1], [-1, 0]]), np.array([[0], [1]]), np.array([[0.5, 2]])
    step = scipy.linalg.expm(0.1 * np.block([[a, b], [np.zeros((1, 3))]]))[:2]
    x = x0 = np.array([[0.0, 1], [1, 0], [3, -1]])
    for _ in range(20):
        x = np.hstack([x, -nx.laplacian_matrix(LINE["graph"]) @ x @ gain.T]) @ step.T
    fields = LINE | {"x0": x0, "plant": jamnet.Plant.linear(a, b), "agent": "laplacian", "until": 2}
    scenario = jamnet.Scenario(**fields, params={"period": 0.1, "gain": gain})
    assert final(jamnet.run(scenario)) == pytest.approx(x, abs=1e-9)
    with pytest.raises(jamnet.InputError, match="so 1 × 2, not the number 1"):
        jamnet.run(jamnet.Scenario(**fields))


def test_a_laws_parameters_and_its_period_come_from_params():
    @jamnet.sampled(period=0.5)
    def decay(view, period, rate=1):
        return -rate * view.state / period

    scenario = jamnet.Scenario(**LINE, agent=decay, params={"period": 0.25, "rate": 0.5}, until=1)
    assert final(jamnet.run(scenario)) == pytest.approx(np.array([0, 1, 3]) / 2**4)


async def not_plain(view):
    pass


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: jamnet.sampled(lambda view: 0), "needs a period"),
        (lambda: jamnet.sampled(0), "period must be"),
        (lambda: jamnet.sampled(math.nan), "period must be"),
        (lambda: jamnet.sampled(1, memory=0.5), "whole number"),
        (lambda: jamnet.sampled(1)(not_plain), "written with def"),
        (lambda: jamnet.sampled(1)(lambda: 0), "must take the view"),
    ],
)
def test_a_wrong_use_is_named(make, words):
    with pytest.raises(jamnet.InputError, match=words):
        make()


def test_a_plain_law_runs_without_numba():
    script = """
import sys; sys.modules["numba"] = None
import jamnet
law = jamnet.sampled(period=0.5)(lambda view: -view.state)
print(jamnet.run(jamnet.Scenario(graph=[(0, 1)], x0=[4, 4], agent=law, until=1)).mean)
"""
    assert python("-c", script).stdout.split() == ["1.0"]
