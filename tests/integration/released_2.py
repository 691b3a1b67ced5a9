"""Agents, vector states and attacks, written against the second release (commit 729f141).

``released_2.json`` holds what that release gave for them. Never regenerate it with a later one.
"""

import networkx as nx
import numpy as np
import trio

import jamnet
from tests.integration.released import BUDGET, GRID, KITE, RING
from tests.integration.released import pinned as pinned_at_first

STAR = {"topology": "complete", "nodes": 6, "eps": 0.02}
ARROWS = nx.DiGraph()
ARROWS.add_weighted_edges_from([(0, 1, 2.0), (1, 2, 0.7), (2, 3, 1.3), (3, 0, 3.1), (0, 2, 0.4)])
QUICK = {"gain": 4, "laplacian.period": 0.02}


async def gossip(node, pause=0.03):
    while True:
        heard = await node.poll(node.rng.choice(node.neighbours))
        for x in heard.values():
            node.state = (node.state + x) / 2
        await node.sleep(pause * (1 + node.rng.random()))


async def letters(node):
    heard = {}

    async def listen():
        while True:
            sender, heard[sender] = await node.receive()

    async with trio.open_nursery() as nursery:
        nursery.start_soon(listen)
        while True:
            node.send(node.state)
            pull = 0.0
            for j in sorted(heard):
                pull = pull + (heard[j] - node.state)
            node.rate = 3 * pull
            await node.sleep(0.04)


async def follower(node):
    await node.follow()


async def restless(node):
    node.rate = float(node.name)


async def explosive(node):
    while True:
        node.rate = 20 * node.state
        await node.sleep(0.1)


async def held(radio, hold=0.05):
    while True:
        await radio.jam(radio.links[0], hold)
        await trio.sleep(hold)


SCENARIOS = {
    "laplacian": {**RING, "agent": "laplacian", "params": QUICK},
    "laplacian until": {**GRID, "agent": "laplacian", "params": QUICK, "until": 2.5},
    "laplacian too soon": {**GRID, "agent": "laplacian", "until": 0.3},
    "laplacian lossy": {**RING, "agent": "laplacian", "params": QUICK, "loss": 0.3, "until": 2},
    "laplacian directed": {"graph": ARROWS, "eps": 0.01, "agent": "laplacian", "params": QUICK},
    "laplacian imperfect": {
        **RING,
        "agent": "laplacian",
        "params": QUICK,
        "latency": 0.003,
        "jitter": 0.002,
        "drift": 0.1,
        "until": 1.5,
    },
    "laplacian with a leader": {
        **STAR,
        "agent": "laplacian",
        "params": QUICK,
        "roles": {2: "leader"},
        "jammer": "random",
    },
    "laplacian with a crash": {
        **GRID,
        "agent": "laplacian",
        "params": {**QUICK, "at": 0.13},
        "faulty": {4: "crash"},
        "until": 2,
    },
    "laplacian cut in two": {
        **RING,
        "agent": "laplacian",
        "jammer": "constant",
        "params": {**QUICK, "links": "0-1,3-4"},
    },
    "laplacian heard": {
        **RING,
        "agent": "laplacian",
        "params": QUICK,
        "jammer": "reactive",
        "budget": jamnet.Budget(2, 0.02, 0.05, 3),
        "until": 1,
    },
    "laplacian beside a strategy's hold": {
        **RING,
        "agent": "laplacian",
        "jammer": held,
        "params": {"gain": 4, "hold": 0.11},
        "until": 1,
    },
    "laplacian of large states": {
        "graph": KITE,
        "x0": [1e3 / 3, -250.7, 17.123456789, 911.1, 0],
        "eps": 0.01,
        "agent": "laplacian",
        "params": QUICK,
        "until": 1,
    },
    "laplacian in three axes": {**RING, "agent": "laplacian", "params": QUICK, "dims": 3},
    "msr with a liar": {
        **STAR,
        "agent": "msr",
        "faulty": {1: "liar"},
        "params": {"value": 7, "gain": 2, "msr.period": 0.02},
        "until": 2,
    },
    "msr in two axes": {**STAR, "agent": "msr", "dims": 2, "params": {"f": 2}, "until": 0.5},
    "msr with ties": {
        "graph": ARROWS.to_undirected(),
        "x0": [0, 1, 1, 1],
        "eps": 0.02,
        "agent": "msr",
        "jammer": "none",
        "until": 0.5,
    },
    "event-triggered": {**RING, "agent": "event-triggered", "params": {"gain": 4}, "until": 2},
    "event-triggered with a leader": {
        **STAR,
        "agent": "event-triggered",
        "roles": {0: "leader"},
        "params": {"threshold": 0.004, "gain": 3},
        "jammer": "none",
        "until": 1,
    },
    "gossip": {**RING, "agent": gossip, "seed": 2, "until": 2},
    "letters": {**RING, "agent": letters, "latency": 0.01, "until": 2},
    "follower": {**RING, "agent": follower, "until": 0.8},
    "a liar among the protocol": {**RING, "faulty": {0: "liar"}, "params": {"value": 0.5}},
    "restless": {"topology": "line", "nodes": 3, "agent": restless, "jammer": "none"},
    "explosive": {"topology": "line", "nodes": 3, "agent": explosive, "jammer": "none"},
    "the protocol in two axes": {**RING, "dims": 2, "seed": 4},
    "moving under a patrol": {
        "topology": "ring",
        "nodes": 5,
        "x0": np.array([[0, 0], [4, 0], [5, 3], [2, 5], [-1, 3]]),
        "eps": 0.05,
        "positions": "state",
        "agent": "laplacian",
        "jammer": "patrol",
        "params": {"radius": 1.5, "gain": 2},
        "until": 1.5,
    },
    "stall": {**RING, "jammer": "stall", "budget": BUDGET},
}

# The scenario, the most links, and the tries.
ATTACKS = {
    "all links": ({**RING, "budget": BUDGET}, None, 200),
    "two links": ({"graph": KITE, "eps": 0.02, "budget": BUDGET, "seed": 1}, 2, 150),
    "with losses": ({**GRID, "budget": BUDGET, "loss": 0.2}, None, 60),
    "a split": (RING, 2, 20),
    "one cut": (STAR, 1, 30),
    "a deadline": ({**RING, "budget": BUDGET, "until": 0.3}, None, 100),
}


def pinned(result):
    names = ("sent", "spread", "mean", "overshoot", "largest_gap", "within_delta")
    return {**pinned_at_first(result), **{name: getattr(result, name) for name in names}}


def attacked(name):
    fields, links, tries = ATTACKS[name]
    return pinned(jamnet.attack(jamnet.Scenario(**fields), links, tries=tries))
