"""The paper's formulas. They take fractions or floats; ``degrees`` is dⁱ + dʲ."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from channel.loss import BURST

_Real = TypeVar("_Real", float, Fraction)


def retry(eps: _Real, degrees: int) -> _Real:
    """Δ*, the time from a failed attempt to the next."""
    return eps / (2 * degrees)


def alpha(retry: _Real, frequency: _Real, duty: _Real) -> _Real:
    """α, the share of attempts that jams can block. ``frequency`` is 1/τ_f; ``duty``, 1/τ_d."""
    return duty + retry * frequency


def phi(retry: _Real, eta: _Real, kappa: _Real, margin: _Real, lossy: bool) -> _Real:
    """Φ, the longest blackout (Proposition 2). ``margin`` is 1 − α − β, and must be above 0.

    Genuine losses are a second train of pulses, whose burst is b = a + 1 (section V-C).
    """
    return (kappa + (eta + (BURST + 1) * lossy + 1) * retry) / margin


def largest_eps(degrees: int, frequency: Fraction, duty: Fraction, beta: Fraction) -> float:
    """α + β < 1, solved for ε: it holds for every ε below this."""
    if duty + beta >= 1:
        return 0.0
    return float(2 * degrees * (1 - duty - beta) / frequency) if frequency else math.inf


def delta(eps: Fraction, nodes: int) -> Fraction:
    """δ, the distance within which all nodes end (Theorem 1)."""
    return eps * (nodes - 1)


def scatter(states: Sequence[int]) -> Fraction:
    """Σ (xⁱ − mean)², which is twice the Lyapunov function V of the centred states."""
    count = len(states)
    return Fraction(count * sum([x * x for x in states]) - sum(states) ** 2, count)


def t_star_bound(eps: float, degree: Sequence[int], phi: float, scatter: float) -> float:
    """Lemma 1's bound on T*. The protocol sees only gaps, so ``scatter`` is about the mean."""
    most, least = max(degree), min(degree)
    return (1 / eps + most / (eps * least) + 4 * most * phi / eps**2) * scatter
