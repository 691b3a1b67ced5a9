import math
import pickle
import sys

import numpy as np
import pytest

import jamnet
from jamnet.results.result import history_of
from jamnet.results.wording import headline


def pair(**fields):
    usual = {"graph": [("a", "b")], "x0": [0, 1], "jammer": "none", "until": 1}
    return jamnet.Scenario(**usual | fields)


def closing_in(**fields):
    """After k rounds, at t = k / 10, the gap is 0.8 ** k."""
    return pair(agent="laplacian", params={"period": 0.1}, **fields)


def gap(now):
    return now.x[1] - now.x[0]


def test_a_violation_ends_the_run_at_the_first_look_that_shows_it():
    result = jamnet.run(closing_in(invariant=lambda now: gap(now) - 0.5))
    assert (result.stop, result.t_end) == ("violated", 0.4)
    assert result.margin == pytest.approx(0.8**4 - 0.5)
    assert history_of(result).verdict.exit_status == 3


def test_without_a_goal_the_run_is_held_and_nothing_speaks_of_agreement():
    result = jamnet.run(closing_in(invariant=gap, until=0.95))
    assert (result.stop, result.t_end, result.t_star, result.stuck) == ("held", 0.95, None, ())
    assert result.margin == pytest.approx(0.9 * 0.8**9)  # the end is half way through a round
    assert headline(result) == "The invariant gap held until t = 0.95 s."
    assert history_of(result).verdict.exit_status == 0


@pytest.mark.parametrize(
    ("until", "least", "stop"), [(9, 0, "converged"), (1, 0, "time-limit"), (9, 0.1, "violated")]
)
def test_a_goal_decides_unless_the_invariant_is_violated(until, least, stop):
    scenario = closing_in(
        invariant=lambda now: gap(now) - least, goal=lambda t, x: x[1] - x[0], until=until
    )
    result = jamnet.run(scenario)
    assert result.stop == stop
    assert (result.margin < 0) == (stop == "violated")


@pytest.mark.parametrize(
    ("given", "stop", "margin"),
    [
        (True, "held", None),
        (np.False_, "violated", None),
        (None, "held", None),
        (0, "held", 0),
        (-1e-300, "violated", -1e-300),
        (np.array([[3, -2.0]]), "violated", -2),
        ([True, False], "violated", None),
        ([], "held", None),
        (math.inf, "held", math.inf),
    ],
)
def test_what_an_invariant_may_give(given, stop, margin):
    result = jamnet.run(closing_in(invariant=lambda now: given, until=0.1))
    assert (result.stop, result.margin) == (stop, margin)


def test_it_is_looked_at_once_after_each_change_and_at_both_ends():
    async def agent(node):
        await node.sleep(0.1)
        node.log(role="first", ready=False)
        await node.sleep(0)
        node.log(role=node.name)
        await node.sleep(0.1)
        node.log(role=node.name)  # no change
        node.send("nor is this one")
        await node.sleep(0.1)
        node.rate = 1
        await node.sleep(0.1)
        node.state = 5

    seen = []
    jamnet.run(pair(agent=agent, invariant=seen.append, record=False))
    assert [now.t for now in seen] == [0, 0.1, 0.3, 0.4, 1]
    assert seen[0].logged == {"a": {}, "b": {}}
    assert seen[1].logged == {name: {"role": name, "ready": False} for name in "ab"}
    assert seen[1].logged["a"]["ready"] is False
    assert seen[-1].x.tolist() == [5.6, 5.6]


def test_a_protocol_is_watched_at_each_change_of_a_control_and_keeps_its_fingerprint():
    seen = []
    result = jamnet.run(pair(invariant=seen.append, eps=0.1))
    assert [now.t for now in seen] == [0, 15 / 32, 1]
    assert result.fingerprint == jamnet.run(pair(eps=0.1)).fingerprint


def test_a_plant_is_watched_at_each_step():
    falling = jamnet.Plant.linear([[-1.0]], [1.0], step=0.01)

    async def idle(node):
        pass

    result = jamnet.run(pair(plant=falling, agent=idle, invariant=lambda now: now.x[1] - 0.5))
    assert result.t_end == math.ceil(100 * math.log(2)) / 100


def test_an_assertion_is_a_violation_with_its_message():
    def apart(now):
        assert gap(now) > 0.5, "too {close}"

    result = jamnet.run(closing_in(invariant=apart))
    assert "apart was violated at t = 0.4 s: an assertion failed: too {close}" in headline(result)


@pytest.mark.parametrize(
    ("late", "words"),
    [
        (lambda: math.nan, "it gave NaN"),
        (lambda: [1, math.nan], "it gave NaN"),
        (lambda: "fine", "it must return True or False"),
        (lambda: (False for _ in "a"), "it must return True or False"),
        (lambda: {}["term"], "KeyError"),
        (sys.exit, "SystemExit"),
        (lambda: pytest.fail("no"), "Failed: no"),
    ],
)
def test_any_other_fault_is_blamed_with_the_time_and_the_line(late, words):
    def safe(now):
        return now.t < 0.2 or late()

    blamed = rf"invariant safe failed at t = 0.2 s: {words}.*\n.*test_invariants.py, line"
    with pytest.raises(jamnet.PluginError, match=blamed) as caught:
        jamnet.run(closing_in(invariant=safe))
    assert caught.value.result.t_end == 0.2


def test_an_invariant_that_cannot_fail_gets_a_notice():
    def forgetful(now):
        all(now.x > 5)

    def delegating(now):
        np.testing.assert_array_less(now.x, 5)

    [notice] = jamnet.run(closing_in(invariant=forgetful)).notices
    assert "forgetful neither returns nor asserts" in notice
    assert not jamnet.run(closing_in(invariant=delegating)).notices


async def failing_agent(node):
    node.rate = 1 if node.name == "a" else -1
    await node.sleep(0.25)
    raise ValueError


async def failing_listener(radio):
    while radio.now < 0.25:
        await radio.attempt()
    raise ValueError


class FailingProtocol:
    def heard(self, gap, link):
        if abs(gap) <= 0.5:
            raise ValueError
        return (1 if gap > 0 else -1), 0.125


@pytest.mark.parametrize(
    "fields",
    [{"agent": failing_agent}, {"jammer": failing_listener}, {"protocol": FailingProtocol}],
)
def test_a_failure_has_the_run_up_to_it(fields):
    with pytest.raises(jamnet.PluginError) as caught:
        jamnet.run(pair(**fields, metrics={"never": lambda result: 1 / 0}))
    result = caught.value.result
    assert (result.stop, result.t_end, result.x_final) == ("failed", 0.25, {"a": 0.25, "b": 0.75})
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(("first", "second"), [(1, "a"), ("a", 1), ("a", True)])
def test_a_signal_is_either_text_or_numbers(first, second):
    async def agent(node):
        node.log(x=first)
        node.log(x=second)

    with pytest.raises(jamnet.PluginError, match="the signal 'x' was a"):
        jamnet.run(pair(agent=agent))


@pytest.mark.parametrize("logs", [False, True])
def test_states_that_coast_through_a_forbidden_zone_get_a_notice_that_helps(logs):
    async def coasting(node):
        node.rate = 1
        while logs:
            node.log(t=node.now)
            await node.sleep(0.1)

    def keeps_out(now):
        return abs(now.x[0] - 5) - 1

    result = jamnet.run(pair(agent=coasting, invariant=keeps_out, until=10))
    assert result.stop == ("violated" if logs else "held")
    assert any("not looked at from t = 0 to 10 s" in text for text in result.notices) != logs
