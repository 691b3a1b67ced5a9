"""The description of a network of laws."""

import networkx as nx
import numpy as np
import pytest

import jamnet
from agents.sampled import View
from channel.errors import UnsupportedError
from jamnet.laws.network import law_network
from jamnet.scenarios.setup import prepare

LINE = {"topology": "line", "nodes": 4, "jammer": "none"}


def described(**fields):
    return law_network(prepare(jamnet.Scenario(**LINE | fields)))


def test_it_has_the_period_the_roles_and_the_plant():
    network = described(
        agent="laplacian",
        params={"period": 0.25, "gain": [[1, 2]], "at": 3, "value": 0.5},
        roles={0: "leader", 1: "crash"},
        faulty={3: "liar"},
        plant=jamnet.Plant.linear([[0, 1], [0, 0]], [0, 1], step=0.125),
    )
    second = 10**15
    assert (network.period, network.step, network.inputs) == (second // 4, second // 8, 1)
    roles = network.roles
    assert (roles.leaders, roles.crashing, roles.crash) == ((0,), (1,), 3 * second)
    assert roles.lies == {3: [second // 2] * 2}
    assert (network.linear.b, network.flow) == (((0,), (1,)), None)
    heard = np.array([[3.0, 5], [9, 9]])
    view = View(0.0, 1, np.array([1.0, 1]), [0, 2], [0.5, 1], heard, [True, False], [])
    assert network.law(view).tolist() == [0.5 * (1 * 2 + 2 * 4)]


def test_slots_go_by_node_and_neighbour():
    graph = nx.Graph([(2, 1, {"weight": 3}), (1, 0, {"weight": 5})])
    slots = law_network(prepare(jamnet.Scenario(graph=graph, agent="msr"))).slots
    own = slots.of(1)
    assert [part[own].tolist() for part in slots[1:]] == [[0, 2], [0, 1], [5, 3]]


def test_a_plain_law_gets_its_parameters():
    law = jamnet.sampled(0.1, memory=2)(lambda view, period, k=1: k * period)
    network = described(agent=law, params={"k": 3, "period": 0.5})
    assert (network.law(None), network.law.memory) == (1.5, 2)


@pytest.mark.parametrize(
    "fields", [{}, {"agent": "event-triggered"}, {"agent": "msr", "roles": {0: "laplacian"}}]
)
def test_other_nodes_are_no_network_of_laws(fields):
    with pytest.raises(UnsupportedError):
        described(**fields)
