"""``figures.compare``, and the count of messages over time that it shows."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet import figures
from jamnet.figures import traffic
from jamnet.results.result import history_of

PAIR = {"graph": [("a", "b")], "x0": [0, 1], "eps": 0.1, "jammer": "none"}
FORMATS = Path(__file__).parents[2] / "formats"


def run(engine="trio", **fields):
    return jamnet.run(jamnet.Scenario(**fields), engine)


def compare(results, **options):
    figure = Figure((6.4, 5.8), layout="constrained")
    return figures.compare(results, figure.add_subplot(), **options).figure.axes


def texts(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def note(ax):
    return " ".join(ax.get_legend().get_title().get_text().split())


def assert_true_counts(times, counts, sent):
    """Each count is that at its time, or that just before it."""
    before, after = (np.searchsorted(np.sort(sent), times, side) for side in ("left", "right"))
    assert ((counts == before) | (counts == after)).all()
    assert counts[-1] == len(sent)


def test_the_curves_are_those_of_the_closed_forms():
    ours = run("fast", **PAIR)
    theirs = run(**PAIR, agent="laplacian", params={"period": 0.25}, until=2.1)
    spread, sent = compare([ours, theirs])
    assert texts(spread)[:2] == ["resilient", "laplacian, period = 0.25"]
    times, values = spread.lines[0].get_data()
    np.testing.assert_allclose(values, 1 - 2 * times)
    times, values = spread.lines[2].get_data()
    np.testing.assert_allclose(values, np.interp(times, np.arange(10) / 4, 0.5 ** np.arange(10)))
    assert_true_counts(*sent.lines[0].get_data(), 2 * [0, 0.25, 0.375, 0.4375, 0.46875])
    between = np.arange(8) / 4 + 0.1
    assert np.interp(between, *sent.lines[2].get_data()).tolist() == [2, 4, 6, 8, 10, 12, 14, 16]
    assert spread.lines[1].get_xydata().tolist() == [[0.46875, pytest.approx(0.0625)]]


@pytest.mark.parametrize(
    ("engine", "fields"),
    [
        ("trio", {}),
        ("trio", {"agent": "randomized", "loss": 0.2}),
        ("trio", {"record": 0.1}),
        ("fast", {"record": 0.1}),
        ("trio", {"dims": 2}),
        ("trio", {"latency": 0.001, "jitter": 0.001}),
        ("fast", {"latency": 0.001, "drift": 0.1}),
        ("trio", {"agent": "event-triggered", "faulty": {0: "crash"}, "until": 1}),
    ],
)
def test_messages_over_time_equal_the_log(engine, fields):
    fields = {"nodes": 6, "eps": 0.02, **fields}
    logged = run(**fields, messages=True)
    sent = [message.sent for message in logged.messages]
    for result in (logged, run(engine, **fields)):
        (ax,) = compare([result], show="sent")
        times, counts = ax.lines[0].get_data()
        assert_true_counts(times, counts, sent)
        probes = np.linspace(0, result.t_end, 50)[1:]
        truth = np.searchsorted(np.sort(sent), probes, "right")
        assert np.abs(np.interp(probes, times, counts) - truth).max() < 0.05 * len(sent)
        assert not note(ax)


def test_the_series_is_bounded_and_keeps_a_late_burst():
    async def chatty(node):
        for pause in [0.001] * 2500 + [1000] + [0.001] * 500:
            await node.sleep(pause)
            node.send(0.0)

    result = run(**PAIR, agent="leader", roles={"a": chatty}, until=10**6)
    times, counts = history_of(result).traffic.T
    assert len(times) <= 2002
    assert np.interp([500, 5000, 10**6], times, counts).tolist() == [5000, 6002, 6002]


def test_a_saved_run_keeps_its_series(tmp_path, monkeypatch):
    monkeypatch.setattr("jamnet.report.page.page", lambda result: "")
    result = run(**PAIR, agent="laplacian", params={"period": 0.25}, until=1.1)
    result.save(tmp_path / "run")
    (ax,) = compare([jamnet.load(tmp_path / "run")], show="sent")
    assert_true_counts(*ax.lines[0].get_data(), 2 * [0, 0.25, 0.5, 0.75, 1])


def test_what_is_not_known_is_not_drawn_as_a_curve():
    old, blind = jamnet.load(FORMATS / "run-1-thinned"), run(**PAIR, record=False)
    spread, sent = compare({"old": old, "blind": blind})
    totals = [[[old.t_end, 2 * old.attempts]], [[0.46875, 10]]]
    assert [line.get_xydata().tolist() for line in sent.lines] == totals
    assert "blind: no trajectory" in note(spread)
    assert "2 runs: of the messages, only the total is known" in note(spread)


def test_a_large_runs_messages_are_an_estimate_that_says_so(monkeypatch):
    result = run("fast", nodes=100, eps=0.05)
    times, exact = compare([result], show="sent")[0].lines[0].get_data()
    monkeypatch.setattr(traffic, "_MOST_ATTEMPTS", result.attempts // 2)
    (ax,) = compare([result], show="sent")
    assert "estimated from 100 of 200 links" in note(ax)
    assert np.abs(np.interp(times, *ax.lines[0].get_data()) - exact).max() < 0.05 * result.sent


def test_labels_tell_runs_apart_and_stay_text():
    one, other = run(**PAIR), run(**PAIR, seed=4, loss=0.1)
    assert texts(compare([one, other])[0])[:2] == ["seed 0", "seed 4, loss = 0.1"]
    assert texts(compare([one, one])[0])[:2] == ["resilient (run 1)", "resilient (run 2)"]
    top, bottom = compare({"_$x^$ <b>": one, "W" * 200 + "a": one, "long " * 40 + "b": other})
    assert [text[-1] for text in texts(top)[:3]] == [">", "a", "b"]
    top.figure.draw_without_rendering()
    box, page = top.get_legend().get_window_extent(), top.figure.bbox
    assert box.x1 <= page.x1
    assert top.bbox.y1 <= box.y0 < box.y1 <= page.y1
    assert bottom.bbox.width > 0.75 * page.width


@pytest.mark.parametrize(
    ("results", "options", "cause"),
    [([], {}, "at least one"), ("run", {}, "not a str"), (None, {"show": "snet"}, "sent")],
)
def test_bad_input(results, options, cause):
    with pytest.raises(jamnet.InputError, match=cause):
        compare([run(**PAIR)] if results is None else results, **options)
