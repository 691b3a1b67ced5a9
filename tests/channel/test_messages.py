"""Links with delays, and clocks that drift."""

from collections import Counter

import pytest

import jamnet

PAIR = {"graph": [("a", "b")], "x0": {"a": 0, "b": 1}, "eps": 0.1, "messages": True}


def test_two_nodes_with_latency_follow_the_timeline_on_paper():
    """Requests cross and take 0.05. Each end compares its state now with the other's as sent.

    sent    arrives   a then    gap seen            hold      next request
    0       0.05      0         1                   0.25      0.3
    0.3     0.35      0.3       0.75 − 0.3 = 0.45   0.1125    0.4625
    0.4625  0.5125    0.4625    0.5875 − 0.4625     0.03125   0.54375
    0.54375 0.59375   0.54375   0.50625 − 0.54375   the gap is below ε, so the control is 0
    """
    result = jamnet.run(jamnet.Scenario(**PAIR, jammer="none", latency=0.05))
    assert [m.sent for m in result.messages if m.sender == "a"] == [0, 0.3, 0.4625, 0.54375]
    assert (result.stop, result.t_star, result.attempts) == ("converged", 0.59375, 4)
    assert result.x_final == {"a": 0.54375, "b": 0.45625}
    assert result.guarantee == "none"
    assert "latency" in result.reason


@pytest.mark.parametrize(("pulse", "fate"), [(0, "blocked"), (0.02, "jammed"), (0.05, "jammed")])
def test_a_pulse_at_any_instant_of_the_flight_loses_the_message(pulse, fate):
    schedule = [("a", "b", pulse, pulse)]
    result = jamnet.run(jamnet.Scenario(**PAIR, latency=0.05, schedule=schedule))
    first, second = [m for m in result.messages if m.sender == "a"][:2]
    assert (first.fate, result.failed) == (fate, 1)
    # Sensed jamming is retried after Δ* = 0.025; a lost message first costs a round trip.
    assert second.sent == (0.025 if fate == "blocked" else 0.125)


@pytest.mark.parametrize("seed", range(4))
def test_jitter_and_drift_cause_no_echoes_and_no_stale_updates(seed):
    fields = {"nodes": 6, "degree": 3, "eps": 0.05, "seed": seed, "until": 2, "messages": True}
    scenario = jamnet.Scenario(**fields, latency=0.0005, jitter=0.01, drift=0.3, loss=0.1)
    result = jamnet.run(scenario)
    requests = {(m.sender, m.receiver, m.serial) for m in result.messages if m.answers is None}
    answers = Counter((m.receiver, m.sender, m.answers) for m in result.messages if m.answers)
    assert answers
    assert set(answers) <= requests
    assert max(answers.values()) == 1
    newest = {}
    for m in sorted((m for m in result.messages if m.fate == "used"), key=lambda m: m.arrives):
        assert m.serial > newest.get((m.sender, m.receiver), 0)
        newest[m.sender, m.receiver] = m.serial
    assert jamnet.run(scenario).summary() == result.summary()


def test_drift_keeps_each_clock_within_its_range_and_moves_the_mean():
    stuck = jamnet.Scenario(**PAIR, drift=0.2, schedule=[("a", "b", 0, 1)], until=0.5)
    messages = jamnet.run(stuck).messages
    waits = [[m.sent for m in messages if m.sender == node][1] for node in "ab"]
    assert waits[0] != waits[1]
    assert all(0.025 / 1.2 <= wait <= 0.025 / 0.8 for wait in waits)
    assert jamnet.run(jamnet.Scenario(nodes=8, eps=0.05, drift=0.2)).mean_drift > 0


def test_latency_can_differ_by_link():
    fields = {"graph": [(0, 1), (1, 2)], "jammer": "none", "messages": True, "until": 0.1}
    result = jamnet.run(jamnet.Scenario(**fields, latency={(2, 1): 0.01}))
    delays = {(m.sender, m.receiver): m.arrives for m in result.messages if m.sent == 0}
    assert delays == {("0", "1"): 0, ("1", "0"): 0, ("1", "2"): 0.01, ("2", "1"): 0.01}
