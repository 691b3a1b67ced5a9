"""The search for an attack: what it finds is real, within the budget, repeatable and strong."""

import itertools
import math
import random
from fractions import Fraction

import attrs
import networkx as nx
import pytest

import jamnet
from jamnet.attacks.ideal import finding
from jamnet.attacks.ideal import search as ideal_search
from jamnet.attacks.ideal.finding import find
from tests.jammer.hostile import excess, random_budget
from tests.model import as_fields, random_case, simulate

BUDGET = jamnet.Budget(eta=2, kappa=0.02, tau_f=0.003125, tau_d=2)
# The paper's budget in the time of a ten times larger ε, at which runs are short.
SLOW = jamnet.Budget(eta=2, kappa=0.2, tau_f=0.03125, tau_d=2)
SMALL = jamnet.Scenario(nodes=8, eps=0.05, budget=SLOW)


def jammed(result):
    return {frozenset((link.source, link.target)) for link in result.links if link.jams}


def named(links):
    return {frozenset(map(str, link)) for link in links}


def assert_within(result, link, budget):
    jams, time = excess(result, link, budget.tau_f, budget.tau_d)
    assert jams <= Fraction(str(budget.eta))
    assert time <= Fraction(str(budget.kappa))


def test_on_the_papers_network_it_doubles_the_t_star_of_worst_case():
    """0.535456 s is what ``worst-case`` gave there when it was first released."""
    result = find(jamnet.Scenario(budget=BUDGET), tries=100, compare=False).run
    assert (result.stop, result.guarantee, result.clipped_jams) == ("converged", "proved", 0)
    assert 2 * 0.535456 < result.t_star < result.t_star_bound


def test_more_tries_find_more():
    one, many = (jamnet.attack(SMALL, tries=tries).t_star for tries in (1, 1000))
    assert many > 1.1 * one


def test_a_separate_model_of_the_protocol_agrees_on_the_attack():
    links, x0 = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], dict(enumerate(["0", "1", "0.3", "0.8"]))
    result = jamnet.attack(jamnet.Scenario(graph=links, x0=x0, eps=0.05, budget=SLOW), tries=50)
    rows = [(int(row[0]), int(row[1]), *row[2:4]) for row in result.scenario.schedule]
    assert float(simulate(links, x0, "0.05", rows).t_star) == result.t_star
    assert result.t_star > 2 * simulate(links, x0, "0.05").t_star


@pytest.mark.parametrize("seed", range(20))
def test_the_engine_does_what_the_search_foresaw(seed, monkeypatch):
    """Budgets of every kind, on all links or some, with losses and with links to choose."""
    foreseen, runs, search, replay = [], [], finding.search_for_attack, finding._Runs.replay
    case, rng = random_case(seed), random.Random(seed)
    budgets = {link: random_budget(seed + i % 2) for i, link in enumerate(case["links"])}
    if seed % 4 == 0 and len(budgets) > 1:
        budgets.popitem()
    changes = {"schedule": None, "until": 3, "loss": rng.choice([0, 0.1]), "budget": budgets}
    scenario = jamnet.Scenario(**as_fields(case) | changes, seed=seed)
    monkeypatch.setattr(
        finding, "search_for_attack", lambda *a: foreseen.append(search(*a)) or foreseen[0]
    )
    monkeypatch.setattr(finding._Runs, "replay", lambda *a: runs.append(replay(*a)) or runs[-1])
    links = rng.choice([None, 1, 2])
    find(scenario, links, tries=30, compare=False)
    run = runs[0]
    assert run.clipped_jams == 0
    assert len(jammed(run)) <= (links or math.inf)
    if not foreseen:
        assert any(link.dead for link in run.links)
        return
    end = run._history.topology.scale.seconds(foreseen[0][0].end)
    assert (run.stop, run.t_star) == (("converged", end) if end <= 3 else ("time-limit", None))


@pytest.mark.parametrize("seed", range(8))
def test_no_window_of_an_attack_exceeds_the_budget(seed):
    budget = random_budget(seed)
    scenario = jamnet.Scenario(nodes=4, degree=2, eps=0.1, seed=seed, budget=budget, until=0.8)
    result = jamnet.attack(scenario, tries=30)
    # Without a budget the engine clips nothing, so this is the schedule as the search wrote it.
    free = jamnet.run(attrs.evolve(result.scenario, budget=None))
    assert free.fingerprint == result.fingerprint
    for link in range(4):
        assert_within(free, link, budget)


@pytest.mark.parametrize("seed", range(6))
def test_it_is_never_milder_than_worst_case_or_no_jamming(seed):
    """One try with a scarce budget often is, or even speeds the nodes up."""
    budget = jamnet.Budget(1 + seed % 2, 0.02 * (seed % 3), math.inf, math.inf)
    scenario = jamnet.Scenario(nodes=6, degree=3, eps=0.05, seed=seed, budget=budget)
    result = jamnet.attack(scenario, tries=1)
    rivals = [jamnet.run(attrs.evolve(scenario, jammer=j)).t_star for j in ("none", "worst-case")]
    assert result.t_star >= max(rivals)
    assert result.clipped_jams == 0


