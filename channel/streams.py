"""Seeded random numbers without a state: a stream's ``key`` and an ``index`` give each number.

The generator is SplitMix64. Unlike one numpy Generator per link, it costs nothing to set up,
draws for all links in one array operation, and cannot change with a library's version.
"""

import hashlib
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]
_Bits = TypeVar("_Bits", int, Keys)

GAMMA, MIX_1, MIX_2 = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_MASK = (1 << 64) - 1


def key_of(*parts: object) -> int:
    """A stream's key, the same in every process."""
    text = "\0".join(map(str, parts)).encode("utf-8", "surrogatepass")
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest(), "little")


def mix(value: _Bits) -> _Bits:
    z: Any = value
    z = (z ^ (z >> 30)) * MIX_1 & _MASK
    z = (z ^ (z >> 27)) * MIX_2 & _MASK
    mixed: _Bits = z ^ (z >> 31)
    return mixed


def bits(key: _Bits, index: Any) -> _Bits:
    """64 random bits. With an array of keys, ``index`` is an array of uint64 too."""
    state: _Bits = (key + (index + 1) * GAMMA) & _MASK
    return mix(state)


def uniform(key: int, index: int) -> float:
    """A random number in [0, 1)."""
    return (bits(key, index) >> 11) * 2.0**-53


def uniforms(keys: Keys, indices: Keys) -> NDArray[np.float64]:
    """``uniform`` for arrays, which broadcast."""
    return (bits(keys, indices) >> 11).astype(np.float64) * 2.0**-53
