"""``Code``: compiles and calls a run's law and its plant's flow, and reports their errors."""

from typing import Any, cast

import numba
import numpy as np
from numba import types

from agents.bodies import checked_rates
from agents.compiled import explained, refuse_randomness
from agents.plant import name_of_plant
from agents.sampled import View
from agents.values import checked
from channel.errors import InputError, PluginError, UnsupportedError, blame, defined_at

from ....scenarios.setup import Setup
from . import drivers, rounds
from .arrays import Arrays
from .scope import Plan


class Code:
    """A run's compiled law and flow. numba compiles each of them only once per process."""

    def __init__(self, setup: Setup, plan: Plan, net: Arrays) -> None:
        self._setup, self._plan = setup, plan
        views = self._views(net)
        if plan.law:
            decide: Any = drivers.decide_by_law
            terms: Any = views, plan.law.law, plan.arguments, self._store_for(views, net)
        else:
            hold, f, gain = plan.arguments
            matrix = np.array([] if isinstance(gain, float) else gain).reshape(-1, setup.dims)
            law = plan.agent.name == "msr", hold, f
            decide = drivers.decide_builtin
            terms = views, law, 0.0 if len(matrix) else gain, matrix
        self._body = self._body_for(net) if plan.flow else None
        driver: Any = drivers.play
        self._arguments: tuple[Any, ...] = decide, terms, plan.flow, self._body
        if not (plan.law or plan.flow):
            driver, self._arguments = drivers.play_builtin, (terms,)
        # Keep the compiled entry points, so that numba need not find the types at each call.
        read, move = cast("Any", (rounds.read, drivers.move))
        kinds = tuple(map(numba.typeof, (net, 0, *self._arguments)))
        self._play, self._read = driver.compile(kinds), read.compile(kinds[:2])
        self._move = plan.flow and move.compile((*kinds[:2], *kinds[-2:]))

    def play(self, net: Arrays, last: int) -> None:
        """Play the instants up to tick ``last``, or until ``rounds.is_due`` calls a halt."""
        try:
            wrong = self._play(net, last, *self._arguments)
            if net.progress["node"][0] >= 0:
                checked("an input", wrong, self._plan.inputs)
        except Exception as error:
            raise self._fault(net, error) from error

    def read(self, net: Arrays, tick: int) -> None:
        """Work out ``net.ticks``, the states at ``tick``."""
        try:
            if self._move:
                self._move(net, tick, self._plan.flow, self._body)
        except Exception as error:
            raise self._fault(net, error) from error
        self._read(net, tick)

    def _views(self, net: Arrays) -> drivers.Views:
        law, space, neighbours = self._plan.law, self._setup.space, net.slots[:, 1].copy()
        weights = np.ones(len(neighbours))
        if space.weights:
            owners = np.repeat(np.arange(len(net.states)), np.diff(net.first))
            weights[:] = list(map(space.weight, owners.tolist(), neighbours.tolist()))
        states, heard = (_flat(x) if law else x for x in (net.states, net.heard))
        memory = np.zeros((len(states), law.memory if law else self._setup.dims))
        return drivers.Views(net.first, states, neighbours, weights, heard, net.answered, memory)

    def _store_for(self, views: drivers.Views, net: Arrays) -> Any:
        """Compile the law, and return the function that stores its type of result as an input."""
        assert self._plan.law
        view = View(0.0, 0, views.states[0], *views[2:6], views.memory[0])
        try:
            kind = _returned_by(self._plan.law.law, view, *self._plan.arguments)
            refuse_randomness(self._plan.law.law)
            if kind == types.none or getattr(kind, "ndim", 0) > 1:
                raise InputError(f"an input must be a number or a row of numbers, not {kind}")
        except Exception as error:
            net.progress["node"] = np.argmax(net.polls)
            raise self._fault(net, error) from None
        if _is_real(kind):
            return drivers.store_number
        is_row = isinstance(kind, types.UniTuple | types.List) or getattr(kind, "ndim", 0) == 1
        if is_row and _is_real(kind.dtype):
            return drivers.store_row
        raise UnsupportedError(
            f"a law must always return a number, or numbers of one type in a row, but "
            f"{self._plan.agent.name} returns {kind}"
        )

    def _body_for(self, net: Arrays) -> drivers.Flow:
        eps, flow = self._setup.topology.scale.seconds(self._setup.topology.eps), self._plan.flow
        x, u = _flat(net.bodies), _flat(net.applied)
        try:
            checked_rates(flow(0.0, x.copy(), u.copy()), x, -1.0)  # no inputs yet, so NaN is fine
            refuse_randomness(flow)
        except Exception as error:
            raise self._fault(net, error) from None
        kind = _returned_by(flow, 0.0, x, u)
        if not isinstance(kind, types.Array) or (kind.dtype, kind.ndim) != (types.float64, x.ndim):
            raise UnsupportedError(f"a flow must return floats shaped as the states, not {kind}")
        return drivers.Flow(x, u, eps)

    def _fault(self, net: Arrays, error: Exception) -> PluginError:
        progress, topology = net.progress[0], self._setup.topology
        if (node := progress["node"]) >= 0:
            who = f"agent {self._plan.agent.name} failed on node {topology.names[node]}"
            t, culprit = progress["seconds"], self._plan.law
        elif plant := self._setup.plant:
            who = f"plant {name_of_plant(plant)} failed"
            t, culprit = topology.scale.seconds(int(net.lines["tick"][0])), self._plan.flow
        else:
            raise error
        return blame(f"{who} at t = {t:g} s", explained(error), defined_at(culprit))


def _flat(rows: Any) -> Any:
    """A view of an array of rows, without its second axis if that has length 1."""
    return rows.reshape(-1) if rows.shape[1] == 1 else rows


def _is_real(kind: Any) -> bool:
    return isinstance(kind, types.Float | types.Integer | types.Boolean)


def _returned_by(function: Any, *arguments: Any) -> Any:
    """Compile a function for these arguments, and give the type of its result."""
    template, _, kinds, _ = function.get_call_template(tuple(map(numba.typeof, arguments)), {})
    if (signature := template(function.typingctx).apply(kinds, {})) is None:
        raise InputError("its signatures for numba do not fit its arguments; give it none")
    return signature.return_type
