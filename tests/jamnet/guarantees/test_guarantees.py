import math

import networkx as nx
import pytest

import jamnet
from jamnet.guarantees import assessment, formulas
from tests.conftest import PAPER_BUDGET
from tests.jammer.hostile import excess

INF = math.inf
RING = {"topology": "ring", "nodes": 4, "x0": [0, 1, 2, 3], "eps": 0.08}  # Δ* = 0.01


def test_check_on_the_papers_network(cli):
    """ε may grow until Δ* / τ_f = 1/2, so to 16 × 0.003125 / 2."""
    done = cli("check", "--budget", PAPER_BUDGET, "--json")
    assert (done.status, done.json["guarantee"]) == (0, "proved")
    assert (done.json["delta"], done.json["eps_max"]) == (0.195, 0.025)
    assert {(k["retry"], k["alpha"], k["phi"]) for k in done.json["links"]} == {
        (3.125e-4, 0.6, 0.05234375)
    }
    assert "is proved" in cli("check", "--budget", PAPER_BUDGET, "--eps", "0.024999999").out
    assert "is not proved" in cli("check", "--budget", PAPER_BUDGET, "--eps", "0.025").out


def test_lemma_1_by_hand():
    """Φ = (0.02 + 3 × 0.01) / 0.25 = 0.2, and the centred squares add up to 5."""
    found = jamnet.check(jamnet.Scenario(**RING, budget=jamnet.Budget(2, 0.02, 0.04, 2)))
    assert found.t_star_bound == pytest.approx((12.5 + 12.5 + 4 * 2 * 0.2 / 0.0064) * 5)


def test_genuine_losses_take_their_share():
    def check(loss):
        return jamnet.check(jamnet.Scenario(budget=PAPER_BUDGET, loss=loss))

    assert [check(loss).guarantee for loss in (0.399999, 0.4)] == ["proved", "none"]
    assert check(0.2).links[0].phi == pytest.approx((0.02 + (2 + 11 + 1) * 3.125e-4) / 0.2)
    assert check(0.2).eps_max == pytest.approx(0.015)


def test_alpha_is_compared_with_one_exactly():
    """1/τ_d + Δ*/τ_f + β is 0.7 + 0.2 + 0.1, which floats add up to less than 1."""
    budget = jamnet.Budget(1, 0, 0.05, "10/7")
    assert jamnet.check(jamnet.Scenario(**RING, budget=budget, loss=0.1)).guarantee == "none"


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize(
    ("jammer", "terms"), [("pulses", (1, 0, 0.01, INF)), ("constant", (1, 0, INF, 1))]
)
def test_both_examples_with_alpha_one_block_every_attempt(jammer, terms, declared):
    budget = jamnet.Budget(*terms) if declared else None
    result = jamnet.run(jamnet.Scenario(**RING, jammer=jammer, budget=budget))
    assert (result.failed, result.guarantee) == (result.attempts, "none")
    assert result.clipped_jams == 0
    assert all(link.alpha == pytest.approx(1, abs=0.001) for link in result.links)


@pytest.mark.parametrize(
    ("link", "stop", "guarantee", "eps_max"),
    [((0, 1), "converged", "proved", 5), ((2, 3), "partitioned", "none", 0)],
)
def test_a_dead_link_matters_only_if_it_is_a_bridge(link, stop, guarantee, eps_max):
    graph = nx.lollipop_graph(3, 1)  # a triangle 0, 1, 2, with 3 hanging from 2
    budgets = {edge: jamnet.Budget(1, 0, 1, 2) for edge in graph.edges}
    budgets[link] = jamnet.Budget(1, 0, INF, 1)
    budgets[2, 3] = budgets[2, 3] if link == (2, 3) else jamnet.Budget(1, 0, 2, 2)
    scenario = jamnet.Scenario(graph=graph, eps=0.02, budget=budgets, schedule=[(*link, 0, INF)])
    result = jamnet.run(scenario)
    assert (result.stop, result.guarantee) == (stop, guarantee)
    assert result.weakest[0] == tuple(map(str, link))
    assert jamnet.check(scenario).eps_max == eps_max


@pytest.mark.parametrize("seed", range(5))
def test_fitted_budgets_are_the_averages_and_the_least_bursts(seed):
    result = jamnet.run(jamnet.Scenario(**RING, seed=seed))
    assert result.guarantee == "observed"
    for index, link in enumerate(result.links):
        assert link.tau_f == pytest.approx(result.t_end / link.jams)
        assert link.tau_d == pytest.approx(1 / link.duty)
        least = [float(value) for value in excess(result, index, link.tau_f, link.tau_d)]
        assert [link.eta, link.kappa] == pytest.approx(least)
        assert link.longest_blackout <= link.phi


def test_no_jammer_is_proved_and_an_unbounded_one_is_not():
    assert jamnet.run(jamnet.Scenario(**RING, jammer="none")).guarantee == "proved"
    assert jamnet.check(jamnet.Scenario(**RING)).guarantee == "none"


def test_a_blackout_beyond_phi_is_reported_as_our_bug(cli, monkeypatch):
    monkeypatch.setattr(formulas, "phi", lambda *_: 0.001)
    monkeypatch.setattr(assessment, "_of_budget", assessment._of_budget.__wrapped__)
    done = cli("--nodes", 6, "--budget", PAPER_BUDGET)
    assert "BUG IN JAMNET" in done.out
    assert "BUG IN JAMNET" in done.err


def test_of_links_with_one_alpha_the_darkest_is_the_weakest():
    jams = [(4, 5, 0, 0.1), (2, 3, 0, 0.2)]
    budget = jamnet.Budget(eta=1, kappa=1, tau_f=1, tau_d=2)
    result = jamnet.run(jamnet.Scenario(topology="ring", nodes=6, schedule=jams, budget=budget))
    assert result.weakest[:2] == (("2", "3"), ("4", "5"))
