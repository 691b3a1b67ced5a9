"""``stall`` spends only on attempts that would start a control, and rests to refill."""

import math

import pytest

import jamnet

from .hostile import random_budget

# Δ* is 0.025, and the gap is far from closed in the time that these tests look at.
PAIR = {"graph": [("a", "b")], "x0": {"a": 0, "b": 100}, "eps": 0.1, "jammer": "stall"}
BUDGET = jamnet.Budget(eta=2, kappa=0.2, tau_f=0.03125, tau_d=2)


def test_it_pulses_while_it_can_and_then_bridges():
    """Two jams pay for the attempts at 0 and 0.025. The second then lasts for κ, four attempts."""
    budget = jamnet.Budget(eta=2, kappa=0.1, tau_f=math.inf, tau_d=math.inf)
    result = jamnet.run(jamnet.Scenario(**PAIR, budget=budget, until=1))
    assert result.failed == 6
    assert [(j.start, j.end) for j in result.jamming] == [(0, 0), (0.025, 0.125), (0.125, 0.125)]


@pytest.mark.parametrize(("rest", "pause"), [(0.5, 1), (1, 2)])
def test_it_rests_until_its_buckets_are_that_full(rest, pause):
    """Four pulses empty a bucket that gains one in 0.5 s. The middle link has work for long."""
    budget = jamnet.Budget(eta=4, kappa=0, tau_f=0.5, tau_d=2)
    line = {"topology": "line", "nodes": 10, "x0": [0] * 5 + [4] * 5, "eps": 0.1, "until": 3}
    result = jamnet.run(
        jamnet.Scenario(**line, jammer="stall", params={"rest": rest}, budget=budget)
    )
    starts = [jam.start for jam in result.jamming if (jam.source, jam.target) == ("4", "5")]
    assert starts[:4] == [0, 0.0125, 0.025, 0.0375]
    assert pause <= starts[4] < pause + 0.5


def test_it_leaves_links_alone_that_have_nothing_to_do():
    scenario = jamnet.Scenario(nodes=8, eps=0.05, jammer="stall", budget=BUDGET)
    result = jamnet.run(scenario)
    names = list(result.x_final)
    for jam in result.jamming:
        states = result.states(jam.start)
        assert abs(states[names.index(jam.source)] - states[names.index(jam.target)]) > 0.04999
    assert len(result.jamming) > 100


def test_it_delays_consensus_more_than_worst_case():
    def total(jammer):
        fields = {"nodes": 8, "eps": 0.05, "jammer": jammer, "budget": BUDGET}
        return sum(jamnet.run(jamnet.Scenario(**fields, seed=seed)).t_star for seed in range(4))

    assert total("stall") > 1.2 * total("worst-case")


@pytest.mark.parametrize("seed", range(6))
def test_it_takes_any_budget_and_repeats_itself(seed):
    fields = {"nodes": 4, "degree": 2, "eps": 0.1, "until": 0.5, "seed": seed}
    scenario = jamnet.Scenario(**fields, jammer="stall", budget=random_budget(seed))
    result = jamnet.run(scenario)
    assert result.failed
    assert jamnet.run(scenario).jamming == result.jamming


@pytest.mark.parametrize(
    "beyond",
    [
        {"latency": 0.001},
        {"drift": 0.1},
        {"dims": 2},
        {"agent": "laplacian"},
        {"agent": "randomized"},
    ],
)
def test_it_attacks_what_the_search_does_not_cover(beyond):
    fields = {"nodes": 4, "degree": 2, "eps": 0.05, "budget": BUDGET, **beyond}
    clear, stalled = (jamnet.run(jamnet.Scenario(**fields, jammer=j)) for j in ("none", "stall"))
    assert stalled.t_star > 1.3 * clear.t_star


def test_it_keeps_to_the_links_that_it_is_given():
    fields = {"topology": "ring", "nodes": 5, "eps": 0.05, "params": {"links": "1-2"}}
    result = jamnet.run(jamnet.Scenario(**fields, jammer="stall", budget=BUDGET))
    assert {(jam.source, jam.target) for jam in result.jamming} == {("1", "2")}
