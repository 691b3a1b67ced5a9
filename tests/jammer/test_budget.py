import math
from fractions import Fraction

import pytest
import trio

import jamnet

from .hostile import excess, hostile, random_budget

PAIR = {"graph": [("a", "b")], "x0": {"a": 0, "b": 100}, "eps": 0.1}


@pytest.mark.parametrize("seed", range(24))
def test_no_strategy_exceeds_its_budget_and_the_theorems_hold(seed):
    budget, loss = random_budget(seed), [0, 0, 0.1][seed % 3]
    fields = {"nodes": 5, "degree": 2, "eps": 0.05, "seed": seed, "budget": budget, "loss": loss}
    proved = jamnet.check(jamnet.Scenario(**fields)).guarantee == "proved"
    scenario = jamnet.Scenario(**fields, jammer=[hostile, "pwm"], until=None if proved else 0.4)
    result = jamnet.run(scenario)
    assert result.clipped_jams > 0 or budget.tau_d == 1
    for link in range(5):
        jams, time = excess(result, link, budget.tau_f, budget.tau_d)
        assert 0 < jams <= Fraction(str(budget.eta))
        assert time <= Fraction(str(budget.kappa))
    assert (result.guarantee == "proved") == proved
    if proved:
        assert result.stop == "converged"
        assert result.t_star <= result.t_star_bound
        assert all(link.longest_blackout <= link.phi for link in result.links)
    assert jamnet.run(scenario).summary() == result.summary()


def test_a_greedy_loop_gets_all_of_its_budget_and_no_more():
    """The bucket of 0.1 drains at 1 − 1/2, so the first jam lasts 0.2."""

    async def greedy(radio):
        while True:
            await radio.jam(radio.links, 10)

    budget = jamnet.Budget(eta=1, kappa=0.1, tau_f=0.5, tau_d=2)
    result = jamnet.run(jamnet.Scenario(**PAIR, jammer=greedy, budget=budget, until=0.9))
    assert [(jam.start, jam.end) for jam in result.jamming] == [(0, 0.2), (0.5, 0.7)]
    assert result.clipped_seconds == 0.5


def test_the_radio_tells_what_remains():
    seen = []

    async def careful(radio):
        link = radio.links[0]
        seen.extend([radio.remaining(link), await radio.jam(link, 0.1), radio.remaining(link)])
        await trio.sleep(0.05)
        seen.extend([radio.remaining(link), await radio.jam(link, 1)])

    budget = jamnet.Budget(eta=2, kappa=0.1, tau_f=0.5, tau_d=2)
    jamnet.run(jamnet.Scenario(**PAIR, jammer=careful, budget=budget, until=1))
    assert seen == [(2, 0.1), True, (1.2, 0.05), (1.3, 0.075), False]


def test_budgets_can_differ_by_link(write):
    path = write("budgets.csv", "From;To;eta;kappa;tau_f;tau_d\n1;0;1;0,25;inf;inf\n")
    for budget in (path, {(0, 1): jamnet.Budget(1, 0.25, math.inf, math.inf)}):
        result = jamnet.run(
            jamnet.Scenario(graph=[(0, 1), (1, 2)], jammer="constant", budget=budget)
        )
        assert [jam.end for jam in result.jamming] == [0.25, math.inf]


@pytest.mark.parametrize("terms", [(0.5, 0, 1, 2), (1, -1, 1, 2), (1, 0, 0, 2), (1, 0, 1, 0.9)])
def test_a_budget_outside_the_assumptions_is_refused(terms):
    with pytest.raises(jamnet.InputError, match="must be a number"):
        jamnet.Budget(*terms)
