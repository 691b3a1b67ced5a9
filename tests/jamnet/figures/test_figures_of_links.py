"""Figures of links that are absent, jammed one way or tampered with, and of long names."""

import itertools

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

import jamnet
from jamnet import figures
from jamnet.figures import files
from jamnet.figures.attempts import attempts, retraceable
from jamnet.figures.labels import distinct
from tests.jamnet.figures.test_figures_of_studies import legend, stripes

PAIR = {"graph": [("a", "b")], "x0": [0, 1], "eps": 0.1, "jammer": "none"}


def run(**fields):
    return jamnet.run(jamnet.Scenario(**fields))


def draw(figure, result, **options):
    return figure(result, Figure().add_subplot(), **options)


async def tampering(radio):
    await radio.tamper(("a", "b"), lambda x: x, 0.1)


async def one_way(radio):
    await radio.jam(("b", "a"), 0.1, one_way=True)


def test_each_kind_of_outage_has_its_own_bars_and_only_jams_are_shaded():
    schedule = [("a", "b", 0.1, 0.2), ("b", "a", 0.3, 0.4, True)]
    outages = {"jammer": tampering, "schedule": schedule, "absent": [("a", "b", 0.5, 0.6)]}
    result = run(**PAIR | outages, positions={"a": (0, 0), "b": (1, 0)}, agent="leader", until=1)
    ax = draw(figures.timeline, result)
    bars = {bar.get_gid(): bar.get_paths()[0].get_extents().intervalx for bar in ax.collections}
    assert list(bars) == ["jammed", "jammed back", "tampered forth", "absent"]
    np.testing.assert_allclose([*bars.values()], [(0.1, 0.2), (0.3, 0.4), (0, 0.1), (0.5, 0.6)])
    assert legend(ax).endswith("| jammed | jammed ← only | tampered → | absent")
    shaded = stripes(draw(figures.states, result, jamming=True))
    np.testing.assert_allclose(shaded[:, :2], [(0.1, 0.2), (0.3, 0.4)])
    ax = draw(figures.graph, result)
    (arrow,) = [found for found in ax.collections if isinstance(found, Quiver)]
    assert arrow.U.tolist() == [-1]
    assert "absent at times" in legend(ax)


def test_attempts_are_retraced_through_an_absence_but_alpha_promises_nothing():
    result = run(**PAIR, absent=[("a", "b", 0.25, 0.3)])
    assert [through for _, through in attempts(result, 0)] == [1, 0, 0, 1, 1, 1, 1]
    assert (result.attempts, result.failed) == (7, 2)
    assert "plane" not in files.drawings(result)


@pytest.mark.parametrize("strategy", [tampering, one_way])
def test_attempts_are_not_retraced_under_what_a_strategy_brought_in(strategy):
    result = run(**PAIR | {"jammer": strategy})
    assert retraceable(result) is None
    assert "attempts need a message log" in legend(draw(figures.timeline, result))


def test_mobile_nodes_have_the_links_of_their_start_or_their_end():
    async def crossing(node):
        node.rate = [4 * (node.name == 1), 0]
        while True:
            await node.sleep(0.1)
            await node.poll()

    places = [[0, 0], [1, 0], [6, 0], [20, 0]]
    fields = {"x0": places, "positions": "state", "mobile": True, "reach": 2, "until": 1}
    result = run(**fields, agent=crossing, jammer="none")
    for figure, link in ((figures.graph, [[0, 0], [1, 0]]), (figures.paths, [[5, 0], [6, 0]])):
        (lines,) = [c for c in draw(figure, result).collections if isinstance(c, LineCollection)]
        assert np.array(lines.get_segments()).tolist() == [link]


@pytest.mark.filterwarnings("error")
def test_mobile_nodes_that_never_meet_are_drawn():
    fields = {"x0": [[0, 0], [9, 0]], "positions": "state", "mobile": True, "reach": 1}
    result = run(**fields, agent="laplacian", jammer="none", until=0.1)
    assert all(files.render_for_report(drawing, 30) for drawing in files.drawings(result).values())


@pytest.mark.parametrize(
    "pattern",
    ["substation-north-feeder-0{}", "{}-substation-north-feeder", "x" * 30 + "{}" + "x" * 30],
)
def test_long_names_can_be_told_apart_in_every_figure(pattern):
    names = [pattern.format(number) for number in range(1, 5)]
    result = run(graph=itertools.pairwise(names), eps=0.1, until=0.05, messages=True)
    graph = draw(figures.graph, result)
    sequence = figures.sequence(result, ax=Figure().add_subplot())
    for texts in (
        draw(figures.states, result).get_legend().get_texts()[:5],
        draw(figures.events, result).get_yticklabels(),
        sequence.get_xticklabels(),
        graph.texts,
    ):
        shown = [
            text.get_text() for text in texts if "…" in text.get_text() or "sub" in text.get_text()
        ]
        assert len(set(shown)) == 4
    assert len({t.get_text() for t in draw(figures.timeline, result).get_yticklabels()}) == 3


def test_names_that_differ_in_several_places_stay_apart():
    names = [f"{'x' * 20}{a}{'x' * 20}{b}{'x' * 20}" for a in "ab" for b in "ab"]
    assert len(set(distinct(names, 14))) == 4
    assert distinct(["short", "x" * 20], 9) == ["short", "xxxx…xxxx"]
