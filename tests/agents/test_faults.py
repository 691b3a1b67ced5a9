"""A faulty agent ends the run with its name, its node, the time and the user's own line."""

import sys

import pytest

FAULTS = {
    "raise ValueError('oops')": "ValueError: oops",
    "await node.poll(node.name)": "is not a neighbour",
    "node.send(1, to=99)": "99 is not a neighbour",
    "node.weight('x')": "'x' is not a neighbour",
    "node.rate = float('nan')": "a rate must be a finite number, not nan",
    "node.state = [1, 2]": "a state must be a finite number, not [1, 2]",
    "node.rtae = 1": "AttributeError",
    "node.tell = 5.0": "node.tell must be a function",
    "node.tell = lambda _: 1 / 0; await node.poll()": "ZeroDivisionError",
    "node.tell = lambda _: 'five'; await node.poll()": "must be a finite number, not 'five'",
    "await node.sleep(-1)": "not -1",
    "node.poll()": "node.poll does nothing unless you await it",
    "node.follow()": "node.follow does nothing unless you await it",
    "while True: node.sleep(1)": "node.sleep does nothing unless you await it",
    "while True: await node.poll(); node.sleep(1)": "node.sleep does nothing unless you await it",
    "while True: await node.poll()": "without letting time advance",
    "while True: await trio.sleep(0)": "without letting time advance",
    "while True: node.send(0)": "without letting time advance",
    "import asyncio; await asyncio.sleep(1)": "use trio, not asyncio",
}


@pytest.mark.filterwarnings("ignore:coroutine")
@pytest.mark.parametrize(("line", "cause"), FAULTS.items())
def test_fault(cli, write, line, cause):
    write("mine.py", f"import trio\nasync def odd(node):\n    await trio.sleep(0.01)\n    {line}\n")
    done = cli("--nodes", 100, "--jammer", "none", "--role", "4=mine.py:odd", "--json")
    assert (done.status, done.out) == (1, "")
    first, second = done.err.splitlines()
    assert first.startswith("error: agent odd failed on node 4 at t = 0.01 s")
    assert cause in first
    assert second.endswith(f"mine.py, line 4: {line}")


def test_a_fault_of_a_followed_agent_is_its_own_and_the_first_node_is_named(cli, write):
    write("mine.py", "async def odd(node):\n    raise KeyError(1)\n")
    for _ in range(5):
        done = cli("--nodes", 6, "--agent", "mine.py:odd", "--faulty", "0=crash", "--param", "at=1")
        assert "agent odd failed on node 0 at t = 0 s: KeyError" in done.err


def test_an_agent_that_is_not_async(cli, write):
    write("mine.py", "def odd(node):\n    while True: pass\n")
    done = cli("--nodes", 6, "--role", "2=mine.py:odd")
    assert done.status == 1
    assert "on node 2 at t = 0 s: an agent must be an async function" in done.err
    assert "mine.py, line 1" in done.err


def test_entry_points_name_agents_and_keep_their_names_from_new_strategies(
    cli, write, monkeypatch, tmp_path
):
    source = "async def rise(node):\n    node.rate = 1\nasync def mild(radio):\n    print('mine')\n"
    write("plugged.py", source)
    write("mine-1.dist-info/METADATA", "Name: mine\nVersion: 1\n")
    points = "[jamnet.agents]\nrise = plugged:rise\n[jamnet.strategies]\npatrol = plugged:mild"
    write("mine-1.dist-info/entry_points.txt", points)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    done = cli("--nodes", 6, "--agent", "rise", "--jammer", "patrol", "--until", 2, "--json")
    assert (done.json["mean_drift"], done.err) == (2, "mine\n")


def test_messages_that_multiply_in_one_instant(cli, write):
    write(
        "mine.py", "async def echo(node):\n    while node.send(1) or await node.receive(): pass\n"
    )
    done = cli("--nodes", 6, "--agent", "mine.py:echo", "--until", 1)
    assert done.status == 1
    assert "at t = 0 s: it keeps sending without letting time advance" in done.err
