import math
import statistics

import pytest
import trio

import jamnet
from tests.conftest import PAPER_BUDGET

SLOW_RING = {"topology": "ring", "nodes": 4, "x0": [0, 1000, 0, 1000], "eps": 0.1}


def patterns(**fields):
    result, found = jamnet.run(jamnet.Scenario(**SLOW_RING, **fields)), {}
    for source, target, start, end in result.jamming:
        found.setdefault((source, target), []).append((start, end))
    return found


def test_worst_case_comes_close_to_phi():
    result = jamnet.run(jamnet.Scenario(jammer="worst-case", budget=PAPER_BUDGET, until=0.08))
    assert {(link.alpha, link.phi) for link in result.links} == {(0.6, 0.05234375)}
    assert all(0.9 * link.phi <= link.longest_blackout <= link.phi for link in result.links)


def test_pwm_has_the_duty_cycles_of_the_papers_table():
    result = jamnet.run(jamnet.Scenario(x0=range(0, 4000, 100), eps=1, until=3))
    duties = [link.duty for link in result.links]
    assert statistics.mean(duties) == pytest.approx(0.5, abs=0.02)
    assert statistics.stdev(duties) == pytest.approx(0.05, abs=0.015)


def test_periodic_together_starts_at_zero():
    params = {"period": 0.3, "duty": 0.1, "together": True}
    found = patterns(jammer="periodic", params=params, until=30.1)
    assert list(found.values()) == [[(3 * k / 10, (30 * k + 3) / 100) for k in range(101)]] * 4


def test_random_has_the_means_asked_for():
    (jams, *_) = patterns(jammer="random", params={"on": 0.01, "off": 0.03}, until=30).values()
    assert len(jams) == pytest.approx(750, rel=0.1)
    assert statistics.mean(end - start for start, end in jams) == pytest.approx(0.01, rel=0.1)


@pytest.mark.parametrize("name", ["periodic", "random", "pwm"])
@pytest.mark.parametrize(("together", "kinds"), [(True, 1), (False, 4)])
def test_links_share_a_pattern_only_together(name, together, kinds):
    found = patterns(jammer=name, params={"together": together}, until=1)
    assert (len(found), len(set(map(tuple, found.values())))) == (4, kinds)


@pytest.mark.parametrize(
    "name", ["constant", "periodic", "random", "pwm", "reactive", "pulses", "worst-case"]
)
@pytest.mark.parametrize("links", ["1-0, 2-3", [(1, 0), (2, 3)]])
def test_only_the_chosen_links_are_jammed(name, links):
    assert set(patterns(jammer=name, params={"links": links}, until=1)) == {("0", "1"), ("2", "3")}


@pytest.mark.parametrize("more", [{}, {"protocol": "randomized"}, {"drift": 0.1}])
def test_reactive_destroys_every_attempt_with_no_duty(more):
    result = jamnet.run(jamnet.Scenario(**SLOW_RING, jammer="reactive", until=1, **more))
    assert result.failed == result.attempts > 100
    assert {link.duty for link in result.links} == {0}


def test_strategies_combine_and_touching_jams_are_one():
    async def early(radio):
        await radio.jam((0, 1), 0.2)

    async def late(radio, wait):
        await trio.sleep(wait)
        await radio.jam((1, 0), 0.1)

    found = patterns(jammer=[early, late], params={"late.wait": 0.2}, until=1)
    assert found == {("0", "1"): [(0, 0.3)]}


def test_a_cancelled_jam_ends_then():
    async def bounded(radio):
        with trio.move_on_after(0.25):
            await radio.jam((0, 1))

    assert patterns(jammer=bounded, until=1) == {("0", "1"): [(0, 0.25)]}


def test_a_spy_reads_states_and_attempt_times():
    seen = []

    async def watcher(radio):
        spy = radio.spy()
        await trio.sleep(0.1)
        seen.extend([spy.states(), spy.next_attempt(("b", "a")), await radio.attempt(), radio.now])

    jamnet.run(jamnet.Scenario(graph=[("a", "b")], x0=[0, 1], eps=0.1, jammer=watcher))
    assert seen == [{"a": 0.1, "b": 0.9}, 0.25, ("a", "b"), 0.25]


def test_a_time_out_in_one_strategy_leaves_a_dead_link_dead():
    async def both(radio):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(radio.jam, (0, 1))
            with trio.move_on_after(0.25):
                await radio.jam((0, 1), 5)

    assert patterns(jammer=both, until=1) == {("0", "1"): [(0, math.inf)]}
