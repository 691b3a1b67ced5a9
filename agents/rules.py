"""The built-in protocols: from an attempt's outcome to a control and a wait. Pure, and in ticks.

This is the only statement of the control law. The fast engine and the search for an attack compile
these very functions with numba, so they use nothing but arithmetic and the attributes of ``end``.
"""

from typing import Protocol

from channel.streams import uniform


class End:
    """One end of a link: what a node knows of that link."""

    __slots__ = ("_draws", "_stream", "control", "degrees", "eps", "retry")

    def __init__(self, eps: int, degrees: int, stream: int) -> None:
        self.eps = eps
        self.degrees = degrees  # dⁱ + dʲ
        self.retry = eps // (2 * degrees)  # Δ*
        self.control = 0
        self._stream, self._draws = stream, 0

    def random(self) -> float:
        """The link's next number in [0, 1). Both ends get the same sequence, so stay in step."""
        self._draws += 1
        return uniform(self._stream, self._draws)


class Rule(Protocol):
    """A protocol, as a node uses it."""

    def heard(self, gap: int, end: End) -> tuple[int, int]:
        """The control and the wait, now that the neighbour's state minus our own is ``gap``."""

    def missed(self, end: End) -> tuple[int, int]:
        """The control and the wait after a failed attempt."""


class Resilient:
    """The paper's DoS-resilient protocol (section IV-A)."""

    def heard(self, gap: int, end: End) -> tuple[int, int]:
        if gap >= end.eps:
            return 1, gap // (2 * end.degrees)
        if gap <= -end.eps:
            return -1, -gap // (2 * end.degrees)
        return 0, end.retry

    def missed(self, end: End) -> tuple[int, int]:
        return 0, end.retry


class Nominal(Resilient):
    """The unprotected baseline: a failed attempt leaves the old control running."""

    def missed(self, end: End) -> tuple[int, int]:
        return end.control, end.retry


class Randomized(Resilient):
    """Retries after Δ* to 2Δ*, at random, so that no train of pulses can hit every attempt."""

    def missed(self, end: End) -> tuple[int, int]:
        return random_retry(end.random(), end)


def random_retry(number: float, end: End) -> tuple[int, int]:
    """``Randomized.missed``, for a random ``number`` in [0, 1)."""
    return 0, end.retry + int(number * end.retry)


# Each treats a link's two ends alike and waits at least Δ*, which ``lockstep.py`` relies on.
RULES: dict[str, Rule] = {
    "resilient": Resilient(),
    "nominal": Nominal(),
    "randomized": Randomized(),
}
