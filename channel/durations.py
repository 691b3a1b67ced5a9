"""Checks the lengths of time that plug-ins give."""

from functools import lru_cache
from typing import Any

from .errors import InputError
from .rounding import FINE_DIGITS, checked_ticks
from .ticks import Scale, exact


def length_of(what: str, seconds: Any, scale: Scale) -> int:
    """Check a duration in seconds, and return it in ticks; NEVER for infinity."""
    try:
        return _ticks(seconds if seconds.__hash__ else str(seconds), scale)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be 0 or more seconds, not {seconds!r}") from None


def sleep_of(seconds: Any, scale: Scale) -> int:
    """A sleep's length in ticks. Any sleep above 0 seconds lasts at least one tick."""
    length = length_of("a sleep", seconds, scale)
    if scale.digits < FINE_DIGITS:
        checked_ticks("a sleep or period", seconds, scale)
    return length or int(exact(seconds) > 0)


@lru_cache(maxsize=256, typed=True)  # most plug-ins give the same few, again and again
def _ticks(seconds: Any, scale: Scale) -> int:
    if (length := scale.ticks(seconds)) > 0 or exact(seconds) >= 0:
        return length
    raise ValueError
