"""The built-in strategies. They use only what the radio offers to every strategy.

``links`` is a link, a list of links, or text such as "a-b,c-d"; the default is every link.
``together`` gives all of them one pattern, as when one access point is jammed.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import trio
from numpy.typing import NDArray

from channel.errors import InputError
from channel.ticks import exact, number, switch
from channel.topology import Pair

from .radio import Radio

Floats: TypeAlias = NDArray[np.float64]

_CYCLES = 12  # cycles of a pause and a jam that are planned together, as one batch
_FEW_ROWS = 512  # a link gets several batches at a time only while all links' total is within this
_ROWS = 4096  # links planned in one call, so that its arrays stay small
_SHORTEST = 1e-6  # seconds per cycle


async def constant(radio: Radio, links: Any = None, together: bool = False) -> None:
    """Jam for good; under a budget, whenever it allows. ``together`` makes no difference."""
    switch("together", together)

    async def hold(group: list[Pair]) -> None:
        while True:
            await radio.jam(group)

    await _for_each_kind(radio, links, hold)


async def periodic(
    radio: Radio, period: float = 0.1, duty: float = 0.5, links: Any = None, together: bool = False
) -> None:
    """Jam the first ``duty`` of every ``period``: from t = 0 together, else at a random phase."""
    cycle = Decimal(str(float(number("period", period, least=_SHORTEST))))
    on = cycle * Decimal(str(float(number("duty", duty, least=0, most=1))))
    chosen = chosen_links(radio, links)
    if not on:
        return
    groups: list[tuple[Any, Decimal]] = [(chosen, Decimal(0))]
    if not switch("together", together):
        phases = radio.draw(chosen, 1)[:, 0]
        groups = [
            (link, -cycle * Decimal(f"{u:.9f}")) for link, u in zip(chosen, phases, strict=True)
        ]
    for first in itertools.count(0, _CYCLES):
        for group, phase in groups:
            starts = [phase + cycle * k for k in range(first, first + _CYCLES)]
            starts = [start for start in starts if start + on > 0]
            radio.plan(
                group,
                [max(Decimal(0), start) for start in starts],
                [start + on for start in starts],
            )
        await trio.sleep(float(cycle * (first + _CYCLES - 2)) - radio.now)


async def random(
    radio: Radio, on: float = 0.04, off: float = 0.04, links: Any = None, together: bool = False
) -> None:
    """Alternate pauses and jams of exponential length, with means ``off`` and ``on`` seconds."""
    means = np.array([number("off", off, least=_SHORTEST), number("on", on, least=0)], dtype=float)
    await _cycles(radio, links, together, lambda u: -np.log1p(-u.reshape(-1, 2)) * means)


async def pwm(
    radio: Radio, period: float = 0.15, duty: float = 1.0, links: Any = None, together: bool = False
) -> None:
    """The paper's example: each cycle has a new period up to ``period`` and duty up to ``duty``."""
    longest = float(number("period", period, least=_SHORTEST))
    fullest = float(number("duty", duty, least=0, most=1))

    def lengths(u: Floats) -> Floats:
        cycle = longest * (1 - u[0::2])
        share = fullest * u[1::2]
        np.multiply(cycle, 1 - share, out=u[0::2])
        np.multiply(cycle, share, out=u[1::2])
        return u

    if fullest:
        await _cycles(radio, links, together, lengths)


async def reactive(radio: Radio, links: Any = None) -> None:
    """Hear each attempt and destroy it with a pulse."""

    async def destroy(link: Pair | None) -> None:
        while True:
            await radio.jam(await radio.attempt(link), 0)

    if links is None:  # one task hears all of an instant's attempts in a single step
        await destroy(None)
    async with trio.open_nursery() as nursery:
        for link in chosen_links(radio, links):
            nursery.start_soon(destroy, link)


async def pulses(radio: Radio, links: Any = None) -> None:
    """A pulse every Δ* from t = 0, without listening (section V-A)."""

    async def train(group: list[Pair]) -> None:
        while True:
            await radio.jam(group, 0)
            await trio.sleep(radio.retry(group[0]))

    await _for_each_kind(radio, links, train)


async def worst_case(radio: Radio, links: Any = None) -> None:
    """Spend both buckets on one long blackout, let them fill, and do it again."""
    async with trio.open_nursery() as nursery:
        for link in chosen_links(radio, links):
            nursery.start_soon(_black_out, radio, link)


