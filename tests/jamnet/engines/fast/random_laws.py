"""Small random scenarios with sampled laws, for holding the two engines equal."""

import math
import random

import attrs
import networkx as nx
import numba
import numpy as np

import jamnet
from tests.jamnet.engines.fast.random_runs import off_centre, random_scenario


@jamnet.sampled(period=0.025, memory=1)
@numba.njit
def restless(view, gain=1.0):
    """A law for one axis that uses all of its view."""
    pull = 0.0
    for j in range(len(view.heard)):
        trust = 1.0 if view.answered[j] else 0.5 / (1 + view.neighbours[j])
        pull += trust * view.weights[j] * (view.heard[j] - view.state)
    view.memory[0] = 0.5 * view.memory[0] + pull
    return gain * view.memory[0] + 0.1 * math.exp(-3 * view.now) * math.sin(view.index)


@jamnet.sampled(period=0.025)
@numba.njit
def averaging(view, gain=1.0):
    """A law for several axes."""
    return gain * (view.weights * view.answered) @ (view.heard - view.state)


@numba.njit
def leaking(t, x, u):
    rates = np.empty(len(x))
    for i in range(len(x)):
        rates[i] = u[i] + 0.2 * math.sin(x[i - 1] - x[i]) - 0.1 * math.cos(t) * x[i]
    return rates


def random_law_scenario(seed, everything=False):
    """With ``everything``, it may need any of several drivers, which take long to compile."""
    rng = random.Random(f"law {seed}")
    base = random_scenario(seed)
    graph = nx.DiGraph(base.graph) if rng.random() < 0.3 else nx.Graph(base.graph)
    for link in list(graph.edges) if rng.random() < 0.5 else ():
        graph.edges[link]["weight"] = rng.choice([0, 0.3, 1, 2]) if graph.is_directed() else 0.7
    dims, size = rng.choice([1, 1, 1, 2, 3]), rng.choice([1, 1, 1, 1000])
    own = [restless] if dims == 1 else [averaging] * everything
    agent = rng.choice(["laplacian", "msr", *own])
    params = {"period": rng.choice([0.0125, 0.025, 0.03, 0.1, 0.6]), "gain": rng.choice([0.5, 1.5])}
    if isinstance(agent, str):
        params |= {"hold": rng.random() < 0.3} | ({"f": rng.randrange(3)} if agent == "msr" else {})
    plant, step = None, rng.choice([0.01, 0.025, 0.07])
    if rng.random() < 0.4:
        inputs = rng.randint(1, 2) if isinstance(agent, str) else dims
        a = [[rng.uniform(-0.3, 0.3) for _ in range(dims)] for _ in range(dims)] - np.eye(dims) / 2
        plant = jamnet.Plant.linear(a, np.eye(dims, inputs), step=step)
        if isinstance(agent, str):
            params["gain"] = (np.eye(inputs, dims) + 0.1).tolist()
    elif everything and dims == 1 and rng.random() < 0.3:
        plant = jamnet.Plant(leaking, step=step)
    if plant and base.until is not None and seed % 3 == 0:
        plant = attrs.evolve(plant, noise=0.01 if seed % 2 else (np.eye(dims) + 0.5) / 100)
    parts = {"roles": {}, "faulty": {}}
    for node in rng.sample(list(graph), rng.choice([0, 0, 1, len(graph) - 1])):
        part = parts[rng.choice(list(parts))][node] = rng.choice(["leader", "crash", "liar"])
        params |= {"at": rng.choice([0, 0.05, 0.1, 0.1234, 50])} if part == "crash" else {}
        params |= {"value": rng.choice([-0.7, 1 / 3])} if part == "liar" else {}
    name = getattr(agent, "__name__", agent)
    params[f"{name}.period"] = params.pop("period")
    x0 = [[rng.choice([0.5, rng.uniform(-1, 1)]) * size for _ in range(dims)] for _ in graph]
    until = base.until and base.until * rng.choice([1, 3])
    return attrs.evolve(
        base,
        graph=graph,
        x0=np.squeeze(x0),
        agent=agent,
        params={**base.params, **params},
        plant=plant,
        goal=off_centre if until and rng.random() < 0.15 else None,
        record=rng.choice([True, True, True, False, 0.02, 0.11]),
        until=until,
        protocol="resilient",
        latency=0,
        jitter=0,
        drift=0,
        **parts,
    )