@pytest.mark.parametrize("links", [None, 3])
def test_one_seed_gives_one_attack_whatever_the_cores(links, monkeypatch):
    alone = jamnet.attack(SMALL, links, tries=300, workers=1)
    monkeypatch.setattr(ideal_search, "_PIECE", 1)  # so that the threads take turns at every try
    assert jamnet.attack(SMALL, links, tries=300, workers=5).jamming == alone.jamming
    assert alone.jamming


@pytest.mark.parametrize("budget", [None, SLOW])
def test_one_link_is_the_bridge_between_two_cliques(budget):
    scenario = jamnet.Scenario(graph=nx.barbell_graph(5, 0), eps=0.01, budget=budget)
    result = find(scenario, links=1, tries=200, compare=False).run
    assert jammed(result) == named([(4, 5)])
    assert result.stop == ("converged" if budget else "partitioned")


def test_of_several_cuts_it_takes_the_most_even():
    graph = nx.barbell_graph(4, 0)
    graph.add_edges_from([(0, "leaf"), (7, "other leaf"), (2, 5)])
    result = jamnet.attack(jamnet.Scenario(graph=graph, eps=0.05), links=2)
    assert jammed(result) == named([(3, 4), (2, 5)])


def test_two_cuts_come_within_a_tenth_of_the_best_pair():
    graph = nx.petersen_graph()  # no two links split it
    x0 = {node: f"{random.Random(node).random():.4f}" for node in graph}
    links = list(graph.edges)
    best = max(
        simulate(links, x0, "0.15", [(*link, "0", "inf") for link in pair]).t_star
        for pair in itertools.combinations(links, 2)
    )
    scenario = jamnet.Scenario(graph=graph, x0=x0, eps=0.15)
    assert jamnet.attack(scenario, links=2).t_star == float(best)
    assert jamnet.attack(scenario, links=2, tries=80).t_star >= 0.9 * best  # of 105 pairs


@pytest.mark.parametrize("seed", range(2))
def test_two_budgeted_links_come_within_a_tenth_of_the_best_pair(seed):
    """Each pair gets a search of its own, with all other links out of its reach."""
    scenario = jamnet.Scenario(nodes=6, degree=3, eps=0.05, seed=seed, budget=SLOW, record=False)
    links = [(link.source, link.target) for link in jamnet.check(scenario).links]
    quiet = dict.fromkeys(links, jamnet.Budget(1, 0, math.inf, math.inf))
    best = max(
        find(
            attrs.evolve(scenario, budget=quiet | dict.fromkeys(pair, SLOW)),
            None,
            100,
            compare=False,
        ).run.t_star
        for pair in itertools.combinations(links, 2)
    )
    result = jamnet.attack(scenario, links=2, tries=2000)
    assert len(jammed(result)) == 2
    assert result.t_star >= 0.9 * best


def test_a_link_that_the_budget_leaves_out_is_cut(caplog):
    scenario = jamnet.Scenario(graph=[(0, 1), (1, 2)], eps=0.05, budget={(0, 1): SLOW})
    result = jamnet.attack(scenario)
    assert (result.stop, jammed(result)) == ("partitioned", named([(1, 2)]))
    assert "leaves out 1 of 2 links" in caplog.text


@pytest.mark.parametrize(
    "own", [{"jammer": "random", "params": {"on": 0.1}}, {"schedule": [(0, 1, 0, 5)]}]
)
def test_the_attack_takes_the_place_of_the_scenarios_jamming(own, caplog):
    plain = attrs.evolve(SMALL, topology="ring")
    expected = jamnet.attack(plain, tries=20).jamming
    assert not caplog.text
    assert jamnet.attack(attrs.evolve(plain, **own), tries=20).jamming == expected
    assert len(caplog.records) == 1
    assert "takes the place" in caplog.text


def test_the_protocol_may_be_named_as_the_agent():
    named_so = jamnet.attack(attrs.evolve(SMALL, agent="resilient"), tries=20)
    assert named_so.fingerprint == jamnet.attack(SMALL, tries=20).fingerprint


@pytest.mark.parametrize(
    "fields",
    [
        {"agent": "laplacian"},
        {"roles": {0: "leader"}},
        {"faulty": {0: "crash"}},
        {"latency": 0.001},
        {"jitter": 0.001, "drift": 0.1},
        {"protocol": "nominal"},
        {"agent": "randomized"},
        {"dims": 2},
    ],
)
def test_outside_the_ideal_model_it_needs_until(fields):
    with pytest.raises(jamnet.InputError, match="ideal model an attack needs until"):
        jamnet.attack(attrs.evolve(SMALL, **fields))


@pytest.mark.parametrize(
    "given", [{"links": 0}, {"links": True}, {"links": [(0, 1)]}, {"tries": 10**12}, {"workers": 0}]
)
def test_a_bad_count_is_named(given):
    with pytest.raises(jamnet.InputError, match=f"^{next(iter(given))} must be"):
        jamnet.attack(SMALL, **given)


def test_an_attack_too_long_to_write_out_is_refused_early(monkeypatch):
    monkeypatch.setattr(ideal_search, "_MOST_JAMS", 10_000)
    nearly_one = attrs.evolve(SLOW, tau_d=1 / Fraction("0.899999999"))
    with pytest.raises(jamnet.InputError, match=r"over 10,000 jams.*--until"):
        jamnet.attack(attrs.evolve(SMALL, budget=nearly_one))
