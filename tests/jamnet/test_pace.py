"""A slow run says why, and shows how far it is."""

import pytest

import jamnet
from jamnet.engines import pace
from jamnet.progress import counting
from jamnet.scenarios.setup import prepare

RING = {"topology": "ring", "nodes": 6}
# It holds the run, for as long as the notice takes to come.
WAITING = """
import logging, threading

async def wait(radio):
    noticed, handler = threading.Event(), logging.Handler()
    handler.emit = lambda record: noticed.set()
    logging.getLogger("jamnet").addHandler(handler)
    noticed.wait(30)
    logging.getLogger("jamnet").removeHandler(handler)
"""


async def listener(radio):
    while True:
        await radio.jam(await radio.attempt(), 0)


@pytest.mark.parametrize(
    ("fields", "why", "remedy"),
    [
        # 199 links, each with Δ* = 0.005 / (2 × 200)
        ({"topology": "star", "nodes": 200}, "15,920,000 attempts", "--engine fast"),
        # 6 links, with cycles of half the period on average
        ({**RING, "params": {"period": 1e-6}}, "pwm plans about 12,000,000", "--param period"),
        ({**RING, "eps": 1e5, "x0": [0, 0, 0, 0, 0, 5e6]}, "t = 2.5e+06 s", "a larger unit"),
        ({**RING, "jammer": "reactive"}, "reactive listens", "--jammer pulses"),
        ({**RING, "jammer": listener}, "your strategy listener listens", "fewer links"),
        ({**RING, "messages": True}, "9,600 attempts", "no --messages"),
    ],
)
def test_the_notice_names_the_cause_and_a_remedy(fields, why, remedy):
    text = pace.explanation(prepare(jamnet.Scenario(**fields)), "trio", reached=0.01, spent=2)
    causes, remedies = text.split("Faster:")
    assert why in causes
    assert remedy in remedies


def test_the_fast_engine_is_not_advised_where_it_would_refuse():
    setup = prepare(jamnet.Scenario(topology="star", nodes=200, latency=0.001))
    assert "--engine" not in pace.explanation(setup, "trio", reached=0.01, spent=2)


def test_a_run_that_is_well_on_its_way_or_compiling_is_not_slow():
    setup = prepare(jamnet.Scenario())
    assert not pace.is_slow(setup, "trio", reached=0.3, spent=3)
    assert not pace.is_slow(setup, "fast", reached=0, spent=8)
    assert pace.is_slow(setup, "trio", reached=0.003, spent=3)


def test_the_notice_comes_while_the_run_goes_on_and_without_a_terminal(cli, write, monkeypatch):
    monkeypatch.setattr(pace, "_EARLY", 0.01)
    write("mine.py", WAITING)
    done = cli("--nodes", 6, "--eps", 0.05, "--jammer", "mine.py:wait", "--json")
    assert (done.status, done.err.count("\n")) == (0, 1)
    assert "your strategy wait" in done.err


def test_a_notebook_gets_one_bar_and_no_warning(monkeypatch, recwarn):
    ipython = pytest.importorskip("IPython")
    shown = []

    class Shell:
        kernel = object()

        def update(self, contents, raw):
            shown[-1] = contents

    def display(contents, raw, display_id):
        shown.append(contents)
        return Shell()

    monkeypatch.setattr(ipython, "get_ipython", Shell)
    monkeypatch.setattr("IPython.display.display", display)
    with counting(1, 4) as count:
        assert shown[0]["text/plain"] == "1 of 4 runs"
        count()
        count()
    assert [contents["text/plain"] for contents in shown] == ["3 of 4 runs"]
    assert not recwarn
