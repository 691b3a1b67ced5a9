"""No false proof: random designs against a separate model, and designs made to mislead."""

import math

import attrs
import networkx as nx
import numpy as np
import pytest

import jamnet
from jamnet.tolerances.mathematics.certificate import Certificate, holds

from .designs import Random, chain, is_certified, oscillators, unstable

PAIR = jamnet.Scenario(topology="line", nodes=2)


@pytest.mark.parametrize("seed", [2, 5, 8, 15, 16, 22, 31, 33])
def test_no_pattern_within_the_proved_region_grows(seed):
    design = Random.drawn(seed)
    found = jamnet.tolerance(design.scenario(), design.tau_f, together=design.together)
    assert found.proved <= found.broken
    if found.proved:
        assert design.worst_growth(found.proved, seed, tries=20) < 1


def test_the_separate_model_finds_growth_a_little_beyond_the_proof():
    assert Random.drawn(8).worst_growth(0.72, 0, tries=20) > 1


def scalar_certificate(share):
    """A round halves the state, or if it is lost, doubles it. Half of them may be lost."""
    rounds = np.array([[[0.5]], [[2.0]]])
    return Certificate(rounds, np.ones((1, 1, 1)), np.zeros(1), np.log([4.0]), 1, 0.1, share)


def test_the_check_is_sharp_and_allows_for_rounding():
    assert holds(scalar_certificate(0.4999), 0)
    assert not holds(scalar_certificate(0.5), 0)
    assert not holds(scalar_certificate(0.4999), doubt=1e-3)


@pytest.mark.parametrize(
    "change",
    [
        {"forms": -np.ones((1, 1, 1))},
        {"forms": np.full((1, 1, 1), np.nan)},
        {"burst_prices": np.array([-1.0])},
    ],
)
def test_the_check_refuses_what_is_no_certificate(change):
    assert not holds(attrs.evolve(scalar_certificate(0.4), **change), 0)


def test_a_certificate_fails_both_checks_for_a_duty_that_is_broken(no_attacks):
    certificate = jamnet.tolerance(chain(False, 2), 0.5).certificate[0]
    assert holds(certificate, 0)
    assert is_certified(certificate)
    greedy = attrs.evolve(certificate, share=0.474 + 0.2)
    assert not holds(greedy, 0)
    assert not is_certified(greedy)


def test_a_solver_that_claims_too_much_proves_nothing(monkeypatch, no_attacks):
    def round_forms(draft, frame, premises):
        return 1.0, np.array([np.eye(2)] * len(draft.forms)), np.ones(len(premises))

    monkeypatch.setattr("jamnet.tolerances.mathematics.solving._solve", round_forms)
    assert jamnet.tolerance(chain(False, 2), 0.5).proved is None


def test_a_directed_ring_is_judged_by_its_complex_eigenvalues(no_attacks):
    scenario = attrs.evolve(unstable(4), graph=nx.cycle_graph(4, nx.DiGraph))
    rate = math.log(abs(math.exp(0.01) - math.expm1(0.01) * 2 * (1 + 1j)))
    exact = rate / (rate - 0.01) - 0.01
    assert exact - 0.002 < jamnet.tolerance(scenario, 1, together=True).proved < exact


def test_a_laplacian_that_cannot_be_diagonalised(no_attacks):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 1), (1, 2, 1), (2, 0, 4)])  # its eigenvalues: 0, 3, 3
    found = jamnet.tolerance(attrs.evolve(unstable(3), graph=graph), 1, together=True)
    assert 0.81 < found.proved < 0.8275  # that of the triangle


def test_a_weak_trace_of_a_growing_mode_is_not_overlooked(no_attacks):
    def pulled(mismatch):
        @jamnet.sampled(period=0.01)
        def law(view):
            return (
                2 * view.answered @ (view.heard - view.state) + mismatch * view.index * view.state
            )

        return jamnet.tolerance(attrs.evolve(unstable(2), agent=law, params={}), 1).proved

    assert (pulled(0), pulled(1e-7)) == (0.743, None)


def test_a_memory_in_other_units_changes_nothing(no_attacks):
    def held_in(unit):
        @jamnet.sampled(period=0.1, memory=1)
        def law(view):
            if view.answered[0]:
                view.memory[0] = unit * np.dot([2, 6], view.heard[0] - view.state)
            return view.memory[0] / unit

        return jamnet.tolerance(attrs.evolve(chain(True, 2), agent=law, params={}), 2).proved

    assert all(0.43 < held_in(unit) <= 0.448 for unit in (1e-14, 1e14))


def test_only_what_a_start_can_reach_counts(no_attacks):
    def tracking(upset):
        @jamnet.sampled(period=0.1, memory=1)
        def law(view):  # the memories sum to 0, unless one node misses an update
            if view.answered[0]:
                view.memory[0] += 0.1 * (view.heard[0] - view.state)
            elif upset and view.index:
                view.memory[0] *= 0.5
            return 3 - view.state + view.memory[0]

        scenario = attrs.evolve(PAIR, agent=law, goal=lambda t, x: x - 3, until=1)
        return jamnet.tolerance(scenario, 1).proved

    assert tracking(upset=False) > 0.8
    assert tracking(upset=True) is None


def test_what_is_heard_before_the_first_answer_counts():
    @jamnet.sampled(period=0.1, memory=1)
    def law(view):  # at first it notes the neighbour's state, which may be its own
        if view.now == 0:
            view.memory[0] = (view.heard[0] + view.state) / 2
        return 5 * (view.memory[0] - view.state)

    assert jamnet.run(attrs.evolve(PAIR, agent=law, jammer="none")).stop == "converged"
    found = jamnet.tolerance(attrs.evolve(PAIR, agent=law), 1)
    assert (found.proved, found.broken) == (0, 0)


def test_an_error_that_vanishes_only_at_the_rounds_is_not_proved_to_vanish(no_attacks):
    @jamnet.sampled(period=1)
    def deadbeat(view):  # the position is 0 at each round, and the speed flips its sign
        return -2 * (view.state[0] + view.state[1])

    plant = jamnet.Plant.linear([[0, 1], [0, 0]], [0, 1])
    scenario = attrs.evolve(PAIR, agent=deadbeat, plant=plant, goal=lambda t, x: x[:, 0], until=9)
    assert jamnet.tolerance(scenario, 5).proved is None


def test_a_plants_own_step_does_not_matter(no_attacks):
    fine = oscillators(nx.path_graph(2))
    odd = attrs.evolve(fine, plant=attrs.evolve(fine.plant, step=0.037))
    assert jamnet.tolerance(fine, 1).proved == jamnet.tolerance(odd, 1).proved > 0
