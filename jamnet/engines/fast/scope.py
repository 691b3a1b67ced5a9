"""What the fast engine can run, and why it refuses the rest."""

from collections.abc import Callable, Collection
from typing import Any

from agents.compiled import is_compiled
from channel.errors import InputError, UnsupportedError
from channel.ticks import FAR
from jammer.builtin import WATCHING

from ...laws.law import OwnLaw
from ...laws.network import LawNetwork, law_network
from ...scenarios.features import (
    ABSENCES,
    AGENTS,
    AT_ONCE,
    DRIFT,
    GOAL,
    INVARIANT,
    JITTER,
    LATENCY,
    LOSS,
    NOISE,
    OTHER_PROTOCOL,
    OWN_PROTOCOL,
    PLANT,
    VECTORS,
    Feature,
    lacking,
)
from ...scenarios.setup import Setup
from .compiler import fault_of_numba, is_installed, is_switched_off
from .limits import FARTHEST, LAST_TICK, too_long

# What each of the three compiled loops supports. Nodes that run a law never follow the protocol.
LOCKSTEP = frozenset({GOAL, INVARIANT, LOSS, AT_ONCE, ABSENCES})
_EXCHANGE = LOCKSTEP | {LATENCY, JITTER, DRIFT, OTHER_PROTOCOL}
_ROUNDS = LOCKSTEP | {AGENTS, VECTORS, PLANT, NOISE, OTHER_PROTOCOL, OWN_PROTOCOL}

_MOST_ROUNDS = 10_000  # within one step of a plant


def check_fit(setup: Setup) -> LawNetwork | None:
    """Raise if this engine cannot run the setup, as far as that is known beforehand.

    Returns the network of laws, or None if the nodes follow a protocol.
    """
    try:
        laws = law_network(setup) if setup.has_agents else None
        if laws:
            _check_laws(setup, laws)
        else:
            _check_features(setup, _EXCHANGE, "a protocol")
        _check_jamming_and_sizes(setup)
    except UnsupportedError as error:
        raise refusal(error) from None
    if fault := fault_of_numba():
        raise InputError(f"the fast engine cannot start: {fault}; use the trio engine")
    if not is_installed():
        raise InputError(
            'the fast engine needs numba: run pip install ".[fast]" in jamnet\'s folder'
        )
    if laws and is_switched_off():
        raise refusal("it runs laws only with numba's compiler, which is switched off")
    return laws


def is_fit(setup: Setup) -> bool:
    """Whether ``check_fit`` lets the setup pass."""
    try:
        check_fit(setup)
    except InputError:
        return False
    return True


def refusal(reason: object) -> UnsupportedError:
    return UnsupportedError(f"the fast engine cannot run this: {reason}; use the trio engine")


def _check_features(setup: Setup, supported: Collection[Feature], nodes: str) -> None:
    missing = lacking(setup.features, supported)
    if missing:
        raise UnsupportedError(f"in a run of {nodes} it does not support {missing[0]}")


def _check_jamming_and_sizes(setup: Setup) -> None:
    most = setup.topology.scale.seconds(FARTHEST)
    if max(setup.latency) + max(setup.jitter) > FARTHEST:
        raise UnsupportedError(f"at this eps its 64-bit clock holds a delay of only {most:.4g} s")
    if max(setup.x0) - min(setup.x0) > FARTHEST:
        raise UnsupportedError(f"at this eps its 64-bit states hold a spread of only {most:.4g}")
    for strategy in setup.strategies:
        if strategy.builtin and strategy.name in WATCHING:
            raise UnsupportedError(f"the strategy {strategy.name} watches the network")


def _check_laws(setup: Setup, laws: LawNetwork) -> None:
    if isinstance(laws.law, OwnLaw):
        _check_compiled(laws.law.function, f"the law {laws.name}")
    _check_features(setup, _ROUNDS, "laws")
    if len(laws.roles.leaders) + len(laws.roles.crashing) == len(setup.topology.nodes):
        raise UnsupportedError("it needs a node that keeps polling")
    if laws.flow:
        _check_compiled(laws.flow, "the plant's flow")
    scale = setup.topology.scale
    until = setup.until if setup.until and setup.until < FAR else 0
    if max(until, 2 * laws.period, 2 * laws.step, scale.per_second) > LAST_TICK:
        raise too_long(setup)
    if max(map(abs, [*setup.x0, setup.topology.eps])) > FARTHEST:
        most = scale.seconds(FARTHEST)
        raise UnsupportedError(f"at this eps its 64-bit states reach only {most:.4g}")
    if laws.step > _MOST_ROUNDS * laws.period:
        raise UnsupportedError(f"it holds at most {_MOST_ROUNDS:,} rounds per step of a plant")


def _check_compiled(function: Callable[..., Any], what: str) -> None:
    if not is_compiled(function):
        raise UnsupportedError(f"{what} is plain Python; put it under @numba.njit")
    for option in ("fastmath", "parallel", "forceobj"):
        if function.targetoptions.get(option):  # type: ignore[attr-defined]
            raise UnsupportedError(f"{what} is compiled with {option}, so its results may vary")
