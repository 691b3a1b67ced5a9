"""Exact numbers. Time and state are whole multiples of one tick, which is set by eps."""

import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Number: TypeAlias = int | float | Fraction | Decimal | str

NEVER = 1 << 256  # the tick of what does not happen
FAR = NEVER >> 1  # finite, but later than any run lasts

# Below this many ticks, rounding a float product gives the same tick as the float's decimal text.
_FLOAT_SAFE = float(1 << 50)


def exact(value: Any) -> Fraction:
    """The number that ``value`` is written as: 0.1 is one tenth. Raises ValueError otherwise."""
    if isinstance(value, Fraction):
        return value
    try:
        if isinstance(value, bool | np.timedelta64):  # both count as whole numbers
            raise ValueError
        if isinstance(value, numbers.Integral):
            return Fraction(int(value))
        text = str(value).strip()
        if "/" in text:
            top, bottom = text.split("/")
            return Fraction(int(top), int(bottom))
        decimal = Decimal(text)
        if decimal and abs(decimal.adjusted()) > 300:
            raise ValueError
        return Fraction(decimal)
    except (ArithmeticError, ValueError):
        raise ValueError(f"{value!r} is not a finite number") from None


def is_infinite(value: Any) -> bool:
    """Whether ``value`` is positive infinity, as a number or as a word."""
    if isinstance(value, str):
        return value.strip().lower().removeprefix("+") in ("inf", "infinity", "∞")
    return isinstance(value, numbers.Real | Decimal) and bool(value == math.inf)


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    least: float | None = None,
    most: float | None = None,
    infinite: bool = False,
) -> float | Fraction:
    """Check a user's number. It comes back as a float, unless that would lose digits."""
    if infinite and is_infinite(value):
        return math.inf
    try:
        given = exact(value)
        if (
            (above is None or given > exact(above))
            and (least is None or given >= exact(least))
            and (most is None or given <= exact(most))
        ):
            return float(given) if exact(float(given)) == given else given
    except (ValueError, OverflowError):
        pass
    bounds = [("above", above), ("of at least", least), ("at most", most)]
    wanted = " and ".join(f"{word} {bound:g}" for word, bound in bounds if bound is not None)
    shown = repr(value) if isinstance(value, str) else value
    raise InputError(f"{name} must be a {f'number {wanted}'.strip()}, not {shown}")


def switch(name: str, value: Any) -> bool:
    """Check a user's truth value."""
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


class Scale:
    """Converts between seconds, or units of state, and ticks of ``10 ** -digits``."""

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.per_second: int = 10**digits
        self._factor = float(self.per_second)

    @classmethod
    def for_eps(cls, eps: Number) -> "Scale":
        """The scale on which eps has thirteen digits."""
        value, digits = exact(eps), 0
        while value * 10**digits < 10**12:
            digits += 1
        return cls(digits)

    def ticks(self, value: Any) -> int:
        """The nearest tick; NEVER for infinity. Raises ValueError for what is not a number."""
        if isinstance(value, float):
            if abs(product := value * self._factor) < _FLOAT_SAFE:
                return round(product)
            value = Decimal(float.__repr__(value))
        kind = type(value)
        modest = kind is Decimal and value.is_finite() and abs(value.adjusted()) < 300
        if modest or kind is int or kind is Fraction:
            top, bottom = value.as_integer_ratio()
        elif is_infinite(value):
            return NEVER
        else:
            top, bottom = exact(value).as_integer_ratio()
        return min(FAR, (2 * top * self.per_second + bottom) // (2 * bottom))

    def many(self, values: Iterable[Any]) -> list[int]:
        """``ticks`` of each value. Floats that are whole nanoseconds take a short cut."""
        per_nanosecond = self.per_second // 10**9
        longest = 1e6 if per_nanosecond else 0
        return [
            whole * per_nanosecond
            if type(v) is float and 0 <= v < longest and (whole := round(v * 1e9)) / 1e9 == v
            else self.ticks(v)
            for v in values
        ]

    def array(self, values: NDArray[Any], limit: int) -> NDArray[np.int64] | None:
        """``many`` for an array; None unless all are whole nanoseconds below ``limit`` ticks."""
        per_nanosecond = self.per_second // 10**9
        if values.dtype != np.float64 or not 0 < per_nanosecond < limit:
            return None
        if not np.all((values >= 0) & (values < min(1e6, limit // per_nanosecond / 2e9))):
            return None
        whole = np.rint(values * 1e9)
        return whole.astype(np.int64) * per_nanosecond if np.all(whole / 1e9 == values) else None

    def seconds(self, ticks: int) -> float:
        return math.inf if ticks >= FAR else ticks / self.per_second

    def text(self, ticks: int) -> str:
        """Decimal text that reads back as the same tick."""
        if ticks >= NEVER:
            return "inf"
        whole, part = divmod(abs(ticks), self.per_second)
        digits = f"{part:0{self.digits}d}".rstrip("0")
        return f"{'-' if ticks < 0 else ''}{whole}{'.' if digits else ''}{digits}"
