"""Repeated patterns of lost rounds: what each costs the attacker, and how fast a part grows.

A pattern is a cycle of phases. Repeated for ever, it multiplies the part by the product of its
rounds, and so grows by that product's spectral radius.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from .design import Floats
from .parts import Part

_FASTEST_DECAY = 12.0  # per round, as a logarithm; it stands for that of a deadbeat law too
_WORK = 100_000  # for the first patterns: their number, times the part's size
_LONGEST = 10**7  # rounds in a phase
_FEW_CHANNELS = 6  # all their sets are tried
_SHIFTS = (0.3, 0.1, 0.03, 0)  # by which ``near`` changes a length: as shares, but at least 1


class Phase(NamedTuple):
    """Some rounds in which the same channels are lost."""

    lost: int
    rounds: int


Pattern: TypeAlias = tuple[Phase, ...]


class Rates(NamedTuple):
    """Some patterns' figures per round, with a row for each pattern."""

    growth: Floats  # the logarithm of the factor by which the part grows
    bursts: Floats  # by channel: the bursts that begin
    lost: Floats  # by channel: the share of rounds that is lost

    def joined(self, other: "Rates") -> "Rates":
        return Rates(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def rows(self, chosen: Sequence[int]) -> "Rates":
        return Rates(*(column[list(chosen)] for column in self))


def length_of(pattern: Pattern) -> int:
    return sum(phase.rounds for phase in pattern)


def members(sets: Iterable[int], channels: int) -> Floats:
    """A row of 0 and 1 for each set."""
    rows = [[lost >> bit & 1 for bit in range(channels)] for lost in sets]
    return np.array(rows, float).reshape(len(rows), channels)


class Patterns:
    """Makes and measures the patterns of one part."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self.channels = len(part.channels)
        self._powers: dict[Phase, tuple[Floats, float]] = {}

    def power(self, phase: Phase) -> tuple[Floats, float]:
        """A phase's matrix as one of norm 1 and the logarithm of a factor, lest it overflow."""
        if phase not in self._powers:
            if phase.rounds == 1:
                self._powers[phase] = _normalised(self.part.round(phase.lost), 0.0)
            else:
                half = phase.rounds // 2
                halves = Phase(phase.lost, half), Phase(phase.lost, phase.rounds - half)
                self._powers[phase] = self.product(halves)
        return self._powers[phase]

    def product(self, pattern: Pattern) -> tuple[Floats, float]:
        """The same for a whole pattern."""
        total, scale = self.power(pattern[0])
        for phase in pattern[1:]:
            matrix, factor = self.power(phase)
            total, scale = _normalised(matrix @ total, scale + factor)
        return total, scale

    def rates(self, patterns: Sequence[Pattern]) -> Rates:
        products, scales = zip(*map(self.product, patterns), strict=True)
        radii = np.abs(np.linalg.eigvals(np.array(products))).max(axis=1)
        lengths = np.array([length_of(pattern) for pattern in patterns])
        with np.errstate(divide="ignore"):
            growth = np.maximum((np.log(radii) + scales) / lengths, -_FASTEST_DECAY)
        phases = [phase for pattern in patterns for phase in pattern]
        begun = [p[k].lost & ~p[k - 1].lost for p in patterns for k in range(len(p))]
        rounds = np.array([[phase.rounds] for phase in phases])
        firsts = np.cumsum([0, *map(len, patterns[:-1])])
        bursts = np.add.reduceat(members(begun, self.channels), firsts)
        lost = np.add.reduceat(rounds * members((p.lost for p in phases), self.channels), firsts)
        return Rates(growth, bursts / lengths[:, None], lost / lengths[:, None])

    def steady(self) -> list[Pattern]:
        """Patterns that never change: all sets of a few channels, or else the likely ones."""
        everything = (1 << self.channels) - 1
        sets = set(range(everything + 1)) if self.channels <= _FEW_CHANNELS else {0, everything}
        bits = {channel: 1 << bit for bit, channel in enumerate(self.part.channels)}
        sets.update(bits.values())
        for node in self.part.nodes:  # a node that is cut off
            sets.add(sum(bits.get(channel, 0) for channel in {*self.part.model.channels_at[node]}))
        return [(Phase(lost, 1),) for lost in sorted(sets)]

    def bursts(self, frequency: float) -> list[Pattern]:
        """One burst and one pause, over a grid of lengths, on all channels or on some."""
        sets = [pattern[0].lost for pattern in self.steady()[1:]]
        affordable = _WORK // max(64, self.part.size**2)
        if len(sets) * 100 > affordable:
            sets = sets[-1:]
        steps = max(4, math.isqrt(affordable // max(1, len(sets))))
        settling = 1 / max(1e-4, abs(float(self.rates([(Phase(0, 1),)]).growth[0])))
        longest = min(_LONGEST, max(64, 4 / frequency, settling))
        lengths = np.unique(np.geomspace(1, longest, steps).round().astype(int)).tolist()
        grid = itertools.product(sets, lengths, lengths)
        return [(Phase(lost, burst), Phase(0, pause)) for lost, burst, pause in grid]

    def near(self, pattern: Pattern) -> Iterator[Pattern]:
        """Patterns that differ from this one a little, in its lengths or in one phase's set."""
        if len(pattern) == 1:
            return
        for place, (lost, rounds) in enumerate(pattern):
            before = pattern[:place]
            after = pattern[place + 1 :]
            for shift in {sign * max(1, round(s * rounds)) for s in _SHIFTS for sign in (1, -1)}:
                if 0 < rounds + shift <= _LONGEST:
                    changed = (*before, Phase(lost, rounds + shift), *after)
                    yield changed
                    if len(pattern) == 2:
                        yield pattern + changed
            for bit in range(self.channels if 1 < self.channels <= _FEW_CHANNELS else 0):
                other = lost ^ 1 << bit
                yield (*before, Phase(other, rounds), *after)
                if rounds > 1 and len(pattern) < 8:
                    half = Phase(lost, rounds - rounds // 2)
                    yield (*before, half, Phase(other, rounds // 2), *after)
                    yield (*before, Phase(other, rounds // 2), half, *after)


def _normalised(matrix: Floats, scale: float) -> tuple[Floats, float]:
    norm = math.sqrt(np.vdot(matrix, matrix))
    return (matrix / norm, scale + math.log(norm)) if norm else (matrix, scale)
