"""Figures of goals, signals and transmissions, and the jamming shaded behind them."""

import re

import attrs
import numpy as np
import pytest
from matplotlib.figure import Figure

import jamnet
from channel.intervals import Intervals
from channel.past import Past
from jamnet import figures
from jamnet.figures import files
from jamnet.report import page
from jamnet.results.result import history_of
from jamnet.results.signals import Series

LINE = {"graph": [("a", "b"), ("b", "c")], "x0": [0, 1, 0.5], "eps": 0.1, "until": 4}
JAMS = [("a", "b", 1, 3), ("b", "c", 2, 3)]
ERRORS = [(0, 8), (2, 0.5), (4, 0.02)]
ODD_NAME = "../$\\frac$ <b>"


async def drifting(node):
    node.rate = node.state
    await node.sleep(10)


def run(**fields):
    return jamnet.run(jamnet.Scenario(**LINE | fields))


def changed(result, **fields):
    return attrs.evolve(result, history=attrs.evolve(history_of(result), **fields))


def series(times, values):
    return Series(np.array(times, dtype=float), np.array(values, dtype=float))


@pytest.fixture(scope="module")
def plain():
    return run(agent=drifting, schedule=JAMS)


@pytest.fixture(scope="module")
def study(plain):
    return changed(
        plain,
        verdict=attrs.evolve(history_of(plain).verdict, criterion="goal", errors=ERRORS),
        signals={
            ODD_NAME: {1: series([1, 2, 3], [5, np.inf, 7])},
            "input": {node: series([0], [[node, -node]]) for node in range(3)},
        },
        transmissions={0: np.array([0, 1, 3.0]), 2: np.array([2.0])},
        plant="cars",
    )


def draw(figure, *given, **options):
    return figure(*given, Figure().add_subplot(), **options)


def legend(ax):
    texts = [ax.get_legend().get_title(), *ax.get_legend().get_texts()]
    return " | ".join(" ".join(text.get_text().split()) for text in texts)


def stripes(ax):
    """Rows of a left edge, a right edge and an opacity."""
    return np.array([
        (path.vertices[:, 0].min(), path.vertices[:, 0].max(), colour[3])
        for shading in ax.collections
        if shading.get_gid() == "jamming"
        for path, colour in zip(shading.get_paths(), shading.get_facecolor(), strict=True)
    ])  # fmt: skip


def ticks(ax):
    return [[segment[0, 0] for segment in row.get_segments()] for row in ax.collections]


def test_a_signal_is_held_from_each_log_to_the_next_and_its_name_stays_text(study):
    ax = draw(figures.signal, study, ODD_NAME)
    expected = [(1, 5), (2, 5), (2, np.nan), (3, np.nan), (3, 7), (4, 7), (4, 7)]
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), expected)
    assert "not finite leave gaps; logged by 1 node of 3 | node b" in legend(ax)
    assert ax.get_ylabel() == "../\\$\\frac\\$ <b>"
    ax.figure.draw_without_rendering()  # as a formula, the name would raise


def test_each_entry_of_a_signal_gets_a_panel(study):
    panels = draw(figures.signal, study, "input", nodes="c").figure.axes
    found = [(ax.get_ylabel(), ax.lines[0].get_ydata()[0]) for ax in panels]
    assert found == [("input[0]", 2), ("input[1]", -2)]


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("power", {}, "power"),
        ("input", {"axis": 2}, "'input' has the axes 0 to 1, not 2"),
        (ODD_NAME, {"nodes": ["a", "b"]}, "node 'a' did not log"),
    ],
)
def test_a_signal_that_is_not_there_is_refused(study, name, options, words):
    with pytest.raises(jamnet.InputError, match=words):
        draw(figures.signal, study, name, **options)


def test_events_have_a_row_of_ticks_for_each_node(study):
    assert ticks(draw(figures.events, study)) == [[0, 1, 3], [], [2]]
    assert ticks(draw(figures.events, study, nodes=["c", "a"])) == [[2], [0, 1, 3]]


async def calling(node):
    for pause in (0.25, 0.5, 1, 10):
        node.send(0)
        await node.sleep(pause)


@pytest.mark.parametrize(("record", "times"), [(True, [0, 0.25, 0.75, 1.75]), (1, [0, 1.75])])
def test_an_agents_events_say_if_they_were_thinned(record, times):
    ax = draw(figures.events, run(agent=calling, jammer="none", record=record), nodes="a")
    assert ticks(ax) == [times]
    assert ("at most one tick per 1 s" in legend(ax)) == (record is not True)


def test_without_a_plant_the_input_is_the_rate(plain):
    assert set(draw(figures.signal, plain, "input", nodes="c").lines[0].get_ydata()) == {0.5}


