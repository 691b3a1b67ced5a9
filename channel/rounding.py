"""Guards times against a coarse tick. The tick follows ε, so a huge ε makes it long. Pure."""

from decimal import Decimal
from typing import Any

from .errors import InputError
from .notices import notice
from .ticks import FAR, Scale, exact

FINE_DIGITS = 9  # a tick of a nanosecond or less is fine for any time that users write
_COARSE_DIGITS = 5  # a tick of 10 µs or more shows in times that plug-ins compute
_WRITTEN_DIGITS = 6  # a number with more digits was computed or drawn, and may be rounded
_TOLERANCE = 1000  # a written time may be off by one part in this many

_WAY_OUT = "give the states in a larger unit, so that eps is smaller"


def checked_ticks(what: str, seconds: Any, scale: Scale) -> int:
    """A time in ticks. One that the user wrote, and that the tick would falsify, is refused."""
    ticks = scale.ticks(seconds)
    if scale.digits >= FINE_DIGITS or ticks >= FAR:
        return ticks
    wanted = exact(seconds) * scale.per_second
    error = abs(ticks - wanted)
    if _TOLERANCE * error > wanted > 10 ** (scale.digits - FINE_DIGITS) and _is_written(seconds):
        raise InputError(
            f"{what} of {float(exact(seconds)):g} s does not fit this run's tick, which eps makes "
            f"{scale.seconds(1):g} s; {_WAY_OUT}"
        )
    return ticks


def mention_coarse_tick(scale: Scale) -> None:
    """For a run with plug-ins, whose times cannot all be checked."""
    if scale.digits <= _COARSE_DIGITS:
        notice(
            f"this eps makes the run's tick {scale.seconds(1):g} s, and every time is rounded to "
            f"it; if that is too coarse, {_WAY_OUT}"
        )


def _is_written(seconds: Any) -> bool:
    if not isinstance(seconds, float):
        return True
    return len(Decimal(float.__repr__(seconds)).normalize().as_tuple().digits) <= _WRITTEN_DIGITS
