"""``anneal``: the walk that improves a schedule, and now and then takes a worse one."""

import math
from collections.abc import Sequence

from .limits import Schedule
from .objective import Harm
from .trial import Trial, merit
from .walk import Walk

_DRAWS = 60  # moves that may give a known schedule, before a walk gives up
_PATIENCE = 10  # after so many, it goes on from the known one


def anneal(
    walk: Walk, start: Trial, clear: Harm, heat: float, peers: Sequence[Schedule]
) -> list[Trial]:
    """Returns where the walk ended, and the best that it saw. ``clear`` is without jamming.

    A try with less harm is taken with the odds (its harm / the present harm) ** (1 / ``heat``).
    """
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
