"""Runs a user's protocol: gives it seconds in place of ticks, and checks what it returns."""

import inspect
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs

from channel.errors import InputError, blame, defined_at
from channel.ticks import Scale, exact

from .rules import End, Resilient

_SHORTEST_WAIT = 1000  # parts of Δ*. A rule that waits less would keep a run from ever ending.


@attrs.frozen
class LinkView:
    """What a user's protocol is told. Fractions keep the paper's formulas exact."""

    eps: Fraction
    degrees: int
    retry: Fraction
    control: int
    random: Callable[[], float]


class CustomRule(Resilient):
    """A method that the user's object lacks is the paper's."""

    def __init__(self, name: str, protocol: object, scale: Scale, now: Callable[[], int]) -> None:
        self._name, self._scale, self._now = name, scale, now
        self._heard = getattr(protocol, "heard", None)
        self._missed = getattr(protocol, "missed", None)

    def heard(self, gap: int, end: End) -> tuple[int, int]:
        if self._heard is None:
            return super().heard(gap, end)
        return self._ask(self._heard, end, Fraction(gap, self._scale.per_second))

    def missed(self, end: End) -> tuple[int, int]:
        return super().missed(end) if self._missed is None else self._ask(self._missed, end)

    def _ask(self, method: Callable[..., Any], end: End, *gap: Fraction) -> tuple[int, int]:
        per_second = self._scale.per_second
        eps, retry = Fraction(end.eps, per_second), Fraction(end.retry, per_second)
        try:
            answer = method(*gap, LinkView(eps, end.degrees, retry, end.control, end.random))
            return self._check(answer, end)
        except (Exception, SystemExit) as error:
            who = f"protocol {self._name} failed at t = {self._scale.seconds(self._now()):g} s"
            raise blame(who, error, defined_at(method)) from error

    def _check(self, answer: Any, end: End) -> tuple[int, int]:
        if inspect.iscoroutine(answer):
            answer.close()
            raise InputError("its methods must be written with def, not async def")
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(f"it must return (control, wait), not {answer!r}")
        control, wait = answer
        if control not in (-1, 0, 1):
            raise InputError(f"a control must be -1, 0 or 1, not {control!r}")
        try:
            ticks = math.floor(exact(wait) * self._scale.per_second)
        except ValueError:
            ticks = 0
        if ticks * _SHORTEST_WAIT < end.retry:
            shown = f"{float(wait):g}" if isinstance(wait, Fraction) else wait
            raise InputError(
                f"a wait must be finite and at least link.retry / {_SHORTEST_WAIT}, not {shown}"
            )
        return int(control), ticks
