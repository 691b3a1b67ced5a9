"""``check``: the guarantees for a network and a budget, without a run."""

import functools
import math
from fractions import Fraction
from typing import Any

import attrs

from channel.loss import UNIT
from jammer.budget import Budget, inverse

from ..files.writing import strict
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup, prepare
from . import formulas
from .verdict import Basis, Guarantee, Terms, declared_terms, judge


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
    """``eps_max``: consensus is proved for every ε below it; ``inf`` for all ε, 0 for none."""

    guarantee: Guarantee
    reason: str
    delta: float
    t_star_bound: float
    eps_max: float
    weakest: tuple[tuple[str, str], ...]
    links: tuple[LinkBounds, ...] = attrs.field(repr=False)

    def summary(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return dict(strict(attrs.asdict(self)))


def check(scenario: Scenario) -> Check:
    """What the paper proves against any jammer that keeps to the scenario's budget."""
    setup = prepare(scenario)
    topology, inf = setup.topology, math.inf
    jammed = bool(setup.strategies) or scenario.budget is not None
    terms = [
        known or Terms("unknown", topology.scale.seconds(retry), inf, inf, 0.0, 1.0, inf, inf)
        for known, retry in zip(declared_terms(setup, jammed), topology.retry, strict=True)
    ]
    verdict = judge(setup, terms)
    names = topology.link_names()
    return Check(
        guarantee=verdict.guarantee,
        reason=verdict.reason,
        delta=verdict.delta,
        t_star_bound=verdict.t_star_bound,
        eps_max=_eps_max(setup, jammed),
        weakest=tuple(names[link] for link in verdict.weakest if terms[link].basis != "unknown"),
        links=tuple(LinkBounds(a, b, *t) for (a, b), t in zip(names, terms, strict=True)),
    )


def _eps_max(setup: Setup, jammed: bool) -> float:
    """Add links from the most tolerant down: the one that connects the network sets the limit."""
    if not setup.is_the_papers or setup.loss == UNIT:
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
