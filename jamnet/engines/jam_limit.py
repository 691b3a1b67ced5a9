"""Refuses a run that would have so many short jams that they would fill the memory."""

import inspect
from collections.abc import Callable
from contextlib import suppress

from channel.errors import InputError
from channel.supervisor import Plugin
from channel.ticks import number

from ..scenarios.setup import Setup
from ..verdict.protocol_stall import WINDOW_RETRIES

# The limit on the jams that a run is sure to make. It usually makes about three times as many.
_TOO_MANY = 50_000_000
_DENSE = 10_000  # jams per link. A run with fewer is never refused, however large its network.

# The mean seconds from one jam to the next; 0 if there are none, or they merge into one.
_CYCLES: dict[str, Callable[..., float]] = {
    "pwm": lambda period, duty: period / 2 if duty else 0,
    "periodic": lambda period, duty: period if 0 < duty < 1 else 0,
    "random": lambda on, off: on + off,
}


def refuse_too_many_jams(setup: Setup) -> None:
    """Raise if the built-in strategies are sure to make too many jams."""
    cycles = list(map(_cycle, setup.strategies))
    # Any other strategy could cut the network and so end the run; other nodes could move faster.
    if not (cycles and all(cycles)) or setup.has_agents or not isinstance(setup.protocol, str):
        return
    cycle, name = min(zip(cycles, (strategy.name for strategy in setup.strategies), strict=True))
    topology = setup.topology
    if topology.scale.seconds(WINDOW_RETRIES * max(topology.retry)) < _DENSE * cycle:
        return
    seconds = _least_seconds(setup)
    chosen = any(strategy.params.get("links") is not None for strategy in setup.strategies)
    jams = seconds / cycle * (1 if chosen else len(topology.pairs))
    if jams > _TOO_MANY and seconds > _DENSE * cycle:
        raise InputError(
            f"the jammer {name} begins a jam about every {cycle:.3g} s, and this run lasts "
            f"{seconds:.3g} s or more, so it must keep at least {jams:,.0f} jams, more than the "
            f"limit of {_TOO_MANY:,}; raise {'on and off' if name == 'random' else 'period'} with "
            "--param, or end the run sooner with --until"
        )


def _cycle(strategy: Plugin) -> float:
    if strategy.builtin and (cycle := _CYCLES.get(strategy.name)):
        defaults = inspect.signature(strategy.function).parameters
        with suppress(InputError):  # the strategy itself says what is wrong with a value
            names = inspect.signature(cycle).parameters
            given = [number(k, strategy.params.get(k, defaults[k].default), least=0) for k in names]
            return cycle(*map(float, given))
    return 0


def _least_seconds(setup: Setup) -> float:
    """A lower bound on the run's length: a link's gap closes by at most dⁱ + dʲ each second."""
    topology, x0 = setup.topology, setup.x0[:: setup.dims]
    closing = max(
        (abs(x0[a] - x0[b]) - topology.eps) // degrees
        for (a, b), degrees in zip(topology.pairs, topology.degrees, strict=True)
    )
    limit = WINDOW_RETRIES * max(topology.retry) if setup.until is None else setup.until
    return topology.scale.seconds(min(closing, limit))
