"""Runs each script in examples/, and holds each study's runs to a separate model."""

import runpy

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import jamnet
from tests.integration import study_models as models
from tests.processes import ROOT


@pytest.fixture
def study(monkeypatch, tmp_path):
    """Runs a study as a script, with few tries per attack, and gives its results in order."""
    results, run, attack = [], jamnet.run, jamnet.attack

    def kept(result):
        results.append(result)
        return result

    def script(name, tries=None):
        quick = {"tries": tries, "workers": 1}
        monkeypatch.setattr(jamnet, "run", lambda scenario: kept(run(scenario)))
        monkeypatch.setattr(jamnet, "attack", lambda s, **given: kept(attack(s, **given | quick)))
        monkeypatch.chdir(tmp_path)
        with plt.rc_context({"backend": "agg", "figure.dpi": 30}):
            runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
        assert (tmp_path / f"{name}.png").exists()
        return results

    yield script
    plt.close("all")


def sampled(result):
    """The states at every tenth of a second, which is when the studies' nodes poll."""
    return result.states(np.arange(round(10 * result.t_end) + 1) / 10)


def test_the_rotating_jammer_does_not_stop_consensus(capsys):
    script = runpy.run_path(str(ROOT / "examples" / "rotating.py"), run_name="__main__")
    assert script["result"].stop == "converged"
    assert "converged" in capsys.readouterr().out


def test_a_trigger_saves_messages_and_an_outage_moves_the_mean(study):
    periodic, free, jammed = study("triggered")
    for result in (free, jammed):
        events, last = models.triggered(result.jamming)
        assert result.sent == 2 * (6 + len(events))
        assert_allclose(result.states(10), last, atol=1e-5)
    assert periodic.stop == free.stop == jammed.stop == "converged"
    assert free.sent < periodic.sent / 4
    assert free.mean_drift < 1e-9 < 0.01 < jammed.mean_drift


def test_an_outage_delays_the_sharing_of_a_load_but_not_the_frequency(study):
    (result,) = study("microgrid")
    expected = models.microgrid()
    assert_allclose(sampled(result), expected, atol=1e-4)
    assert_allclose(result.signal("power", [7])[0], expected[70, :, 1], atol=1e-4)
    assert np.abs(result.signal("frequency", [7])).max() < 0.01 < np.ptp(expected[70, :, 1]) / 10
    assert (result.stop, result.t_star > 7) == ("converged", True)


def test_the_drones_reach_their_ring_under_jamming(study):
    (result,) = study("drones")
    assert_allclose(sampled(result), models.drones(result.jamming), atol=1e-6)
    places = result.states(12)
    assert_allclose(np.hypot(*(places - places.mean(axis=0)).T), 3, atol=0.05)
    assert (result.stop, result.failed > result.attempts / 10) == ("converged", True)


def test_msr_survives_one_liar_but_not_aimed_jams_or_two_liars(study):
    holds, split, dragged = study("liar")
    for result, honest in ((holds, 6), (split, 6), (dragged, 5)):
        assert_allclose(sampled(result)[:, :honest], models.liar(result.jamming, honest), atol=1e-6)
    assert (holds.stop, holds.overshoot, split.overshoot) == ("converged", 0, 0)
    assert split.spread > 0.5
    assert dragged.mean > 1.2


def test_running_totals_give_the_exact_average_despite_losses(study):
    shares, totals = study("ratio")
    assert_allclose(sampled(shares)[:-1], models.ratio(shares.jamming, False)[:-1], atol=1e-8)
    assert_allclose(sampled(totals)[:-1], models.ratio(totals.jamming, True)[:-1], atol=1e-8)
    assert_allclose(totals.states(12), 4, atol=1e-6)
    assert (totals.stop, shares.residual > 0.1) == ("converged", True)
