"""The search for any scenario: it finds known worst cases, keeps to its limits, and repeats."""

import itertools
import math
import signal
from contextlib import contextmanager

import attrs
import numpy as np
import pytest
from scipy.optimize import dual_annealing

import jamnet
from jamnet.attacks.general import effort, finding, trial
from jamnet.attacks.general.limits import Limits
from jamnet.attacks.options import Options
from jamnet.engines.running import execute
from jamnet.scenarios.setup import prepare

ONE_JAM = jamnet.Budget(eta=1, kappa=1, tau_f=math.inf, tau_d=math.inf)


async def late(node, at=3, rate=1):
    await node.sleep(at)
    node.rate = rate
    await node.sleep(1)
    node.rate = 0


async def early(node):
    await late(node, at=0.5, rate=-1)


def lag(result):
    return np.ptp(result.states(result.times), axis=1).max()


def cost(result):
    return result.states(np.linspace(0, 5, 51)).var(axis=1).sum()


# The leader moves by 1 from t = 3 to 4, so no jam can make the lag more than 1.
PAIR = jamnet.Scenario(
    graph=[(0, 1)],
    x0=[0, 0],
    agent="laplacian",
    params={"period": 0.25, "gain": 3},
    roles={0: late},
    until=5,
    eps=0.5,
    budget=ONE_JAM,
)
CHAIN = attrs.evolve(PAIR, graph=[(0, 1), (1, 2)], x0=[0, 0, 0], params={"period": 0.25})
RING = jamnet.Scenario(
    jammer="none",
    topology="ring",
    nodes=5,
    agent="laplacian",
    params={"period": 0.5, "gain": 0.5},
    eps=1,
    until=5,
)


def attack(scenario, tries=30, **given):
    return jamnet.attack(scenario, tries=tries, workers=1, **given)


def test_it_finds_the_late_moment_that_the_strategies_miss():
    found = attack(PAIR, maximize=lag)
    assert lag(jamnet.run(attrs.evolve(PAIR, jammer="worst-case"))) < 0.5
    assert lag(found) == pytest.approx(1)
    assert (len(found.jamming), found.clipped_jams) == (1, 0)
    assert jamnet.run(found.scenario).fingerprint == found.fingerprint


def test_each_link_gets_its_own_worst_moment():
    scenario = attrs.evolve(CHAIN, roles={0: early, 2: late}, params={"period": 0.25, "gain": 2})
    rows = ([(0, 1, a, a + 1), (1, 2, b, b + 1)] for a, b in itertools.product(range(5), repeat=2))
    brute = max(cost(jamnet.run(attrs.evolve(scenario, schedule=row))) for row in rows)
    clear = cost(jamnet.run(attrs.evolve(scenario, jammer="none")))
    assert cost(attack(scenario, 100, maximize=cost)) - clear >= 0.95 * (brute - clear) > 0


def test_a_jam_that_does_not_matter_is_dropped():
    found = attack(CHAIN, 60, maximize=lambda result: -result.states(4)[1])
    assert [(jam.source, jam.target) for jam in found.jamming] == [("0", "1")]


@pytest.mark.parametrize(
    "objective",
    [{"minimize": "near"}, {"minimize": lambda r: r.metrics["near"]}, {"maximize": "study.py:far"}],
)
def test_an_objective_is_a_metric_or_a_function(objective, write, cli):
    write("study.py", "def far(result): return -result.metrics['near']")
    scenario = attrs.evolve(PAIR, metrics={"near": lambda result: -lag(result)}, record=False)
    assert attack(scenario, **objective).metrics["near"] == pytest.approx(-1)


def test_by_default_not_converging_beats_converging_and_then_the_residual_decides():
    scenario = attrs.evolve(PAIR, goal=lambda t, x: x[0] - x[1], eps=0.5)
    assert jamnet.run(attrs.evolve(scenario, jammer="none")).stop == "converged"
    found = attack(scenario, 60)
    assert found.stop == "time-limit"
    rivals = (attrs.evolve(scenario, schedule=[(t, t + 1)]) for t in (3, 3.25, 3.5, 3.75))
    assert found.residual >= 0.95 * max(jamnet.run(rival).residual for rival in rivals)


@pytest.mark.parametrize(
    "limits", [{"at_once": 2}, {"budget": jamnet.Budget(2, 0.5, 1, 2), "at_once": 3, "loss": 0.2}]
)
def test_it_is_never_milder_than_a_built_in_strategy(limits):
    scenario = attrs.evolve(RING, **limits)
    found = attack(scenario, 1, maximize=cost)
    assert found.clipped_jams == 0
    params = {"laplacian.period": 0.5, "gain": 0.5}
    for name in ("constant", "periodic", "random", "pwm", "reactive", "worst-case", "stall"):
        assert cost(found) >= cost(jamnet.run(attrs.evolve(scenario, jammer=name, params=params)))


