"""Links that follow their range."""

import itertools

import numpy as np
import pytest

import jamnet
from channel import mobility
from tests.integration.changing_links.model import (
    PERIOD,
    SWARM,
    assert_follows,
    rounds,
)


@pytest.mark.parametrize("seed", range(3))
def test_links_follow_their_range(seed, monkeypatch):
    if seed:
        monkeypatch.setattr(mobility, "_FEW", 0)  # as in a large network
    rng = np.random.default_rng(seed)
    x0 = rng.uniform(0, 2.5, (7, 2))
    push = rng.normal(0, 0.5, (7, 2))

    async def robot(node):
        while True:
            heard = await node.poll()
            node.rate = push[node.name] + 0.3 * sum(x - node.state for x in heard.values())
            await node.sleep(PERIOD)

    def heard(t, x, sender, receiver):
        return x[sender] if np.hypot(*(x[sender] - x[receiver])) <= 1 else None

    pairs = list(itertools.combinations(range(7), 2))
    result = jamnet.run(jamnet.Scenario(**SWARM, x0=x0, agent=robot, until=2.95))
    assert_follows(result, rounds(x0, pairs, heard, 0.3, push))
    times = rng.uniform(0, 2.9, 300)
    near = [[np.hypot(*(x[a] - x[b])) <= 1 for a, b in pairs] for x in result.states(times)]
    assert result.up(times).tolist() == near
    assert len({tuple(row) for row in near}) > 1
    assert result.failed == 0


async def passing(node):
    """Node 1 goes along y = 0.6 from x = -5, so it is within 1 of the origin from 4.2 to 5.8 s."""
    node.rate = [node.name, 0]


def test_nodes_that_pass_each_other_between_two_instants_meet():
    result = jamnet.run(jamnet.Scenario(**SWARM, x0=[[0, 0], [-5, 0.6]], agent=passing, until=10))
    times = [4.2 - 1e-9, 4.2 + 1e-9, 5.8 - 1e-9, 5.8 + 1e-9]
    assert result.up(times)[:, 0].tolist() == [False, True, True, False]
    assert (result.stop, result.guarantee) == ("partitioned", "none")


def test_a_message_is_lost_if_its_link_goes_during_the_flight():
    async def talking(node):
        await passing(node)
        while node.name:
            node.send("hello")
            await node.sleep(0.5)

    fields = {"x0": [[0, 0], [-5, 0.6]], "latency": 0.4, "messages": True, "until": 10}
    result = jamnet.run(jamnet.Scenario(**SWARM, **fields, agent=talking))
    fates = [(message.sent, message.fate) for message in result.messages]
    assert fates == [(4.5, "used"), (5, "used"), (5.5, "absent")]


def test_a_poll_sees_the_jumps_of_its_own_instant():
    heard = []

    async def hopping(node):
        for place in (0.5, 3, 1, 1.01):
            node.state = [node.name * place, 0]
            heard.append(len(await node.poll()))
            await node.sleep(1)

    jamnet.run(jamnet.Scenario(**SWARM, x0=[[0, 0], [9, 0]], agent=hopping, until=5))
    assert heard == [1, 1, 0, 0, 1, 1, 0, 0]


def test_a_graph_says_which_nodes_may_meet():
    fields = {"x0": [[0, 0], [0.1, 0], [0.2, 0]], "agent": "laplacian", "until": 0.1}
    for shape in ({"graph": [(0, 1), (1, 2)]}, {"topology": "line", "nodes": 3}):
        assert len(jamnet.run(jamnet.Scenario(**SWARM, **fields, **shape)).links) == 2


def test_without_mobile_a_notice_tells_of_links_beyond_reach(caplog):
    fields = {**SWARM, "mobile": False, "x0": [[0, 0], [0, 0.6]], "agent": passing}
    jamnet.run(jamnet.Scenario(**fields, until=0.7))
    assert "longer than the reach" not in caplog.text
    jamnet.run(jamnet.Scenario(**fields, until=0.9))
    assert "1 link ended longer than the reach of 1 (0–1: 1.082)" in caplog.text


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"positions": None}, "mobile needs positions that move"),
        ({"reach": None}, "mobile needs reach"),
        ({"plant": jamnet.Plant.linear(np.eye(2), [0, 1], noise=1)}, "noise .* needs until"),
        ({"nodes": 501}, "125,250 possible links, more than the limit of 125,000"),
        ({"nodes": 4, "absent": [(0, 9, 1, 2)]}, "absent row 1: the network has no link"),
        ({"nodes": 4, "absent": [(0, 1, 2, 1)]}, "the absence ends at 1, before it starts at 2"),
    ],
)
def test_bad_fields_are_named(fields, words):
    with pytest.raises(jamnet.InputError, match=words):
        jamnet.run(jamnet.Scenario(**SWARM | fields))
