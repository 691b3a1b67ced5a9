"""Small random scenarios for holding the two engines equal. ``benchmarks.agreement`` runs more."""

import math
import random

import networkx as nx

import jamnet
from tests.jammer.hostile import hostile, random_budget


async def deaf(radio):
    await hostile(radio, listening=False)


def differences(scenario):
    """The fields of the summary, and the jamming, in which the engines differ."""
    emulated, compiled = (
        result.summary() | {"engine": "", "jamming": result.jamming}
        for result in (jamnet.run(scenario, "trio"), jamnet.run(scenario, "fast"))
    )
    return [name for name in emulated if emulated[name] != compiled[name]]


def random_scenario(seed):
    """Round numbers are likely, so that clocks, arrivals, time-outs and jams meet in one tick."""
    rng = random.Random(seed)
    nodes = rng.randint(2, 7)
    graph = nx.gnp_random_graph(nodes, rng.choice([0, 0.3, 1]), seed)
    graph.add_edges_from((node, rng.randrange(node)) for node in range(1, nodes))
    links = list(graph.edges)

    def delay():
        choices = [0, 1e-12, 0.001, 0.005, 0.0125, 0.025, 0.1, round(rng.random() / 30, 6)]
        each = {link: rng.choice(choices) for link in links}
        return rng.choice([0, 0, rng.choice(choices), each])

    def jam():
        start = rng.randrange(40) / 80
        return *rng.choice(links), start, start + rng.choice([0, 0.0125, 0.1, 0.3, math.inf])

    ideal = rng.random() < 0.3
    until = rng.choice([0, 0.3, 1, 1, 2])
    jammers = ["none", "pwm", "random", "periodic", "constant", "pulses", ["pwm", "random"]]
    jammer = rng.choice([*jammers, ["pwm", "pulses"], *[deaf] * (until < 2)])
    return jamnet.Scenario(
        graph=graph,
        x0=rng.choice([None, [rng.randrange(6) / 10 for _ in range(nodes)]]),
        eps=rng.choice([0.05, 0.1, 0.1, 0.137, 0.2]),
        seed=seed,
        jammer=jammer,
        params={"together": True} if jammer in jammers[1:5] and rng.random() < 0.2 else {},
        schedule=rng.choice([None, None, [jam() for _ in range(rng.randint(1, 6))]]),
        budget=rng.choice([None, None, random_budget(seed)]),
        loss=rng.choice([0, 0, 0.3]),
        latency=0 if ideal else delay(),
        jitter=0 if ideal else delay(),
        drift=0 if ideal else rng.choice([0, 0, 1e-9, 0.01, 0.5, 0.9]),
        protocol=rng.choice(["resilient", "resilient", "nominal", "randomized"]),
        until=None if nodes < 4 and jammer is not deaf and rng.random() < 0.05 else until,
    )
