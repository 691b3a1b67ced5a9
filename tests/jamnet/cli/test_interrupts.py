"""Ctrl-C and SIGTERM, at any time, lose nothing and print no traceback."""

import os
import signal
import subprocess
import sys

import pytest

import jamnet
from jamnet.engines.monitor import Monitor, catching_interrupts
from jamnet.report import page
from tests.conftest import environment

SIGNALLING = """
import signal, trio

async def stop(radio, number=2, times=1):
    await radio.jam(radio.links[0], 0.03)
    for _ in range(times):
        signal.raise_signal(number)
"""
WHILE_IMPORTING = """
import signal, sys
from jamnet.cli.main import main

class Finder:
    def find_spec(self, name, *_):
        if name == "numpy":
            try:
                signal.raise_signal({number})
            except KeyboardInterrupt:
                raise ImportError("as a compiled module does") from None

sys.meta_path.insert(0, Finder())
sys.exit(main([]))
"""


@pytest.mark.parametrize(("number", "times"), [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
def test_a_signal_saves_the_run_and_its_replay_says_so(cli, write, monkeypatch, number, times):
    monkeypatch.setattr(page, "drawings", lambda result: {})
    write("mine.py", SIGNALLING)
    before = signal.getsignal(number)
    params = f"number={number:d},times={times}"
    done = cli("--nodes", 6, "--jammer", "mine.py:stop", "--param", params, "--out", "run")
    assert (done.status, jamnet.load("run").stop) == (130, "interrupted")
    assert {*os.listdir()} == {"mine.py", "run"}
    assert signal.getsignal(number) == before
    replayed = cli("replay", "run")
    assert replayed.status == 3
    assert replayed.out.splitlines()[0] == done.out.splitlines()[0]
    assert cli("replay", "run", "--json").json["stop"] == "interrupted"


def test_a_second_ctrl_c_ends_at_once(cli, write):
    write("mine.py", SIGNALLING)
    done = cli("--nodes", 6, "--jammer", "mine.py:stop", "--param", "times=2")
    assert (done.status, done.out, done.err) == (130, "", "interrupted\n")


def test_a_programs_own_handler_of_sigterm_stays():
    calls, monitor = [], Monitor()
    before = signal.signal(signal.SIGTERM, lambda *_: calls.append(1))
    try:
        with catching_interrupts(monitor):
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (calls, monitor.interrupted) == ([1], False)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_imports_gives_one_line(number):
    command = [sys.executable, "-c", WHILE_IMPORTING.format(number=int(number))]
    done = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert (done.returncode, done.stderr) == (130, "interrupted\n")
