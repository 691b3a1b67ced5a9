"""``node.wait``, against closed forms."""

import math

import networkx as nx
import numpy as np
import pytest
import trio
from scipy.special import lambertw

import jamnet
from tests.agents.test_node import PAIR


def firings(trigger, until=1, **fields):
    """The times at which the node that starts at 1 fires, at a constant input of 1."""
    times = []

    async def waiting(node):
        node.input = 1
        while node.name == "b":
            sent = node.state
            assert await node.wait(lambda t, x, sent=sent: trigger(t, x - sent))
            times.append(node.now)

    jamnet.run(jamnet.Scenario(**PAIR, agent=waiting, until=until, **fields))
    return times


@pytest.mark.parametrize("drift", [0, 0.2])
def test_a_decaying_threshold(drift):
    """t − last = 0.3 exp(−t) is solved by Lambert's W."""
    expected = [0]
    for _ in range(6):
        expected.append(expected[-1] + lambertw(0.3 * math.exp(-expected[-1])).real)
    times = firings(lambda t, moved: moved - 0.3 * math.exp(-t), drift=drift)
    assert times == pytest.approx(expected[1:], abs=1e-12)


@pytest.mark.parametrize(
    "plant", [jamnet.Plant.linear(1, 1), jamnet.Plant(lambda t, x, u: x + u, step=0.004)]
)
def test_a_trigger_on_a_plant(plant):
    """The state is 2 exp(t) − 1."""
    times = firings(lambda t, moved: moved - 1, plant=plant)
    assert times == pytest.approx(np.log([1.5, 2, 2.5]), abs=1e-9)


def test_it_follows_a_change_of_course_within_a_step():
    fired = []

    async def speeding(node):
        async def push():
            await node.sleep(0.25)
            node.rate = 3

        node.rate, start = 1, node.state
        async with trio.open_nursery() as nursery:
            nursery.start_soon(push)
            fired.append((await node.wait(lambda t, x: x - start - 1, step=5), node.now))

    jamnet.run(jamnet.Scenario(**PAIR, agent=speeding, until=1))
    assert fired == [(True, 0.5)] * 2


def test_a_message_ends_the_wait_and_the_inbox_has_it():
    got = []

    async def talking(node):
        if node.name == "a":
            await node.sleep(0.123)
            node.send(1)
            node.send(2)
        else:
            got.extend([await node.wait(lambda t, x: -1), node.now, node.inbox(), node.inbox()])

    jamnet.run(jamnet.Scenario(**PAIR, agent=talking, latency=0.002, until=1))
    assert got == [False, 0.125, [("a", 1), ("a", 2)], []]


def test_listeners_are_those_that_give_this_node_weight():
    found = {}

    async def looking(node):
        found[node.name] = (node.listeners, [j for j in node.neighbours if node.weight(j)])

    graph = nx.DiGraph([(0, 1), (1, 2)])
    jamnet.run(jamnet.Scenario(graph=graph, agent=looking, until=0))
    assert found == {0: ((1,), []), 1: ((2,), [0]), 2: ((), [1])}


@pytest.mark.parametrize(
    ("trigger", "words"),
    [
        (lambda t, moved: moved, "at t = 0 s: it fires without end .Zeno"),
        (lambda t, moved: moved - (0.5 - t), "at t = 0.5 s: it fires without end .Zeno"),
        (lambda t, moved: math.nan if t > 0.015 else -1, "at t = 0.02 s: it gave NaN"),
        (lambda t, moved: moved > 1, "must return a number that reaches 0"),
        (lambda t, moved: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_faulty_trigger_is_blamed(trigger, words):
    blamed = f"(?s)trigger <lambda> of agent waiting on node b .*{words}.*test_triggers.py, line"
    with pytest.raises(jamnet.PluginError, match=blamed):
        firings(trigger)
