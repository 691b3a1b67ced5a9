"""Sampled laws: plain functions that compute a node's input from what it heard in one round.

``sampled`` makes an agent of such a function. The fast engine calls the same function, with the
same types of arguments, from its compiled loop.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from channel.errors import InputError
from channel.parameters import signature_of
from channel.ticks import Number, number

from .compiled import check_indices, explained, is_compiled, refuse_randomness
from .node import Node
from .rounds import run_rounds

_SHORTEST = 1e-6  # seconds per period
_MOST_MEMORY = 1_000_000  # floats per node


class View(NamedTuple):
    """What a law knows of one node in one round. Its arrays have an entry per neighbour."""

    now: float
    index: int  # type: ignore[assignment]  # the node's column in ``result.states``
    state: Any  # a float, or with several axes an array
    neighbours: Any  # their indices, in rising order
    weights: Any
    heard: Any  # each neighbour's last value, or this node's state until it first answers
    answered: Any  # whether each neighbour answered in this round
    memory: Any  # this node's own floats, which the law may change


def checked_period(period: Any) -> Number:
    return number("period", period, least=_SHORTEST)


def sampled(period: Number, memory: int = 0) -> Callable[[Callable[..., Any]], "SampledLaw"]:
    """Turn ``law(view, ...)`` into an agent that polls every ``period`` seconds.

    The node's input is what the law returns. ``view.memory`` has ``memory`` floats per node.
    """
    if callable(period):
        raise InputError("jamnet.sampled needs a period, as in @jamnet.sampled(period=0.01)")
    if (size := number("memory", memory, least=0, most=_MOST_MEMORY)) % 1:
        raise InputError(f"memory must be a whole number, not {memory}")
    return functools.partial(SampledLaw, period=checked_period(period), memory=int(size))


class SampledLaw:
    """The agent that ``sampled`` makes. Its parameters are the law's, and ``period``."""

    def __init__(self, law: Callable[..., Any], period: Number, memory: int) -> None:
        if not callable(law) or inspect.iscoroutinefunction(law):
            raise InputError(f"a law is a plain function, written with def, not {law!r}")
        if not signature_of(law).parameters:
            raise InputError("a law must take the view as its first argument")
        check_indices(law)
        functools.update_wrapper(self, law, updated=())
        self.law = law
        self.period = period
        self.memory = memory

    @property
    def __signature__(self) -> inspect.Signature:
        return _signatures_of(self.law, self.period).agent

    def bind(self, params: Mapping[str, Any]) -> tuple[Number, tuple[Any, ...], dict[str, Any]]:
        """The period, and the law's arguments after the view. A law may ask for the period too."""
        signature = _signatures_of(self.law, self.period).law
        named = dict(params)
        period = checked_period(named.pop("period", self.period))
        if "period" in signature.parameters:
            named["period"] = float(period)
        if not is_compiled(self.law):
            return period, (), named
        bound = signature.bind(None, **named)
        bound.apply_defaults()
        return period, tuple(map(_for_numba, (*bound.args[1:], *bound.kwargs.values()))), {}

    async def __call__(self, node: Node, /, **params: Any) -> None:
        period, arguments, named = self.bind(params)
        index = node._context.index
        neighbours = np.array(list(node._context.names), np.int64)
        weights = np.array([node.weight(name) for name in node.neighbours], np.float64)
        memory = np.zeros(self.memory)
        slots = {neighbour: slot for slot, neighbour in enumerate(neighbours.tolist())}
        latest = np.zeros((len(slots), *np.shape(node.state)))
        unknown = np.ones(len(slots), np.bool_)  # whether a neighbour has never answered
        is_checked = False

        def decide(own: Any, answers: dict[int, Any]) -> Any:
            nonlocal is_checked
            answered = np.zeros(len(slots), np.bool_)
            for neighbour, value in answers.items():
                slot = slots[neighbour]
                latest[slot] = value
                answered[slot] = True
                unknown[slot] = False
            state = own if isinstance(own, float) else np.array(own)
            heard = latest.copy()
            heard[unknown] = state
            view = View(node.now, index, state, neighbours, weights, heard, answered, memory)
            try:
                value = self.law(view, *arguments, **named)
            except Exception as error:
                raise explained(error) from None
            if not is_checked:  # numba has compiled it now
                refuse_randomness(self.law)
                is_checked = True
            return value

        await run_rounds(node, period, decide)


class _Signatures(NamedTuple):
    law: inspect.Signature
    agent: inspect.Signature  # which also takes ``period``


def _signatures_of(law: Callable[..., Any], period: Number) -> _Signatures:
    """A run asks a dozen times, which would be felt if the law is compiled."""
    return (_kept_signatures if is_compiled(law) else _read_signatures)(law, period)


def _read_signatures(law: Callable[..., Any], period: Number) -> _Signatures:
    signature = signature_of(law)
    view, *own = signature.parameters.values()
    added = inspect.Parameter("period", view.KEYWORD_ONLY, default=period)
    named = [p for p in own if p.name != "period" and p.kind is not p.VAR_KEYWORD]
    rest = [p for p in own if p.kind is p.VAR_KEYWORD]
    return _Signatures(signature, inspect.Signature([view, *named, added, *rest]))


_kept_signatures = functools.lru_cache(16, typed=True)(_read_signatures)


def _for_numba(value: Any) -> Any:
    """A list becomes an array. Arrays are read-only, since the fast engine's nodes share them."""
    if not isinstance(value, list | np.ndarray):
        return tuple(map(_for_numba, value)) if type(value) is tuple else value
    array = np.array(value, np.float64 if isinstance(value, list) else None, order="C")
    array.flags.writeable = False
    return array
