"""Plants, laws, triggers, goals and ``at_once``, written against the third release (2022d93).

``released_3.json`` holds what that release gave for them. Never regenerate it with a later one.
"""

import math

import numpy as np

import jamnet
from tests.integration import released_2
from tests.integration.released import BUDGET, GRID, RING
from tests.integration.released_2 import ARROWS, QUICK, STAR

MASS = jamnet.Plant.linear(A=[[0, 1], [0, -2]], B=[0, 1], step=0.05)
SWING = jamnet.Plant.linear(A=[[0, 2], [-2, 0.4]], B=[0, 1], step=0.1)
LINE = {"topology": "line", "nodes": 3, "eps": 0.01}
SWINGING = {**RING, "plant": SWING, "agent": "laplacian", "until": 6}
MATRIX = {"gain": [[0.5, 1.5]], "laplacian.period": 0.1}


@jamnet.sampled(period=0.02)
def averaging(view, gain=4.0):
    pull = 0.0
    for k in range(len(view.neighbours)):
        pull += view.weights[k] * view.answered[k] * (view.heard[k] - view.state)
    return gain * pull


@jamnet.sampled(period=0.05, memory=1)
def integrating(view, period):
    pull = 0.0
    for k in range(len(view.neighbours)):
        pull += view.heard[k] - view.state
    view.memory[0] += period * pull
    return 2 * pull + 0.5 * view.memory[0]


async def spacing(node):
    while True:
        heard = await node.poll()
        error = sum(x[0] - node.state[0] - (j - node.name) for j, x in heard.items())
        node.input = 2 * error
        node.log(error=error)
        await node.sleep(0.05)


async def triggered(node):
    heard = {}
    sent = node.state

    def has_moved(t, x):
        return abs(x - sent) - 0.1 / (1 + t * t)

    node.send(sent)
    while True:
        heard.update(node.inbox())
        node.input = math.fsum(x - sent for x in heard.values())
        if await node.wait(has_moved):
            sent = node.state
            node.send(sent)


def leaking(t, x, u):
    return u - 0.3 * x * x


def apart(t, x):
    return np.diff(x[:, 0]) - 1


def disagreement(t, x):
    return x - x[0]


def effort(result):
    return np.abs(result.signal("input", [0, 0.5, 1])).max()


SCENARIOS = {
    "a law": {**RING, "agent": averaging, "until": 2},
    "a law without until": {**GRID, "agent": averaging},
    "a law with memory": {**RING, "agent": integrating, "loss": 0.2, "until": 3},
    "a directed law": {"graph": ARROWS, "eps": 0.01, "agent": averaging, "until": 2},
    "a law with latency": {**RING, "agent": averaging, "latency": 0.003, "drift": 0.1, "until": 1},
    "a law with roles": {
        **STAR,
        "agent": averaging,
        "roles": {0: "leader"},
        "faulty": {1: "liar", 2: "crash"},
        "params": {"value": 0.3, "at": 0.41},
        "until": 2,
    },
    "held values": {**RING, "agent": "laplacian", "params": {**QUICK, "hold": True}, "until": 2},
    "a linear plant": {**SWINGING, "params": MATRIX},
    "a linear plant with a leader": {**SWINGING, "params": MATRIX, "roles": {0: "leader"}},
    "an unstable plant": {
        **LINE,
        "plant": jamnet.Plant.linear(A=[[30]], B=[1]),
        "agent": "laplacian",
        "until": 5,
    },
    "a flow": {**RING, "plant": jamnet.Plant(leaking), "agent": averaging, "until": 2},
    "a flow with drift": {
        **LINE,
        "plant": jamnet.Plant(leaking),
        "agent": averaging,
        "drift": 0.05,
        "until": 1,
    },
    "a trigger": {**RING, "agent": triggered, "jammer": "none", "until": 3},
    "a jammed trigger": {**RING, "agent": triggered, "latency": 0.01, "until": 3},
    "one link at once": {**RING, "at_once": 1},
    "two links at once": {**GRID, "agent": averaging, "jammer": "random", "at_once": 2, "until": 2},
    "at once within a budget": {**RING, "jammer": "reactive", "budget": BUDGET, "at_once": 2},
}

# A goal's T* lies between two looks, so it is known to one look: ``until`` / 2,000.
GOALS = {
    "a formation": {
        **LINE,
        "plant": MASS,
        "agent": spacing,
        "goal": apart,
        "metrics": {"effort": effort},
        "until": 15,
    },
    "a goal of a law": {**RING, "agent": averaging, "goal": disagreement, "until": 4},
    "a goal that is missed": {**SWINGING, "params": MATRIX, "goal": disagreement},
    "a goal of the protocol": {**RING, "goal": lambda t, x: np.diff(x) / 4, "until": 3},
    "a goal of a flow": {
        **LINE,
        "plant": jamnet.Plant(leaking),
        "agent": averaging,
        "goal": disagreement,
        "until": 4,
    },
}


def pinned(result):
    names = ("residual", "metrics", "x_final", "clipped_seconds")
    return {**released_2.pinned(result), **{name: getattr(result, name) for name in names}}
