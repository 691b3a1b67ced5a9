"""The compiled queue, run as plain Python against the minimum of a list."""

import random
from types import SimpleNamespace

import pytest

from jamnet.engines.fast import link_queue


@pytest.mark.parametrize("steps", [[1], [1, 2, 3, 10**6], [10**9, 10**9 + 1, 10**15], [2**52, 7]])
def test_links_come_in_order_of_tick_and_index(steps, monkeypatch):
    for name, value in list(vars(link_queue).items()):
        if hasattr(value, "py_func"):
            monkeypatch.setattr(link_queue, name, value.py_func)
    rng, queue, due = random.Random(0), link_queue.queue_for(60), [0] * 60
    window = SimpleNamespace(
        **{name: int(queue.window[name][0]) for name in queue.window.dtype.names}
    )
    queue = queue._replace(window=[window])
    for _ in range(400):
        tick, link = link_queue.first(queue)
        assert (tick, link) == min(zip(due, range(60), strict=True))
        for moved in [link, *rng.sample(range(60), rng.choice([0, 0, 0, 0, 1, 60]))]:
            due[moved] = int(tick) + rng.choice(steps) + rng.randrange(50) * (len(steps) > 1)
            link_queue.put(queue, moved, due[moved])
    for link in range(60):
        link_queue.put(queue, link, link_queue.NEVER)
    assert link_queue.first(queue)[0] == link_queue.NEVER
