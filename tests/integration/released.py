"""Scenarios written against the first release, with the public names that it had.

``released.json`` holds what that release gave for them. Never regenerate it with a later one.
"""

import trio

import jamnet

BUDGET = jamnet.Budget(eta=2, kappa=0.02, tau_f=0.003125, tau_d=2)
KITE = [("a", "b"), ("a", "c"), ("b", "c"), ("b", "d"), ("c", "d"), ("d", "tail")]
RING = {"topology": "ring", "nodes": 6, "eps": 0.02}
GRID = {"topology": "grid", "nodes": 9, "eps": 0.02}


async def sniper(radio, share=0.5):
    while True:
        link = await radio.attempt(radio.links[:3])
        if radio.rng.random() < share:
            await radio.jam(link, 0.004)


async def widest(radio):
    spy = radio.spy()
    while True:
        x = spy.states()
        await radio.jam(max(radio.links, key=lambda k: abs(x[k[0]] - x[k[1]])), 0.01)
        await trio.sleep(radio.rng.random() / 100)


class Patient:
    def heard(self, gap, link):
        if abs(gap) < link.eps:
            return 0, 4 * link.retry
        return (1 if gap > 0 else -1), abs(gap) / (2 * link.degrees)

    def missed(self, link):
        return 0, 2 * link.retry


SCENARIOS = {
    "none": {**GRID, "jammer": "none"},
    "pwm": {**RING, "seed": 3},
    "periodic": {**GRID, "jammer": "periodic", "params": {"duty": 0.7, "together": True}},
    "random": {"graph": KITE, "eps": 0.01, "jammer": "random", "seed": 1},
    "constant within a budget": {**RING, "jammer": "constant", "budget": BUDGET},
    "constant on one link": {**RING, "jammer": "constant", "params": {"links": "0-1"}},
    "cut in two": {**RING, "jammer": "constant", "params": {"links": "0-1,3-4"}},
    "pulses, hopeless": {"topology": "line", "nodes": 3, "eps": 0.02, "jammer": "pulses"},
    "pulses against randomized": {**RING, "jammer": "pulses", "protocol": "randomized"},
    "reactive": {**RING, "jammer": "reactive", "budget": BUDGET},
    "worst-case": {"topology": "star", "nodes": 5, "jammer": "worst-case", "budget": BUDGET},
    "two jammers and a budget per link": {
        "graph": KITE,
        "eps": 0.02,
        "jammer": ["pwm", "random"],
        "budget": {("b", "c"): BUDGET, ("d", "tail"): jamnet.Budget(1, 0.01, 0.05, 3)},
    },
    "schedule": {
        "graph": KITE,
        "x0": {"a": -2, "b": "1/3", "c": 0.5, "d": 1.25, "tail": 3},
        "eps": "1/30",
        "schedule": [("a", "b", 0, 0.3), ("d", "tail", 0.1, 0.55), ("b", "c", 0.2, "inf")],
    },
    "loss": {"topology": "complete", "nodes": 5, "eps": 0.02, "loss": 0.3, "seed": 7},
    "latency": {**RING, "latency": 0.002},
    "jitter": {**RING, "latency": {(0, 1): 0.003}, "jitter": 0.002, "loss": 0.1},
    "drift": {**RING, "drift": 0.2, "jammer": "random"},
    "nominal": {**RING, "protocol": "nominal", "until": 0.5},
    "until": {**GRID, "until": 0.05},
    "own protocol": {**RING, "protocol": Patient},
    "own listening strategy": {**RING, "jammer": sniper, "params": {"share": 0.8}},
    "own all-knowing strategy": {**GRID, "jammer": widest, "budget": BUDGET},
}
PINNED = ("fingerprint", "stop", "t_star", "t_end", "attempts", "failed", "clipped_jams")


def pinned(result):
    return {
        **{name: getattr(result, name) for name in PINNED},
        "guarantee": result.guarantee,
        "jams": sum(link.jams for link in result.links),
    }
