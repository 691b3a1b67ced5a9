"""The theorem, and the check of its premises. Nothing else needs to be trusted of a proof.

Give each channel a price p ≥ 0 for a burst and q ≥ 0 for a lost round. All budgets together earn
c = Σp · frequency + Σq · share per round. Weigh the round in which the set S is lost:

    W(S) = exp(c − Σ_{S} q) · M(S).

Let ‖z‖²_S = zᵀ P(S) z, with P(S) positive definite. Suppose that for all sets S ≠ T and z ≠ 0:

    (1)  ‖W(S)ᵐ z‖_T < exp(Σ_{T − S} p) · ‖z‖_S    for m = 1, …, N,
    (2)  ‖W(S)ᴺ z‖_T < ‖z‖_T.

By (2), (1) holds for every m. So from one change of the lost set to the next, the norm grows by
less than exp(what the attacker pays − what it earns). On no window does it pay more than it earns,
but for a constant that η and κ set. The inequalities are strict, so z decays exponentially.

With a single P for all sets, it is enough that ‖W(S) z‖ < ‖z‖ for each S, and bursts are free.
"""

from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from .design import Floats
from .patterns import members

_MARGIN = 1e-9  # for the rounding of the check itself
_WORST_CONDITION = 1e10  # of a form


class Premise(NamedTuple):
    """That ``rounds`` rounds of the set ``lost`` contract, from one form to another."""

    lost: int
    rounds: int
    source: int
    target: int


@attrs.frozen(eq=False)
class Certificate:
    """Proves that one part decays under every attack within ``frequency`` and ``share``.

    A set of lost channels is an index into ``rounds`` and ``forms``, with a bit per channel.
    """

    rounds: Floats = attrs.field(repr=False)  # M(S)
    forms: Floats = attrs.field(repr=False)  # P(S), or the single P
    burst_prices: Floats  # p
    round_prices: Floats  # q
    longest: int  # N
    frequency: float  # h/τ_f
    share: float  # 1/τ_d + h/τ_f
    channels: tuple[object, ...] = ()  # for each bit: a link, or "all"
    basis: Floats | None = attrs.field(default=None, repr=False)  # from the part to z

    def weighted(self) -> Floats:
        """W(S) for each set."""
        income = self.burst_prices.sum() * self.frequency + self.round_prices.sum() * self.share
        paid = members(range(len(self.rounds)), len(self.round_prices)) @ self.round_prices
        return np.asarray(np.exp(income - paid)[:, None, None] * self.rounds)

    def toll(self, source: int, target: int) -> float:
        """The price of the bursts that begin as one set follows another."""
        return float(members([target & ~source], len(self.burst_prices))[0] @ self.burst_prices)


def holds(certificate: Certificate, doubt: float) -> bool:
    """Whether all premises hold, even if each round is off by ``doubt`` in norm."""
    with np.errstate(all="ignore"):  # what overflows fails
        return is_well_formed(certificate) and next(violations(certificate, doubt), None) is None


def is_well_formed(certificate: Certificate) -> bool:
    forms = certificate.forms
    prices = np.concatenate([certificate.burst_prices, certificate.round_prices])
    if not (np.isfinite(forms).all() and np.isfinite(prices).all() and (prices >= 0).all()):
        return False
    values = np.linalg.eigvalsh(forms)
    is_definite = (values[:, 0] > values[:, -1] / _WORST_CONDITION).all() and (values > 0).all()
    return bool(is_definite) and np.array_equal(forms, forms.swapaxes(1, 2))


def violations(certificate: Certificate, doubt: float) -> Iterator[tuple[float, Premise]]:
    """The premises that fail, with their gains. Of those that differ only in m, the worst."""
    roots = np.linalg.cholesky(certificate.forms).swapaxes(1, 2)  # ‖z‖_S = ‖roots[S] z‖
    inverses = np.linalg.inv(roots)
    stretch = np.linalg.norm(roots, 2, axis=(1, 2))
    shrink = np.linalg.norm(inverses, 2, axis=(1, 2))
    ones = attrs.evolve(certificate, rounds=np.ones((len(certificate.rounds), 1, 1)))
    weights = ones.weighted().ravel()
    for lost, weighted in enumerate(certificate.weighted()):
        powers = powers_of(weighted, certificate.longest)
        errors = _errors(powers, doubt * weights[lost])
        for source, target, first in _legs(lost, len(roots), certificate.longest):
            discount = np.exp(-certificate.toll(source, target))
            gains = _norms(discount * roots[target] @ powers[first - 1 :] @ inverses[source])
            gains += discount * stretch[target] * errors[first - 1 :] * shrink[source]
            worst = int(gains.argmax())
            if not gains[worst] < 1 - _MARGIN:
                yield float(gains[worst]), Premise(lost, first + worst, source, target)


def _legs(lost: int, forms: int, longest: int) -> Iterator[tuple[int, int, int]]:
    """For a set's premises: the two forms, and the least m."""
    if forms == 1:
        yield 0, 0, 1
        return
    for target in range(forms):
        if target != lost:
            yield lost, target, 1
            yield target, target, longest


def powers_of(matrix: Floats, count: int) -> Floats:
    """The matrix to the powers 1 to ``count``, each from the one before."""
    powers = np.empty((count, *matrix.shape))
    powers[0] = matrix
    for power in range(1, count):
        np.matmul(matrix, powers[power - 1], out=powers[power])
    return powers


def _errors(powers: Floats, doubt: float) -> Floats:
    """How far each power may be off, if each factor is off by ``doubt``, or rounded as much.

    The error of Wᵐ is a sum of terms Wⁱ E Wʲ with i + j = m − 1, where the true W stands on one
    side. So with s = doubt · Σ‖Wʲ‖ it is at most s / (1 − s) times the largest ‖Wʲ‖.
    """
    sizes = np.concatenate([[1.0], np.linalg.norm(powers[:-1], axis=(1, 2))])
    sums = doubt * np.cumsum(sizes)
    return np.where(sums < 0.5, 2 * sums * np.maximum.accumulate(sizes), np.inf)


def _norms(matrices: Floats) -> Floats:
    """Spectral norms. Where Frobenius' norm is plainly below 1, that stands in."""
    norms = np.nan_to_num(np.linalg.norm(matrices, axis=(1, 2)), nan=np.inf, posinf=np.inf)
    close = (norms > 0.9) & (norms < 1e100)
    squares = matrices[close].swapaxes(1, 2) @ matrices[close]
    norms[close] = np.sqrt(np.linalg.eigvalsh(squares)[:, -1])
    return np.asarray(norms)
