"""Finds the matrix of a user's function, and refuses the function unless it tests as affine."""

from collections.abc import Callable
from functools import partial
from typing import Any

import attrs
import numpy as np

from agents.compiled import explained
from channel.errors import InputError, UnsupportedError, blame, defined_at

from .mathematics.design import Floats
from .watching import AnyTime, any_states, stopping_line

_SIZES = (1.0, 0.1, 10.0, 1e-2, 1e2, 1e-3, 1e3, 1e-5, 1e5, 1e-8, 1e8, 1e-11, 1e14, 1e30, 1e60)
_AGREEMENT = 1e-10  # how closely the function must meet its matrix, as a share of the terms' size
_LEVER = 2.0**80  # a point so far out that the constant term rounds no digit of a slope away
_LAST_ROUND = 1e12


@attrs.frozen
class Subject:
    """A function of the time and a point, around some code of the user's."""

    who: str
    code: object  # what the user wrote
    width: int  # of a point
    call: Callable[[float, Floats], Floats]
    call_uncompiled: Callable[[Any, Any], object]  # it takes stand-ins, and its value is not used
    hint: str  # what may have made it not affine
    time: float  # the first at which it is to be affine
    period: float  # it is to be the same at all multiples of this from then on; 0 for only once

    def __call__(self, time: float, point: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                return self.call(time, point)
        except UnsupportedError:
            raise
        except Exception as error:
            if _is_numerical(error):
                raise self.not_affine() from error
            who = f"{self.who} failed at a test point"
            raise blame(who, explained(error), defined_at(self.code)) from error

    def not_affine(self, line: str = "") -> UnsupportedError:
        return UnsupportedError(f"{self.who} is not linear or affine; {self.hint}{line}")

    def not_steady(self, line: str = "") -> UnsupportedError:
        return UnsupportedError(f"{self.who} depends on time{line}")


def _is_numerical(error: Exception) -> bool:
    """Whether an error only shows that the function gives no number at some point."""
    if isinstance(error, InputError):
        shown = str(error).rpartition("not ")[2]
        return "nan" in shown or "inf" in shown
    return isinstance(error, ArithmeticError) or "math domain" in str(error)


class Prober:
    """Draws the test points. ``noise`` is the size of a change of state that counts as rounding."""

    def __init__(self, noise: float) -> None:
        self._noise = noise
        self._random = np.random.default_rng(0)

    def matrix_of(self, subject: Subject) -> Floats:
        """The matrix that takes [point, 1] to the function's value."""
        origin = np.zeros(subject.width)
        constant = subject(subject.time, origin)
        _watch(subject)
        far = [subject(subject.time, point) for point in _LEVER * np.eye(subject.width)]
        if any(value.shape != constant.shape for value in far):
            raise subject.not_affine()
        matrix = np.column_stack([*((value - constant) / _LEVER for value in far), constant])
        self.test(subject, matrix, origin)
        return matrix

    def test(self, subject: Subject, matrix: Floats, centre: Floats) -> None:
        """Compare the two at all distances from ``centre``, at early and at very late times."""
        rounds = np.geomspace(1, _LAST_ROUND, len(_SIZES)) * self._random.uniform(1, 2, len(_SIZES))
        times = subject.time + subject.period * self._random.permutation(rounds.round())
        for size, time in zip(_SIZES, times.tolist(), strict=True):
            shift = size * self._random.normal(size=len(centre))
            for point in (centre + shift, centre - shift):
                if self._agrees(subject(time, point), matrix, point):
                    continue
                if self._agrees(subject(subject.time, point), matrix, point):
                    raise subject.not_steady()
                raise subject.not_affine()

    def test_once(self, subject: Subject, matrix: Floats) -> None:
        point = self._random.normal(size=subject.width)
        if not self._agrees(subject(subject.time, point), matrix, point):
            raise subject.not_affine()

    def _agrees(self, value: Floats, matrix: Floats, point: Floats) -> bool:
        slopes = matrix[:, :-1]
        constant = matrix[:, -1]
        if value.shape != constant.shape or not np.isfinite(matrix).all():
            return False
        reach = np.abs(slopes).sum(axis=1)
        terms = reach * np.abs(point).max() + np.abs(constant)
        allowed = _AGREEMENT * terms + reach * self._noise
        return bool((np.abs(value - slopes @ point - constant) <= allowed).all())


def _watch(subject: Subject) -> None:
    """The time and the states are watched apart, so that trouble with one hides not the other."""
    if subject.period:
        call = partial(subject.call_uncompiled, AnyTime(subject.time), np.ones(subject.width))
        line = stopping_line(call)
        if line is not None:
            raise subject.not_steady(line)
    line = stopping_line(partial(subject.call_uncompiled, subject.time, any_states(subject.width)))
    if line is not None:
        raise subject.not_affine(line)
