"""Runs each script in examples/, and checks what it is there to show."""

import runpy
import sys

import numpy as np
import pytest

from tests.conftest import ROOT


@pytest.fixture
def example(monkeypatch):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        return runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")

    return run


@pytest.mark.parametrize("name", ["rotating", "adaptive", "node_based", "quantized"])
def test_it_converges(example, name, capsys):
    assert example(name)["result"].stop == "converged"
    assert "converged" in capsys.readouterr().out


def test_a_shrinking_threshold_keeps_closing_the_spread(example):
    early, late = np.ptp(example("shrinking")["result"].states([4, 40]), axis=1)
    assert late < early / 4 < 0.2 / 5


def test_a_load_step_is_shared_equally(example):
    result = example("load_step")["result"]
    assert (result.stop, result.t_star > 1) == ("converged", True)
    assert result.mean - result.states(0).mean() == pytest.approx(0.5 / 10)


def test_the_drones_reach_their_ring_under_jamming(example, tmp_path):
    result = example("drones", tmp_path / "run")["result"]
    places = np.array(list(result.x_final.values()))
    np.testing.assert_allclose(np.hypot(*(places - places.mean(axis=0)).T), 3, atol=0.05)
    assert result.failed > result.attempts / 10
    assert (tmp_path / "run" / "report.html").exists()


def test_the_platoon_is_the_exact_sampled_solution(example):
    """Double integrators under a control that is held for h: p⁺ = p + hv + h²u/2, v⁺ = v + hu."""
    result, h = example("platoon")["result"], 0.1
    expected = [np.array([(0, 2), (-3, 0), (1, 1), (-2, 3), (2, 0), (-4, 1)], dtype=float)]
    for k in range(250):
        p, v = expected[-1].T
        u = np.append(0, 2 * (p[:-1] - p[1:]) + 3 * (v[:-1] - v[1:]))
        for jam in result.jamming:
            if jam.start <= round(k * h, 9) < jam.end:
                u[int(jam.target)] = 0
        expected.append(np.column_stack([p + h * v + h * h * u / 2, v + h * u]))
    np.testing.assert_allclose(result.states(np.arange(251) * h), expected, rtol=0, atol=1e-9)
    assert (result.stop, result.failed > 0) == ("converged", True)
