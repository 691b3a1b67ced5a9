"""The bracket on designs whose tolerance is known, and the attack that comes with it."""

import math

import attrs
import networkx as nx
import numpy as np
import pytest

import jamnet
from jamnet.tolerances import witness

from .designs import KNOWN, chain, is_certified, oscillators, unstable


def spread(states):
    return np.ptp(states, axis=0).max()


def assert_breaks(found):
    """The attack is within a budget with the duty ``broken``, and leaves the nodes no closer."""
    budget = found.attack.budget
    assert (budget.tau_f, 1 / budget.tau_d) == pytest.approx((found.tau_f, found.broken))
    result = jamnet.run(found.attack)
    assert result.clipped_jams == 0
    assert result.stop != "converged"
    assert result.spread >= spread(result.states([0])[0]) * (1 - 1e-9) > 0
    return result


@pytest.mark.parametrize("name", KNOWN)
def test_both_sides_are_close_to_the_known_duty(name, monkeypatch):
    scenario, together, tau_f, duty = KNOWN[name]
    monkeypatch.setattr(witness, "_USUAL_ROUNDS", 400 if together else 1500)
    found = jamnet.tolerance(scenario, tau_f, together=together)
    assert found.proved <= duty <= found.broken <= duty + 0.03
    assert found.broken - found.proved <= 0.05
    if found.method == "certificate" and tau_f < 2:
        assert all(map(is_certified, found.certificate))
        assert {
            part.share - part.frequency >= found.proved - 1e-12 for part in found.certificate
        } == {True}


def test_the_attack_keeps_to_its_duty_and_frequency_on_average_too():
    found = jamnet.tolerance(chain(False), 1, together=True)
    result = assert_breaks(found)
    for link in result.links:
        assert link.jams <= 1 + result.t_end / found.tau_f
        assert link.duty <= found.broken + 0.1 / result.t_end


@pytest.mark.parametrize("hold", [False, True])
def test_averaging_takes_what_the_paper_does_on_any_network(hold):
    scenario = jamnet.Scenario(nodes=12, agent="laplacian", params={"hold": hold, "period": 0.02})
    found = jamnet.tolerance(scenario, 0.25)
    assert (found.proved, found.broken, found.method) == (0.92, 0.92, "averaging")
    assert_breaks(found)


def test_a_gain_that_overshoots_is_no_average():
    scenario = jamnet.Scenario(topology="line", nodes=2, agent="laplacian", params={"gain": 150})
    found = jamnet.tolerance(scenario, 1)  # each round doubles the gap
    assert (found.proved, found.broken, found.attack.schedule) == (0, 0, None)
    assert "fails without any jamming" in str(found)
    assert_breaks(found)


def test_two_leaders_never_agree():
    roles = {0: "leader", 2: "leader"}
    scenario = jamnet.Scenario(topology="line", nodes=3, agent="laplacian", roles=roles)
    found = jamnet.tolerance(attrs.evolve(scenario, params={"period": 0.2}), 1)
    assert (found.proved, found.broken) == (0, 0)


@pytest.mark.parametrize("together", [False, True])
def test_the_papers_protocol_gets_the_papers_answer(together):
    budget = jamnet.Budget(eta=2, kappa=0.02, tau_f=0.0625, tau_d=2)
    scenario = jamnet.Scenario(topology="ring", nodes=4, eps=0.05, budget=budget)
    found = jamnet.tolerance(scenario, together=together)  # Δ* = 0.05 / 8
    assert (found.proved, found.broken, found.certificate) == (0.9, 0.9, None)
    assert not assert_breaks(found).within_delta


def test_with_uneven_degrees_it_agrees_with_check():
    scenario = jamnet.Scenario(graph=nx.lollipop_graph(3, 2), eps=0.06)
    found = jamnet.tolerance(scenario, 0.1)  # the last link has Δ* = 0.06 / 6
    assert found.proved == found.broken == 0.9
    for duty, guarantee in ((0.899, "proved"), (0.901, "none")):
        budget = jamnet.Budget(eta=1, kappa=0, tau_f=0.1, tau_d=1 / duty)
        assert jamnet.check(attrs.evolve(scenario, budget=budget)).guarantee == guarantee
    assert not assert_breaks(found).within_delta


