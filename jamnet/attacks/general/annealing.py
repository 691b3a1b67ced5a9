"""``anneal``: the walk that improves a schedule and now and then takes a worse, and its cooling."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .limits import Schedule
from .objective import Harm
from .trial import Trial, merit
from .walk import Walk

_DRAWS = 60  # moves that may give a known schedule, before a walk gives up
_PATIENCE = 10  # after so many, it goes on from the known one

# For 1,000 tries: the rounds, the chains of the first, and the heat of the first and of the last.
_ROUNDS = 12
_CHAINS = 4
_HOT = 0.06
_COLD = 0.015


class Round(NamedTuple):
    """So many chains each make a walk, at this heat."""

    width: int
    heat: float


def rounds_for(tries: int) -> list[Round]:
    """More tries allow more chains, more rounds and more heat. The workers change nothing."""
    size = tries / 1000
    count = max(1, min(int(_ROUNDS * math.sqrt(max(1, size / 5))), tries // 8))
    widest = max(2, round(_CHAINS * math.sqrt(size)))
    narrowest = max(2, widest // 8)
    rounds = []
    for turn in range(count):
        progress = turn / max(1, count - 1)
        width = round(widest * (narrowest / widest) ** progress)
        rounds.append(Round(width, _HOT * (_COLD / _HOT) ** progress * size**0.25))
    return rounds


def anneal(
    walk: Walk, start: Trial, clear: Harm, heat: float, peers: Sequence[Schedule]
) -> list[Trial]:
    """Returns where the walk ended, and the best that it saw. ``clear`` is without jamming.

    A try with less harm is taken with the odds (its harm / the present harm) ** (1 / ``heat``).
    """
    heat /= max(1, len(start.schedule) / 4)  # among many jams, each has a small part of the harm
    moves = walk.moves(peers)
    present = best = start
    attempts = walk.attempts_of(present)
    moves.start_from(present.schedule, attempts)
    misses = 0
    while not walk.is_over and misses < _DRAWS:
        schedule = moves.neighbour()
        if not walk.is_new(schedule):
            misses += 1
            if misses % _PATIENCE == 0:
                moves.start_from(schedule, attempts)
            continue
        trial = walk.vary(schedule, attempts)
        best = max(best, trial, key=merit)
        least = lessened(present.harm, clear, walk.rng.random() ** heat)
        is_taken = trial.harm >= least
        if is_taken:
            present = trial
            attempts = walk.attempts_of(present)
        if is_taken or misses >= _PATIENCE:
            moves.start_from(present.schedule, attempts)
        misses = 0
    return [present, best]


def lessened(harm: Harm, clear: Harm, share: float) -> Harm:
    """The harm that keeps only this share of its gain over ``clear``."""
    gain = harm.amount - (clear.amount if clear.rank == harm.rank else 0)
    if not math.isfinite(gain):
        return harm
    return Harm(harm.rank, harm.amount - (1 - share) * abs(gain))
