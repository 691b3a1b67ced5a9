import math
import time

import pytest
import trio
import trio.testing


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