@pytest.mark.parametrize("messages", [False, True])
def test_a_protocols_events_are_its_attempts(messages):
    # While jammed, a link retries every Δ* = ε / 2(1 + 1).
    pair = {"graph": [("a", "b")], "x0": [0, 9], "eps": 1, "until": 0.9}
    result = run(**pair, schedule=[("a", "b", 0, 2)], messages=messages)
    assert ticks(draw(figures.events, result)) == [[0, 0.25, 0.5, 0.75]] * 2


def test_events_that_were_not_kept_say_what_is_needed():
    result = run(jammer="none", record=False, until=0.1)
    with pytest.raises(jamnet.InputError, match="messages=True"):
        draw(figures.events, result)


@pytest.mark.parametrize("name", ["states", "rates", "disagreement", "signal", "events", "compare"])
def test_jamming_is_shaded_darker_for_more_links(study, name):
    given = {"signal": (study, "input"), "compare": ([study],)}.get(name, (study,))
    top = draw(getattr(figures, name), *given, jamming=True)
    for ax in top.figure.axes:
        one, both = stripes(ax)
        assert [*one[:2], *both[:2]] == [1, 2, 2, 3]
        assert one[2] < both[2]
    assert "darker: more links jammed" in legend(top)


def test_a_pulse_is_wide_enough_to_see_and_very_many_jams_take_few_stripes(plain):
    second = history_of(plain).topology.scale.per_second
    pulse = changed(plain, past=Past([Intervals([(second, second)]), Intervals()]))
    ((left, right, _),) = stripes(draw(figures.states, pulse, jamming=True))
    assert left == 1
    assert 1.004 < right < 1.02
    step = second // 10_000
    jams = Intervals((k * step, k * step + step // 2) for k in range(20_000))
    found = stripes(draw(figures.states, changed(plain, past=Past([jams, jams])), jamming=True))
    assert len(found) <= 600
    assert (found[0, 0], found[-1, 1]) == pytest.approx((0, 2), abs=0.02)


def test_a_comparison_says_whose_jamming_it_shades(plain):
    runs = {"clear": run(agent=drifting, jammer="none"), "attacked": plain}
    assert "jammed in attacked" in legend(draw(figures.compare, runs, jamming=True))
    assert not len(stripes(draw(figures.compare, runs)))


def test_a_goals_error_takes_the_place_of_gaps_and_spread(study, plain):
    unrecorded = changed(study, trajectory=None)
    for ax in draw(figures.disagreement, unrecorded), draw(figures.compare, [unrecorded]):
        np.testing.assert_array_equal(ax.lines[0].get_xydata(), ERRORS)
        assert ax.get_ylabel().split() == ["goal's", "error"]
        assert not re.search("spread|gap|per link", legend(ax))
    mixed = draw(figures.compare, {"x": plain, "y": study})
    assert "y: the curve is the goal's error" in legend(mixed)


def test_an_error_of_zero_has_no_place_on_a_log_scale_and_the_legend_says_so():
    result = run(agent=drifting, jammer="none", goal=lambda t, x: 0)
    assert "errors under 0.0001 lie below the view" in legend(draw(figures.disagreement, result))


def test_a_rate_is_labelled_as_a_rate(plain):
    assert draw(figures.rates, plain).get_ylabel().startswith("rate")


def test_the_labels_of_panels_do_not_overlap_in_a_papers_column():
    figure = Figure((3.5, 2.8), layout="constrained")
    figures.rates(run(agent=drifting, x0=np.eye(3), schedule=JAMS), figure.add_subplot())
    figure.draw_without_rendering()
    top, middle, bottom = (ax.yaxis.label.get_window_extent() for ax in figure.axes)
    assert top.y0 > middle.y1 > middle.y0 > bottom.y1


def test_a_report_has_the_figures_that_tell_something_under_safe_names(study):
    drawn = files.drawings(study)
    signals = ["signal-1-input", "signal-2-frac-b"]
    assert list(drawn) == ["states", "disagreement", *signals, "events", "timeline", "graph"]
    assert len(stripes(draw(drawn["signal-1-input"]))) == 2
    periodic = changed(study, transmissions={0: np.arange(9) / 10}, jammers=("pwm",))
    assert "events" not in files.drawings(periodic)
    assert not len(stripes(draw(files.drawings(periodic)["states"])))


def test_a_report_speaks_of_the_goal_and_escapes_a_signals_name(study, monkeypatch):
    monkeypatch.setattr(page, "render_for_report", lambda draw, dpi: b"")
    text = page.page(study)
    assert "The goal&#x27;s error against time" in text
    assert "&lt;b&gt;" in text
    assert "<b>" not in text
    assert "final gap" not in text
