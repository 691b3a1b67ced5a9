import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from channel.streams import bits, uniform, uniforms
from channel.ticks import NEVER, Scale


@pytest.mark.parametrize(("eps", "digits"), [(0.005, 15), (0.01, 14), ("0.00999", 15), (1, 12)])
def test_the_tick_is_twelve_orders_below_eps(eps, digits):
    assert Scale.for_eps(eps).digits == digits


def test_numbers_are_read_from_their_decimal_text():
    scale = Scale(15)
    assert scale.ticks(0.3) - scale.ticks(0.2) == scale.ticks(0.1) == 10**14
    assert scale.ticks(1234.1) == scale.ticks(np.float64(1234.1)) == 12341 * 10**14
    assert scale.ticks(Decimal("1e-15")) == scale.ticks(Fraction(1, 10**15)) == 1
    assert scale.ticks("inf") == scale.ticks(float("inf")) == NEVER


def test_short_cuts_give_the_tick_of_the_text():
    rng, scale = random.Random(0), Scale(15)
    values = [
        round(rng.random() * 10 ** rng.randint(-3, 4), rng.randint(0, 11)) for _ in range(2000)
    ]
    assert scale.many(values) == [Fraction(repr(value)) * 10**15 for value in values]


@pytest.mark.parametrize("ticks", [0, 1, -1, 10**15, -(10**22) - 7, NEVER])
def test_text_reads_back(ticks):
    assert Scale(15).ticks(Scale(15).text(ticks)) == ticks


def test_streams_are_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [bits(1234567, i) for i in range(3)] == published
    keys, indices = np.full(3, 2**64 - 5, np.uint64), np.arange(3, dtype=np.uint64)
    assert uniforms(keys, indices).tolist() == [uniform(2**64 - 5, i) for i in range(3)]
