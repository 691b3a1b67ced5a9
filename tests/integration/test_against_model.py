"""Random networks and schedules against the separate model, and the paper's invariants."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import jamnet
from jamnet.figures.attempts import attempts
from jamnet.results.trajectory import controls
from tests import model

WAYS = {"lockstep": ("trio", False), "messages": ("trio", True), "fast": ("fast", False)}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(40))
def test_tick_for_tick(seed, way):
    case, (engine, messages) = model.random_case(seed), WAYS[way]
    expected = model.simulate(**case)
    result = jamnet.run(jamnet.Scenario(**model.as_fields(case), messages=messages), engine)
    assert (result.stop, result.t_end) == (expected.stop, float(expected.end))
    assert result.t_star == (None if result.stop == "time-limit" else float(expected.t_star))
    assert result.x_final == {str(node): float(x) for node, x in expected.x.items()}
    per_second = result._history.topology.scale.per_second
    changes = {Fraction(int(tick), per_second) for tick in result._history.trajectory.ticks}
    assert changes | {0} == {time for time, _ in expected.history}
    times, states = zip(*expected.history, strict=True)
    wanted = np.array([list(row.values()) for row in states], dtype=float)
    np.testing.assert_allclose(result.states(np.array(times, dtype=float)), wanted, atol=1e-15)
    for index, (link, made) in enumerate(
        zip(result.links, expected.attempts.values(), strict=True)
    ):
        assert (link.attempts, link.failed) == (len(made), sum(not ok for _, ok in made))
        assert link.longest_blackout == float(model.longest_blackout(made, expected.end))
        assert [(Fraction(t, per_second), ok) for t, ok in attempts(result, index)] == made


@pytest.mark.parametrize("seed", range(12))
def test_invariants(seed):
    case = model.random_case(seed)
    result = jamnet.run(jamnet.Scenario(**model.as_fields(case), messages=True))
    assert result.mean_drift == 0
    _, source, target = controls(result._history.trajectory.codes)
    assert (source == -target).all()
    assert (np.diff((result.states(result.times) ** 2).sum(axis=1)) <= 1e-14).all()
    for link in result.links:
        ends = (link.source, link.target)
        sent = [m.sent for m in result.messages if (m.sender, m.receiver) == ends]
        assert all(b - a >= link.retry - 1e-12 for a, b in itertools.pairwise(sent))
    if result.stop == "converged":
        assert result.spread < float(case["eps"]) * (len(case["x0"]) - 1)


def test_the_random_cases_end_in_every_way():
    stops = {model.simulate(**model.random_case(seed)).stop for seed in range(40)}
    assert stops == {"converged", "partitioned", "time-limit"}


def test_times_and_states_beyond_64_bits_stay_exact(tmp_path):
    case = {"links": [(0, 1)], "x0": {0: "-90000.001", 1: "70000"}, "eps": "0.005"}
    case["until"] = "500000"
    expected, result = (
        model.simulate(**case),
        jamnet.run(jamnet.Scenario(**model.as_fields(case), jammer="none")),
    )
    assert result.x_final == {str(node): float(x) for node, x in expected.x.items()}
    result.save(tmp_path / "run")
    time, states = expected.history[-1]
    assert time * 10**15 > 2**63
    loaded = jamnet.load(tmp_path / "run").states(float(time))
    np.testing.assert_allclose(loaded, np.array(list(states.values()), dtype=float), rtol=1e-14)
