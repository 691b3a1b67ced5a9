"""Designs with known tolerances, random ones, and a separate model of those in plain numpy."""

import functools
import itertools
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.linalg import expm

import jamnet

OSCILLATOR = jamnet.Plant.linear([[0, 2], [-2, 0.4]], [0, 1], step=0.1)


def unstable(nodes):
    return jamnet.Scenario(
        graph=nx.complete_graph(nodes),
        plant=jamnet.Plant.linear([[1]], [1]),
        agent="laplacian",
        params={"gain": 2, "period": 0.01},
    )


def oscillators(graph, period=0.1):
    params = {"gain": [[0.5, 1.5]], "period": period}
    return jamnet.Scenario(graph=graph, plant=OSCILLATOR, agent="laplacian", params=params)


@jamnet.sampled(period=0.1, memory=1)
def follow(view, hold):
    if view.answered[0]:
        view.memory[0] = np.dot([2, 6], view.heard[0] - view.state)
    elif not hold:
        view.memory[0] = 0
    return view.memory[0]


def chain(hold, nodes=3):
    graph = nx.path_graph(nodes, nx.DiGraph)
    return jamnet.Scenario(
        graph=graph, plant=OSCILLATOR, agent=follow, roles={0: "leader"}, params={"hold": hold}
    )


# By name: the scenario, together, τ_f, and the duty from which an attack is known to break it.
# That is exact for the first four, and otherwise from a separate search.
KNOWN = {
    "laplacian, no plant": (jamnet.Scenario(agent="laplacian", nodes=6), True, 0.5, 0.98),
    "two unstable nodes": (unstable(2), True, 1, 0.7438),
    "a triangle of them": (unstable(3), True, 1, 0.8275),
    "the triangle, link by link": (unstable(3), False, 1, 0.4908),
    **{
        f"a ring of four oscillators, τ_f = {tau_f}": (
            oscillators(nx.cycle_graph(4)),
            True,
            tau_f,
            duty,
        )
        for tau_f, duty in ((0.5, 0.358), (1, 0.458), (2, 0.594))
    },
    "a chain, zero input, τ_f = 0.5": (chain(False), True, 0.5, 0.474),
    "a chain, zero input, τ_f = 2": (chain(False), True, 2, 0.677),
    "a chain, held input, τ_f = 0.5": (chain(True), True, 0.5, 0.217),
    "a chain, held input, τ_f = 2": (chain(True), True, 2, 0.448),
}


def is_certified(certificate):
    """The premises of docs/tolerance.md, with no code of jamnet's."""
    rounds, forms, longest = certificate.rounds, certificate.forms, certificate.longest
    p, q = certificate.burst_prices, certificate.round_prices
    bits = np.array([[s >> k & 1 for k in range(len(p))] for s in range(len(rounds))])
    income = p.sum() * certificate.frequency + q.sum() * certificate.share
    gaps = list(forms)
    for s, matrix in enumerate(rounds):
        w = np.exp(income - bits[s] @ q) * matrix
        powers = np.array(list(itertools.accumulate([w] * longest, np.matmul)))
        if len(forms) == 1:
            gaps.append(forms[0] - w.T @ forms[0] @ w)
        for t in set(range(len(forms))) - {s} if len(forms) > 1 else ():
            after = powers.swapaxes(1, 2) @ forms[t] @ powers
            gaps += [
                *(np.exp(2 * (bits[t] > bits[s]) @ p) * forms[s] - after),
                forms[t] - after[-1],
            ]
    return min([*p, *q, 0]) >= 0 and np.linalg.eigvalsh(gaps).min() > 0


STYLES = ("zero", "stale", "held", "filtered")


@jamnet.sampled(period=0.1, memory=1)
def styled(view, gain, style):
    counts = view.weights * (view.answered | (style == "stale"))
    pull = np.dot(gain, np.atleast_1d(counts @ (view.heard - view.state)))
    if style == "filtered":
        view.memory[0] = (view.memory[0] + pull) / 2
    elif style != "held" or view.answered.all():
        view.memory[0] = pull
    return view.memory[0]


