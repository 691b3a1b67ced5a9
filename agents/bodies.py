"""The true states of nodes that a plant moves.

A body is a set of nodes that move together: one node of a linear plant, or all nodes of any other.
It keeps its state as floats, at its latest corner: the last step, or change of an input or a state.
A later state is worked out from there and not kept, so reading one never changes the run.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from channel.errors import InputError, PluginError, blame, defined_at
from channel.ticks import NEVER, Scale
from channel.topology import Topology

from .accuracy import mention_flawed, mention_random
from .compiled import explained, refuse_randomness
from .dynamics import LARGEST, MOST_FLAWS, advance, flaw, linear_step, transition
from .noise import Noise
from .plant import LinearFlow, Plant, name_of_plant, step_ticks
from .state import DrivenCoordinate


class PlantCoordinate(DrivenCoordinate):
    """One axis of one node of a body. A corner's rate is worked out later, from the next corner."""

    __slots__ = ("body", "place")

    body: "Body"
    place: int  # among the body's coordinates

    def state(self, tick: int) -> int:
        return self.anchor if tick == self.since else self.body.ticks_at(tick)[self.place]

    def jump(self, tick: int, state: int) -> None:
        if jump := state - self.state(tick):
            self.body.set_state(tick, self.place, state)
            self.journal.jumps += 1
            self.mark(tick, state, jump)

    def escape(self) -> int:
        return self.since if abs(self.anchor) > self.limit else NEVER

    def mark(self, tick: int, state: int, jump: int = 0) -> None:
        """Log a corner."""
        self.anchor = state
        self.since = tick
        self._log(jump, True)


