"""The rule of Khanafer, Touri and Başar: jam the links with the largest weight × gap²."""

from collections.abc import Sequence

import numpy as np
import trio

from jammer.radio import Radio

from ...results.trajectory import Floats
from ...scenarios.setup import Setup


def link_weights(setup: Setup) -> Floats:
    """How much each link's two ends listen to each other."""
    weight = setup.space.weight
    return np.array([abs(weight(a, b)) + abs(weight(b, a)) for a, b in setup.topology.pairs])


def widths(setup: Setup, weights: Floats, states: Floats) -> Floats:
    """Each link's weight × gap², from the states of one moment."""
    ends = states.reshape(len(states), -1)[setup.topology.ends]
    with np.errstate(all="ignore"):
        found: Floats = np.nan_to_num(weights * np.square(ends[:, 0] - ends[:, 1]).sum(axis=1))
    return found


async def jam_widest(setup: Setup, radio: Radio, count: int, step: int, cut: Sequence[int]) -> None:
    """Every ``step`` ticks, choose ``count`` links: those of ``cut``, and then the widest."""
    spy, weights, seconds = radio.spy(), link_weights(setup), setup.topology.scale.text(step)
    while True:
        states = spy.states()
        scores = widths(setup, weights, np.array([states[node] for node in setup.topology.nodes]))
        scores[list(cut)] = np.inf
        chosen = np.argsort(-scores, kind="stable")[:count]
        async with trio.open_nursery() as nursery:  # a refusal must not shorten the step
            nursery.start_soon(radio.jam, [], seconds)
            await radio.jam([radio.links[link] for link in chosen], seconds)
