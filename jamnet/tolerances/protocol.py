"""The paper's own answer: its protocol takes every attack with α = 1/τ_d + Δ*/τ_f < 1."""

import math
from fractions import Fraction

import networkx as nx

from jammer.budget import inverse

from ..guarantees import formulas
from ..scenarios.setup import Setup
from .confirming import failing_run
from .jams import cheapest_jams, under_attack
from .witness import Witness

_ATTEMPTS = 2000  # per link, in the run that shows the attack


def bottleneck(setup: Setup) -> int:
    """The link with the longest Δ* that the network cannot do without."""
    topology = setup.topology
    link = topology.completing(sorted(range(len(topology.pairs)), key=topology.retry.__getitem__))
    assert link is not None, "a network is connected"
    return link


def proved_duty(setup: Setup, tau_f: float | Fraction) -> Fraction:
    """Below this duty, the links with α < 1 connect the network."""
    topology = setup.topology
    eps = Fraction(topology.eps, topology.scale.per_second)
    retry = formulas.retry(eps, topology.degrees[bottleneck(setup)])
    return max(Fraction(0), 1 - formulas.alpha(retry, inverse(tau_f), Fraction(0)))


def blocking(setup: Setup, tau_f: float | Fraction, together: bool) -> Witness | None:
    """The attack that takes every attempt across the bottleneck, so that two groups never meet."""
    topology = setup.topology
    longest = topology.retry[bottleneck(setup)]
    graph: nx.Graph[int] = nx.empty_graph(len(topology.nodes))
    quicker = [link for link, retry in enumerate(topology.retry) if retry < longest]
    graph.add_edges_from(topology.pairs[link] for link in quicker)
    group = nx.node_connected_component(graph, topology.pairs[bottleneck(setup)][0])
    cut = [k for k, (a, b) in enumerate(topology.pairs) if (a in group) != (b in group)]
    until = _ATTEMPTS * longest
    allowed = math.ceil(until * inverse(tau_f) / topology.scale.per_second)
    duty = proved_duty(setup, tau_f)
    ticks: dict[int | None, list[int]]
    if together or len(set(topology.retry)) == 1:
        # One schedule must take the attempts of all these links, whose clocks may differ.
        retries = {topology.retry[link] for link in cut}
        ticks = {None: sorted({tick for r in retries for tick in range(0, until + 1, r)})}
        if len(retries) > 1:
            rates = (Fraction(topology.scale.per_second, retry) for retry in retries)
            mean_gap = 1 / sum(rates, Fraction(0))
            duty = max(Fraction(0), 1 - mean_gap * inverse(tau_f))
    else:
        ticks = {link: list(range(0, until + 1, topology.retry[link])) for link in cut}
    jams = {link: cheapest_jams([own], allowed) for link, own in ticks.items()}
    apart = 2 * len(topology.nodes) * topology.scale.seconds(topology.eps)  # over twice δ
    own_spread = topology.scale.seconds(max(setup.x0) - min(setup.x0))
    gap = max(apart, own_spread)
    for x0 in (None, [gap * (node in group) for node in range(len(topology.nodes))]):
        attack = under_attack(setup, jams, tau_f, duty, until, x0)
        result = failing_run(attack)
        first = own_spread if x0 is None else gap
        if result and not result.within_delta and result.spread >= first * (1 - 1e-12):
            return Witness(duty, attack, first, result.spread)
    return None
