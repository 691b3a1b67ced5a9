"""Runs a user's protocol: gives it seconds in place of ticks, and checks what it returns."""

import copy
import inspect
import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import attrs

from channel.errors import InputError, blame, defined_at
from channel.ticks import Scale, exact

from .rules import End, Resilient

_SHORTEST_WAIT = 1000  # a wait is at least Δ* divided by this, or a run might never end
_PROBES = 30  # how often ``would_move`` tries a protocol with ordinary random numbers


@attrs.frozen
class LinkView:
    """What a user's protocol is told. Fractions keep the paper's formulas exact."""

    eps: Fraction
    degrees: int
    retry: Fraction
    control: int
    random: Callable[[], float]


class _Probe(End):
    """An idle end for ``would_move``. Its random numbers are all ``extreme``, if that is set."""

    __slots__ = ("extreme",)
    extreme: float | None

    def random(self) -> float:
        return super().random() if self.extreme is None else self.extreme


class CustomRule(Resilient):
    """A user's protocol as a ``Rule``. Where it lacks a method, the paper's protocol is used."""

    def __init__(self, name: str, protocol: object, scale: Scale, now: Callable[[], int]) -> None:
        self._name, self._protocol, self._scale, self._now = name, protocol, scale, now
        self._heard = getattr(protocol, "heard", None)
        self._missed = getattr(protocol, "missed", None)
        self._views: dict[End, list[LinkView]] = {}  # by control; making them is slow
        self.longest_wait = 0

    def heard(self, gap: int, end: End) -> tuple[int, int]:
        if self._heard is None:
            return super().heard(gap, end)
        return self._ask(self._heard, end, Fraction(gap, self._scale.per_second))

    def missed(self, end: End) -> tuple[int, int]:
        return super().missed(end) if self._missed is None else self._ask(self._missed, end)

    def would_move(self, gaps: Iterable[tuple[int | None, End]]) -> int | None:
        """The index of the first gap (None: a miss) at which an idle end could start a control.

        A copy of the protocol is asked, so that the run is not affected. It is asked several times,
        in case it draws random numbers, and first with the lowest and the highest number.
        """
        try:
            protocol = copy.deepcopy(self._protocol)
        except Exception:
            protocol = self._protocol
        trial = CustomRule(self._name, protocol, self._scale, self._now)
        for i, (gap, end) in enumerate(gaps):
            idle = _Probe(end.eps, end.degrees, 0)
            for idle.extreme in (0.0, math.nextafter(1, 0), *[None] * _PROBES):
                if (trial.missed(idle) if gap is None else trial.heard(gap, idle))[0]:
                    return i
        return None

    def _ask(self, method: Callable[..., Any], end: End, *gap: Fraction) -> tuple[int, int]:
        if (views := self._views.get(end)) is None:
            per_second = self._scale.per_second
            eps, retry = Fraction(end.eps, per_second), Fraction(end.retry, per_second)
            views = [LinkView(eps, end.degrees, retry, u, end.random) for u in (0, 1, -1)]
            self._views[end] = views
        try:
            return self._check(method(*gap, views[end.control]), end)
        except (Exception, SystemExit) as error:
            who = f"protocol {self._name} failed at t = {self._scale.seconds(self._now()):g} s"
            raise blame(who, error, defined_at(method)) from error

    def _check(self, answer: Any, end: End) -> tuple[int, int]:
        if not isinstance(answer, (tuple, list)) or len(answer) != 2:
            if inspect.iscoroutine(answer):
                answer.close()
                raise InputError("its methods must be written with def, not async def")
            raise InputError(f"it must return (control, wait), not {answer!r}")
        control, wait = answer
        if control not in (-1, 0, 1):
            raise InputError(f"a control must be -1, 0 or 1, not {control!r}")
        try:
            top, bottom = (wait if type(wait) is Fraction else exact(wait)).as_integer_ratio()
            ticks = top * self._scale.per_second // bottom
        except ValueError:
            ticks = 0
        if ticks * _SHORTEST_WAIT < end.retry:
            shown = f"{float(wait):g}" if isinstance(wait, Fraction) else wait
            raise InputError(
                f"a wait must be finite and at least link.retry / {_SHORTEST_WAIT}, not {shown}"
            )
        if ticks > self.longest_wait:
            self.longest_wait = ticks
        return int(control), ticks
