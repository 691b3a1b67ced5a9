"""A link's budget (the paper's Assumptions 1 and 2), and two token buckets that enforce it.

One bucket holds jams and the other jammed time. Both count in exact integers. Pure.
"""

import math
from fractions import Fraction
from functools import lru_cache

import attrs

from channel.ticks import NEVER, Number, exact, number


def _eta(value: Number) -> float | Fraction:
    return number("eta", value, least=1)


def _kappa(value: Number) -> float | Fraction:
    return number("kappa", value, least=0)


def _tau_f(value: Number) -> float | Fraction:
    return number("tau_f", value, above=0, infinite=True)


def _tau_d(value: Number) -> float | Fraction:
    return number("tau_d", value, least=1, infinite=True)


@attrs.frozen
class Budget:
    """How much one link may be jammed. On every window of ``w`` seconds:

    - at most ``eta + w / tau_f`` jams begin (Assumption 1), and
    - at most ``kappa + w / tau_d`` seconds are jammed (Assumption 2).

    So ``eta`` and ``kappa`` are the bursts, ``tau_f`` is the average time between jams, and
    ``1 / tau_d`` is the average share of time. Both ``tau`` may be ``inf``.
    """

    eta: float | Fraction = attrs.field(converter=_eta)
    kappa: float | Fraction = attrs.field(converter=_kappa)
    tau_f: float | Fraction = attrs.field(converter=_tau_f)
    tau_d: float | Fraction = attrs.field(converter=_tau_d)


def inverse(tau: float | Fraction) -> Fraction:
    """1 / τ, exactly."""
    return Fraction(0) if tau == math.inf else 1 / exact(tau)


@lru_cache(maxsize=1024)
def _integers(budget: Budget, per_second: int) -> tuple[int, ...]:
    """For each bucket: its unit, its size, and its refill per tick, on a common denominator."""
    terms: list[int] = []
    for size, refill in (
        (exact(budget.eta), inverse(budget.tau_f) / per_second),
        (exact(budget.kappa) * per_second, inverse(budget.tau_d)),
    ):
        unit = size.denominator * refill.denominator
        terms += unit, int(size * unit), int(refill * unit)
    return tuple(terms)


class Buckets:
    """One link's two buckets. Levels are kept as they were when the latest jam began, so that jam
    can still be lengthened or cut short."""

    def __init__(self, budget: Budget, per_second: int) -> None:
        (
            self._jam,
            self._most_jams,
            self._jam_refill,
            self._tick,
            self._most_time,
            self._time_refill,
        ) = _integers(budget, per_second)
        self._jams, self._time, self._start = self._most_jams, self._most_time, 0
        self.cap = 0  # the latest jam may last until this tick

    def _levels(self, now: int, latest_end: int) -> tuple[int, int]:
        # The levels of both buckets. ``min`` is avoided, as it would double the cost.
        elapsed = now - self._start
        jammed = elapsed if now < latest_end else latest_end - self._start
        jams = self._jams + self._jam_refill * elapsed
        time = self._time + self._time_refill * elapsed - self._tick * jammed
        return (
            jams if jams < self._most_jams else self._most_jams,
            time if time < self._most_time else self._most_time,
        )

    def remaining(self, now: int, latest_end: int) -> tuple[float, float]:
        """What is left: (jams, ticks of jamming). ``latest_end`` is the end of the latest jam."""
        jams, time = self._levels(now, latest_end)
        return jams / self._jam, time / self._tick

    def begin(self, now: int, latest_end: int) -> bool:
        """Pay for the start of a jam, and set its ``cap``. False if no whole jam is left."""
        jams, time = self._levels(now, latest_end)
        if jams < self._jam:
            return False
        self._jams, self._time, self._start = jams - self._jam, time, now
        drain = self._tick - self._time_refill
        self.cap = now + time // drain if drain else NEVER
        return True
