"""When a run of agents ends, and as what."""

import math
import re

import attrs
import pytest
import trio

import jamnet
from jamnet.results.wording import headline
from tests.agents.test_node import PAIR


@pytest.mark.parametrize(("until", "stop"), [(2.4, "time-limit"), (2.5, "converged")])
def test_agreement_must_cover_the_last_fifth(until, stop):
    async def late(node):
        node.state = 0
        await node.sleep(1)
        node.state = node.name == "a"
        await node.sleep(1)
        node.state = 0

    result = jamnet.run(jamnet.Scenario(**PAIR, agent=late, until=until))
    assert (result.stop, result.t_end) == (stop, until)
    assert result.t_star == (2 if stop == "converged" else None)


def test_without_until_it_ends_as_soon_as_that_holds():
    async def closing(node):
        node.rate = 0.125 if node.name == "a" else -0.125
        await node.sleep(4)
        node.rate = 0

    result = jamnet.run(jamnet.Scenario(**PAIR, agent=closing))
    assert result.t_star == pytest.approx(4 * 0.999, abs=1e-14)
    assert result.t_end == pytest.approx(5 * 0.999, abs=1e-14)


@pytest.mark.parametrize("rate", [0, 1])
def test_agents_that_get_nowhere_end_by_the_stall_rule(rate):
    async def drifting(node):
        node.rate = rate * (node.name == "b")

    assert jamnet.run(jamnet.Scenario(**PAIR, agent=drifting)).stop == "time-limit"


@pytest.mark.parametrize("seconds", [3, 7.5, 40])
def test_the_stall_rule_waits_for_outages_and_for_slow_agents(seconds):
    async def outage(radio):
        await radio.jam(radio.links, seconds)

    async def slow(node):
        await node.sleep(seconds)
        node.state = 0

    held = jamnet.Scenario(**PAIR | {"jammer": outage}, agent="laplacian", params={"period": 0.25})
    assert jamnet.run(held).t_star > seconds
    assert jamnet.run(jamnet.Scenario(**PAIR, agent=slow)).t_star == seconds


async def sleepy(node, sleep):
    await (node.sleep if sleep == "node" else trio.sleep)(20)
    await node.follow()


@pytest.mark.parametrize("sleep", ["node", "trio"])
def test_the_stall_rule_waits_for_agents_that_start_late(sleep):
    fields = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.002, "jammer": "none"}
    result = jamnet.run(jamnet.Scenario(**fields, agent=sleepy, params={"sleep": sleep}))
    assert result.stop == "converged"
    assert result.t_star == pytest.approx(20 + (1 - 0.002) / 2)


@pytest.mark.parametrize(
    ("agent", "params"),
    [("crash", {"at": 20}), (sleepy, {"sleep": "node"}), (sleepy, {"sleep": 0})],
)
def test_a_run_that_ends_before_a_late_event_says_so(agent, params, caplog):
    fields = {"topology": "complete", "nodes": 3, "agent": "laplacian", "jammer": "none"}
    scenario = jamnet.Scenario(**fields, faulty={2: agent}, params=params)
    jamnet.run(attrs.evolve(scenario, until=3))
    assert not caplog.text
    assert jamnet.run(scenario).t_end < 20
    assert "on node 2 was waiting for t = 20 s" in caplog.text


def test_slow_but_steady_progress_is_waited_for():
    """The gap shrinks by 1 − 2 × 0.0003 in each round of 1 s."""
    scenario = jamnet.Scenario(**PAIR, agent="laplacian", params={"period": 1, "gain": 0.0003})
    result = jamnet.run(attrs.evolve(scenario, x0={"a": 0, "b": 0.002}))
    assert result.t_star == pytest.approx(math.log(0.5) / math.log(1 - 0.0006), abs=0.01)


def test_progress_that_is_too_slow_gets_an_estimate(cli):
    """A gap of about 0.5 falls to 0.005 at the rate 2e-6, which takes some 2.3e6 s."""
    flags = ["--topology", "line", "--nodes", 2, "--jammer", "none", "--agent", "laplacian"]
    out = " ".join(cli(*flags, "--param", "gain=1e-6").out.split())
    assert "stopped making progress" not in out
    assert re.search(r"agree near t = [12](\.\d)?e\+06 s", out)


def test_agents_that_start_agreed_and_part_say_so():
    fields = {"graph": [(0, 1)], "x0": [0, 1e-4], "jammer": "none", "agent": "laplacian"}
    parting, closing = (
        headline(jamnet.run(jamnet.Scenario(**fields, params={"gain": gain}, until=1)))
        for gain in (-1, 1)
    )
    assert "further apart than they began" in parting
    assert "further apart" not in closing