def test_under_at_once_it_is_no_milder_than_jamming_the_widest_link():
    async def widest(radio):
        while True:
            x = radio.spy().states()
            await radio.jam(max(radio.links, key=lambda k: abs(x[k[0]] - x[k[1]])), 0.5)

    scenario = attrs.evolve(RING, at_once=1)
    rule = jamnet.run(attrs.evolve(scenario, jammer=widest))
    assert cost(attack(scenario, maximize=cost)) >= cost(rule) - 1e-9


def test_on_twenty_links_it_beats_chance_and_annealing():
    scenario, costs = attrs.evolve(RING, nodes=20, budget=ONE_JAM), []

    def loss(starts):
        rows = [(i, (i + 1) % 20, t, t + 1) for i, t in enumerate(starts)]
        costs.append(cost(jamnet.run(attrs.evolve(scenario, schedule=rows))))
        return -costs[-1]

    for starts in np.random.default_rng(0).uniform(0, 4, (20, 20)):
        loss(starts)
    dual_annealing(loss, [(0, 4)] * 20, maxfun=20, no_local_search=True, seed=0)
    assert cost(attack(scenario, 20, maximize=cost)) > max(costs)


def test_a_long_search_of_a_law_takes_the_fast_engine_to_the_same_answer(monkeypatch):
    pytest.importorskip("numba")
    scenario = attrs.evolve(RING, budget=ONE_JAM)
    on_trio, engines = attack(scenario, maximize=cost), []

    def noting(setup, engine, monitor):
        result = execute(setup, engine, monitor)
        engines.append(result.engine)
        return result

    monkeypatch.setattr(trial, "execute", noting)
    monkeypatch.setattr(effort, "_COMPILING", 0)
    assert attack(scenario, maximize=cost).jamming == on_trio.jamming
    assert engines.count("trio") < engines.count("fast")
    assert len(engines) <= 30


def test_the_default_effort_falls_as_a_try_has_more_work():
    def default(**fields):
        scenario = attrs.evolve(PAIR, jammer="none", **fields)
        setup = prepare(scenario)
        return effort.effort_for(setup, Limits(setup, Options()), jamnet.run(scenario), None)[0]

    often = {"period": 0.004}
    assert default() > default(params=often) > default(params=often, goal=lambda t, x: x[0] - x[1])


def test_together_gives_all_links_the_same_jams_within_the_tightest_budget():
    budget = {(0, 1): ONE_JAM, (1, 2): attrs.evolve(ONE_JAM, kappa=0.5)}
    found = attack(attrs.evolve(CHAIN, budget=budget), maximize=lag, together=True)
    first, second = found.jamming
    assert first[2:] == second[2:]
    assert 0 < first.end - first.start <= 0.5
    assert found.clipped_jams == 0


def test_links_limits_how_many_are_ever_jammed():
    found = attack(attrs.evolve(RING, budget=ONE_JAM), links=2, maximize=cost)
    assert sum(link.jams > 0 for link in found.links) == 2


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"latency": 0.01, "until": 2},
        {"protocol": "nominal", "x0": [[0, 0], [1, 1]], "until": 2},
    ],
)
def test_it_attacks_protocols_too(fields):
    scenario = jamnet.Scenario(graph=[(0, 1)], eps=0.1, budget=ONE_JAM, **{"x0": [0, 1], **fields})
    clear = jamnet.run(attrs.evolve(scenario, jammer="none"))
    assert attack(scenario, 12, maximize="t_star").t_end >= clear.t_end + 0.9


@pytest.mark.parametrize(("share", "grows"), [(0.7, False), (0.8, True)])
def test_an_unstable_pair_is_lost_beyond_three_quarters(share, grows):
    """The gap grows at rate 1 while jammed, and else shrinks at rate 3."""
    scenario = jamnet.Scenario(
        graph=[(0, 1)],
        x0=[-0.5, 0.5],
        plant=jamnet.Plant.linear([[1]], [[1]], step=0.1),
        agent="laplacian",
        params={"period": 0.05, "gain": 2},
        budget=jamnet.Budget(eta=1, kappa=0.2, tau_f=1, tau_d=1 / share),
        until=8,
        eps=0.5,
    )
    assert (attack(scenario, 10, maximize="spread").spread > 1) == grows


def test_one_seed_gives_one_attack_whatever_the_workers():
    scenario = attrs.evolve(RING, budget=ONE_JAM)
    several = jamnet.attack(scenario, maximize=cost, tries=30, workers=2)
    assert several.jamming == attack(scenario, maximize=cost).jamming != []


