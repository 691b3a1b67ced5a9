"""The true states of nodes that a plant moves.

A body is a set of nodes that move together: one node of a linear plant, or all nodes of any other.
It keeps its state as floats, at its latest corner: the last step, or change of an input or a state.
A later state is worked out from there and not kept, so reading one never changes the run.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from channel.errors import InputError, PluginError, blame, defined_at
from channel.notices import notice
from channel.ticks import NEVER, Scale

from .compiled import explained
from .dynamics import LARGEST, is_checked, linear_step, runge_kutta, transition
from .plant import LinearFlow, Plant, name_of_plant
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
        self.anchor, self.since = state, tick
        self._log(jump, True)


class Body(ABC):
    """Nodes that move together. States and inputs are flat lists, node by node."""

    def __init__(self, plant: Plant, axes: Sequence[PlantCoordinate], scale: Scale) -> None:
        self._axes, self._first, self._width = axes, axes[0].node, plant.inputs
        self._per_second, self._step = scale.per_second, max(1, scale.ticks(plant.step))
        self._since, self._states = 0, [axis.anchor / scale.per_second for axis in axes]
        self._inputs = [0.0] * (plant.inputs * (axes[-1].node + 1 - self._first))
        self._read: tuple[int, list[float], list[int]] = -1, [], []  # tick, floats, in ticks
        self.watchers: list[Callable[[], object]] = []  # told when an input or a state is set
        for place, axis in enumerate(axes):
            axis.body, axis.place = self, place

    def ticks_at(self, tick: int) -> list[int]:
        """The states at ``tick``, in ticks, if the inputs stay as at the latest corner."""
        if tick != self._read[0]:
            at, states = self._since, self._states
            while at < tick:
                following = min(tick, at - at % self._step + self._step)
                at, states = following, self._advance(at, following - at, states)
            factor = float(self._per_second)
            self._read = tick, states, [round(x * factor) for x in states]
        return self._read[2]

    def make_corner(self, tick: int) -> None:
        if tick > self._since:
            ticks = self.ticks_at(tick)
            self._since, self._states = tick, self._read[1]
            for axis, state in zip(self._axes, ticks, strict=True):
                axis.mark(tick, state)

    def take_step(self, tick: int) -> None:
        """To be called at each multiple of the plant's step."""
        self.make_corner(tick)

    def set_input(self, tick: int, node: int, values: list[float]) -> None:
        own = slice((node - self._first) * self._width, (node + 1 - self._first) * self._width)
        if self._inputs[own] != values:
            self._change(tick)
            self._inputs[own] = values

    def set_state(self, tick: int, place: int, state: int) -> None:
        self._change(tick)
        self._states[place] = max(-LARGEST, min(LARGEST, state / self._per_second))

    def _change(self, tick: int) -> None:
        self.make_corner(tick)
        self._read = -1, [], []
        for watcher in self.watchers:
            watcher()

    @abstractmethod
    def _advance(self, tick: int, ticks: int, states: list[float]) -> list[float]:
        """The states after ``ticks`` more ticks from ``tick``, which are at most one step."""


class LinearBody(Body):
    """One node of a linear plant. ``transitions`` gives the matrix for a number of ticks."""

    transitions: Callable[[int], list[list[float]]]

    def _advance(self, tick: int, ticks: int, states: list[float]) -> list[float]:
        return [linear_step(row, states, self._inputs) for row in self.transitions(ticks)]