def test_a_stale_value_of_a_leader_that_swings_for_ever_is_broken_by_pulses():
    plant = jamnet.Plant.linear([[0, 1], [-1, 0]], [0, 1], step=0.1)
    params = {"gain": [[0.5, 1.5]], "period": 0.1, "hold": True}
    scenario = attrs.evolve(chain(False, 2), plant=plant, agent="laplacian", params=params)
    found = jamnet.tolerance(scenario, 2)
    assert (found.proved, found.broken) == (0, 0)
    assert found.attack.schedule
    assert found.attack.budget.tau_d == math.inf
    assert jamnet.run(found.attack).spread > 2 * scenario.eps
    assert found.errors[1] >= found.errors[0]


def test_the_extremes_of_tau_f():
    pulses, finite = jamnet.tolerance(attrs.evolve(unstable(2), until=1), [0.01, math.inf])
    assert (pulses.proved, pulses.broken) == (0, 0)  # a pulse for each round
    assert (finite.proved, finite.broken) == (1, 1)  # only a jam that never ends
    assert_breaks(pulses)
    assert_breaks(finite)


def test_a_stable_plant_takes_anything():
    scenario = attrs.evolve(unstable(2), plant=jamnet.Plant.linear([[-1]], [1]))
    found = jamnet.tolerance(scenario, 1)
    assert (found.proved, found.broken, found.attack) == (1, None, None)


def test_a_formation_is_an_affine_goal_that_takes_what_agreement_takes():
    @jamnet.sampled(period=0.1)
    def spacing(view):
        gaps = view.heard - view.state - 5 * (view.neighbours - view.index)
        return 2 * view.answered @ gaps

    scenario = jamnet.Scenario(topology="line", nodes=3, agent=spacing, until=5)
    right = attrs.evolve(scenario, goal=lambda t, x: np.diff(x) - 5)
    found = jamnet.tolerance(right, 1)
    assert (found.proved, found.broken, found.method) == (0.9, 0.9, "averaging")
    with_memory = attrs.evolve(right, agent=jamnet.sampled(period=0.1, memory=1)(spacing.law))
    assert jamnet.tolerance(with_memory, 1, together=True).proved == 0.899  # by a certificate
    assert "the goal's error goes to 0" in str(found)
    wrong = attrs.evolve(scenario, goal=lambda t, x: np.diff(x) - 5.02)
    assert jamnet.tolerance(wrong, 1, together=True).broken == 0


def test_a_long_chain_is_proved_link_by_link(no_attacks):
    found = jamnet.tolerance(chain(False, nodes=12), 0.5)
    assert 0.46 <= found.proved <= 0.474
    assert sorted(part.channels for part in found.certificate) == [((k, k + 1),) for k in range(11)]


def test_too_many_links_give_an_attack_and_the_reason(monkeypatch):
    monkeypatch.setattr("jamnet.tolerances.analysis._MOST_SPANNING", 0)
    scenario = attrs.evolve(unstable(6), params={"gain": 1, "period": 0.1})
    found = jamnet.tolerance(attrs.evolve(scenario, plant=jamnet.Plant.linear([[1]], [1], 0.1)), 1)
    assert found.proved is None
    assert 0 < found.broken < 0.9
    assert "too many sets of links" in found.notes[0]


def test_a_part_with_too_many_links_has_no_proof(no_attacks):
    found = jamnet.tolerance(attrs.evolve(unstable(2), graph=nx.path_graph(12)), math.inf)
    assert found.proved is None
    assert "11 states and 11 links" in found.notes[0]


def test_states_that_grow_together_are_mentioned(no_attacks):
    growing = oscillators(nx.path_graph(2))
    damped = attrs.evolve(growing, plant=jamnet.Plant.linear([[0, 2], [-2, 0]], [0, 1]))
    said = ["grow without bound" in str(jamnet.tolerance(s, 1)) for s in (growing, damped)]
    assert said == [True, False]