class Random(NamedTuple):
    weights: np.ndarray  # by listener and speaker
    leads: bool  # whether node 0 is a leader
    a: np.ndarray
    gain: np.ndarray
    style: str
    together: bool
    tau_f: float

    @classmethod
    def drawn(cls, seed, most_links=2):
        rng = np.random.default_rng(seed)
        together = rng.random() < 0.6
        nodes = rng.integers(2, 5 if together else most_links + 2)
        weights = np.zeros((nodes, nodes))
        for node in range(1, nodes):  # a tree from node 0, and then more
            weights[node, rng.integers(node)] = rng.uniform(0.5, 1.5)
        free = ~np.eye(nodes, dtype=bool) if together or most_links > 2 else weights.T > 0
        weights += (rng.random(weights.shape) < 0.3) * free * rng.uniform(0.3, 1)
        if rng.random() < 0.4:
            a = np.array([[rng.choice([0, rng.uniform(-0.2, 0.6)])]])
            gain = rng.uniform(1.5, 3.5, 1)
        else:
            a = np.array([[0, rng.uniform(1, 2)], [-rng.uniform(0, 2), rng.uniform(-0.1, 0.3)]])
            gain = rng.uniform([0.3, 1], [1.5, 3])
        return cls(
            weights,
            rng.random() < 0.5,
            a,
            gain,
            STYLES[seed % 4],
            together,
            rng.choice([0.5, 1, 2]),
        )

    @property
    def links(self):
        return np.argwhere(np.triu(self.weights + self.weights.T)).tolist()

    def scenario(self):
        return jamnet.Scenario(
            graph=nx.from_numpy_array(self.weights.T, create_using=nx.DiGraph),
            plant=jamnet.Plant.linear(self.a, np.eye(len(self.a))[-1], step=0.1),
            agent=styled,
            params={"gain": self.gain, "style": self.style},
            roles={0: "leader"} if self.leads else {},
        )

    def round(self, lost):
        """The matrix on [states, memories, all that was last heard], for a flag per link."""
        nodes, dims = len(self.weights), len(self.a)
        z = np.eye(nodes * (dims + 1 + nodes * dims))
        x, memory, heard = np.split(z, [nodes * dims, nodes * (dims + 1)])
        x = x.reshape(nodes, dims, -1)
        heard = heard.reshape(nodes, nodes, dims, -1).copy()
        fresh = np.ones((nodes, nodes), bool)
        for (i, j), is_lost in zip(self.links, lost, strict=True):
            fresh[i, j] = fresh[j, i] = not is_lost
        heard[fresh] = np.broadcast_to(x, heard.shape)[fresh]
        counts = self.weights * (fresh | (self.style == "stale"))
        pull = np.einsum("ij,a,ijaz->iz", counts, self.gain, heard - x[:, None])
        if self.style == "filtered":
            pull = (memory + pull) / 2
        if self.style == "held":
            pull = np.where(fresh.all(axis=1)[:, None], pull, memory)
        pull[0] *= self.weights[0].any() and not self.leads  # or else its memory stays 0
        flow = np.zeros((dims + 1, dims + 1))
        flow[:dims, :dims] = self.a
        flow[dims - 1, dims] = 1
        following = expm(0.1 * flow)[:dims] @ np.concatenate([x, pull[:, None]], axis=1)
        return np.vstack([following.reshape(-1, len(z)), pull, heard.reshape(-1, len(z))])

    def worst_growth(self, duty, seed, tries):
        """The largest factor by which a visible mode grows, over patterns just within the duty."""
        rng = np.random.default_rng(seed)
        frequency = 0.1 / self.tau_f
        rounds = {f: self.round(f) for f in itertools.product((0, 1), repeat=len(self.links))}
        worst = 0
        for _ in range(tries):
            length = int(rng.uniform(1, 5) / frequency)
            lost = min(length - 1, int((duty + frequency) * length - 1e-9))
            columns = [_bursts(rng, length, lost, int(frequency * length)) for _ in self.links]
            columns = columns[:1] * len(columns) if self.together else columns
            product = functools.reduce(np.matmul, map(rounds.get, zip(*columns, strict=True)))
            values, vectors = np.linalg.eig(product)
            states = vectors[: len(self.weights) * len(self.a)].reshape(
                len(self.weights), -1, len(values)
            )
            is_visible = np.abs(states - states[0]).max(axis=(0, 1)) > 1e-4
            worst = max(worst, np.abs(values[is_visible]).max(initial=0))
        return worst


def _bursts(rng, length, lost, most):
    """A cycle of flags with ``lost`` ones, in at most ``most`` bursts, often all of one length."""
    count = rng.integers(1, most + 1)
    evenness = np.full(count, rng.choice([1, 1000]))
    sizes = [
        np.diff((total * rng.dirichlet(evenness).cumsum()).round(), prepend=0)
        for total in (lost, length - lost)
    ]
    flags = np.repeat([1, 0] * count, np.transpose(sizes).ravel().astype(int))
    return np.roll(flags, rng.integers(length)).tolist()
