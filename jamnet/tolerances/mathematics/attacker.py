"""From the worst mix to single patterns, short enough for a run to show that they grow.

A mix leaves out what is lost at each change of pattern. So it is taken a little above its least
share, cut to many lengths, and each result is measured as a pattern of its own.
"""

import contextlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from .design import Floats
from .mixing import Repertoire, worst_mix
from .patterns import Pattern, Patterns, Phase, length_of

_EXTRAS = (0.001, 0.003, 0.006, 0.012, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35, 0.6)  # of the share
_LENGTHS = 40  # to which each mix is cut
_MOST_PHASES = 400
_MOST_TRIMMED = 32  # phases of a pattern that is still trimmed
_TRIMS = 25
_VISIBLE = 0.4  # the logarithm of the growth that a run should be able to show


class Candidate(NamedTuple):
    """A pattern that keeps to the frequency, and does not shrink."""

    pattern: Pattern  # with sets of the model's channels
    direction: Floats | None = None  # states that it makes grow fastest


def most_lost(pattern: Pattern) -> int:
    """The rounds lost on the channel that loses most."""
    channels = range(max(phase.lost for phase in pattern).bit_length())
    lost = (sum(phase.rounds for phase in pattern if phase.lost >> k & 1) for k in channels)
    return max(lost, default=0)


def candidates(repertoire: Repertoire, horizon: int) -> Iterator[Candidate]:
    """Patterns that grow visibly within ``horizon`` rounds, roughly by rising share."""
    patterns = repertoire.patterns
    frequency = repertoire.frequency
    for extra in _EXTRAS:
        share = max(repertoire.share, frequency - _EXTRAS[0]) + extra
        if share >= 1:
            return
        cuts: list[Pattern] = []
        for known, weights in _mixes(repertoire, frequency * (1 - extra), share, horizon):
            cuts += _cuts(patterns, known, weights, horizon)
        # Within a long pattern the error may swing further than a run can follow.
        shorter = [cut for cut in cuts if length_of(cut) <= horizon / 4]
        found = (_cheapest(patterns, c, frequency, share + extra, horizon) for c in (cuts, shorter))
        for best in dict.fromkeys(filter(None, found)):
            yield candidate(patterns, _trimmed(patterns, best, frequency, horizon))


def _mixes(
    repertoire: Repertoire, frequency: float, share: float, horizon: int
) -> Iterator[tuple[list[Pattern], Floats]]:
    """The worst mix of the patterns that fit a run, and that of the steady ones alone."""
    short = [k for k, pattern in enumerate(repertoire.known) if length_of(pattern) <= horizon / 4]
    for chosen in (short, range(len(repertoire.steady))):
        rates = repertoire.rates.rows(chosen)
        mix = worst_mix(rates, frequency, share)
        if mix.growth * horizon < _VISIBLE:
            continue
        known = [repertoire.known[k] for k in chosen]
        yield known, mix.weights
        # The same figures from the fewest patterns, which can be cut more finely.
        figures = np.column_stack([np.ones(len(known)), *rates]).T
        with contextlib.suppress(RuntimeError):
            yield known, nnls(figures, figures @ mix.weights)[0]


def candidate(patterns: Patterns, pattern: Pattern) -> Candidate:
    part = patterns.part
    values, vectors = np.linalg.eig(patterns.product(pattern)[0])
    fastest = vectors[:, np.abs(values).argmax()].real
    in_model = tuple(Phase(part.in_model(lost), rounds) for lost, rounds in pattern)
    return Candidate(in_model, (part.basis @ fastest * part.model.units)[: part.model.states])


def _cuts(
    patterns: Patterns, known: Sequence[Pattern], weights: Floats, horizon: int
) -> list[Pattern]:
    """The mix's main patterns by themselves, and the whole mix in various numbers of rounds."""
    ranked: list[int] = np.argsort(-weights)[:_MOST_PHASES].tolist()
    used = [k for k in ranked if weights[k] > weights.max() / 100]
    cuts = [known[k] for k in used[:8]]
    for length in np.geomspace(max(2, horizon / 100), horizon, _LENGTHS):
        pieces = []
        for k in used:
            repeats = round(weights[k] * length / length_of(known[k]))
            if repeats:
                is_steady = len(known[k]) == 1
                pieces.append(
                    (Phase(known[k][0].lost, repeats),) if is_steady else known[k] * repeats
                )
        if 0 < sum(map(len, pieces)) <= _MOST_PHASES:
            cuts.append(_chained(patterns, pieces))
    return cuts


def _chained(patterns: Patterns, pieces: list[Pattern]) -> Pattern:
    """The pieces in an order in which each goes on with what the one before has made grow."""
    products = {piece: patterns.product(piece) for piece in pieces}
    chain = max(products, key=lambda piece: products[piece][1])
    state = np.linalg.svd(products.pop(chain)[0]).U[:, 0]
    while products:
        piece = max(products, key=lambda piece: float(np.linalg.norm(products[piece][0] @ state)))
        state = products.pop(piece)[0] @ state
        state /= np.linalg.norm(state) or 1
        chain += piece
    return chain


def _trimmed(patterns: Patterns, pattern: Pattern, frequency: float, horizon: int) -> Pattern:
    """Spend a pattern's surplus growth on losing fewer rounds, a small change at a time."""
    for _ in range(_TRIMS if len(pattern) <= _MOST_TRIMMED else 0):
        near = [pattern, *(p for p in patterns.near(pattern) if len(p) == len(pattern))]
        best = _cheapest(patterns, near, frequency, 1, horizon)
        if best is None or best == pattern:
            break
        pattern = best
    return pattern


def _cheapest(
    patterns: Patterns, cuts: list[Pattern], frequency: float, most: float, horizon: int
) -> Pattern | None:
    """Of the cuts that are allowed and grow visibly, the one that loses the lowest share."""
    if not cuts:
        return None
    rates = patterns.rates(cuts)
    lengths = np.array([length_of(cut) for cut in cuts])
    shares = rates.lost.max(axis=1, initial=0)
    is_fit = rates.bursts.max(axis=1, initial=0) <= frequency
    is_fit &= shares <= most
    is_fit &= rates.growth * lengths * (horizon // lengths) >= _VISIBLE
    # The mean tells two patterns apart when several channels lose the most.
    costs = np.maximum(shares, frequency) + rates.lost.mean(axis=1) / 10
    return cuts[np.where(is_fit, costs, np.inf).argmin()] if is_fit.any() else None
