"""An attack on an invariant, on links that change, and on code whose copy is not true."""

import math
import os
import re

import attrs
import numpy as np
import pytest

import jamnet
from examples.election import election
from jamnet.attacks.general import finding
from jamnet.results.result import history_of

from .test_general_attack import CHAIN, ONE_JAM, PAIR, attack, lag

STUDY = """
async def late(node):
    await node.sleep(3)
    node.rate = 1
    await node.sleep(1)
    node.rate = 0

def near(now):
    return 0.9 - abs(now.x[0] - now.x[1])

def within_reach(now):
    return 1.1 - abs(now.x[0] - now.x[1])

def never(t, x):
    return 100
"""
WORDS = (
    *("attack", "--topology", "line", "--nodes", 2, "--x0", "x0.csv", "--until", 5, "--eps", 0.5),
    *("--agent", "laplacian", "--param", "period=0.25,gain=3", "--role", "0=study.py:late"),
    *("--budget", "eta=1,kappa=1,tau_f=inf,tau_d=inf", "--tries", 40, "--workers", 1),
)


def near(now):
    return 0.9 - abs(now.x[0] - now.x[1])


@pytest.fixture
def study(write):
    write("study.py", STUDY)
    write("x0.csv", "node,value\n0,0\n1,0\n")


def test_the_margin_leads_to_a_violation_which_ends_the_search_and_is_shrunk():
    """The leader moves from t = 3 to 4. Its polls at 3.25, 3.5 and 3.75 must all be lost."""
    found = attack(attrs.evolve(PAIR, invariant=near), 200)
    assert found.stop == "violated"
    assert [jam[2:] for jam in found.jamming] == [(3.25, 3.751)]
    assert history_of(found).attack.tries < 80


def test_the_command_exits_with_3_and_prints_a_schedule_to_paste(cli, study):
    done = cli(*WORDS, "--invariant", "study.py:near")
    assert done.status == 3
    pasted = eval(f"dict({done.out[done.out.index('schedule=[') :]})")
    assert jamnet.run(attrs.evolve(PAIR, invariant=near, **pasted)).stop == "violated"
    figures = cli(*WORDS, "--invariant", "study.py:near", "--json").json["attack"]
    assert figures["schedule"] == [list(row) for row in pasted["schedule"]]


@pytest.mark.parametrize("goal", [(), ("--goal", "study.py:never", "--tries", 12)])
def test_it_exits_with_0_if_the_invariant_held_whatever_became_of_the_goal(cli, study, goal):
    done = cli(*WORDS, "--invariant", "study.py:within_reach", *goal)
    assert done.status == 0
    assert re.match(r"No attack of \d+ tried violates within_reach", done.out)
    assert "no proof" in done.out


def test_a_violation_is_not_lost_to_an_objective_that_prefers_another_run():
    assert attack(attrs.evolve(PAIR, invariant=near), 60, maximize="attempts").stop == "violated"


def test_a_violation_without_jamming_needs_no_search():
    found = attack(attrs.evolve(PAIR, invariant=lambda now: now.x[0] < 0.5))
    assert (found.stop, found.jamming, history_of(found).attack.tries) == ("violated", [], 0)


def test_it_finds_the_elections_bug_and_needs_every_jam_that_it_gives():
    budget = jamnet.Budget(eta=2, kappa=0.2, tau_f=0.2, tau_d=4)
    found = jamnet.attack(election("counts-twice", budget=budget), workers=1)
    rows = found.scenario.schedule
    assert (found.stop, found.clipped_jams) == ("violated", 0)
    assert len(rows) <= 3
    for dropped in rows:
        fewer = [row for row in rows if row != dropped]
        assert jamnet.run(attrs.evolve(found.scenario, schedule=fewer)).stop == "held"


def test_a_handful_of_tries_does_not_claim_that_the_harm_has_levelled_off():
    assert history_of(attack(PAIR, 10, maximize=lag)).attack.is_rising is not False
    assert history_of(attack(PAIR, 120, maximize=lag)).attack.is_rising is False


def test_the_flag_gives_a_one_way_jam(cli, study):
    done = cli(*WORDS, "--invariant", "study.py:near", "--one-way", "--json")
    [(_, _, start, _, one_way)] = done.json["attack"]["schedule"]
    assert (done.status, start, one_way) == (3, 3.25, True)


