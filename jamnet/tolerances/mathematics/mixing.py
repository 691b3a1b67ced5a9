"""The worst mix of patterns, as a linear program. Its dual prices the jamming.

With η and κ free, the attacker may play one pattern for long, and then another. Growth and cost
are then the patterns' own, weighted by their shares of the time:

    maximise Σ wₖ growthₖ  over  w ≥ 0, Σ wₖ = 1,
    where on each channel  Σ wₖ burstsₖ ≤ frequency  and  Σ wₖ lostₖ ≤ share.
"""

from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from .design import Floats
from .patterns import Pattern, Patterns, Rates

_REFINEMENTS = 12
_REFINED = 3  # patterns of a mix whose neighbours are tried
_KEPT = 60  # patterns for each of a few shares, beside the steady ones
_BEYOND = (0, 0.1, 0.3)  # those shares, less the least


class Prices(NamedTuple):
    """By channel, how much growth one more burst, or one more lost round, would buy."""

    burst: Floats
    lost: Floats

    def income(self, frequency: float, share: float) -> float:
        """The worth of what all budgets gain in one round."""
        return float(self.burst.sum() * frequency + self.lost.sum() * share)


class Mix(NamedTuple):
    """The program's answer."""

    growth: float
    weights: Floats
    prices: Prices


def solve(costs: Floats, matrix: Any, bounds: Floats, cones: list[Any]) -> Any:
    """Clarabel's solution to: minimise costs · x, where bounds − matrix x is in the cones."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1  # so that the answer is repeatable
    settings.chordal_decomposition_enable = False
    none = sparse.csc_matrix((len(costs), len(costs)))
    problem = none, costs, sparse.csc_matrix(matrix), bounds, cones
    return clarabel.DefaultSolver(*problem, settings).solve()


def worst_mix(rates: Rates, frequency: float, share: float) -> Mix:
    """Of several best answers it gives a central one, which treats like channels alike."""
    count, channels = rates.lost.shape
    unit = float(np.abs(rates.growth).max()) or 1.0
    limits = np.vstack([np.ones(count), rates.bursts.T / frequency, rates.lost.T])
    bounds = np.concatenate([np.ones(1 + channels), np.full(channels, share), np.zeros(count)])
    matrix = sparse.vstack([sparse.csr_array(limits), -sparse.eye_array(count)])
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(2 * channels + count)]
    found = solve(-rates.growth / unit, matrix, bounds, cones)
    duals = unit * np.maximum(np.nan_to_num(found.z[1 : 1 + 2 * channels]), 0)
    weights = np.maximum(np.nan_to_num(found.x), 0)
    prices = Prices(duals[:channels] / frequency, duals[channels:])
    return Mix(float(weights @ rates.growth), weights, prices)


class Repertoire:
    """The most harmful patterns known for one part, and the least share at which a mix grows."""

    def __init__(self, patterns: Patterns, frequency: float) -> None:
        self.patterns = patterns
        self.frequency = frequency
        self.steady = patterns.steady()
        self.known = self.steady + patterns.bursts(frequency)
        self.rates = patterns.rates(self.known)
        self.share = self._explore()
        self._keep_best()

    def _explore(self) -> float:
        """Newton's method on the worst growth, which is concave in the share. It adds patterns."""
        if self.rates.growth[0] >= -1e-12:
            return 0.0
        share = 0.5
        for _ in range(_REFINEMENTS):
            mix = worst_mix(self.rates, self.frequency, share)
            slope = float(mix.prices.lost.sum())
            is_flat = slope < 1e-6 * np.abs(self.rates.growth).max()
            if is_flat:
                following = 1.0 if mix.growth < -1e-9 else share / 2
            else:
                following = min(1.0, max(share / 8, share - mix.growth / slope))
            has_improved = self._add_neighbours(mix, share)
            if abs(following - share) < 1e-4 and not has_improved:
                break
            share = following
        return following

    def _add_neighbours(self, mix: Mix, share: float) -> bool:
        """Add the patterns near those of a mix. Returns whether one of them would improve it."""
        used = np.argsort(-mix.weights)[:_REFINED]
        near = {other for k in used for other in self.patterns.near(self.known[k])}
        new: list[Pattern] = sorted(near.difference(self.known))
        if not new:
            return False
        rates = self.patterns.rates(new)
        self.known += new
        self.rates = self.rates.joined(rates)
        best = _profit(rates, mix.prices).max() + mix.prices.income(self.frequency, share)
        return bool(best - mix.growth > 1e-4 * mix.prices.lost.sum())

    def grows_at(self, share: float) -> bool:
        """Whether some mix truly grows there, and does not just fail to decay."""
        return share > 0 and worst_mix(self.rates, self.frequency, share).growth > 1e-7

    def _keep_best(self) -> None:
        best = set(range(len(self.steady)))
        for share in {min(0.999, max(0.001, self.share + beyond)) for beyond in _BEYOND}:
            prices = worst_mix(self.rates, self.frequency, share).prices
            best.update(np.argsort(-_profit(self.rates, prices))[:_KEPT].tolist())
        kept = sorted(best)
        self.known = [self.known[k] for k in kept]
        self.rates = self.rates.rows(kept)


def _profit(rates: Rates, prices: Prices) -> Floats:
    return rates.growth - rates.bursts @ prices.burst - rates.lost @ prices.lost
