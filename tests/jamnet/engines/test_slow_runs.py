"""A slow run says why, and shows how far it is."""

import pytest
import trio

import jamnet
from jamnet.engines import slow_runs
from jamnet.engines.monitor import Monitor
from jamnet.engines.running import execute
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


def explained(engine="trio", **fields):
    """The notice, from what a run had done at its first instant after t = 0.05 s."""
    monitor = Monitor()

    async def curious(radio):
        await trio.sleep(0.05)
        monitor.curious = True

    jammer = [fields.pop("jammer", "none"), curious]
    setup = prepare(jamnet.Scenario(**RING, **fields, jammer=jammer, until=0.05))
    execute(setup, engine, monitor)
    return slow_runs.explanation(setup, engine, monitor)


def test_the_notice_gives_the_measured_attempts_and_jams():
    """Six links attempt at 0, Δ* = 0.000625, …, 0.05, and each of those 81 attempts is jammed."""
    text = explained(jammer=listener)
    assert "only at t = 0.05 s so far: it makes 9,720 attempts and 9,720 jams per virtual" in text


@pytest.mark.parametrize(
    ("fields", "remedy", "useless"),
    [
        ({}, "--engine fast", "jams,"),
        ({"latency": 0.001, "protocol": "nominal"}, "--engine fast", "agents"),
        ({"jammer": "pwm", "params": {"period": 2e-4}}, "fewer and longer jams", "--eps"),
        ({"jammer": listener}, "a larger --eps", "--engine"),
        ({"messages": True}, "no --messages", "--engine"),
        ({"dims": 2}, "a larger --eps", "--engine"),
        ({"agent": "event-triggered"}, "agents that poll or send less often", "--eps"),
    ],
)
def test_only_what_would_help_is_advised(fields, remedy, useless):
    remedies = explained(**fields).split("Faster:")[1]
    assert remedy in remedies
    assert useless not in remedies


def test_the_spread_that_is_shown_is_of_one_axis_and_of_normal_nodes():
    x0, monitor = [(0, 100), (1, 103), (50, 50)], Monitor(curious=True)
    scenario = jamnet.Scenario(topology="line", nodes=3, x0=x0, faulty={2: "crash"}, until=0)
    execute(prepare(scenario), "trio", monitor)
    assert monitor.spread == 3


def test_the_notice_comes_while_the_run_goes_on_and_without_a_terminal(cli, write, monkeypatch):
    monkeypatch.setattr(slow_runs, "_PATIENCE", 0.01)
    write("mine.py", WAITING)
    done = cli("--nodes", 6, "--eps", 0.05, "--jammer", "mine.py:wait", "--json")
    assert (done.status, done.err.count("\n")) == (0, 1)
    assert "no virtual time has passed yet" in done.err
