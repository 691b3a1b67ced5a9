"""At most ``at_once`` links are jammed at any instant, whatever asks and on either engine."""

import math
import random

import pytest
import trio

import jamnet
from jammer.task import Jammer
from jamnet.results.result import history_of

from .hostile import excess, hostile, random_budget

PATH = {"graph": [(0, 1), (1, 2), (2, 3)], "x0": [0, 3, 6, 9], "eps": 0.12, "until": 0.5}


@pytest.fixture
def at_once(monkeypatch):
    """Sets the limit of every jammer that is made from then on."""
    make = Jammer.__init__

    def limit(most):
        def limited(*args, **named):
            make(*args, **named | {"at_once": most})

        monkeypatch.setattr(Jammer, "__init__", limited)

    return limit


def most_at_once(result):
    """By the definition: at each tick at which a jam starts, count the links that are jammed."""
    links = [list(intervals.jams()) for intervals in history_of(result).jamming]
    return max(
        sum(any(start == tick or start <= tick < end for start, end in jams) for jams in links)
        for tick in {start for jams in links for start, _ in jams}
    )


def jams(result):
    return [(int(source), start, end) for source, _, start, end in result.jamming]


def figures(result):
    return result.fingerprint, result.jamming, result.clipped_jams, result.clipped_seconds


@pytest.mark.parametrize("seed", range(8))
def test_no_strategy_exceeds_it_and_all_ways_to_run_agree(seed, at_once):
    at_once(most := 1 + seed % 3)
    budget, listening = random_budget(seed) if seed % 4 > 1 else None, seed % 2 == 1
    fields = {"topology": "ring", "nodes": 5, "eps": 0.05, "until": 0.25, "seed": seed}
    fields |= {"jammer": hostile, "params": {"listening": listening}, "budget": budget}
    result = jamnet.run(jamnet.Scenario(**fields), "trio")
    assert most_at_once(result) == most
    assert result.clipped_jams
    assert figures(jamnet.run(jamnet.Scenario(**fields, messages=True), "trio")) == figures(result)
    if not listening:
        assert figures(jamnet.run(jamnet.Scenario(**fields), "fast")) == figures(result)
    for link in range(5) if budget else ():
        begun, seconds = excess(result, link, budget.tau_f, budget.tau_d)
        assert float(begun) <= budget.eta
        assert float(seconds) <= budget.kappa


@pytest.mark.parametrize("agent", ["laplacian", "event-triggered"])
@pytest.mark.parametrize("latency", [0, 0.001])
def test_it_holds_among_agents(agent, latency, at_once):
    at_once(2)
    fields = {"topology": "ring", "nodes": 5, "eps": 0.05, "until": 0.3, "latency": latency}
    scenario = jamnet.Scenario(**fields, agent=agent, jammer=hostile)
    result = jamnet.run(scenario)
    assert most_at_once(result) == 2
    assert figures(jamnet.run(scenario)) == figures(result)


@pytest.mark.parametrize("engine", ["trio", "fast"])
@pytest.mark.parametrize("seed", range(6))
def test_a_schedule_is_judged_by_start_and_then_by_link(seed, engine, at_once):
    rng, asked = random.Random(seed), []
    for link in range(3):  # a link's own jams neither overlap nor touch
        edges = sorted(rng.sample(range(14), 8))
        asked += [
            (a, link, rng.choice([a, b, b])) for a, b in zip(edges[::2], edges[1::2], strict=True)
        ]
    at_once(most := 1 + seed % 2)
    granted = []
    for start, link, end in sorted(asked):
        if sum(a == start or start < b for a, _, b in granted) < most:
            granted.append((start, link, end))
    rows = [(link, link + 1, start / 32, end / 32) for start, link, end in asked]
    result = jamnet.run(jamnet.Scenario(**PATH, schedule=rows), engine)
    assert jams(result) == sorted((link, start / 32, end / 32) for start, link, end in granted)
    assert result.clipped_jams == len(asked) - len(granted)
    assert result.clipped_seconds == sum(b - a for a, _, b in set(asked) - set(granted)) / 32


def test_a_refusal_is_told_costs_no_budget_and_ignores_how_tasks_woke(at_once):
    told = {}

    async def rivals(radio):
        async def ask(link, wait):
            await wait()
            told[link] = await radio.jam(link, 0.1), radio.remaining(link).jams

        async with trio.open_nursery() as nursery:
            nursery.start_soon(ask, (2, 3), lambda: trio.sleep(0.1))
            nursery.start_soon(ask, (1, 2), lambda: radio.jam([], 0.1))

    at_once(1)
    budget = jamnet.Budget(eta=1, kappa=1, tau_f=math.inf, tau_d=2)
    result = jamnet.run(jamnet.Scenario(**PATH, jammer=rivals, budget=budget))
    assert told == {(1, 2): (True, 0), (2, 3): (False, 1)}
    assert jams(result) == [(1, 0.1, 0.2)]


def test_a_cancelled_jam_frees_its_place_in_that_instant(at_once):
    async def relay(radio):
        radio.plan((0, 1), [0.1], [0.2])
        with trio.move_on_after(0.1):
            await radio.jam((2, 3))

    at_once(1)
    assert jams(jamnet.run(jamnet.Scenario(**PATH, jammer=relay))) == [(0, 0.1, 0.2), (2, 0, 0.1)]


@pytest.mark.parametrize("budget", [None, jamnet.Budget(2, 0.1, 0.03, 2)])
@pytest.mark.parametrize("jammer", ["constant", "reactive", "pulses", "stall", "worst-case", "pwm"])
def test_the_built_in_strategies_use_their_places(jammer, budget, at_once):
    at_once(2)
    fields = PATH | {"graph": [(0, 1), (1, 2), (2, 3), (3, 0)]}
    result = jamnet.run(jamnet.Scenario(**fields, jammer=jammer, budget=budget))
    assert most_at_once(result) == 2
    assert result.failed


def test_a_run_waits_for_a_planned_jam_to_end(at_once):
    at_once(1)
    fields = {"graph": PATH["graph"], "x0": [0, 0, 0, 3], "eps": 12 / 10}
    result = jamnet.run(jamnet.Scenario(**fields, schedule=[(2, 3, 0, 700), (0, 1, 1, 2)]), "fast")
    assert (result.stop, jams(result)) == ("converged", [(2, 0, 700)])


@pytest.mark.trio
async def test_it_binds_a_live_test(at_once, virtual_clock):
    at_once(1)
    async with jamnet.live(jamnet.Scenario(**PATH | {"until": None}, jammer="none")) as network:
        network.jam([(2, 3), (1, 2)])
        await trio.sleep(0.1)
        network.free()
        network.jam((0, 1))
        network.free()  # at once, which leaves a pulse
        result = await network.converged()
    assert jams(result) == [(0, 0.1, 0.1), (1, 0, 0.1)]
