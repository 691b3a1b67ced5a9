"""``stall``: the built-in strategy that delays convergence (T*). It uses only the radio."""

import functools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import trio

from channel.ticks import exact, number
from channel.topology import Pair

from .radio import Radio
from .strategies import chosen_links

HasWork: TypeAlias = Callable[[Pair], bool]  # whether a link's gap is ε or more

_STRIDE = 10  # attempts that one jam may cover before the gap is looked at again


async def stall(radio: Radio, rest: float = 0.7, links: Any = None) -> None:
    """Block only attempts that would start a control. Once that fails on a link, leave it alone
    until its buckets are ``rest`` full, because long blackouts delay the end most."""
    share = float(number("rest", rest, least=0, most=1))
    spy, degree = radio.spy(), radio.graph.degree
    states_at = functools.lru_cache(maxsize=1)(lambda now: spy.states())  # one look per instant

    def has_work(link: Pair) -> bool:
        states = states_at(radio.now)
        a, b = states[link[0]], states[link[1]]
        gap = abs(a - b) if isinstance(a, float) else np.abs(np.subtract(a, b)).max()
        return bool(gap >= eps(link))

    @functools.cache
    def eps(link: Pair) -> float:
        """ε is 2(dⁱ + dʲ)Δ*. This is a little less, so that rounding misses no gap of ε."""
        degrees: int = degree[link[0]] + degree[link[1]]
        return 2 * degrees * radio.retry(link) * (1 - 1e-9)

    async with trio.open_nursery() as nursery:
        for link in chosen_links(radio, links):
            nursery.start_soon(_attack_link, radio, link, has_work, share)


async def _attack_link(radio: Radio, link: Pair, has_work: HasWork, share: float) -> None:
    budget = radio.budget(link)
    while True:
        link = await radio.attempt(link)  # now by the graph's own keys, if it was given by names
        if not await _block(radio, link, has_work) and budget:
            jams, seconds = radio.remaining(link)
            refills = (
                (max(1, share * float(budget.eta)) - jams) * float(budget.tau_f),
                (share * float(budget.kappa) - seconds) * float(budget.tau_d),
            )
            await trio.sleep(max([0, *filter(math.isfinite, refills)]))


async def _block(radio: Radio, link: Pair, has_work: HasWork) -> bool:
    """Block this attempt, and those that come before a new jam can be paid for, while the link has
    work to do. False if the budget ran out."""
    budget, retry = radio.budget(link), radio.retry(link)
    while has_work(link):
        if not await radio.jam(link, 0):
            return False
        jams, seconds = radio.remaining(link)
        if budget is None or jams >= 1:
            break
        too_early = (1 - jams) * float(budget.tau_f) / retry - 1e-6
        if too_early <= 1:
            break
        drain = retry * (1 - 1 / float(budget.tau_d))
        affordable = seconds / drain + 1e-9 if drain else math.inf
        if (bridged := int(min(too_early, affordable, _STRIDE))) < 1:
            return False
        await radio.jam(link, bridged * exact(retry))
    return True
