"""A plant gives the right numbers, or says why it cannot."""

import math
import re

import numpy as np
import pytest
import scipy.signal
import scipy.sparse
from scipy.interpolate import interp1d

import jamnet
from agents.dynamics import transition
from jamnet.engines.monitor import Monitor
from jamnet.engines.slow_runs import explanation
from jamnet.scenarios.setup import prepare


async def idle(node):
    pass


def scenario(plant, x0, until, **fields):
    usual = {"topology": "line", "nodes": 2, "jammer": "none", "agent": idle}
    return jamnet.Scenario(**usual | fields, plant=plant, x0=x0, until=until)


def run(plant, x0, until, **fields):
    return jamnet.run(scenario(plant, x0, until, **fields))


def advised(caplog):
    (message,) = caplog.messages
    caplog.clear()
    return float(re.search(r"too coarse .* use step=([\d.e-]+)", message)[1])


@pytest.mark.parametrize("height", [1, 1.07, 1.2])
def test_one_hard_bounce_gets_a_step_that_keeps_its_height(caplog, height):
    def floor(t, x, u):
        return np.stack([x[:, 1], -9.81 - 1e5 * np.minimum(x[:, 0], 0)], 1)

    x0 = [[height, 0]] * 2
    run(jamnet.Plant(floor), x0, 0.6)
    position, speed = run(jamnet.Plant(floor, step=advised(caplog)), x0, 0.6).x_final[0]
    assert position + speed**2 / 2 / 9.81 == pytest.approx(height, rel=0.02)


@pytest.mark.parametrize("start", [0.001, *np.arange(0.105, 0.18, 0.01)])
def test_a_brief_drain_is_noticed_at_any_step(caplog, start):
    def drain(t, x, u):
        return -400 * (start < t < start + 0.015) * x

    run(jamnet.Plant(drain), [1, 1], 0.2)
    assert advised(caplog) <= 0.001


def test_kinks_and_a_small_switch_get_no_notice(caplog):
    def limited(t, x, u):
        return np.clip(-3 * x, -1, 1) + 0.5 * (t >= 0.333)

    run(jamnet.Plant(limited), [1, -2], 3)
    assert not caplog.text


def test_fast_real_poles_get_a_step_that_shows_their_peak(caplog):
    """The peak of 1000 · 500 t · exp(−500 t) is 1000 / e."""
    A, x0 = [[-500, 500], [0, -500]], [[0, 0], [0, 1000]]
    run(jamnet.Plant.linear(A, [0, 1]), x0, 0.02)
    result = run(jamnet.Plant.linear(A, [0, 1], step=advised(caplog)), x0, 0.02)
    assert result.states(result.times)[:, 1, 0].max() == pytest.approx(1000 / math.e, rel=1e-3)
    assert not caplog.text


@pytest.mark.parametrize("gap", [0.3 - (0.1 + 0.2), 1e-14, -1e-12, 1e-9])
@pytest.mark.parametrize("pole", [0, -2])
@pytest.mark.parametrize("lower", [False, True])
def test_poles_that_nearly_agree_do_not_cancel(gap, pole, lower):
    """For a double pole p, the second state moves the first by t exp(pt)."""
    A = np.array([[pole, 1, 0], [0, pole + gap, 1], [0, 0, -1000]])
    plant = jamnet.Plant.linear(A.T if lower else A, [0, 0, 0 if lower else 1000])
    matrix = np.array(transition(plant.flow, 0.01))
    entry = matrix[1, 0] if lower else matrix[0, 1]
    assert entry == pytest.approx(0.01 * math.exp(pole * 0.01), rel=1e-9)


@pytest.mark.parametrize(
    ("C", "D", "is_dropped"), [([[2.5]], 0, True), ([[1]], 1, True), ([[1]], 0, False)]
)
def test_an_output_that_is_dropped_is_named(caplog, C, D, is_dropped):
    jamnet.Plant.linear(scipy.signal.StateSpace([[-0.5]], [[1]], C, D))
    assert ("leaves out the system's C and D" in caplog.text) == is_dropped


def test_matrices_may_be_sparse():
    A, B = [[0, 1], [-2, 0]], [[0], [1]]
    sparse = jamnet.Plant.linear(scipy.sparse.csc_matrix(A), scipy.sparse.coo_array(B))
    assert sparse == jamnet.Plant.linear(A, B)


@pytest.mark.parametrize("rates", [lambda x: 1j * x, lambda x: [0, 1e-12j], lambda x: x + 1e-3j])
def test_complex_rates_are_refused(rates):
    with pytest.raises(jamnet.PluginError, match="it gave complex numbers"):
        run(jamnet.Plant(lambda t, x, u: rates(x)), [0, 1], 0.1)


def test_the_rounding_of_an_fft_is_no_complex_rate():
    plant = jamnet.Plant(lambda t, x, u: -np.fft.ifft(np.fft.fft(x)))
    ends = run(plant, [0.1, 1, 0.7, 2, 3], 1, nodes=5).x_final
    assert ends[1] == pytest.approx(math.exp(-1))


@pytest.mark.parametrize(("size", "start"), [(1, 0), (1e-6, 0), (10, 0.333)])
def test_a_random_flow_is_called_random(caplog, size, start):
    rng = np.random.default_rng(0)
    run(jamnet.Plant(lambda t, x, u: size * (t >= start) * rng.normal(size=2)), [0, 1], 0.5)
    (message,) = caplog.messages
    assert "is random" in message
    assert "noise=" in message


@pytest.mark.parametrize(("until", "step"), [(2, 0.01), (0.3, 0.1), (0.8, 0.1), (0.25, 0.1)])
def test_no_flow_or_trigger_is_asked_about_a_time_past_until(until, step):
    speed = interp1d([0, until], [0, 3])  # which raises beyond its table

    async def waiting(node):
        await node.wait(lambda t, x: float(speed(t)) - 2.9, step=1e4)
        fired.append(node.now)
        await node.wait(lambda t, x: float(speed(t)) - 4, step=0.07)

    fired = []
    result = run(
        jamnet.Plant(lambda t, x, u: u + speed(t), step=step), [0, 1], until, agent=waiting
    )
    assert result.x_final[0] == pytest.approx(1.5 * until)
    assert fired == pytest.approx([until * 2.9 / 3] * 2)


def test_the_notice_of_a_slow_run_names_a_flow_with_drift():
    monitor = Monitor()
    monitor.seconds = 0.5
    monitor.attempts = 1000
    flow, linear = (
        explanation(prepare(scenario(plant, None, 1, drift=0.01)), "trio", monitor)
        for plant in (jamnet.Plant(lambda t, x, u: u), jamnet.Plant.linear(0, 1))
    )
    assert "moves all 2 nodes at each instant" in flow
    assert "no clock drift" in flow
    assert "flow" not in linear
