"""The compiled loops that call the laws, each time that ``rounds.resume`` has begun a round.

They reach the rounds and the user's law by pointers. So they are thin, and depend only on the types
of the law's parameters and of its result.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from numba.extending import overload

from agents import laws
from agents.sampled import View
from channel.intervals import Integers

from ....results.trajectory import Floats
from ..compiling import inlined
from ..pointers import Pointer, call, load
from ..records import Flags, Records
from .arrays import Arrays, Progress
from .kinds import is_real

_weighted_sum = inlined(laws.weighted_sum)


class Views(NamedTuple):
    """The arrays of all nodes' views, and those that their laws fill."""

    progress: Records[Progress]
    polls: Flags
    inputs: Floats
    first: Integers
    states: Floats  # for a user's law on one axis, this and ``heard`` are flat
    neighbours: Integers
    weights: Floats
    heard: Floats
    answered: Flags
    memory: Floats


class BuiltinTerms(NamedTuple):
    """A ``BuiltinLaw``'s parameters, in types that are the same for all."""

    hold: bool
    f: int
    gain: float  # unless there is a matrix
    matrix: Floats  # empty if the gain is a number


def play_law(
    resume: Pointer[Callable[..., bool]],
    net: Pointer[Arrays],
    pointer: Pointer[Views],
    law: Pointer[Callable[..., Any]],
    arguments: tuple[Any, ...],
) -> Any:
    """Play the rounds under a user's law. Stops at the first invalid input, and returns that."""
    views: Views = load(pointer.address, pointer.kind)
    progress = views.progress[0]
    while call(resume.address, resume.kind, (net,)):
        for node in range(len(views.polls)):
            if views.polls[node]:
                progress.node = node
                own = slice(views.first[node], views.first[node + 1])
                view = View(
                    progress.seconds,
                    node,
                    views.states[node],
                    views.neighbours[own],
                    views.weights[own],
                    views.heard[own],
                    views.answered[own],
                    views.memory[node],
                )
                value = call(law.address, law.kind, (view,) + arguments)  # noqa: RUF005
                if not _store(views.inputs, node, value):
                    return value
        progress.node = -1
    return None


def _store(inputs: Floats, node: int, value: Any) -> bool:
    """Store a number, or a row of them, as a node's inputs. Returns whether it is valid."""
    raise NotImplementedError("only compiled code calls this")


def _store_number(inputs, node, value):  # type: ignore[no-untyped-def]
    for k in range(inputs.shape[1]):
        inputs[node, k] = value
    return math.isfinite(inputs[node, 0])


def _store_row(inputs, node, value):  # type: ignore[no-untyped-def]
    if len(value) != inputs.shape[1]:
        return False
    for k in range(len(value)):
        inputs[node, k] = value[k]
        if not math.isfinite(inputs[node, k]):
            return False
    return True


@overload(_store)
def _store_by_type(inputs, node, value):  # type: ignore[no-untyped-def]
    return _store_number if is_real(value) else _store_row


def play_builtin(
    resume: Pointer[Callable[..., bool]],
    net: Pointer[Arrays],
    pointer: Pointer[Views],
    rule: Pointer[Callable[..., float]],
    terms: BuiltinTerms,
) -> None:
    """Play the rounds under a ``rule`` of ``agents.laws``. ``memory`` holds each node's pulls."""
    views: Views = load(pointer.address, pointer.kind)
    while call(resume.address, resume.kind, (net,)):
        for node in range(len(views.polls)):
            if views.polls[node]:
                _decide(views, rule, terms, node)


@inlined
def _decide(views: Views, rule: Pointer[Any], terms: BuiltinTerms, node: int) -> None:
    own = slice(views.first[node], views.first[node + 1])
    weights = views.weights[own]
    answered = views.answered[own]
    pulls = views.memory[node]
    for axis in range(len(pulls)):
        state = views.states[node, axis]
        heard = views.heard[own, axis]
        arguments = state, heard, weights, answered, terms.hold, terms.f
        pulls[axis] = call(rule.address, rule.kind, arguments)
    for k in range(views.inputs.shape[1]):
        if len(terms.matrix):
            views.inputs[node, k] = _weighted_sum(terms.matrix[k], pulls)
        else:
            views.inputs[node, k] = terms.gain * pulls[k]