async def _black_out(radio: Radio, link: Pair) -> None:
    budget = radio.budget(link)
    retry = radio.retry(link)
    if budget is None:
        await radio.jam(link)
        return
    tau_f = float(budget.tau_f)
    tau_d = float(budget.tau_d)
    refills = [float(budget.eta) * tau_f, float(budget.kappa) * tau_d]
    rest = max([retry, *filter(math.isfinite, refills)])
    span = functools.cache(exact(retry).__mul__)  # span(n) is n Δ*; fractions are slow
    while True:
        await radio.attempt(link)
        # Attempts now come every Δ*. A pulse blocks one and costs no jammed time, so use a pulse
        # whenever the bucket of jams allows. Cover the attempts in between with one longer jam.
        while await radio.jam(link, 0):
            lacking = 1 - radio.remaining(link).jams
            if lacking > 0 and tau_f == math.inf:
                await radio.jam(link)
                return
            bridged = math.ceil(lacking * tau_f / retry - 1e-6) - 1 if lacking > 0 else 0
            if bridged > 0:
                if not await radio.jam(link, span(bridged)):
                    break
                await radio.jam(link, 0)
            await radio.jam([], retry)  # a sleep, at a third of the cost of trio.sleep
        await radio.jam([], rest)


async def _cycles(
    radio: Radio, links: Any, together: bool, lengths: Callable[[Floats], Floats]
) -> None:
    """Plan pauses and jams in turn. ``lengths`` maps a row of random numbers to their lengths."""
    chosen = chosen_links(radio, links)
    planned = np.zeros(1 if switch("together", together) else len(chosen))
    pairs = np.fromiter(chosen, object, len(chosen))
    lead = 0.0
    for wakes in itertools.count() if chosen else ():
        now = radio.now
        due = (planned <= now + lead).nonzero()[0]
        # On a small network a wake costs more than its jams, so a long run plans further ahead.
        batches = max(1, min(wakes, _FEW_ROWS // len(chosen)))
        for skip in range(0, len(due), _ROWS):
            rows = due[skip : skip + _ROWS]
            some = pairs[rows].tolist()
            numbers = radio.draw(some, 2 * _CYCLES * batches)
            steps = lengths(numbers.reshape(-1)).reshape(len(rows), batches, -1)
            edges = _edges(planned[rows], steps)
            if together:
                radio.plan(chosen, edges[0, ::2].tolist(), edges[0, 1::2].tolist())
            else:
                radio.plan(some, edges[:, ::2], edges[:, 1::2])
            planned[rows] = edges[:, -1]
        # Wake a little before the shortest plan runs out, and extend all that are nearly as short.
        ahead = float(planned.min()) - now
        lead = max(lead, batches * ahead / 2)
        await trio.sleep(0.99 * ahead)


def _edges(starts: Floats, steps: Floats) -> Floats:
    """By link, the times at which its steps end. They are given by link and batch."""
    edges = steps.cumsum(axis=2)
    origins = np.empty(edges.shape[:2])
    for batch in range(edges.shape[1]):
        origins[:, batch] = starts
        starts = _in_whole_nanoseconds(starts + edges[:, batch, -1])
    edges += origins[:, :, None]
    return _in_whole_nanoseconds(edges.reshape(len(edges), -1))


def _in_whole_nanoseconds(seconds: Floats) -> Floats:
    """Round in place. That reads well, and hides last digits that differ between platforms."""
    seconds *= 1e9
    np.rint(seconds, out=seconds)
    seconds /= 1e9
    return seconds


async def _for_each_kind(
    radio: Radio, links: Any, attack: Callable[[list[Pair]], Awaitable[None]]
) -> None:
    """Run ``attack`` in one task for each group of links that share a Δ* and a budget."""
    kinds = defaultdict(list)
    for link in chosen_links(radio, links):
        kinds[radio.retry(link), radio.budget(link)].append(link)
    async with trio.open_nursery() as nursery:
        for group in kinds.values():
            nursery.start_soon(attack, group)


def chosen_links(radio: Radio, links: Any) -> list[Pair]:
    """The links that a strategy's parameter ``links`` names."""
    if links is None:
        return list(radio.links)
    if isinstance(links, str):
        return [_named(radio, text.strip()) for text in links.split(",")]
    return [links] if _is_link(radio, links) else _checked(radio, links)


def _checked(radio: Radio, links: Any) -> list[Pair]:
    if not isinstance(links, Iterable):
        raise InputError(f"links must be pairs of nodes, not {links!r}")
    given = sorted(links, key=str)
    for link in given:
        suspect: Any = link if isinstance(link, tuple | list) else links
        radio.retry(suspect)  # raises if it is no link
    return given


def _named(radio: Radio, text: str) -> Pair:
    """Names may hold hyphens themselves, so try each one as the divider."""
    splits = [(text[:i], text[i + 1 :]) for i, char in enumerate(text) if char == "-"]
    found = [link for link in splits if _is_link(radio, link)]
    if len(found) != 1:
        a, b = radio.links[0]
        raise InputError(f"{text!r} does not name one link of this network, as '{a}-{b}' does")
    return found[0]


def _is_link(radio: Radio, link: Any) -> bool:
    try:
        radio.retry(link)
    except InputError:
        return False
    return True
