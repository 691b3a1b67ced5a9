"""Writes corners as the text that a run's fingerprint hashes, in compiled code."""

import numpy as np
from numpy.typing import NDArray

from channel.intervals import Integers

from ..compiling import inlined, kernel
from ..records import Records
from .arrays import Corner

LONGEST_TEXT = 68  # the most bytes that one corner needs
_COMMA, _SEMICOLON, _MINUS, _PLUS, _POINT, _ZERO, _X, _P, _A = b",;-+.0xpa"

Text = NDArray[np.uint8]


@kernel
def write(
    corners: Records[Corner], bits: Integers, c: int, old: int, count: int, text: Text
) -> int:
    """Write "tick,state,rate in hex;" for each corner that a law made, and return the length."""
    at = 0
    for k in range(old, count):
        corner = corners[c, k]
        if corner.tick or corner.own:
            at = _write_whole(corner.tick, text, at)
            text[at] = _COMMA
            at = _write_whole(corner.anchor, text, at + 1)
            text[at] = _COMMA
            at = _write_hex(bits[c, k], text, at + 1)
            text[at] = _SEMICOLON
            at += 1
    return at


@inlined
def _write_whole(value: int, text: Text, at: int) -> int:
    if value < 0:
        text[at] = _MINUS
        at += 1
    size = np.uint64(abs(value))  # unsigned division is the faster
    ten = np.uint64(10)
    end = at + 1
    power = ten
    while power <= size:
        end += 1
        power *= ten
    for place in range(end - 1, at - 1, -1):
        text[np.uint64(place)] = np.uint64(_ZERO) + size % ten
        size //= ten
    return end


@inlined
def _write_hex(bits: int, text: Text, at: int) -> int:
    """``float.hex`` of the float that has these bits."""
    if bits < 0:
        text[at] = _MINUS
        at += 1
    exponent = bits >> 52 & 0x7FF
    fraction = bits & (1 << 52) - 1
    text[at] = _ZERO
    text[at + 1] = _X
    text[at + 2] = _ZERO + min(exponent, 1)
    text[at + 3] = _POINT
    digits, power = (13, max(exponent, 1) - 1023) if exponent or fraction else (1, 0)
    for k in range(digits):
        digit = fraction >> 48 - 4 * k & 15
        text[np.uint64(at + 4 + k)] = digit + (_ZERO if digit < 10 else _A - 10)
    at += 4 + digits
    text[at] = _P
    text[at + 1] = _MINUS if power < 0 else _PLUS
    return _write_whole(abs(power), text, at + 2)
