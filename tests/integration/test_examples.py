"""Runs each script in examples/, and holds the gallery to it, and its runs to a separate model."""

import itertools
import re
import runpy
from pathlib import Path

import attrs
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import jamnet
from tests.integration import pages, pictures
from tests.integration import study_models as models
from tests.processes import ROOT

GALLERY = {
    section.pictures[0].stem: section
    for section in pages.sections(ROOT / "docs" / "gallery.md")
    if section.pictures
}


@pytest.fixture
def study(monkeypatch, tmp_path, capsys):
    """Runs a study as a script, holds the gallery to it, and gives its results in order."""
    results = []

    def keeping(function, **options):
        def call(*given, **named):
            results.append(function(*given, **named | options))
            return results[-1]

        return call

    def script(name):
        path = ROOT / "examples" / f"{name}.py"
        monkeypatch.setattr(jamnet, "run", keeping(jamnet.run))
        monkeypatch.setattr(jamnet, "attack", keeping(jamnet.attack, workers=1))
        monkeypatch.setattr(jamnet, "tolerance", keeping(jamnet.tolerance))
        monkeypatch.setattr(Figure, "savefig", pictures.savefig)
        monkeypatch.syspath_prepend(path.parent)
        monkeypatch.chdir(tmp_path)
        with plt.rc_context({"backend": "agg"}):
            runpy.run_path(str(path), run_name="__main__")
        check_section(GALLERY[name], path, capsys.readouterr().out)
        return results

    yield script
    plt.close("all")


def check_section(section, script, printed):
    """The gallery shows a study's output and picture, and its prose has no other figures."""
    (picture,) = section.pictures
    pictures.check(picture, Path(picture.name))
    assert section.blocks == [("text", f"$ python examples/{script.name}\n{printed}")]
    given = pages.constants(script.read_text("utf-8"))
    assert not pages.unfounded(section.prose, pages.numbers(printed), given)


def test_each_study_of_the_gallery_has_a_test():
    tested = re.findall(r'study\("(\w+)"\)', Path(__file__).read_text("utf-8"))
    assert sorted(tested) == sorted(GALLERY)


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


def test_a_held_input_is_broken_by_less_jamming_than_a_zero_input(study):
    for zero, held in zip(*study("leader"), strict=True):
        assert held.proved <= held.broken < zero.proved <= zero.broken
        for found, hold in ((zero, False), (held, True)):
            attack = found.attack
            jams = [(float(row.start), float(row.end)) for row in attack.schedule]
            x0 = list(attack.x0.values()) if isinstance(attack.x0, dict) else attack.x0
            spreads = models.leader(jams, hold, x0, round(10 * attack.until))
            assert spreads[-1] == pytest.approx(found.errors[1], rel=1e-3)
            assert spreads[-1] > spreads[0]


def test_a_jam_crashes_the_platoon_unless_its_headway_is_longer(study):
    def closest(jams, headway):
        return -np.diff(models.platoon(jams, headway)[:, :, 0]).max()

    results = study("platoon")
    for result, headway in zip(results, (0.3, 0.3, 0.5, 0.5), strict=True):
        expected = models.platoon(result.jamming, headway)
        count = int(10 * result.t_end) + 1
        assert_allclose(result.states(np.arange(count) / 10), expected[:count], atol=1e-3)
    _, short, _, long = results
    assert [result.stop for result in results] == ["held", "violated", "held", "held"]
    assert closest(short.jamming, 0.3) <= short.margin + 0.01
    assert closest([], 0.3) > 0  # the model runs on after the example's end
    every_jam = [[(i, i + 1, k / 10, (k + 20) / 10) for i in range(3)] for k in range(40)]
    assert long.margin == pytest.approx(min(closest(jam, 0.5) for jam in every_jam), abs=0.3)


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


def test_the_search_beats_the_greedy_rule_with_the_best_two_links(study):
    free, greedy, search = study("two_links")
    assert_allclose(sampled(free), models.two_links([]), atol=1e-8)
    assert_allclose(sampled(greedy), models.two_links(), atol=1e-8)
    assert_allclose(sampled(search), models.two_links(search.jamming), atol=1e-8)
    assert max((1 - models.free(search.jamming, 6, k / 10)).sum() / 2 for k in range(30)) == 2
    assert free.metrics["harm"] < greedy.metrics["harm"] < search.metrics["harm"]
    pairs = itertools.combinations(nx.circular_ladder_graph(3).edges, 2)
    runs = [models.two_links([(*link, 0, 9) for link in pair]) for pair in pairs]
    assert search.metrics["harm"] == pytest.approx(max(0.6 * x.var(axis=1).sum() for x in runs))


def test_jams_alone_give_an_election_that_counts_a_vote_twice_two_leaders(study):
    free, worst = study("split_vote")
    assert (free.stop, worst.stop) == ("held", "violated")
    roles = worst.signal("role", [worst.t_end])[0]
    terms = worst.signal("term", [worst.t_end])[0]
    leaders = np.flatnonzero(roles == "leader")
    assert (len(leaders), len(set(terms[leaders]))) == (2, 1)
    vote = str({"kind": "vote", "term": int(terms[leaders[0]])})
    votes = [m for m in worst.messages if (m.state, m.fate) == (vote, "used")]
    voters = [[m.sender for m in votes if m.receiver == str(leader)] for leader in leaders]
    assert any(len(own) == 2 > len(set(own)) for own in voters)  # with its own vote, three of five
    mended = attrs.evolve(worst.scenario, params={"bug": None})
    assert jamnet.run(mended).stop == "held"


def test_a_swarm_outlives_a_short_jam_and_a_longer_one_splits_it(study):
    short, long = study("swarm")
    for result, seconds, pieces in ((short, 1, 1), (long, 3, 2)):
        positions, near = models.swarm(seconds)
        assert_allclose(sampled(result), positions, rtol=0, atol=1e-9)
        assert result.up(14).tolist() == near[np.triu_indices(12, 1)].tolist()
        assert nx.number_connected_components(nx.Graph(near)) == pieces
    assert (short.stop, long.stop) == ("converged", "partitioned")


def test_a_filter_rejects_false_data_unless_a_jam_came_first(study):
    times = np.arange(100) / 10 + 0.06
    for result, is_jammed in zip(study("kalman"), (False, True), strict=True):
        measured = np.array([float(m.original or m.state) for m in result.messages])
        expected = models.kalman(measured, is_jammed)
        assert_allclose(result.signal("estimate", times)[:, 1], expected, rtol=0, atol=1e-9)
        walk = sampled(result)[:, 0]
        assert np.diff(walk).var() == pytest.approx(0.005, rel=0.4)
        assert (measured - walk[1:]).std() == pytest.approx(0.1, rel=0.2)
        low, estimate, high = expected.T
        assert (estimate[55] != estimate[50]) == is_jammed  # the lies are measurements 51 to 55
        outside = (walk[:100] < low) | (walk[:100] > high)
        assert outside[51:70].tolist() == [is_jammed] * 19


def test_no_study_has_over_50_lines_of_code():
    for name in GALLERY:
        script = (ROOT / "examples" / f"{name}.py").read_text("utf-8")
        code = re.sub(r'""".*?"""', "", script, flags=re.DOTALL)
        assert len(re.findall(r"^ *[^ #\n]", code, re.MULTILINE)) <= 50, name
