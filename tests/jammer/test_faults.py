"""A faulty strategy ends the run with its name, the time and the user's own line."""

import copy
import sys

import pytest
import trio

import jamnet
from jammer import task
from tests.conftest import in_new_process

FAULTS = {
    "raise ValueError('oops')": "ValueError: oops",
    "await radio.jam((0, 99), 1)": "(0, 99) is not a link",
    "await radio.jam(radio.links[0], -1)": "not -1",
    "await radio.jam(radio.links[0], float('nan'))": "not nan",
    "radio.plan(radio.links[0], [0], [1])": "in the past",
    "while True: await trio.sleep(0)": "without letting time advance",
    "while True: await trio.sleep(1e-14)": "without letting time advance",
    "while True: radio.jam(radio.links[0], 0.1)": "unless you await it",
    "radio.jam(radio.links[0])": "unless you await it",
    "while True: radio.jam(radio.links[0], 0.1); await trio.sleep(0.1)": "unless you await it",
    "import asyncio; await asyncio.sleep(1)": "use trio, not asyncio",
    "raise SystemExit(0)": "SystemExit",
}


@pytest.mark.filterwarnings("ignore:coroutine")
@pytest.mark.parametrize(("line", "cause"), FAULTS.items())
def test_fault(cli, write, line, cause, monkeypatch):
    monkeypatch.setattr(task, "_MOST_STEPS", 100)
    write(
        "mine.py",
        f"import trio\nasync def attack(radio):\n    await trio.sleep(0.01)\n    {line}\n",
    )
    done = cli("--nodes", 6, "--jammer", "mine.py:attack", "--json")
    assert (done.status, done.out) == (1, "")
    first, second = done.err.splitlines()
    assert first.startswith("error: strategy attack failed at t = 0.01 s")
    assert cause in first
    assert second.endswith(f"mine.py, line 4: {line}")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def attack(radio):\n    while True: pass", "async def"),
        ("async def attack():\n    pass", "must take the radio"),
        ("async def attack(radio:\n", "SyntaxError"),
        ("import no_such_module", "no_such_module"),
    ],
)
def test_a_strategy_that_cannot_start(cli, write, source, cause):
    write("mine.py", source)
    done = cli("--jammer", "mine.py:attack")
    assert done.status == 1
    assert cause in done.err
    assert "mine.py, line 1" in done.err


def test_a_bare_except_does_not_hang_the_command(write):
    lines = "async def attack(radio):\n while True:\n  try: await radio.jam(radio.links[0], 1)\n"
    write("mine.py", f"{lines}  except: pass\nimport jammer.task; jammer.task._MOST_STEPS = 100\n")
    done = in_new_process("--nodes", 6, "--jammer", "mine.py:attack", "--until", 0.1)
    assert done.returncode == 1
    assert "catches trio.Cancelled" in done.stderr
    assert "mine.py, line 3" in done.stderr


def test_a_fault_in_nested_tasks_is_one_plain_exception():
    async def inner():
        raise KeyError("deep")

    async def outer(radio):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(inner)
            nursery.start_soon(inner)

    with pytest.raises(jamnet.PluginError, match=r"outer failed at t = 0 s: KeyError") as caught:
        jamnet.run(jamnet.Scenario(jammer=outer))
    assert isinstance(caught.value.__cause__, KeyError)


def test_a_strategy_is_found_by_file_module_or_entry_point(cli, write, monkeypatch, tmp_path):
    write(
        "found_here.py",
        "async def attack(radio, length):\n    print('hello')\n"
        "    await radio.jam(radio.rng.choice(radio.links), length)\n",
    )
    write("attacks-1.dist-info/METADATA", "Name: attacks\nVersion: 1\n")
    write("attacks-1.dist-info/entry_points.txt", "[jamnet.strategies]\nattack = found_here:attack")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    names = ["found_here.py:attack", "found_here:attack", "found_here.attack", "attack"]
    runs = [
        cli("--nodes", 6, "--jammer", name, "--param", "length=0.1", "--json") for name in names
    ]
    assert all(run.json == runs[0].json and run.err == "hello\n" for run in runs)
    assert runs[0].json["failed"] == 320  # 0.1 s at one attempt per Δ* = 0.0003125 s


def test_a_jam_started_as_a_task_counts_as_awaited():
    async def attack(radio):
        async with trio.open_nursery() as nursery:
            for _ in range(2000):
                nursery.start_soon(radio.jam, (0, 1), 0.5)

    scenario = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer=attack)
    assert jamnet.run(scenario).t_star == 0.5 + 15 / 32


@pytest.mark.parametrize("folder", ["site-packages", "dist-packages"])
def test_the_users_line_is_blamed_and_not_a_librarys(cli, write, monkeypatch, folder):
    name = folder.replace("-", "_")
    library = write(f"lib/{folder}/{name}.py", "def fail():\n    raise ValueError\n")
    monkeypatch.syspath_prepend(library.parent)
    write("mine.py", f"import {name}\nasync def attack(radio):\n    {name}.fail()\n")
    assert "mine.py, line 3" in cli("--nodes", 6, "--jammer", "mine.py:attack").err


def test_the_radios_generator_can_be_saved_restored_and_copied():
    drawn = []

    async def attack(radio):
        state, twin = radio.rng.getstate(), copy.deepcopy(radio.rng)
        drawn.extend([radio.rng.random(), radio.rng.random()])
        radio.rng.setstate(state)
        drawn.extend([radio.rng.random(), twin.random()])

    jamnet.run(jamnet.Scenario(nodes=6, jammer=attack, until=0))
    assert drawn[1] != drawn[0] == drawn[2] == drawn[3]
