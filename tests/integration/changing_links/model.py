"""A numpy model of nodes that poll in rounds, and the scenarios that are held against it."""

import numpy as np
import trio

PERIOD = 0.1
ROUNDS = 30
RING = {"topology": "ring", "nodes": 5, "x0": [0.0, 1.0, 0.25, 0.7, 0.4], "eps": 0.001}
LINKS = [(0, 1), (0, 4), (1, 2), (2, 3), (3, 4)]
ROUND_BY_ROUND = {"agent": "laplacian", "params": {"laplacian.period": PERIOD}, "until": 2.95}
PAIR = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.01}
SWARM = {"positions": "state", "mobile": True, "reach": 1, "jammer": "none"}


def rounds(x0, links, heard, gain=1.0, push=0.0):
    """The states at each round. ``heard(t, x, sender, receiver)`` is a value, or None if lost."""
    states = [np.array(x0, dtype=float)]
    for k in range(ROUNDS - 1):
        x = states[-1]
        rate = np.zeros_like(x) + push
        for a, b in links:
            for sender, receiver in ((a, b), (b, a)):
                value = heard(round(k * PERIOD, 9), x, sender, receiver)
                if value is not None:
                    rate[receiver] += gain * (value - x[receiver])
        states.append(x + PERIOD * rate)
    return np.array(states)


def assert_follows(result, states):
    assert np.abs(result.states(np.arange(ROUNDS) * PERIOD) - states).max() < 1e-9


def random_rows(seed, count=12):
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(count):
        a, b = rng.permutation(LINKS[rng.integers(len(LINKS))]).tolist()
        start = int(rng.integers(0, 50)) / 20
        rows.append((a, b, start, round(start + int(rng.integers(0, 16)) / 20, 9)))
    return rows


def covers(row, t):
    return t == row[2] or row[2] <= t < row[3]


def letters(got):
    """Node 0 sends the time every 0.1 s, and node 1 notes what it gets."""

    async def agent(node):
        while node.name == 0:
            node.send({"at": round(node.now, 9)})
            await node.sleep(0.1)
        while True:
            got.append((await node.receive())[1])

    return agent


def by_radio(rows):
    async def jam(radio, a, b, start, end):
        await trio.sleep(start)
        await radio.jam((a, b), round(end - start, 9), one_way=True)

    async def strategy(radio):
        async with trio.open_nursery() as nursery:
            for row in rows:
                nursery.start_soon(jam, radio, *row)

    return {"jammer": strategy}


def by_schedule(rows):
    return {"schedule": [(*row, True) for row in rows]}
