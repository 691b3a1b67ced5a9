"""``check``: the guarantees for a network and a budget, without a run."""

import functools
import math
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import attrs

from channel.errors import InputError
from channel.loss import UNIT
from jammer.budget import Budget, inverse

from ..files import html
from ..files.writing import strict
from ..laws.law import OwnLaw
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup, prepare
from . import formulas
from .assessment import Basis, Guarantee, Terms, assess, covers, declared_terms
from .scope import analysable

Question: TypeAlias = Literal["consensus", "goal", "invariant"]


@attrs.frozen
class LinkBounds:
    """One link's budget and what follows from it. ``phi`` is ``inf`` unless α + β < 1."""

    source: str
    target: str
    basis: Basis
    retry: float
    eta: float
    kappa: float
    tau_f: float
    tau_d: float
    alpha: float
    phi: float


@attrs.frozen
class Check:
    """What ``check`` found. Consensus is proved for every ε below ``eps_max``: 0 up to ``inf``.

    ``question`` is what a run would be judged by. ``advice`` says where else a proof may be had.
    """

    guarantee: Guarantee
    reason: str
    delta: float
    t_star_bound: float
    eps_max: float
    weakest: tuple[tuple[str, str], ...]
    links: tuple[LinkBounds, ...] = attrs.field(repr=False)
    question: Question = attrs.field(default="consensus", repr=False)
    advice: str | None = attrs.field(default=None, repr=False)

    def summary(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return dict(strict(attrs.asdict(self)))

    def _repr_html_(self) -> str:
        rows = [("Guarantee", f"{self.guarantee}: {self.reason}"), *outlook(self)]
        if self.t_star_bound < math.inf:
            rows.append(("Bound", f"T* ≤ {self.t_star_bound:.3g} s, in the worst case"))
        by_ends = {(link.source, link.target): link for link in self.links}
        weakest = [
            [f"{k.source}–{k.target}", k.basis]
            + [f"{v:.4g}".replace("inf", "∞") for v in attrs.astuple(k)[3:]]
            for k in map(by_ends.__getitem__, self.weakest)
        ]
        header = ["Weakest links", "basis", "Δ* (s)", "η", "κ", "τ_f", "τ_d", "α", "Φ (s)"]
        return html.table([], rows, headline(self)) + html.table(header, weakest) * bool(weakest)


def headline(found: Check) -> str:
    if found.question != "consensus":
        return f"The paper proves nothing of this scenario's {found.question}."
    proved = found.guarantee == "proved"
    return f"Consensus within δ = {found.delta:.4g} is {'proved' if proved else 'not proved'}."


def outlook(found: Check) -> list[tuple[str, str]]:
    """Lines on what else can be proved: for another ε, or by ``tolerance``."""
    if found.advice:
        return [("Instead", found.advice)]
    if found.question != "consensus":
        return []
    reach = {0: "no ε", math.inf: "every ε"}.get(
        found.eps_max, f"every ε below {found.eps_max:.6g}"
    )
    return [("Largest ε", f"consensus is proved for {reach}")]


def check(scenario: Scenario) -> Check:
    """What the paper proves against any jammer that keeps to the scenario's budget."""
    setup = prepare(scenario)
    topology, inf = setup.topology, math.inf
    jammed = bool(setup.strategies) or scenario.budget is not None
    terms = [
        known or Terms("unknown", topology.scale.seconds(retry), inf, inf, 0.0, 1.0, inf, inf)
        for known, retry in zip(declared_terms(setup, jammed), topology.retry, strict=True)
    ]
    assessment = assess(setup, terms)
    names = topology.link_names()
    return Check(
        guarantee=assessment.guarantee,
        reason=assessment.reason,
        delta=assessment.delta,
        t_star_bound=assessment.t_star_bound,
        eps_max=_eps_max(setup, jammed),
        weakest=tuple(names[link] for link in assessment.weakest if terms[link].basis != "unknown"),
        links=tuple(LinkBounds(a, b, *t) for (a, b), t in zip(names, terms, strict=True)),
        question=_question(setup),
        advice=_advice(setup),
    )


def _question(setup: Setup) -> Question:
    if setup.invariant is not None:
        return "invariant"
    return "consensus" if setup.goal is None else "goal"


def _advice(setup: Setup) -> str | None:
    try:
        network = analysable(setup)
    except InputError:
        return None
    if network is None:
        return None
    advice = "tolerance can prove how much jamming this design takes"
    unknown = []
    if isinstance(network.law, OwnLaw):
        unknown.append("the law")
    if setup.goal:
        unknown.append("the goal")
    if not unknown:
        return advice
    verb = "are" if len(unknown) > 1 else "is"
    return f"{advice}, if {' and '.join(unknown)} {verb} linear"


def _eps_max(setup: Setup, jammed: bool) -> float:
    """The limit on ε. Adding links by falling limit, it is that of the one that connects all."""
    if not covers(setup) or setup.loss == UNIT:
        return 0.0
    if not jammed:
        return math.inf

    @functools.cache
    def limit(budget: Budget | None, degrees: int) -> float:
        if budget is None:
            return 0.0
        beta = Fraction(setup.loss, UNIT)
        return formulas.largest_eps(degrees, inverse(budget.tau_f), inverse(budget.tau_d), beta)

    limits = list(map(limit, setup.budgets, setup.topology.degrees))
    last = setup.topology.completing(sorted(range(len(limits)), key=lambda link: -limits[link]))
    return 0.0 if last is None else limits[last]
