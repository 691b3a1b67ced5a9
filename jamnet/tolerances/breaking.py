"""The upper side of the bracket: which patterns are tried, and in what order."""

import math

import numpy as np

from .bracket import Bracket
from .mathematics.attacker import Candidate, candidate, candidates
from .mathematics.parts import Part
from .mathematics.patterns import Pattern, Patterns, Phase
from .system import Repertoires, System
from .witness import STEP, Witnesses

_LARGEST = 200  # states of a part whose patterns are explored
_SAMPLE = 24  # parts that are explored at once; the others only if a proof needs it
_WEAKEST = 3  # parts that are attacked
_SPACINGS = 6  # of pulses; several, as some may fall in step with a swing of the plant
_LASTING = 1 - 1e-12  # a spectral radius from which a part does not decay


class Breaker:
    """Offers the bracket each attack that a run confirms."""

    def __init__(
        self, system: System, repertoires: Repertoires, witnesses: Witnesses, bracket: Bracket
    ) -> None:
        self._system = system
        self._repertoires = repertoires
        self._witnesses = witnesses
        self._bracket = bracket
        self._parts = [part for part in system.parts if part.size <= _LARGEST]
        self._attacked: set[Part] = set()

    def attack(self) -> None:
        """From the cheapest kind of attack to the dearest."""
        self._take_no_time()
        if self._repertoires.frequency and self._bracket.broken != 0:
            self._bracket.show("seeking the worst pattern")
            parts = _distinct([part for part in self._parts if part.channels])
            for place in np.linspace(0, len(parts) - 1, min(len(parts), _SAMPLE)).round():
                self._repertoires.least_duty(parts[int(place)])
            self.attack_the_weakest()
        self._take_every_round()

    def attack_the_weakest(self) -> None:
        """Of the parts that were explored so far, those that are not yet tried."""
        for part in self._repertoires.weakest_first()[:_WEAKEST]:
            broken = self._bracket.broken
            may_improve = broken is None or self._repertoires.least_duty(part) < broken - 3 * STEP
            if part in self._attacked or not may_improve:
                continue
            self._attacked.add(part)
            for found in candidates(self._repertoires[part], self._witnesses.horizon):
                if not self._would_improve(found) or self._try(found, may_stall=False):
                    break

    def _take_no_time(self) -> None:
        """If a part does not decay by itself: no jamming, or pulses that bring it into view.

        The latter happens if a value that was heard goes stale while all nodes move together.
        """
        lasting = _lasting([(part, (Phase(0, 1),)) for part in self._parts])
        for found in lasting:
            self._try(found)
        if lasting and self._repertoires.frequency:
            shortest = math.ceil(1 / self._repertoires.frequency)
            pulse = Phase(self._system.model.everything, 1)
            for pause in range(shortest, shortest + _SPACINGS):
                self._try(Candidate((Phase(0, pause), pulse)))

    def _take_every_round(self) -> None:
        """Jam for good: a set under which a part lasts, or all links where parts cannot tell."""
        pairs = [(part, pattern) for part in self._parts for pattern in Patterns(part).steady()]
        for found in _lasting(pairs):
            self._try(found)
        system = self._system
        if system.model.heard or not system.is_split or self._parts != system.parts:
            self._try(Candidate((Phase(system.model.everything, 1),)))

    def _would_improve(self, found: Candidate) -> bool:
        broken = self._bracket.broken
        return broken is None or self._witnesses.duty_of(found.pattern) < broken

    def _try(self, found: Candidate, may_stall: bool = True) -> bool:
        if not self._would_improve(found):
            return False
        self._bracket.show("confirming an attack by a run")
        witness = self._witnesses.confirmed(found, may_stall)
        self._bracket.offer(witness)
        return witness is not None


def _distinct(parts: list[Part]) -> list[Part]:
    """The first of each kind. The followers of a chain are often alike, for instance."""
    first: dict[tuple[float, ...], Part] = {}
    for part in parts:
        everything = (1 << len(part.channels)) - 1
        entries = np.ravel([part.round(0), part.round(1), part.round(everything)]).round(10)
        first.setdefault((len(part.channels), *entries.tolist()), part)
    return list(first.values())


def _lasting(pairs: list[tuple[Part, Pattern]]) -> list[Candidate]:
    """Of these steady patterns, the few under which their parts grow most, if they do not decay."""
    rounds = (part.round(pattern[0].lost) for part, pattern in pairs)
    radii = [np.abs(np.linalg.eigvals(matrix)).max() for matrix in rounds]
    ranked = sorted(range(len(pairs)), key=lambda k: -radii[k])[:_WEAKEST]
    return [candidate(Patterns(pairs[k][0]), pairs[k][1]) for k in ranked if radii[k] >= _LASTING]