def test_absences_stay_and_cost_the_attacker_nothing():
    """Link 0–1 is absent for half of the leader's move, so half a second of jamming is enough."""
    budget = attrs.evolve(ONE_JAM, kappa=0.3)
    scenario = attrs.evolve(PAIR, absent=[(0, 1, 3, 3.6)], jammer="random", budget=budget)
    found = attack(scenario, maximize=lag)
    assert lag(found) == pytest.approx(1)
    assert found.scenario.absent == scenario.absent
    assert [jam[2:] for jam in found.jamming] == [(3.75, 3.75)]


def test_with_mobile_it_spends_its_one_link_on_one_that_is_present():
    scenario = jamnet.Scenario(
        x0=[[0, 0], [1, 0], [9, 0]],
        positions="state",
        reach=2,
        mobile=True,
        agent="laplacian",
        params={"period": 0.25},
        until=2,
        budget=attrs.evolve(ONE_JAM, kappa=2),
    )

    def gap(result):
        return result.x_final[1][0] - result.x_final[0][0]

    found = attack(scenario, links=1, maximize=gap)
    assert {jam[:2] for jam in found.jamming} == {("0", "1")}
    assert gap(found) == pytest.approx(1)


def test_noise_is_the_same_in_every_try(caplog):
    plant = jamnet.Plant.linear([[0]], [[1]], step=0.25, noise=0.01)
    scenario = attrs.evolve(PAIR, plant=plant, roles={}, x0=[0, 1], until=2)
    found = attack(scenario, maximize="spread")
    assert found.spread > jamnet.run(attrs.evolve(scenario, jammer="none")).spread
    assert jamnet.run(found.scenario).fingerprint == found.fingerprint
    assert not caplog.text


def with_copy(monkeypatch, **fields):
    """Has the tries get a scenario with other fields, as a copy that is not true would be."""
    pickled = finding.pickled

    def untrue(problem, *rest):
        return pickled(problem._replace(scenario=attrs.evolve(problem.scenario, **fields)), *rest)

    monkeypatch.setattr(finding, "pickled", untrue)


def test_an_error_of_the_copy_alone_ends_the_search_in_its_own_words(monkeypatch):
    async def broken(node):
        raise LookupError("no helper")

    with_copy(monkeypatch, roles={0: broken})
    with pytest.raises(jamnet.PluginError, match=r"(?s)no helper.*only in the copy") as caught:
        attack(PAIR, maximize=lag)
    assert "random" not in str(caught.value)


def test_a_copy_that_no_jam_harms_does_not_vouch_for_the_code(monkeypatch):
    with_copy(monkeypatch, roles={})
    with pytest.raises(jamnet.PluginError, match="cannot tell what harm is possible"):
        attack(PAIR, maximize=lag)


def test_a_violation_that_does_not_repeat_is_not_passed_over(monkeypatch):
    with_copy(monkeypatch, invariant=near)
    with pytest.raises(jamnet.PluginError, match=r"(?s)a try violated.*schedule of 1 jam"):
        attack(attrs.evolve(PAIR, invariant=lambda now: 2 + near(now)), 60)


def test_a_try_that_kills_its_worker_is_shown_with_its_schedule():
    async def fatal(node):
        while True:
            if not await node.poll() and math.isclose(node.now, 3.5):
                os._exit(7)
            await node.sleep(0.25)

    scenario = attrs.evolve(CHAIN, graph=[(0, 1)], x0=np.zeros(2), agent=fatal, roles={}, params={})
    with pytest.raises(jamnet.PluginError, match=r"(?s)process died.*schedule of 1 jam") as caught:
        jamnet.attack(scenario, tries=60, workers=2)
    assert any(start <= 3.5 <= end for _, _, start, end in caught.value.schedule)


def test_a_copy_is_compared_even_if_the_invariant_gives_no_margin(monkeypatch):
    with_copy(monkeypatch, roles={})
    with pytest.raises(jamnet.PluginError, match="cannot tell what harm is possible"):
        attack(attrs.evolve(PAIR, invariant=lambda now: bool(near(now) > 0)), 12)
