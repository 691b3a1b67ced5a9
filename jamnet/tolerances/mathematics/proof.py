"""The search for the highest share of lost rounds at which a part has a certificate.

At each share, the worst mix of patterns gives the prices, and the semidefinite program the forms.
If there are none, what stood in their way joins the patterns, and corrects the prices.
"""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from .certificate import Certificate, Premise, holds
from .design import MOST_LINKS, Floats
from .mixing import Repertoire, worst_mix
from .parts import Part
from .patterns import Rates, members
from .solving import find_forms

MOST_STATES = 16

_MOST_UNKNOWNS = 400  # entries of all forms, if each set is to have its own
_MOST_FORMS = 16
_MOST_CHECKED = 1_000_000  # entries of all premises' matrices
_LONGEST = 4096  # N
_FADED = 0.1  # the norm of W(S)ᴺ at which a larger N would gain nothing
_CORRECTIONS = 4  # of the prices at one share


def is_small(part: Part) -> bool:
    return part.size <= MOST_STATES and len(part.channels) <= MOST_LINKS


def rounds_of(part: Part) -> Floats:
    return np.array([part.round(lost) for lost in range(1 << len(part.channels))])


def carried_over(certificate: Certificate, part: Part) -> Certificate | None:
    """Another part's certificate, if it holds for this one too."""
    rounds = rounds_of(part)
    if rounds.shape != certificate.rounds.shape:
        return None
    proposal = attrs.evolve(certificate, rounds=rounds)
    return proposal if holds(proposal, part.doubt(rounds)) else None


def without_jamming(part: Part) -> Certificate | None:
    """A certificate for a part that no jam reaches, as when there are only finitely many."""
    rounds = part.round(0)[None]
    draft = Certificate(rounds, rounds, np.zeros(0), np.zeros(0), 1, 0.0, 1.0)
    return find_forms(draft, part.doubt(rounds), {Premise(0, 1, 0, 0)}).certificate


def certificates(repertoire: Repertoire, shares: Sequence[float]) -> Iterator[Certificate]:
    """Certificates for ever higher ones of these rising shares."""
    part = repertoire.patterns.part
    sets = 1 << len(part.channels)
    own_forms = sets <= _MOST_FORMS and sets * part.size * (part.size + 1) / 2 <= _MOST_UNKNOWNS
    shares = [share for share in shares if share < repertoire.share or repertoire.share == 1]
    for forms in [1] * (sets > 2) + [sets] * own_forms:
        prover = _Prover(repertoire, forms)
        for certificate in _highest(prover, shares):
            yield certificate
            shares = [share for share in shares if share > certificate.share]


def _highest(prover: "_Prover", shares: Sequence[float]) -> Iterator[Certificate]:
    """Step down from the top, ever further, until one share has a certificate. Then bisect."""
    low = -1  # the index of the highest share that has one
    high = len(shares)  # that of the lowest that has none
    step = 1
    while high - low > 1:
        middle = max(high - step, (low + high) // 2)
        certificate = prover.attempt(shares[middle])
        if certificate:
            low = middle
            yield certificate
        else:
            high = middle
            step *= 2


class _Prover:
    """Attempts at one part, with one number of forms. Each learns from those before it."""

    def __init__(self, repertoire: Repertoire, forms: int) -> None:
        part = repertoire.patterns.part
        self._frequency = repertoire.frequency
        self._rounds = rounds_of(part)
        self._doubt = part.doubt(self._rounds)
        self._forms = np.zeros((forms, part.size, part.size))
        self._binding: set[Premise] = set()
        lost = members(range(len(self._rounds)), len(part.channels))
        radii = np.abs(np.linalg.eigvals(self._rounds)).max(axis=1)
        steady = Rates(np.log(np.maximum(radii, 1e-5)), 0 * lost, lost)
        self._rates = repertoire.rates.joined(steady)
        if forms == 1:
            self._rates = self._rates._replace(bursts=0 * self._rates.bursts)

    def attempt(self, share: float) -> Certificate | None:
        for _ in range(_CORRECTIONS):
            mix = worst_mix(self._rates, self._frequency, share)
            if mix.growth >= 0:
                return None
            burst = mix.prices.burst * (len(self._forms) > 1)
            draft = Certificate(
                self._rounds, self._forms, burst, mix.prices.lost, 1, self._frequency, share
            )
            with np.errstate(all="ignore"):  # what overflows fails the check
                draft = attrs.evolve(draft, longest=self._longest(draft))
                answer = find_forms(draft, self._doubt, self._first_premises(draft))
            self._binding = answer.binding
            if answer.obstacle is None:
                return answer.certificate
            self._rates = self._rates.joined(answer.obstacle)
        return None

    def _longest(self, draft: Certificate) -> int:
        """N: enough rounds for every W(S) to fade, as far as the check can afford them."""
        if len(self._forms) == 1:
            return 1
        most = min(_LONGEST, _MOST_CHECKED // (self._forms.size * (len(self._forms) - 1)))
        longest = 1
        powers = draft.weighted()
        while 2 * longest <= most and np.linalg.norm(powers, axis=(1, 2)).max() > _FADED:
            longest *= 2
            powers = powers @ powers
        return longest

    def _first_premises(self, draft: Certificate) -> set[Premise]:
        """Those that were binding last, and a few of one round for a start."""
        last = len(self._rounds) - 1
        if len(self._forms) == 1:
            return self._binding | {Premise(0, 1, 0, 0), Premise(last, 1, 0, 0)}
        kept = {p for p in self._binding if p.source != p.target and p.rounds <= draft.longest}
        return kept | {Premise(0, 1, 0, last), Premise(last, 1, last, 0)}
