"""From the attempts that are to be lost to the cheapest jams, and a budget that allows them.

One jam takes a whole burst, from its first attempt to its last. Each jam that the frequency
allows beyond those splits a burst, and so saves the time between two attempts.
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import attrs
import numpy as np

from channel.ticks import exact
from jammer.budget import Budget, inverse

from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup
from .mathematics.model import Model
from .mathematics.patterns import Phase

Jam: TypeAlias = tuple[int, int]  # the ticks of the first and the last attempt that it takes


def jams_for(
    model: Model, phases: Sequence[Phase], period: int, frequency: Fraction
) -> dict[int | None, list[Jam]]:
    """The jams that take these rounds: by link, or under None if they are the same on all."""
    lengths = [phase.rounds for phase in phases]
    allowed = math.ceil(frequency * sum(lengths))
    is_common = all(phase.lost in (0, model.everything) for phase in phases)
    jams: dict[int | None, list[Jam]] = {}
    for channel in range(1 if is_common else model.channels):
        is_lost = np.repeat([phase.lost >> channel & 1 for phase in phases], lengths)
        edges = np.flatnonzero(np.diff(is_lost, prepend=0, append=0)).reshape(-1, 2).tolist()
        bursts = [range(first * period, end * period, period) for first, end in edges]
        if bursts:
            jams[None if is_common else channel] = cheapest_jams(bursts, allowed)
    return jams


def cheapest_jams(bursts: Sequence[Sequence[int]], allowed: int) -> list[Jam]:
    """Jams over these bursts of ticks. Spare jams are spread evenly, each to its widest gap."""
    gaps = [gap for burst in bursts for gap in itertools.pairwise(burst)]
    spare = min(len(gaps), max(0, allowed - len(bursts)))
    edges = [k * len(gaps) // max(1, spare) for k in range(spare + 1)]
    opened = [
        max(reversed(gaps[low:high]), key=lambda gap: gap[1] - gap[0])
        for low, high in itertools.pairwise(edges)
    ]
    starts = sorted([burst[0] for burst in bursts] + [after for _, after in opened])
    ends = sorted([burst[-1] for burst in bursts] + [before for before, _ in opened])
    return list(zip(starts, ends, strict=True))


def under_attack(
    setup: Setup,
    jams: Mapping[int | None, list[Jam]],
    tau_f: float | Fraction,
    duty: Fraction,
    until: int,
    x0: Iterable[float] | None,
) -> Scenario:
    """The scenario with these jams by link, or by None for all, and from another start if given."""
    topology = setup.topology
    per_second = topology.scale.per_second

    def seconds(ticks: int) -> float | Fraction:
        value = Fraction(ticks, per_second)
        return float(value) if exact(float(value)) == value else value

    rows = []
    for link, own in jams.items():
        ends = () if link is None else topology.links[link]
        for start, end in own:
            if start < end:
                rows.append((*ends, seconds(start), seconds(end)))
            rows.append((*ends, seconds(end), seconds(end)))  # a jam does not cover its own end
    frequency = inverse(tau_f) / per_second
    eta = max((_deepest_count(own, frequency) for own in jams.values()), default=1)
    kappa = max((_deepest_time(own, duty) for own in jams.values()), default=0)
    budget = Budget(
        eta=max(1, math.ceil(eta)),
        kappa=math.ceil(1000 * Fraction(kappa, per_second)) / 1000,
        tau_f=tau_f,
        tau_d=1 / duty if duty else math.inf,
    )
    changes: dict[str, Any] = {}
    if x0 is not None:
        states = np.reshape(list(x0), (len(topology.nodes), -1)).tolist()
        changes = {"x0": dict(zip(topology.nodes, states, strict=True)), "x0_columns": None}
    return attrs.evolve(
        setup.scenario, schedule=rows or None, budget=budget, until=seconds(until), **changes
    )


def _deepest_count(jams: list[Jam], frequency: Fraction) -> Fraction:
    """The least η: how deep a bucket of jams is drained."""
    level = deepest = Fraction(0)
    before = 0
    for start, _ in jams:
        level = max(level - frequency * (start - before), Fraction(0)) + 1
        deepest = max(deepest, level)
        before = start
    return deepest


def _deepest_time(jams: list[Jam], duty: Fraction) -> Fraction:
    """The least κ, in ticks."""
    level = deepest = Fraction(0)
    before = 0
    for start, end in jams:
        level = max(level - duty * (start - before), Fraction(0)) + (1 - duty) * (end - start)
        deepest = max(deepest, level)
        before = end
    return deepest
