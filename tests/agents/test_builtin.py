"""The built-in agents against matrix arithmetic and closed forms."""

import math

import networkx as nx
import numpy as np
import pytest

import jamnet

GRAPH = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3)])
X0 = [0.9, -0.4, 0.35, 2.0, 0.1]
SCHEDULE = [(0, 1, "0.02", "0.055"), (1, 3, 0, "0.1"), (2, 3, "0.07", "0.07"), (4, 0, "0.11", "9")]


def rounds(weights, x0, period, count, schedule=()):
    """x ← x − h·L(k)·x, where row i of ``weights`` says how much i listens to the others."""
    states = [np.array(x0, dtype=float)]
    for k in range(count):
        heard, now = np.array(weights, dtype=float), round(k * period, 9)
        for a, b, start, end in schedule:
            if float(start) == now or float(start) <= now < float(end):
                heard[a, b] = heard[b, a] = 0
        states.append(states[-1] - period * (np.diag(heard.sum(axis=1)) - heard) @ states[-1])
    return np.array(states)


async def jumping(node, period=0.01):
    while True:
        heard = await node.poll()
        node.state += period * sum(x - node.state for x in heard.values())
        await node.sleep(period)


def test_laplacian_and_its_jumping_twin_are_the_matrix_iteration():
    expected = rounds(nx.to_numpy_array(GRAPH), X0, 0.01, 31, SCHEDULE)
    fields = {"graph": GRAPH, "x0": X0, "schedule": SCHEDULE, "until": 0.3}
    times = np.arange(30) / 100
    sliding = jamnet.run(jamnet.Scenario(**fields, agent="laplacian"))
    np.testing.assert_allclose(sliding.states(times), expected[:30], rtol=0, atol=1e-9)
    twin = jamnet.run(jamnet.Scenario(**fields, agent=jumping))
    np.testing.assert_allclose(twin.states(times + 0.005), expected[1:31], rtol=0, atol=1e-9)
    assert (sliding.attempts, sliding.sent) == (31 * 6, 31 * 12)
    assert (sliding.guarantee, sliding.failed) == ("none", 4 + 10 + 1 + 20)


@pytest.mark.parametrize(
    ("period", "stop"),
    [(0.1, "converged"), (0.49, "converged"), (0.51, "diverged"), (0.6, "diverged")],
)
def test_on_a_ring_the_period_must_stay_below_two_over_lambda_max(period, stop):
    """On a ring of six, λ_max is 4."""
    scenario = jamnet.Scenario(
        topology="ring", nodes=6, agent="laplacian", jammer="none", params={"period": period}
    )
    assert jamnet.run(scenario).stop == stop


def test_divergence_has_status_3_and_says_so(cli):
    flags = ["--topology", "ring", "--nodes", 4, "--agent", "laplacian"]
    done = cli(*flags, "--param", "laplacian.period=2")
    assert done.status == 3
    assert "passed the size limit" in done.out


async def two_faced(node):
    node.tell = lambda neighbour: 50.0 if neighbour == node.neighbours[0] else 5.0
    await node.follow()


def test_msr_withstands_a_liar_who_drags_laplacian_away():
    fields = {"topology": "complete", "nodes": 7, "faulty": {3: two_faced}}
    robust = jamnet.run(jamnet.Scenario(**fields, agent="msr"))
    start = np.delete(robust.states(0), 3)
    assert (robust.stop, robust.overshoot) == ("converged", 0)
    assert start.min() <= robust.mean <= start.max()
    dragged = jamnet.run(jamnet.Scenario(**fields, agent="laplacian", until=5))
    assert dragged.mean > 5


def test_an_agreement_outside_the_starting_range_is_said_plainly(cli):
    flags = ["--topology", "complete", "--nodes", 5, "--agent", "laplacian", "--jammer", "none"]
    done = cli(*flags, "--faulty", "0=liar", "--param", "value=7", "--until", 20)
    assert "The normal nodes agreed on 7.0000" in done.out
    assert "outside the range in which they started" in " ".join(done.out.split())
    assert "0: liar" in done.out


@pytest.mark.parametrize("agent", ["resilient", "laplacian", "msr", "event-triggered"])
def test_survivors_of_a_crash_converge(agent):
    fields = {"topology": "complete", "nodes": 5, "eps": 0.02, "jammer": "none"}
    result = jamnet.run(
        jamnet.Scenario(**fields, agent=agent, faulty={2: "crash"}, params={"at": 0.02})
    )
    assert result.stop == "converged"
    assert result.x_final[2] == result.states(0.02)[2] != result.states(0)[2]


@pytest.mark.parametrize("agent", ["resilient", "laplacian", "event-triggered"])
def test_followers_reach_their_leader(agent):
    fields = {"topology": "ring", "nodes": 4, "x0": [1, 0, 0.2, 0.1], "eps": 0.02}
    result = jamnet.run(jamnet.Scenario(**fields, agent=agent, roles={0: "leader"}))
    assert (result.stop, result.x_final[0]) == ("converged", 1)
    assert min(result.x_final.values()) > 1 - 2 * 0.02


def test_a_crashed_bridge_partitions_the_normal_nodes():
    fields = {"topology": "line", "nodes": 5, "eps": 0.02, "faulty": {2: "crash"}}
    assert jamnet.run(jamnet.Scenario(**fields, agent="laplacian")).stop == "partitioned"


def test_event_triggered_sends_at_each_step_of_the_threshold():
    """Both send after each 0.1: at rates 1, 0.8, 0.6, 0.4 and 0.2, and then they have met."""
    fields = {"graph": [(0, 1)], "x0": [0, 1], "jammer": "none", "messages": True, "until": 3}
    scenario = jamnet.Scenario(**fields, agent="event-triggered", params={"threshold": 0.1})
    own = [m for m in jamnet.run(scenario).messages if m.sender == "0"]
    expected = np.cumsum([0, 0.1, 0.1 / 0.8, 0.1 / 0.6, 0.1 / 0.4, 0.1 / 0.2])
    np.testing.assert_allclose([m.sent for m in own], expected, atol=1e-9)
    assert {m.answers for m in own} == {0}


def test_t_star_is_where_the_gap_crosses_eps():
    """The gap shrinks by 0.8 per round of 0.1 s, and falls linearly within the one from 1 s."""
    fields = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.1, "jammer": "none"}
    result = jamnet.run(jamnet.Scenario(**fields, agent="laplacian", params={"period": 0.1}))
    t_star = 1 + (0.8**10 - 0.1) / (2 * 0.8**10)
    assert math.isclose(result.t_star, t_star, abs_tol=1e-11)
    assert math.isclose(result.t_end, 1.25 * t_star)  # the agreement covers the last fifth