class Body(ABC):
    """Nodes that move together. States and inputs are flat lists, node by node."""

    def __init__(
        self, plant: Plant, axes: Sequence[PlantCoordinate], scale: Scale, noise: Noise | None
    ) -> None:
        self._axes = axes
        self._nodes = range(axes[0].node, axes[-1].node + 1)
        self._width = plant.inputs
        self._noise = noise
        self._per_second = scale.per_second
        self._step = step_ticks(plant, scale)
        self._since = 0
        self._states = [axis.anchor / scale.per_second for axis in axes]
        self._inputs = [0.0] * (plant.inputs * len(self._nodes))
        self._read_at = -1  # the tick that was read last, with its states as floats and in ticks
        self._read_floats: list[float] = []
        self._read_ticks: list[int] = []
        self.watchers: list[Callable[[], object]] = []  # told when an input or a state is set
        for place, axis in enumerate(axes):
            axis.body = self
            axis.place = place

    def ticks_at(self, tick: int) -> list[int]:
        """The states at ``tick``, in ticks, if the inputs stay as at the latest corner."""
        if tick != self._read_at:
            at = self._since
            states = self._states
            while at < tick:
                step_end = at - at % self._step + self._step
                following = step_end if step_end < tick else tick
                states = self._advance(at, following - at, states)
                if self._noise and following == step_end:
                    states = self._disturbed(states, self._noise.at(step_end // self._step))
                at = following
            factor = float(self._per_second)
            self._read_at = tick
            self._read_floats = states
            self._read_ticks = [round(x * factor) for x in states]
        return self._read_ticks

    def make_corner(self, tick: int) -> None:
        if tick > self._since:
            ticks = self.ticks_at(tick)
            self._since = tick
            self._states = self._read_floats
            for axis, state in zip(self._axes, ticks, strict=True):
                axis.mark(tick, state)

    def take_step(self, tick: int) -> None:
        """To be called at each multiple of the plant's step."""
        self.make_corner(tick)

    def set_input(self, tick: int, node: int, values: list[float]) -> None:
        first = (node - self._nodes.start) * self._width
        own = slice(first, first + self._width)
        if self._inputs[own] != values:
            self._change(tick)
            self._inputs[own] = values

    def set_state(self, tick: int, place: int, state: int) -> None:
        self._change(tick)
        self._states[place] = max(-LARGEST, min(LARGEST, state / self._per_second))

    def _change(self, tick: int) -> None:
        self.make_corner(tick)
        self._read_at = -1
        for watcher in self.watchers:
            watcher()

    def _disturbed(self, states: list[float], draws: Any) -> list[float]:
        own = draws[self._nodes.start : self._nodes.stop].ravel().tolist()
        return [state + draw for state, draw in zip(states, own, strict=True)]

    @abstractmethod
    def _advance(self, tick: int, ticks: int, states: list[float]) -> list[float]:
        """The states after ``ticks`` more ticks from ``tick``, which are at most one step."""


class LinearBody(Body):
    """One node of a linear plant. ``transitions`` gives the matrix for a number of ticks."""

    transitions: Callable[[int], list[list[float]]]

    def _advance(self, tick: int, ticks: int, states: list[float]) -> list[float]:
        return [linear_step(row, states, self._inputs) for row in self.transitions(ticks)]


class Step(NamedTuple):
    """One step of a flow: what ``dynamics.advance`` was given, and what it gave."""

    t: float
    x: Any
    u: Any
    h: float
    until: float
    end: Any
    bend: float


class FlowBody(Body):
    """All nodes of a plant that is given as a function, its flow. ``fail`` gets its faults."""

    _latest: Step  # the one that was worked out last

    def __init__(
        self,
        plant: Plant,
        axes: Sequence[PlantCoordinate],
        scale: Scale,
        noise: Noise | None,
        eps: float,
        until: int,
        fail: Callable[[PluginError], None],
    ) -> None:
        super().__init__(plant, axes, scale, noise)
        self._plant = plant
        self._eps = eps
        self._until = until
        self._fail = fail
        nodes = len(self._nodes)
        self._shapes = [(nodes, -1) if len(x) > nodes else (nodes,) for x in (axes, self._inputs)]
        self._steps = 0  # from corner to corner
        self._flaws = 0

    def make_corner(self, tick: int) -> None:
        is_later = tick > self._since
        super().make_corner(tick)
        if is_later and self._flaws < MOST_FLAWS:
            self._steps += 1
            self._check(self._latest)

    def _advance(self, tick: int, ticks: int, states: list[float]) -> list[float]:
        t = tick / self._per_second
        h = ticks / self._per_second
        x = np.array(states).reshape(self._shapes[0])
        u = np.array(self._inputs).reshape(self._shapes[1])
        is_last = tick + ticks == self._until
        until = self._until / self._per_second if is_last else math.inf
        with np.errstate(all="ignore"):  # overflow is how an unstable plant ends
            end, bend = advance(self._flow, t, x, u, h, until)
        self._latest = Step(t, x, u, h, until, end, bend)
        flat: list[float] = np.fmax(-LARGEST, np.fmin(LARGEST, end.ravel())).tolist()
        return flat

    def _flow(self, t: float, x: Any, u: Any) -> Any:
        try:
            rates = checked_rates(self._plant.flow(t, x, u), x, self._eps)
            if not self._steps:  # numba has compiled it now
                refuse_randomness(self._plant.flow)
            return rates
        except (Exception, SystemExit) as error:
            who = f"plant {name_of_plant(self._plant)} failed at t = {t:g} s"
            self._flaws = MOST_FLAWS  # the zeros below are no cause for a notice
            self._fail(blame(who, explained(error), defined_at(self._plant.flow)))
            return np.zeros(x.shape)

    def _check(self, step: Step) -> None:
        t, x, u, h, until, _, _ = step
        with np.errstate(all="ignore"):
            if self._steps == 1 and mention_random(self._plant, self._flow, t, x, u):
                self._flaws = MOST_FLAWS
                return
            found = flaw(self._flow, *step, self._steps, self._eps)
        if self._flaws < MOST_FLAWS <= self._flaws + found:
            mention_flawed(self._plant, self._flow, t, x, u, h, until, self._eps)
        self._flaws += found


def checked_rates(given: Any, x: Any, eps: float) -> Any:
    """What a flow returned for the states ``x``, as an array of their shape."""
    rates = np.asarray(given)
    if rates.dtype != np.float64:
        rates = _real(rates, x)
    if given is None or rates.shape not in (x.shape, (*x.shape, 1)):
        shown = "None" if given is None else f"the shape {rates.shape}"
        raise InputError(f"it must return an array of the states' shape, {x.shape}, not {shown}")
    if (
        np.count_nonzero(np.isnan(rates)) and np.abs(x).max() <= 1e30 * eps
    ):  # larger ones have diverged
        raise InputError("it gave NaN")
    return rates.reshape(x.shape)


def _real(rates: Any, x: Any) -> Any:
    """The rates as floats. An imaginary part may only be a rounding error, as an FFT leaves."""
    if rates.dtype.kind == "c":
        rounding = max(1e-9 * np.abs(rates.real).max(), 1e-13 * np.abs(x).max())
        if np.abs(rates.imag).max() > rounding:
            raise InputError(
                "it gave complex numbers, but states are real; give a complex state two axes, or "
                "return the real part if that is what you mean"
            )
        rates = rates.real
    return rates.astype(np.float64)


def start_bodies(
    plant: Plant,
    coordinates: Sequence[PlantCoordinate],
    topology: Topology,
    seed: int,
    until: int,
    fail: Callable[[PluginError], None],
) -> Sequence[Body]:
    """A run's bodies. ``until`` is its last tick, or NEVER."""
    scale = topology.scale
    dims = len(coordinates) // len(topology.nodes)
    noise = Noise(plant, dims, topology, seed) if plant.noise else None
    flow = plant.flow
    if not isinstance(flow, LinearFlow):
        eps = scale.seconds(topology.eps)
        return [FlowBody(plant, coordinates, scale, noise, eps, until, fail)]
    transitions = lru_cache(4096)(lambda ticks: transition(flow, ticks / scale.per_second))
    starts = range(0, len(coordinates), dims)
    bodies = [LinearBody(plant, coordinates[i : i + dims], scale, noise) for i in starts]
    for body in bodies:
        body.transitions = transitions
    return bodies
