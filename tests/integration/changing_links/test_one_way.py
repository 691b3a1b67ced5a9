"""Jams in one direction."""

import math

import pytest
import trio

import jamnet
from tests.integration.changing_links.model import (
    LINKS,
    PAIR,
    RING,
    ROUND_BY_ROUND,
    assert_follows,
    by_radio,
    by_schedule,
    covers,
    letters,
    random_rows,
    rounds,
)


@pytest.mark.parametrize("given", [by_radio, by_schedule])
@pytest.mark.parametrize("seed", range(3))
def test_one_way_jams_follow_the_model(seed, given):
    rows = random_rows(seed)

    def heard(t, x, sender, receiver):
        is_lost = any(row[:2] == (sender, receiver) and covers(row, t) for row in rows)
        return None if is_lost else x[sender]

    result = jamnet.run(jamnet.Scenario(**RING, **ROUND_BY_ROUND, **given(rows)))
    assert_follows(result, rounds(RING["x0"], LINKS, heard))
    again = jamnet.run(jamnet.Scenario(**RING, **ROUND_BY_ROUND, schedule=result.jamming))
    assert result.failed > 0
    assert (again.fingerprint, again.jamming) == (result.fingerprint, result.jamming)


@pytest.mark.parametrize("at_once", [None, 1])
@pytest.mark.parametrize("given", [by_radio, by_schedule])
def test_the_budget_pays_for_a_one_way_jam(given, at_once):
    rows = [(1, 0, 0, 0.3), (0, 1, 1, 2), (0, 1, 2.5, 2.6)]
    budget = jamnet.Budget(2, 0.5, math.inf, math.inf)
    fields = {**RING, **ROUND_BY_ROUND, "budget": budget, "at_once": at_once}
    result = jamnet.run(jamnet.Scenario(**fields, **given(rows)))
    assert sorted(result.jamming) == [("0", "1", 1, 1.2, True), ("1", "0", 0, 0.3, True)]
    assert result.clipped_jams == 2


def test_a_protocol_is_jammed_one_way_and_senses_nothing():
    """Node 0 hears node 1 and moves to it, while node 1 hears nothing and stays."""
    budget = jamnet.Budget(1, 5, math.inf, math.inf)
    scenario = jamnet.Scenario(**PAIR, budget=budget, **by_radio([(0, 1, 0, 5)]))
    result = jamnet.run(scenario)
    assert (result.stop, result.guarantee) == ("converged", "none")
    assert "one-way jams" in result.reason
    assert result.x_final["1"] == 1
    assert 0.99 < result.x_final["0"] <= 1


def test_a_link_is_dead_only_if_both_directions_are():
    one = [(0, 1, 0, math.inf, True)]
    both = [*one, (1, 0, 0, math.inf, True)]
    assert jamnet.run(jamnet.Scenario(**PAIR, schedule=one)).stop == "converged"
    assert jamnet.run(jamnet.Scenario(**PAIR, schedule=both)).stop == "partitioned"


def test_a_two_way_jam_beside_a_one_way_jam_keeps_its_own_times():
    async def strategy(radio):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(radio.jam, (0, 1), 0.25)
            await trio.sleep(0.15)
            with trio.move_on_after(0.4):
                await radio.jam((1, 0), one_way=True)

    got = []
    result = jamnet.run(jamnet.Scenario(**PAIR, agent=letters(got), jammer=strategy, until=0.65))
    assert [payload["at"] for payload in got] == [0.3, 0.4, 0.5, 0.6]
    assert sorted(result.jamming) == [("0", "1", 0, 0.25), ("1", "0", 0.15, 0.55, True)]
