"""When to jam: tries that branch off the best runs so far, at later and later times.

A small change early in a run changes all that follows, so a good ending survives no change to the
beginning. Hence the search settles the beginning first, and keeps several runs in case the best
one leads nowhere.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from math import isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from channel.streams import key_of, uniforms

from ...engines.monitor import Monitor
from .kernel import State
from .model import Ints, Model, Plan, no_links
from .tactics import NUMBERS, Tactics, varied

_MOST_STAGES = 32
_MOST_KEPT = 40  # runs that a stage hands to the next
_TRIES_PER_KEPT = 20


class Found(NamedTuple):
    """An attack, and how long the run lasts under it."""

    end: int  # T*, or one tick past the horizon
    plan: Plan


class Batch(NamedTuple):
    """Tries that start from one state."""

    start: State
    reach: Ints
    tactics: Tactics


class Search:
    """The search for the best timing: it makes the tries, and keeps the best.

    One thread draws all random numbers and takes the results in order, so the number of threads
    changes nothing.
    """

    def __init__(
        self,
        model: Model,
        seed: int,
        threads: Executor,
        per_piece: int,
        monitor: Monitor,
        count: Callable[[], None],
    ) -> None:
        """A thread makes ``per_piece`` tries at a time. ``count`` is called after each try."""
        self.model, self.tries = model, 0
        self._threads, self._per_piece, self._monitor, self._count = (
            threads,
            per_piece,
            monitor,
            count,
        )
        self._key, self._drawn = np.array([key_of(seed, "attack")], np.uint64), 0
        self._endless = False

    @property
    def over(self) -> bool:
        """True after Ctrl-C, or once a try has lasted to the horizon, which none can beat."""
        return self._monitor.interrupted or self._endless

    def draw(self, rows: int, columns: int) -> NDArray[np.float64]:
        first, self._drawn = self._drawn, self._drawn + rows * columns
        indices = np.arange(first, self._drawn, dtype=np.uint64)
        return uniforms(self._key, indices).reshape(rows, columns)

    def vary(self, parent: Tactics, count: int, now: int, end: int) -> Tactics:
        return varied(parent, self.draw(count, NUMBERS), now, end)

    def play(self, batches: Sequence[Batch]) -> Ints:
        """The last tick of every try, in order; −1 for those that Ctrl-C prevented."""

        def ends(piece: Batch) -> Ints:
            if self._monitor.interrupted:
                return np.full(len(piece.tactics), -1)
            return self.model.ends(*piece)

        step, parts = self._per_piece, []
        pieces = [
            Batch(start, reach[i : i + step], tactics[i : i + step])
            for start, reach, tactics in batches
            for i in range(0, len(tactics), step)
        ]
        for part in self._threads.map(ends, pieces):
            parts.append(part)
            for _ in range(np.count_nonzero(part >= 0)):
                self.tries += 1
                self._count()
        found = np.concatenate(parts)
        self._endless |= bool(found.max() > self.model.horizon)
        return found

    def deepen(self, found: Found, tries: int) -> Found:
        """Improve on an attack, on the same links."""
        model, now = self.model, 0
        stages = min(_MOST_STAGES, isqrt(tries))
        runs = [(found, model.begin(found.plan.links))]
        for stage in range(stages):
            if self.over or not runs:
                break
            count = tries * (stage + 1) // stages - tries * stage // stages
            runs = self._branch(runs, count, now)
            found = runs[0][0]
            later = now + (found.end - now) // (stages - stage)
            if not self.over:
                runs = [
                    (run, self._follow(run.plan, state, now, later))
                    for run, state in runs
                    if run.end > later
                ]
            now = later
        return found

    def _branch(
        self, runs: list[tuple[Found, State]], count: int, now: int
    ) -> list[tuple[Found, State]]:
        """Make ``count`` tries that branch off these runs at ``now``. Returns the best runs."""
        batches = []
        for i, (run, state) in enumerate(runs):
            share = len(range(i, count, len(runs)))
            tactics = self.vary(run.plan.legs[-1][1], share, now, run.end)
            batches.append(Batch(state, no_links(share), tactics))
        origins = [(i, k) for i, batch in enumerate(batches) for k in range(len(batch.tactics))]
        ends = np.concatenate([[run.end for run, _ in runs], self.play(batches)])
        # Tries that end together are nearly always the same run, so one of them is enough.
        _, places = np.unique(-ends, return_index=True)
        kept = []
        for place in places[: min(_MOST_KEPT, count // _TRIES_PER_KEPT + 1)].tolist():
            if place < len(runs):
                kept.append(runs[place])
                continue
            i, k = origins[place - len(runs)]
            (_, plan), state = runs[i]
            legs = [leg for leg in plan.legs if leg[0] < now]
            legs.append((now, batches[i].tactics[k : k + 1].copy()))
            kept.append((Found(int(ends[place]), Plan(plan.links, tuple(legs))), state))
        return kept

    def _follow(self, plan: Plan, state: State, now: int, later: int) -> State:
        """Take the plan's state from just before the tick ``now`` to just before ``later``."""
        lasts = [first for first, _ in plan.legs[1:]] + [later]
        for (first, tactic), last in zip(plan.legs, lasts, strict=True):
            if first < later and last > now:
                state = self.model.advance(state, tactic, min(last, later))
        return state
