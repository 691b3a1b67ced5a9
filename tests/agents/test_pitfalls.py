"""Ordinary Python that an agent or a strategy may rely on: its own data, short sleeps, threads."""

import contextlib
import time

import numpy as np
import pytest
import trio
import trio.testing

import jamnet
from channel import clock, parameters
from tests.agents.test_node import PAIR


@pytest.mark.parametrize("given", [np.zeros(1), [0], {0: 0}])
def test_each_node_and_run_has_its_own_parameters(given):
    async def counting(node, count):
        count[0] += 1
        node.state = count[0]

    async def strategy(radio, count):
        count[0] += 10

    params = {"counting.count": given, "strategy.count": given}
    scenario = jamnet.Scenario(**PAIR | {"jammer": strategy}, agent=counting, params=params)
    for _ in range(2):
        assert list(jamnet.run(scenario).x_final.values()) == [1, 1]
    assert given[0] == 0


def test_an_array_too_large_to_copy_cannot_be_written(monkeypatch):
    async def writing(node, table):
        table[0] = 1

    monkeypatch.setattr(parameters, "_MOST_BYTES", 100)
    with pytest.raises(jamnet.PluginError, match="read-only"):
        jamnet.run(jamnet.Scenario(**PAIR, agent=writing, params={"table": np.zeros(10)}))


def test_a_list_that_is_meant_to_collect_gets_a_notice(caplog):
    async def collecting(node, seen):
        seen.append(node.name)

    jamnet.run(jamnet.Scenario(**PAIR, agent=collecting, params={"seen": []}, until=0))
    assert "own copy of the parameter 'seen'" in caplog.text


@pytest.mark.parametrize("drift", [0, 0.5])
@pytest.mark.parametrize("sleep", ["node", "trio"])
def test_any_sleep_above_zero_lets_time_advance(sleep, drift):
    times = []

    async def brief(node):
        for seconds in (0, 1e-30):
            await (node.sleep if sleep == "node" else trio.sleep)(seconds)
            times.append(node.now)

    jamnet.run(jamnet.Scenario(**PAIR, agent=brief, drift=drift, until=1))
    assert [t > 0 for t in times] == [False, False, True, True]


@pytest.mark.parametrize(("patience", "noticed"), [(0, True), (1e-6, False)])
def test_a_run_that_leaves_most_messages_unread_says_so(patience, noticed, caplog):
    async def draining(node):
        while True:
            node.send(1)
            await node.sleep(0.1)
            with trio.move_on_after(patience):
                while True:
                    await node.receive()

    jamnet.run(jamnet.Scenario(**PAIR, agent=draining, until=1))
    assert ("read 0 of the 22 messages" in caplog.text, bool(caplog.text)) == (noticed, noticed)


async def in_a_thread():
    await trio.to_thread.run_sync(time.sleep, 0.005)


@contextlib.asynccontextmanager
async def manager():
    await in_a_thread()
    yield
    await in_a_thread()


async def in_a_manager():
    async with manager():
        pass


async def generator():
    yield await in_a_thread()


async def in_a_generator():
    async for _ in generator():
        pass


class InAnAwaitable:
    def __await__(self):
        return in_a_thread().__await__()


WAITS = [in_a_thread, in_a_manager, in_a_generator, InAnAwaitable]


@pytest.mark.parametrize("field", ["jammer", "agent"])
@pytest.mark.parametrize("wait", [*WAITS, trio.testing.wait_all_tasks_blocked])
def test_threads_take_no_virtual_time_and_cause_no_delay(wait, field, caplog, monkeypatch):
    monkeypatch.setattr(clock, "_THREAD_PATIENCE", 5)
    resumed = set()

    async def waiting(_):
        await wait()
        resumed.add(float(trio.current_time()))

    jamnet.run(jamnet.Scenario(**PAIR | {field: waiting}, until=0.1))
    assert (resumed, caplog.text) == ({0}, "")


def test_a_threshold_that_is_too_small_is_named():
    fields = PAIR | {"agent": "event-triggered", "faulty": {"b": "liar"}, "params": {"value": 1e9}}
    network = fields | {"graph": [("a", "b"), *(("b", k) for k in range(98))], "x0": None}
    with pytest.raises((jamnet.PluginError, jamnet.InputError), match="raise --param threshold"):
        jamnet.run(jamnet.Scenario(**network | {"roles": dict.fromkeys(range(98), "crash")}))
