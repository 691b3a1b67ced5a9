"""The lower side of the bracket: a certificate for every part, or the reason why there is none."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import attrs

from channel.notices import counted
from channel.topology import Pair

from .bracket import Bracket
from .mathematics import proof
from .mathematics.certificate import Certificate
from .mathematics.design import MOST_LINKS
from .mathematics.parts import Part
from .system import MOST_COORDINATES, Repertoires, System
from .witness import STEP


def prove(
    system: System, repertoires: Repertoires, bracket: Bracket, links: Sequence[Pair]
) -> None:
    """The weakest part goes first, so that the others need only match its duty."""
    if obstacle := _beyond_the_limits(system):
        bracket.note(f"There is no proof, as {obstacle}")
        return
    frequency = repertoires.frequency
    shares = {
        duty: min(1.0, float(duty + frequency)) for duty in _duties(system, frequency, bracket)
    }
    parts = list(dict.fromkeys([*repertoires.weakest_first(), *system.parts]))
    done: dict[Part, Certificate] = {}
    for count, part in enumerate(parts, 1):
        bracket.show(f"proving part {count:,} of {len(parts):,}")
        earlier = next(reversed(done.values()), None)
        for certificate in _certificates(part, repertoires, sorted({*shares.values()}), earlier):
            done[part] = _labelled(certificate, part, links)
            if count == len(parts):
                bracket.prove(max(_covered(shares, certificate)), "certificate", done.values())
        if part not in done:
            bracket.note(f"There is no proof, as {_why_not(part)}")
            return
        shares = _covered(shares, done[part])
    if not parts:
        bracket.prove(max(shares), "certificate", [])
    if system.hidden_growth > 1e-7:
        bracket.note(
            "The states themselves can grow without bound, in a way that the error does not see. "
            "In a long run, rounding then swamps the error, or the run ends as diverged."
        )


def _duties(system: System, frequency: Fraction, bracket: Bracket) -> list[Fraction]:
    """Those to try. A link that never answers is in the model only if no stale value is read."""
    most = max(Fraction(0), 1 - frequency)
    duties = [*(k * STEP for k in range(1, math.ceil(most / STEP))), most]
    if not system.model.heard:
        duties.append(Fraction(1))
    return [duty for duty in duties if bracket.broken is None or duty <= bracket.broken]


def _covered(shares: dict[Fraction, float], certificate: Certificate) -> dict[Fraction, float]:
    return {duty: share for duty, share in shares.items() if share <= certificate.share}


def _certificates(
    part: Part, repertoires: Repertoires, shares: list[float], earlier: Certificate | None
) -> Iterator[Certificate]:
    """Ever better ones. Another part's often holds as it is, and saves the search."""
    if not part.channels or not repertoires.frequency:
        return filter(None, [proof.without_jamming(part)])
    carried = earlier and proof.carried_over(earlier, part)
    return iter([carried]) if carried else proof.certificates(repertoires[part], shares)


def _labelled(certificate: Certificate, part: Part, links: Sequence[Pair]) -> Certificate:
    priced = part.channels[: len(certificate.round_prices)]
    channels = tuple("all" if part.model.together else links[channel] for channel in priced)
    basis = part.basis / part.model.units[:, None]
    return attrs.evolve(certificate, channels=channels, basis=basis)


def _why_not(part: Part) -> str:
    if proof.without_jamming(part):
        return "no quadratic forms were found for any duty."
    return "something that can show in the error does not plainly decay, even without jamming."


def _beyond_the_limits(system: System) -> str:
    """Why no proof is sought; "" if one is."""
    if not system.is_split:
        return (
            f"the model has {system.model.size:,} coordinates, more than the limit of "
            f"{MOST_COORDINATES:,}. Only a jam of every round was tried."
        )
    part = next((part for part in system.parts if not proof.is_small(part)), None)
    if part is None:
        return ""
    size = counted(part.size, "state")
    if system.model.together:
        return (
            f"a part of {size} does not split, and the limit is {proof.MOST_STATES}. Nodes split "
            "if they are alike, and coupled by one matrix of weights that can be diagonalised."
        )
    return (
        f"one part has {size} and {counted(len(part.channels), 'link')}, and the limits are "
        f"{proof.MOST_STATES} and {MOST_LINKS}. If all links are jammed together, like nodes can "
        "have a proof on any network."
    )