class FlowBody(Body):
    """All nodes of a plant that is given as a function, its flow. ``fail`` gets its faults."""

    def __init__(
        self,
        plant: Plant,
        axes: Sequence[PlantCoordinate],
        scale: Scale,
        eps: float,
        fail: Callable[[PluginError], None],
    ) -> None:
        super().__init__(plant, axes, scale)
        self._plant, self._eps, self._fail, nodes = plant, eps, fail, axes[-1].node + 1
        self._shapes = [(nodes, -1) if len(x) > nodes else (nodes,) for x in (axes, self._inputs)]
        self._inaccurate = 0  # steps that failed the check; one may be due to a sudden change

    def take_step(self, tick: int) -> None:
        self.make_corner(tick)
        if self._inaccurate < 2 and is_checked(tick // self._step):
            self._check_step(tick / self._per_second)

    def _advance(self, tick: int, ticks: int, states: list[float]) -> list[float]:
        moved = self._moved(tick / self._per_second, ticks / self._per_second, states)
        flat: list[float] = moved.tolist()
        return flat

    def _moved(self, t: float, seconds: float, states: Any) -> Any:
        x, u = np.reshape(states, self._shapes[0]), np.reshape(self._inputs, self._shapes[1])
        with np.errstate(all="ignore"):  # overflow is how an unstable plant ends
            moved = runge_kutta(self._flow, t, x, u, seconds).ravel()
        return np.fmax(-LARGEST, np.fmin(LARGEST, moved))

    def _flow(self, t: float, x: Any, u: Any) -> Any:
        try:
            return checked_rates(self._plant.flow(t, x, u), x, self._eps)
        except (Exception, SystemExit) as error:
            who = f"plant {name_of_plant(self._plant)} failed at t = {t:g} s"
            self._fail(blame(who, explained(error), defined_at(self._plant.flow)))
            return np.zeros(x.shape)

    def _check_step(self, t: float) -> None:
        step = self._step / self._per_second
        self._inaccurate += not self._is_accurate(t, step)
        if self._inaccurate == 2:
            finer = (10.0 ** math.floor(math.log10(step) - k) for k in range(1, 10))
            better = next((h for h in finer if self._is_accurate(t, h)), step / 10)
            _mention_coarse(self._plant, f"it is inaccurate near t = {t:g} s", better)

    def _is_accurate(self, t: float, step: float) -> bool:
        """Whether one step comes close to two of half its length."""
        whole, half = (self._moved(t, h, self._states) for h in (step, step / 2))
        halves = self._moved(t + step / 2, step / 2, half)
        error, moved = np.abs(whole - halves).max(), np.abs(halves - self._states).max()
        return bool(error <= max(1e-4 * moved, 1e-4 * self._eps))


def checked_rates(given: Any, x: Any, eps: float) -> Any:
    """What a flow returned for the states ``x``, as an array of their shape."""
    rates = np.asarray(given, dtype=np.float64)
    if given is None or rates.shape not in (x.shape, (*x.shape, 1)):
        shown = "None" if given is None else f"the shape {rates.shape}"
        raise InputError(f"it must return an array of the states' shape, {x.shape}, not {shown}")
    if np.isnan(rates).any() and np.abs(x).max() <= 1e30 * eps:  # larger ones have diverged
        raise InputError("it gave NaN")
    return rates.reshape(x.shape)


def bodies_of(
    plant: Plant,
    coordinates: Sequence[PlantCoordinate],
    scale: Scale,
    eps: float,
    fail: Callable[[PluginError], None],
) -> Sequence[Body]:
    if not isinstance(flow := plant.flow, LinearFlow):
        return [FlowBody(plant, coordinates, scale, eps, fail)]
    dims = len(flow.a)
    transitions = lru_cache(4096)(lambda ticks: transition(flow, ticks / scale.per_second))
    starts = range(0, len(coordinates), dims)
    bodies = [LinearBody(plant, coordinates[i : i + dims], scale) for i in starts]
    for body in bodies:
        body.transitions = transitions
    return bodies


def check_linear_step(plant: Plant) -> None:
    """Warn if a linear plant's step is so long that its corners, though exact, hide its swings."""
    if isinstance(plant.flow, LinearFlow):
        fastest = np.abs(np.linalg.eigvals(plant.flow.a).imag).max()
        if fastest * plant.step > 1:
            better = 10.0 ** math.floor(math.log10(0.5 / fastest))
            _mention_coarse(plant, f"it swings at {fastest:.3g} rad/s", better)


def _mention_coarse(plant: Plant, why: str, better: float) -> None:
    notice(
        f"step={float(plant.step):g} is too coarse for the plant {name_of_plant(plant)}: {why}; "
        f"use step={better:g}"
    )
