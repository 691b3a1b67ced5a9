"""``Tolerance``: what was found for one τ_f, and the words for it."""

import math
from typing import Any

import attrs
import numpy as np

from channel.notices import counted

from ..files import html
from ..files.writing import strict
from ..results.wording import Lines, budget_text
from ..scenarios.scenario import Scenario
from .mathematics.averaging import Averaging
from .mathematics.certificate import Certificate

_SUMMARY = ("tau_f", "together", "proved", "broken", "method", "errors", "notes", "interrupted")


@attrs.frozen(kw_only=True, eq=False)
class Tolerance:
    """How much jamming a design takes, as duties 1/τ_d, whatever η and κ are.

    proved: under every attack with a lower duty the error goes to 0, from any start. None if
        there is no proof.
    broken: this duty allows an attack under which it does not. None if none was found.
    attack: a scenario with that attack and its budget.
    certificate: the proof, with an entry for each part of the system. None for the paper's.
    period: the time between two rounds, or Δ* for the paper's protocol.
    method: how ``proved`` was proved: "certificate", "averaging" or "paper".
    errors: the error at the start and at the end of the attack's run.
    notes: why a side is missing or loose, and what else to know.
    """

    tau_f: float
    together: bool
    proved: float | None = None
    broken: float | None = None
    attack: Scenario | None = attrs.field(default=None, repr=False)
    certificate: tuple[Certificate | Averaging, ...] | None = attrs.field(default=None, repr=False)
    period: float = attrs.field(default=0.0, repr=False)
    method: str | None = attrs.field(default=None, repr=False)
    errors: tuple[float, float] | None = attrs.field(default=None, repr=False)
    has_goal: bool = attrs.field(default=False, repr=False)
    notes: tuple[str, ...] = attrs.field(default=(), repr=False)
    interrupted: bool = attrs.field(default=False, repr=False)

    def summary(self) -> dict[str, Any]:
        """What ``--json`` prints. ``claim`` says in words exactly what is proved."""
        data = {name: getattr(self, name) for name in _SUMMARY}
        data |= dict.fromkeys(["budget", "claim", "certificate"])
        if self.attack:
            data["budget"] = {k: float(v) for k, v in attrs.asdict(self.attack.budget).items()}
        if self.proved:
            data["claim"] = " ".join([_claim(self), *(text for _, text in _grounds(self))])
        if self.certificate is not None:
            data["certificate"] = list(map(_as_data, self.certificate))
        return dict(strict(data))

    def __str__(self) -> str:
        return "\n".join([headline(self), *(f"{label}: {text}" for label, text in lines(self))])

    def _repr_html_(self) -> str:
        return html.table([], lines(self), headline(self))


def _as_data(part: Certificate | Averaging) -> dict[str, Any]:
    """A certificate in lists, with nodes by their names."""
    if isinstance(part, Averaging):
        weights = [[str(i), str(j), weight] for (i, j), weight in part.weights.items()]
        return {"root": str(part.root), "weights": weights, "formation": part.formation.tolist()}
    data = attrs.asdict(part, filter=attrs.filters.exclude("basis", "channels"))
    channels = [list(map(str, link)) if isinstance(link, tuple) else link for link in part.channels]
    return {"channels": channels} | {name: np.asarray(x).tolist() for name, x in data.items()}


def headline(found: Tolerance) -> str:
    opening = "Interrupted, so this is the bracket so far. " if found.interrupted else ""
    if found.broken == 0 and found.attack:
        if not found.attack.schedule:
            return f"{opening}The design fails without any jamming."
        return f"{opening}The design takes no duty: pulses break it, or a finite time of jamming."
    proved = "Nothing is proved"
    if found.proved:
        proved = f"Every duty 1/τ_d below {_duty_text(found.proved)} is proved safe"
    broken = "no attack was found"
    if found.broken is not None:
        broken = f"{_duty_text(found.broken)} is broken"
    return f"{opening}{proved}, and {broken}."


def sides(found: Tolerance) -> str:
    return f"proved {_duty_text(found.proved)}, broken {_duty_text(found.broken)}"


def _duty_text(duty: float | None) -> str:
    return "none" if duty is None else f"{duty:.10g}"


def lines(found: Tolerance) -> Lines:
    said = [("Attacker", _attacker(found))]
    if found.proved:
        said += [("Proved", _claim(found)), *_grounds(found)]
    if found.attack and found.errors:
        first, last = found.errors
        text = (
            f"In a run of {float(found.attack.until):.4g} s within "
            f"{budget_text(found.attack.budget)}, the {'error' if found.has_goal else 'spread'} "
            f"went from {first:.3g} to {last:.3g}, and was not shrinking."
        )
        said.append(("Broken", text))
    return said + [("Note", note) for note in found.notes]


def _attacker(found: Tolerance) -> str:
    links = "all links at the same times" if found.together else "each link by itself"
    tau_f = "∞" if math.isinf(found.tau_f) else f"{found.tau_f:.6g} s"
    return f"jams {links}, in both directions, with τ_f = {tau_f}"


def _claim(found: Tolerance) -> str:
    outcome = "the goal's error goes to 0" if found.has_goal else "the nodes' differences go to 0"
    if found.method == "paper":
        outcome = "the nodes come to within δ of each other"
    return (
        f"Under every attacker that {_attacker(found)} and 1/τ_d < {_duty_text(found.proved)}, "
        f"for any η and κ and from any start, {outcome}."
    )


def _grounds(found: Tolerance) -> Lines:
    if found.method == "paper":
        return [("Proof", "The paper's Theorem 1: the links with α < 1 connect the network.")]
    parts = counted(len(found.certificate or ()), "part")
    proof = f"Quadratic forms for {parts}, checked by eigenvalues."
    if found.method == "averaging":
        proof = "Each node only takes averages, and each link answers again and again."
    subject = "the law and the goal" if found.has_goal else "the law"
    assumed = (
        f"The linearity of {subject} was tested, at many sizes and times, and not proved. "
        "Nothing is said of how far the error strays first."
    )
    return [("Proof", proof), ("Assumed", assumed)]
