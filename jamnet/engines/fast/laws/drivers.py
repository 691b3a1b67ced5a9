"""The compiled loops that play a run's instants, and call its law and its plant's flow.

Those that call a user's code are thin, because they are compiled anew for each law and flow.
"""

import math
from typing import Any, NamedTuple

from agents import dynamics, laws
from agents.sampled import View

from ..compiling import cached, generic, inlined
from .arrays import Arrays
from .rounds import begin, is_due, next_instant, seconds, steer

_pull, _trimmed_pull = inlined(laws.pull), inlined(laws.trimmed_pull)
_weighted_sum, _runge_kutta = inlined(laws.weighted_sum), generic(dynamics.runge_kutta)
_is_checked = inlined(dynamics.is_checked)


class Views(NamedTuple):
    """The arrays of all nodes' views. With one axis, ``states`` and ``heard`` are flat."""

    first: Any
    states: Any
    neighbours: Any
    weights: Any
    heard: Any
    answered: Any
    memory: Any


class Flow(NamedTuple):
    """What a plant's flow works on: ``Arrays.bodies`` and ``applied``, in the shapes it expects."""

    states: Any
    inputs: Any
    eps: float


@generic
def play(net: Arrays, last: int, decide: Any, terms: Any, flow: Any, body: Any) -> Any:
    """Play the instants up to tick ``last``. If a law gives an invalid input, returns that."""
    progress = net.progress[0]
    while is_due(progress, last):
        tick = next_instant(progress)
        is_step = tick == progress.step
        if flow is not None:
            move(net, tick, flow, body)
        is_round = begin(net)
        if flow is not None:
            if is_step and not progress.outgrown:
                _check_step(net, tick, flow, body)
        if is_round:
            wrong = decide(progress, net.polls, net.inputs, *terms)
            if progress.node >= 0:
                return wrong
            steer(net)
    return None


@cached
def play_builtin(net: Arrays, last: int, terms: Any) -> None:
    """``play`` for a built-in law without a flow. numba can keep this one on disk."""
    progress = net.progress[0]
    while is_due(progress, last):
        if begin(net):
            decide_builtin(progress, net.polls, net.inputs, *terms)
            steer(net)


@generic
def decide_by_law(
    progress: Any, polls: Any, inputs: Any, views: Views, law: Any, arguments: Any, store: Any
) -> Any:
    """Fill ``inputs`` by the user's law. Stops at the first invalid input, and returns it."""
    first, states, neighbours, weights, heard, answered, memory = views
    for node in range(len(polls)):
        if polls[node]:
            progress.node, own = node, slice(first[node], first[node + 1])
            view = View(
                progress.seconds,
                node,
                states[node],
                neighbours[own],
                weights[own],
                heard[own],
                answered[own],
                memory[node],
            )
            value = law(view, *arguments)
            if not store(inputs, node, value):
                return value
    progress.node = -1
    return None


@generic
def store_number(inputs: Any, node: int, value: Any) -> bool:
    """Store one number as all of a node's inputs. Returns whether it is finite."""
    for k in range(inputs.shape[1]):
        inputs[node, k] = value
    return math.isfinite(inputs[node, 0])


@generic
def store_row(inputs: Any, node: int, values: Any) -> bool:
    if len(values) != inputs.shape[1]:
        return False
    for k in range(len(values)):
        inputs[node, k] = values[k]
        if not math.isfinite(inputs[node, k]):
            return False
    return True


@cached
def decide_builtin(
    progress: Any, polls: Any, inputs: Any, views: Views, law: Any, gain: float, matrix: Any
) -> None:
    """Fill ``inputs`` by laplacian or msr. ``law`` is the tuple (is msr, hold, f).

    An empty ``matrix`` means that the gain is the number ``gain``. The views have a column per
    axis, even with one axis, and their ``memory`` holds each node's pulls.
    """
    first, states, _, weights, heard, answered, pulls = views
    trims, hold, f = law
    for node in range(len(polls)):
        if not polls[node]:
            continue
        own = slice(first[node], first[node + 1])
        for axis in range(states.shape[1]):
            terms = states[node, axis], heard[own, axis], weights[own], answered[own], hold, f
            if trims:
                pulls[node, axis] = _trimmed_pull(*terms)
            else:
                pulls[node, axis] = _pull(*terms)
        for k in range(inputs.shape[1]):
            if len(matrix):
                inputs[node, k] = _weighted_sum(matrix[k], pulls[node])
            else:
                inputs[node, k] = gain * pulls[node, k]


@generic
def move(net: Arrays, tick: int, flow: Any, body: Flow) -> None:
    """Fill ``net.ahead`` with the states to which the flow leads by ``tick``."""
    since = net.lines[0].tick
    if tick > since:
        t, span = seconds(since, net.digits), seconds(tick - since, net.digits)
        moved, ahead = _runge_kutta(flow, t, body.states, body.inputs, span), net.ahead.ravel()
        for k, state in enumerate(moved.flat):
            ahead[k] = state


@generic
def _check_step(net: Arrays, tick: int, flow: Any, body: Flow) -> None:
    """Count the step as inaccurate if two half steps end far from it, as ``agents.bodies`` does."""
    if _is_checked(tick // net.step):
        t, step = seconds(tick, net.digits), seconds(net.step, net.digits)
        whole = _runge_kutta(flow, t, body.states, body.inputs, step)
        half = _runge_kutta(flow, t, body.states, body.inputs, step / 2)
        halves = _runge_kutta(flow, t + step / 2, half, body.inputs, step / 2)
        error, moved = 0.0, body.eps
        for start, one, two in zip(body.states.flat, whole.flat, halves.flat):  # noqa: B905
            net.progress[0].outgrown |= not math.isfinite(one - two)
            error, moved = max(error, abs(one - two)), max(moved, abs(two - start))
        net.progress[0].inaccurate += error > 1e-4 * moved
