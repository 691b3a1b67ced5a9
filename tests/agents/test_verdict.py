"""When a run of agents ends, and as what."""

import math
import re

import attrs
import pytest
import trio

import jamnet
from jamnet.results.result import history_of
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


async def spring(node, damping=0.0):
    """With a neighbour, the gap follows g'' = -g / 4 - damping g'."""
    speed = 0.0
    while True:
        pull = sum(x - node.state for x in (await node.poll()).values())
        speed += 0.05 * (pull / 8 - damping * speed)
        node.rate = speed
        await node.sleep(0.05)


@pytest.mark.parametrize("unit", [1e-3, 1e3])
@pytest.mark.parametrize("amplitude", [1.2, 2, 4, 5.5])
def test_a_swing_through_agreement_has_not_converged(amplitude, unit):
    fields = {"graph": [(0, 1)], "x0": [0, amplitude * unit], "eps": unit, "jammer": "none"}
    assert jamnet.run(jamnet.Scenario(**fields, agent=spring)).stop == "time-limit"


def test_a_damped_swing_converges_after_its_last_overshoot():
    """With ζ = 0.5 it overshoots by 16%, so from 10 ε it leaves ε once more, at t = 7.26."""
    fields = {"graph": [(0, 1)], "x0": [0, 10], "eps": 1, "jammer": "none"}
    result = jamnet.run(jamnet.Scenario(**fields, agent=spring, params={"damping": 0.5}))
    assert result.stop == "converged"
    assert result.t_star > 7.26


def test_a_swing_that_until_cuts_short_is_named():
    """4 cos(t / 2) is within 1 from t = 2.64 to 3.65."""
    fields = {"graph": [(0, 1)], "x0": [0, 4], "eps": 1, "jammer": "none", "until": 3.5}
    assert "swinging past each other" in headline(
        jamnet.run(jamnet.Scenario(**fields, agent=spring))
    )


@pytest.mark.parametrize("until", [None, 2])
@pytest.mark.parametrize(("speed", "moving"), [(0, False), (1e-3, True), (1, True)])
def test_a_common_value_that_still_moves_is_not_agreed_on(speed, moving, until):
    async def together(node):
        while True:
            node.state += 0.05 * speed
            await node.sleep(0.05)

    fields = {"graph": [(0, 1)], "x0": [0, 0], "jammer": "none", "until": until}
    words = headline(jamnet.run(jamnet.Scenario(**fields, agent=together)))
    assert ("still moving" in words, "agreed on" in words) == (moving, not moving)


@pytest.mark.parametrize("budget", [None, jamnet.Budget(2, 0.3, 0.1, 2)])
def test_the_end_does_not_depend_on_the_unit_of_the_states(budget):
    """The gap falls by 0.8 in each round of 0.1 s, and passes 1 / 100 in the 21st."""
    crossing = 2 + 0.1 * (1 - 0.01 / 0.8**20) / 0.2
    for unit in (1e-3, 1, 1e6):
        fields = {"graph": [(0, 1)], "x0": [0, unit], "eps": unit / 100, "jammer": "none"}
        scenario = jamnet.Scenario(**fields, agent="laplacian", params={"period": 0.1})
        result = jamnet.run(attrs.evolve(scenario, budget=budget))
        assert (result.t_star, result.t_end) == pytest.approx((crossing, 1.25 * crossing))


@pytest.mark.parametrize("eps", [0.001, 0.3])
async def test_a_live_network_has_converged_after_a_fifth_of_the_time(virtual_clock, eps):
    params = {"gain": 10}
    scenario = jamnet.Scenario(**PAIR | {"eps": eps}, agent="laplacian", params=params)
    async with jamnet.live(scenario) as net:
        result = await net.converged()
        assert net.now == pytest.approx(1.25 * result.t_star)


def test_messages_are_counted_up_to_t_star_as_well():
    """T* is in the 21st round, as above, and each round has two messages."""
    fields = PAIR | {"eps": 0.01, "agent": "laplacian", "params": {"period": 0.1}, "until": 5}
    result = jamnet.run(jamnet.Scenario(**fields))
    assert (history_of(result).verdict.sent_by_t_star, result.sent) == (42, 102)
