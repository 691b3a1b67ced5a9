"""From a network of laws to a ``Design``, by calling the law and the goal."""

from functools import partial
from typing import Any

import attrs
import numpy as np
from scipy.sparse import csr_array

from agents.compiled import refuse_randomness
from agents.dynamics import transition
from agents.sampled import View
from agents.values import floats
from channel.errors import UnsupportedError

from ..laws.law import BuiltinLaw, OwnLaw
from ..laws.network import LawNetwork
from ..scenarios.plugins import name_of
from ..scenarios.setup import Setup
from .mathematics.design import Answered, Design, Floats
from .probing import Prober, Subject
from .watching import uncompiled

_LARGEST_STEP = 1e50
_WIDEST = 3000  # numbers that a law or a goal takes


class Linearised:
    """A network's ``design``. Each rule is found and tested when it is first asked for."""

    def __init__(self, setup: Setup, network: LawNetwork) -> None:
        self._setup = setup
        self._network = network
        self._law = network.law
        self._leaders = set(network.roles.leaders)
        scale = setup.topology.scale
        self._period = scale.seconds(network.period)
        largest = scale.seconds(max(map(abs, setup.x0)))
        self._prober = Prober(1e-9 * scale.seconds(setup.topology.eps) + 1e-14 * largest)
        self._rules: dict[tuple[int, Answered, bool], Floats] = {}
        self._builtin_rules: dict[tuple[bytes, Answered], Floats] = {}  # by a node's weights
        slots = [network.slots.of(node) for node in range(len(setup.topology.nodes))]
        self.design = Design(
            neighbours=[network.slots.neighbours[own].tolist() for own in slots],
            links=[network.slots.links[own].tolist() for own in slots],
            memory=network.law.memory,
            rule=self._rule,
            is_additive=isinstance(network.law, BuiltinLaw),
            flow=self._flow(),
            step=self._step(),
            goal=self._goal() if setup.goal else None,
        )

    # The plant.

    def _flow(self) -> Floats:
        linear = self._network.linear
        dims = self._setup.dims
        return np.hstack([linear.a, linear.b]) if linear else np.eye(dims, 2 * dims, dims)

    def _step(self) -> Floats:
        """A linear plant moves exactly, so its own ``step`` does not matter."""
        if not self._network.linear:
            return np.kron([1, self._period], np.eye(self._setup.dims))
        step = np.array(transition(self._network.linear, self._period))
        if np.abs(step).max() > _LARGEST_STEP:
            raise UnsupportedError("the plant overflows within one period")
        return step

    # The law.

    def _rule(self, node: int, answered: Answered, is_first: bool) -> Floats:
        if node in self._leaders:
            return np.zeros((self._network.inputs + self._law.memory, self._width(answered) + 1))
        if isinstance(self._law, BuiltinLaw):  # it knows neither the node nor the time
            known: dict[Any, Floats] = self._builtin_rules
            key: Any = self._network.slots.weights[self._network.slots.of(node)].tobytes(), answered
        else:
            known = self._rules
            key = node, answered, is_first
        if key not in known:
            known[key] = self._prober.matrix_of(self._subject(node, answered, is_first))
        return known[key]

    def test_in_turn(self) -> None:
        """Call each rule once more. One that remembers the calls before it then differs."""
        for key, matrix in self._rules.items():
            self._prober.test_once(self._subject(*key), matrix)

    def test_around(self, states: Floats, memories: Floats) -> None:
        """Test the rules again near where the network comes to rest, with a row for each node."""
        for (node, answered, is_first), matrix in self._rules.items():
            heard = states[list(self.design.neighbours[node])].ravel()
            centre = np.concatenate([states[node], memories[node], heard])
            self._prober.test(self._subject(node, answered, is_first), matrix, centre)

    def _width(self, answered: Answered) -> int:
        return _checked_width(self._setup.dims * (1 + len(answered)) + self._law.memory, "the law")

    def _subject(self, node: int, answered: Answered, is_first: bool) -> Subject:
        """One node's input and next memory, as a function of its [state, memory, heard]."""
        who = f"the law {self._network.name}"
        law = self._law
        code = law.function if isinstance(law, OwnLaw) else None
        view_at = partial(self._view, node, answered)
        fixed = view_at(0.0, np.zeros(self._width(answered)))

        def call(time: float, point: Floats) -> Floats:
            view = view_at(time, point)
            inputs = floats("its input", law(view), self._network.inputs)
            refuse_randomness(code)
            if (view.weights != fixed.weights).any() or (view.neighbours != fixed.neighbours).any():
                raise UnsupportedError(f"{who} changes its view's weights or neighbours")
            return np.concatenate([inputs, view.memory])

        def call_uncompiled(time: Any, point: Any) -> None:
            if isinstance(law, OwnLaw):
                attrs.evolve(law, function=uncompiled(code))(view_at(time, point))

        return Subject(
            who=who,
            code=code,
            width=self._width(answered),
            call=call,
            call_uncompiled=call_uncompiled,
            hint="it may have a saturation or a dead zone, or keep something outside view.memory",
            time=0.0 if is_first else self._period,
            period=0.0 if is_first else self._period,
        )

    def _view(self, node: int, answered: Answered, time: Any, point: Any) -> View:
        dims = self._setup.dims
        heard = point[dims + self._law.memory :].copy()
        slots = self._network.slots
        own = slots.of(node)
        return View(
            now=time,
            index=node,
            state=point[:dims].copy() if dims > 1 else point.item(0),
            neighbours=slots.neighbours[own].copy(),
            weights=slots.weights[own].copy(),
            heard=heard.reshape(-1, dims) if dims > 1 else heard,
            answered=np.array(answered),
            memory=point[dims : dims + self._law.memory].copy(),
        )

    # The goal.

    def _goal(self) -> csr_array:
        goal: Any = self._setup.goal
        shape = (-1, self._setup.dims) if self._setup.dims > 1 else (-1,)

        def error(time: float, point: Floats) -> Floats:
            values = np.ravel(goal(time, point.reshape(shape).copy())).astype(complex)
            return np.concatenate([values.real, values.imag])

        subject = Subject(
            who=f"the goal {name_of(self._setup.scenario.goal)}",
            code=goal,
            width=_checked_width(len(self._setup.x0), "the goal"),
            call=error,
            call_uncompiled=lambda time, point: uncompiled(goal)(time, point.reshape(shape)),
            hint="let it return the signed differences, without abs, max or a norm",
            time=0.0,
            period=self._period,
        )
        matrix = self._prober.matrix_of(subject)
        met = np.linalg.lstsq(matrix[:, :-1], -matrix[:, -1])[0]
        self._prober.test(subject, matrix, met)
        if not matrix.any():
            raise UnsupportedError(f"{subject.who} gives 0 whatever the states are")
        return csr_array(matrix[matrix.any(axis=1)])


def _checked_width(width: int, who: str) -> int:
    if width > _WIDEST:
        raise UnsupportedError(f"{who} takes {width:,} numbers, more than the limit of {_WIDEST:,}")
    return width
