"""Losses that are not jamming (section V-C): coin flips, at most ``BURST + beta * attempts``."""

from .streams import bits

UNIT = 10**9  # one loss in the bucket; a ``rate`` is beta, the chance of a loss, times this
BURST = 10  # the paper's a. With 10, the share really lost is within about 0.015 of beta.


def toss(level: int, rate: int, coin: int) -> tuple[int, bool]:
    """One attempt: the loss bucket's new level, and whether it is lost. ``coin`` is below UNIT."""
    level += rate
    lost = coin < rate and level >= UNIT
    return min(level - UNIT * lost, BURST * UNIT), lost


class Losses:
    """The fate of one link's attempts, in order."""

    def __init__(self, rate: int, stream: int) -> None:
        self._rate, self._stream = rate, stream
        self._level, self._count = BURST * UNIT, 0

    def take(self, jammed: bool) -> bool:
        """Whether the next attempt is lost for a reason other than jamming."""
        coin = UNIT if jammed else bits(self._stream, self._count) % UNIT
        self._count += 1
        self._level, lost = toss(self._level, self._rate, coin)
        return lost