def test_the_jammers_own_parameters_are_set_aside_and_the_agents_stay(caplog):
    own = attrs.evolve(PAIR, jammer="random", params={**PAIR.params, "on": 1})
    assert attack(own, 1).scenario.params == PAIR.params
    assert "takes the place" in caplog.text


@pytest.mark.parametrize("since", [0, 3])  # a strategy finds the first, and the search the second
def test_code_that_raises_under_a_try_is_shown_with_its_schedule(since):
    async def brittle(node):
        while True:
            heard = await node.poll()
            if since <= node.now < since + 0.5 and node.name == 0:
                heard[1]
            await node.sleep(0.25)

    scenario = attrs.evolve(CHAIN, agent=brittle, roles={}, params={})
    said = r"(?s)KeyError: 1.*heard\[1\].*schedule of 1 jam:\n  source,target,start,end\n  0,1,"
    with pytest.raises(jamnet.PluginError, match=said) as caught:
        attack(scenario)
    assert isinstance(caught.value.__cause__, KeyError)
    with pytest.raises(jamnet.PluginError, match="KeyError: 1"):
        jamnet.run(attrs.evolve(scenario, schedule=caught.value.schedule))


@pytest.mark.parametrize(
    ("objective", "said"),
    [
        (lambda result: 1 / 0, "objective failed .*ZeroDivisionError"),
        (lambda result: result.x_final, "objective failed .*must return one number"),
        (
            lambda result: math.nan if result.failed else 0,
            "(?s)gave NaN.*under a schedule of 1 jam",
        ),
    ],
)
def test_an_objective_without_a_value_is_named(objective, said):
    with pytest.raises(jamnet.PluginError, match=said):
        attack(PAIR, maximize=objective)


@pytest.mark.parametrize(
    ("fields", "given", "said"),
    [
        ({"metrics": {"closest": lag}}, {"minimize": "closet"}, "did you mean 'closest'"),
        ({}, {"maximize": "math:lag"}, "^math has no 'lag'"),
        ({}, {"maximize": 3}, "maximize takes a metric's name"),
        ({}, {"maximize": "spread", "minimize": "spread"}, "not both"),
        ({}, {"maximize": "residual"}, "has no goal"),
        ({}, {"together": "yes"}, "together must be true or false"),
        ({"at_once": 1}, {"together": True}, "jams all 2 links, but at_once allows only 1"),
        ({"budget": None}, {}, "without limits"),
        ({"until": None}, {}, "needs until"),
    ],
)
def test_bad_arguments_get_one_message(fields, given, said):
    with pytest.raises(jamnet.InputError, match=said):
        attack(attrs.evolve(CHAIN, **fields), **given)


def test_ctrl_c_keeps_the_best_so_far(monkeypatch, caplog):
    @contextmanager
    def counting(done, total, what):
        tries = itertools.count(1)
        yield lambda: next(tries) == 20 and signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(finding, "counting", counting)
    assert lag(attack(PAIR, 1000, maximize=lag)) > 0.7
    assert "worst attack of 20 tried" in caplog.text


STUDY = """
async def late(node):
    await node.sleep(3)
    node.rate = 1
    await node.sleep(1)
    node.rate = 0

def lag(result):
    x = result.states(result.times)
    return abs(x[:, 0] - x[:, 1]).max()
"""


def test_the_command_sets_three_values_side_by_side(cli, write):
    write("study.py", STUDY)
    write("x0.csv", "node,value\n0,0\n1,0\n")
    words = [
        "--topology",
        "line",
        "--nodes",
        "2",
        "--x0",
        "x0.csv",
        "--agent",
        "laplacian",
        "--role",
        "0=study.py:late",
        "--until",
        "5",
        "--param",
        "period=0.25,gain=3",
        "--eps",
        "0.5",
        "--budget",
        "eta=1,kappa=1,tau_f=inf,tau_d=inf",
        "--metric",
        "lag=study.py:lag",
    ]
    clear = cli(*words, "--jammer", "none", "--json").json["metrics"]["lag"]
    words = ["attack", *words, "--maximize", "lag", "--together", "--tries", 30, "--workers", 1]
    out, figures = cli(*words).out, cli(*words, "--json").json["attack"]
    assert out.startswith("The worst attack found gives lag = 1.")
    assert f"  No jamming     lag = {clear:.6g}\n  Best strategy  lag = " in out
    assert "lower bound" in out
    assert "Jams           all links: 3." in out
    assert figures["value"] == pytest.approx(1)
    assert figures["value_unjammed"] == clear <= figures["value_strategy"] < 0.5
