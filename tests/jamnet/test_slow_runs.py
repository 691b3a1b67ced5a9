"""A slow run says why, and shows how far it is."""

import pytest

import jamnet
from jamnet.engines import slow_runs
from jamnet.engines.monitor import Monitor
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


async def polling(node):
    while True:
        await node.poll()
        await node.sleep(0.001)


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
        ({**RING, "latency": 0.001, "protocol": "nominal"}, "9,600 attempts", "--engine fast"),
        ({**RING, "dims": 3}, "each for 3 axes", "a larger --eps"),
        ({**RING, "faulty": {0: "crash"}}, "on 6 links, the protocol", "a larger --eps"),
        # 6 nodes with 2 neighbours each
        ({**RING, "agent": "msr", "params": {"msr.period": 1e-4}}, "polls 120,000", "period"),
        ({**RING, "agent": "laplacian", "until": 50}, "agents run until t = 50 s", "--until"),
        ({**RING, "agent": "event-triggered"}, "moved by 0.0005", "--param threshold"),
        ({**RING, "agent": polling, "jammer": "none"}, "your agent polling", "longer sleeps"),
        (
            {**RING, "positions": "state", "jammer": "patrol", "params": {"step": 1e-6}},
            "its disc 1,000,000 times",
            "--param step",
        ),
    ],
)
def test_the_notice_names_the_cause_and_a_remedy(fields, why, remedy):
    text = slow_runs.explanation(prepare(jamnet.Scenario(**fields)), "trio", reached=0.01, spent=2)
    causes, remedies = text.split("Faster:")
    assert why in causes
    assert remedy in remedies


@pytest.mark.parametrize(
    ("fields", "useless"),
    [
        ({"dims": 2}, "--engine"),
        ({"dims": 2, "jammer": "worst-case"}, "--engine"),
        ({"faulty": {0: "crash"}}, "--engine"),
        ({"jammer": listener}, "the same result"),
        ({"agent": "laplacian"}, "--eps"),
        ({"agent": "laplacian", "faulty": {0: "crash"}, "jammer": "reactive"}, "--eps"),
    ],
)
def test_nothing_is_advised_that_would_not_help(fields, useless):
    setup = prepare(jamnet.Scenario(topology="star", nodes=200, **fields))
    assert useless not in slow_runs.explanation(setup, "trio", reached=0.1, spent=2)


def test_the_spread_that_is_shown_is_of_one_axis_and_of_normal_nodes():
    x0 = [(0, 100), (1, 103), (50, 50)]
    setup, monitor = prepare(jamnet.Scenario(topology="line", nodes=3, x0=x0)), Monitor()
    monitor.tell(setup.topology, 0, setup.x0, frozenset({2}))
    assert monitor.spread == 3


def test_a_run_that_is_well_on_its_way_or_compiling_is_not_slow():
    setup = prepare(jamnet.Scenario())
    assert not slow_runs.is_slow(setup, "trio", reached=0.3, spent=3)
    assert not slow_runs.is_slow(setup, "fast", reached=0, spent=8)
    assert slow_runs.is_slow(setup, "trio", reached=0.003, spent=3)


def test_the_notice_comes_while_the_run_goes_on_and_without_a_terminal(cli, write, monkeypatch):
    monkeypatch.setattr(slow_runs, "_EARLY", 0.01)
    write("mine.py", WAITING)
    done = cli("--nodes", 6, "--eps", 0.05, "--jammer", "mine.py:wait", "--json")
    assert (done.status, done.err.count("\n")) == (0, 1)
    assert "your strategy wait" in done.err
