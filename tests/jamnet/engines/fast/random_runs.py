"""Small random scenarios for holding the two engines equal. ``benchmarks.agreement`` runs more."""

import math
import random

import attrs
import networkx as nx
import numpy as np
import trio

import jamnet
from jamnet.results import wording
from jamnet.results.result import history_of
from tests.jammer.hostile import hostile, random_budget

PLANNERS = ["pwm", "random", "periodic", "constant"]


async def deaf(radio):
    await hostile(radio, listening=False)


async def discs(radio):
    """Areas of all sizes: pulses, jams that are cut short, and now and then one for good."""
    rng = radio.rng
    while True:
        centre, radius = (rng.random(), rng.random()), rng.choice([0, 0.2, 0.5, 2])
        length = rng.choice([0, 0.0125, 0.1, 0.3])
        with trio.move_on_after(rng.choice([0.05, math.inf])):
            await radio.jam_area(centre, radius, math.inf if rng.random() < 0.1 else length)
        await trio.sleep(rng.choice([0, 0.0125, 0.1]))


async def outage(radio, kind, windows):
    """Each of the ways in which the stall rule may, or may not, learn when jamming ends."""
    link = radio.links[0]
    length = windows * 2000 * radio.retry(link)
    if kind == "jam":
        await radio.jam(link, length)
    elif kind == "plan":
        radio.plan(link, [0], [length])
    elif kind == "chain":
        for _ in range(20):
            await radio.jam(link, length / 20)
    else:
        with trio.move_on_after(length):
            while True:
                await radio.jam(link, math.inf if kind == "time-out" else length / 50)


def apart(now):
    """An invariant that many runs violate, sooner or later."""
    return np.ptp(now.x) - 0.15


def winding(now):
    """One that always holds. Its least margin tells at which instants it was looked at."""
    return 1.5 + math.sin(1e4 * (now.t + now.x.sum()))


def off_centre(t, x):
    return x - x.mean(axis=0)


def observed(result):
    """All that a user can learn from a result, but for the engine's name."""
    record = history_of(result)
    return result.summary() | {
        "engine": "",
        "jamming": result.jamming,
        "discs": record.discs,
        "downtimes": list(record.downtimes),
        "notices": result.notices,
        "trajectory": record.trajectory and result.states(result.times).tolist(),
        "verdict": record.verdict,
        "traffic": record.agents and record.traffic is not None and record.traffic.tolist(),
        "transmissions": {node: t.tolist() for node, t in record.transmissions.items()},
        "signals": {
            (name, node): [part.tolist() for part in series]
            for name, signal in record.signals.items()
            for node, series in signal.items()
        },
        "words": [wording.headline(result), wording.findings(result), wording.guarantees(result)],
    }


def compared(scenario):
    """The Trio engine's result, and the names of all in which the fast engine's differs."""
    result = jamnet.run(scenario, "trio")
    emulated, compiled = observed(result), observed(jamnet.run(scenario, "fast"))
    return result, [name for name in emulated if emulated[name] != compiled[name]]


def differences(scenario):
    return compared(scenario)[1]


def random_scenario(seed):
    """Round numbers are likely, so that clocks, arrivals, time-outs and jams meet in one tick."""
    rng = random.Random(seed)
    until = None if rng.random() < 0.06 else rng.choice([0, 0.3, 1, 1, 2])
    nodes = rng.randint(2, 3 if until is None else 7)
    graph = nx.gnp_random_graph(nodes, rng.choice([0, 0.3, 1]), seed)
    graph.add_edges_from((node, rng.randrange(node)) for node in range(1, nodes))
    nx.set_node_attributes(graph, {node: (rng.random(), rng.random()) for node in graph}, "pos")
    links = list(graph.edges)

    def delay():
        choices = [0, 1e-12, 0.001, 0.005, 0.0125, 0.025, 0.1, round(rng.random() / 30, 6)]
        each = {link: rng.choice(choices) for link in links}
        return rng.choice([0, 0, rng.choice(choices), each])

    def jam():
        start = rng.randrange(40) / 80
        return *rng.choice(links), start, start + rng.choice([0, 0.0125, 0.1, 0.3, math.inf])

    def budget():
        each = {link: random_budget(rng.random()) for link in links}
        return rng.choice([None, None, None, None, random_budget(seed), each])

    ideal = rng.random() < 0.3
    scenario = jamnet.Scenario(
        graph=graph,
        x0=rng.choice([None, [rng.randrange(6) / 10 for _ in range(nodes)]]),
        eps=rng.choice([0.05, 0.1, 0.1, 0.137, 0.2]),
        seed=seed,
        **_random_jammer(rng, until),
        schedule=rng.choice([None, None, [jam() for _ in range(rng.randint(1, 6))]]),
        budget=budget(),
        loss=rng.choice([0, 0, 0.3]),
        latency=0 if ideal else delay(),
        jitter=0 if ideal else delay(),
        drift=0 if ideal else rng.choice([0, 0, 1e-9, 0.01, 0.5, 0.9]),
        protocol=rng.choice(["resilient", "resilient", "nominal", "randomized"]),
        until=until,
    )
    more = random.Random(f"more {seed}")
    if more.random() < 0.3:
        absent = [jam() for _ in range(more.randint(1, 6))]
        if more.random() < 0.3:
            absent.append((None, None, 0.1, 0.2))
        scenario = attrs.evolve(scenario, absent=absent)
    if until is not None and more.random() < 0.25:
        scenario = attrs.evolve(scenario, invariant=more.choice([apart, winding]))
    if until and more.random() < 0.1:
        scenario = attrs.evolve(scenario, goal=off_centre)
    return scenario


def _random_jammer(rng, until):
    if until is None and rng.random() < 0.5:
        kind = rng.choice(["jam", "plan", "chain", "time-out", "loop"])
        return {"jammer": outage, "params": {"kind": kind, "windows": rng.choice([0.5, 1, 2.5])}}
    mixes = [["pwm", "random"], ["pwm", "pulses"]]
    slow = [] if until is None else ["patrol", discs, *[deaf] * (until < 2)]
    jammer = rng.choice(["none", "pulses", *PLANNERS, *mixes, *slow])
    if jammer == "patrol":
        return {"jammer": jammer, "params": {"radius": 0.3, "speed": rng.choice([0, 1, 3])}}
    together = jammer in PLANNERS and rng.random() < 0.2
    return {"jammer": jammer, "params": {"together": True} if together else {}}
