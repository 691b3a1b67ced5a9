"""Random numbers and genuine losses for compiled code. They equal those of ``channel``."""

from typing import Any

from channel.loss import UNIT, toss
from channel.streams import GAMMA, MIX_1, MIX_2

from .compiling import inlined
from .without_numba import signed, unsigned

_MASK = (1 << 64) - 1

toss_for_loss = inlined(toss)


@inlined
def bits(stream: Any, index: int) -> Any:
    """``channel.streams.bits``. numba would turn a mix of signed and unsigned into floats."""
    z = (stream + unsigned(index + 1) * unsigned(GAMMA)) & unsigned(_MASK)
    z = (z ^ (z >> unsigned(30))) * unsigned(MIX_1) & unsigned(_MASK)
    z = (z ^ (z >> unsigned(27))) * unsigned(MIX_2) & unsigned(_MASK)
    return z ^ (z >> unsigned(31))


@inlined
def coin(stream: Any, attempt: int) -> Any:
    """The number below ``UNIT`` that decides whether this attempt is lost."""
    return signed(bits(stream, attempt) % unsigned(UNIT))
