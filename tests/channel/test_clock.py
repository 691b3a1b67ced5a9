import math
import statistics
import time
from fractions import Fraction

import numpy as np
import pytest
import trio
import trio.testing

import jamnet
from channel import clock


async def test_sleep_and_time_outs_take_virtual_time(virtual_clock):
    await trio.sleep(10**6)
    with pytest.raises(trio.TooSlowError), trio.fail_after(0.5):
        await trio.sleep_forever()
    assert trio.current_time() == 10**6 + 0.5


async def test_many_short_sleeps_add_up_exactly(virtual_clock):
    for _ in range(1000):
        await trio.sleep(0.1)
    assert float(trio.current_time()) == 100.0


async def test_a_plain_float_deadline_is_reached(virtual_clock):
    await trio.sleep_until(math.pi)
    assert float(trio.current_time()) == math.pi


async def test_waiting_for_blocked_tasks_lets_no_time_pass(virtual_clock, nursery):
    async def ticking():
        while True:
            await trio.sleep(1)

    nursery.start_soon(ticking)
    await trio.testing.wait_all_tasks_blocked()
    assert trio.current_time() == 0


async def test_a_worker_thread_takes_no_virtual_time(virtual_clock):
    with trio.fail_after(0.001):
        await trio.to_thread.run_sync(time.sleep, 0.05)
    assert trio.current_time() == 0


@pytest.mark.parametrize("seconds", [np.float32(0.25), np.int64(2), Fraction(1, 4), True])
async def test_any_real_number_is_a_duration_or_a_deadline(virtual_clock, seconds):
    await trio.sleep(seconds)
    await trio.sleep_until(2 * seconds)
    assert trio.current_time() == 2 * seconds


@pytest.mark.parametrize("deadline", [-math.inf, -1e300, -1.0])
async def test_a_deadline_in_the_past_cancels_at_once(virtual_clock, deadline):
    with trio.CancelScope() as scope:
        scope.deadline = deadline
        await trio.sleep(1)
    assert (scope.cancelled_caught, trio.current_time()) == (True, 0)


async def test_times_are_ordinary_floats_to_other_code(virtual_clock):
    times = [trio.current_time()]
    await trio.sleep(1)
    assert statistics.mean([*times, trio.current_time()]) + 1 == 1.5


def failures_after(wait):
    """A jam of 0.1 s on a pair costs four attempts, if it begins at once."""

    async def attack(radio):
        await wait()
        await radio.jam(radio.links, 0.1 if radio.now == 0 else 0)

    return jamnet.run(jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer=attack)).failed


def test_a_strategy_can_wait_for_blocked_tasks():
    assert failures_after(trio.testing.wait_all_tasks_blocked) == 4


def test_each_thread_holds_the_clock_whatever_its_limiter(monkeypatch):
    async def threads():
        for _ in range(30):
            await trio.to_thread.run_sync(time.sleep, 0.05, limiter=trio.CapacityLimiter(1))

    monkeypatch.setattr(clock, "_THREAD_PATIENCE", 1.0)
    assert failures_after(threads) == 4


async def test_a_thread_that_waits_for_virtual_time_gets_it_with_a_notice(
    virtual_clock, monkeypatch, caplog
):
    monkeypatch.setattr(clock, "_THREAD_PATIENCE", 0.05)
    await trio.to_thread.run_sync(trio.from_thread.run, trio.sleep, 5)
    assert trio.current_time() == 5
    assert "may not be repeatable" in caplog.text
