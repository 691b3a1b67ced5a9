"""What the model does not cover is refused by name."""

import math

import attrs
import numpy as np
import pytest

import jamnet
from jamnet.scenarios import features

PAIR = jamnet.Scenario(topology="line", nodes=2, agent="laplacian")


def refusal(**changes):
    with pytest.raises(jamnet.InputError, match="sweep --attack") as raised:
        jamnet.tolerance(attrs.evolve(PAIR, **changes), 1)
    return str(raised.value)


async def idle(node):
    await node.sleep(1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"agent": idle}, "async agent"),
        ({"agent": "event-triggered"}, "event-triggered"),
        ({"agent": "msr"}, "msr"),
        ({"agent": None, "protocol": "nominal"}, "another protocol"),
        ({"agent": None, "loss": 0.1}, "losses"),
        ({"plant": jamnet.Plant(lambda t, x, u: u)}, "flow"),
        ({"plant": jamnet.Plant.linear([[0]], [1], noise=0.1)}, "noise"),
        ({"latency": 0.001}, "latency"),
        ({"jitter": 0.001}, "jitter"),
        ({"drift": 0.1}, "drift"),
        ({"loss": 0.1}, "losses"),
        ({"at_once": 1}, "at_once"),
        ({"absent": [(0, 1, 1, 2)]}, "absen"),
        ({"invariant": lambda now: True}, "invariant"),
        ({"faulty": {0: "liar"}, "params": {"value": 1}}, "liars"),
        ({"roles": {0: "crash"}}, "crash"),
        ({"faulty": {0: "leader"}}, "faulty"),
        ({"goal": lambda t, x: np.ptp(x), "until": 1}, "signed differences"),
        ({"goal": lambda t, x: np.abs(x - 1), "until": 1}, "signed differences"),
        ({"goal": lambda t, x: np.diff(x) - (70 < t < 71), "until": 1}, "depends on time"),
    ],
)
def test_a_scenario_beyond_the_model(changes, words):
    assert words in refusal(**changes)


def test_a_feature_that_is_added_later(monkeypatch):
    sign = features.Sign((), lambda scenario: True)
    monkeypatch.setitem(features.SIGNS, features.Feature("fog"), sign)
    assert "fog" in refusal()
    assert "fog" in refusal(agent=None)


def law_of(shape):
    return jamnet.sampled(period=0.1)(
        lambda view: shape(view.answered[0] * (view.heard[0] - view.state), view)
    )


@pytest.mark.parametrize(
    "shape",
    [
        lambda gap, view: np.clip(gap, -1, 1),
        lambda gap, view: min(gap, 1e200),
        lambda gap, view: max(float(gap), -1e40),
        lambda gap, view: gap * (abs(gap) > 1e-20),
        lambda gap, view: gap * (abs(float(gap)) > 1e-7),
        lambda gap, view: 0 if 3.7 < view.state < 3.7001 else gap,
        lambda gap, view: gap + math.exp(-((view.state - 500) ** 2)),
        lambda gap, view: round(float(gap), 6),
        lambda gap, view: math.sinh(gap),
        lambda gap, view: gap + 1e-30 * float(gap) ** 3,
        lambda gap, view: gap if view.answered[0] else math.tanh(view.state) / 1000,
        lambda gap, view: gap + 1e-6 * np.random.default_rng().normal(),
    ],
)
def test_a_law_that_is_not_linear_however_far_or_near(shape):
    assert "not linear or affine" in refusal(agent=law_of(shape))


def test_a_dead_zone_around_a_formation():
    @jamnet.sampled(period=0.1)
    def law(view):
        gap = float(view.heard[0] - view.state - 7.3 * (view.neighbours[0] - view.index))
        return gap * view.answered[0] * (abs(gap) > 1e-4)

    assert "dead zone" in refusal(agent=law, goal=lambda t, x: np.diff(x) - 7.3, until=1)


@pytest.mark.parametrize(
    "shape",
    [
        lambda gap, view: gap / (1 + view.now),
        lambda gap, view: gap * (view.now < 1e15),
        lambda gap, view: -gap if 100 < view.now < 100.5 else gap,
        lambda gap, view: gap + math.exp(-((view.now - 500) ** 2)),
    ],
)
def test_a_law_that_depends_on_time_however_late(shape):
    message = refusal(agent=law_of(shape))
    assert "depends on time" in message
    assert "test_refusals.py, line" in message


def test_a_law_that_keeps_something_outside_its_memory():
    held = {}

    def shape(gap, view):
        if view.answered[0]:
            held[view.index] = float(gap)
        return held.get(view.index, 0.0)

    assert "outside view.memory" in refusal(agent=law_of(shape))


def test_a_run_that_belies_the_model(monkeypatch):
    monkeypatch.setattr(
        "jamnet.tolerances.linearity.Linearised._step", lambda _: np.eye(1, 2) + 0.1
    )
    assert "a run does not follow" in refusal()


def test_no_limit_and_a_first_round_of_its_own_are_linear():
    def shape(gap, view):
        return np.clip(gap, -np.inf, np.inf) if view.now > 0 else 0.0

    assert jamnet.tolerance(attrs.evolve(PAIR, agent=law_of(shape)), 1).proved == 0.9


def test_a_law_that_raises_is_blamed():
    with pytest.raises(jamnet.PluginError, match=r"IndexError(.|\n)*test_refusals.py, line"):
        jamnet.tolerance(attrs.evolve(PAIR, agent=law_of(lambda gap, view: view.heard[3])), 1)


def test_tau_f_comes_from_the_budget_if_all_links_agree_on_it():
    line = attrs.evolve(PAIR, nodes=3, jammer="periodic", params={"duty": 0.3})
    budgets = {(0, 1): jamnet.Budget(1, 0, 0.5, 2), (1, 2): jamnet.Budget(3, 1, 0.5, 4)}
    assert jamnet.tolerance(attrs.evolve(line, budget=budgets)).proved == 0.98
    for budget in (None, budgets | {(1, 2): jamnet.Budget(1, 0, 2, 2)}):
        with pytest.raises(jamnet.InputError, match="needs tau_f"):
            jamnet.tolerance(attrs.evolve(line, budget=budget))


@pytest.mark.parametrize("tau_f", [0, -1, "soon", [], [1, None], math.nan])
def test_a_bad_tau_f(tau_f):
    with pytest.raises(jamnet.InputError, match="tau_f"):
        jamnet.tolerance(PAIR, tau_f)


def test_a_law_that_counts_its_calls_is_refused_though_it_would_change_only_much_later():
    calls = [0]

    @jamnet.sampled(period=0.1)
    def tiring(view):
        calls[0] += 1
        return (calls[0] < 10**9) * view.answered @ (view.heard - view.state)

    assert "changed a global or a parameter" in refusal(agent=tiring)
