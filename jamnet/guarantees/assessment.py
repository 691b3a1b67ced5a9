"""Each link's α (the share of attempts that jamming can block) and Φ (its longest blackout).

From these follows the network's guarantee. β is the share of attempts that are lost at random.
"""

import functools
import heapq
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, Protocol, TypeAlias

from channel.intervals import Intervals
from channel.loss import UNIT
from channel.notices import counted
from channel.ticks import exact
from jammer.budget import Budget, inverse

from ..scenarios import features
from ..scenarios.features import Feature, lacking
from ..scenarios.setup import Setup
from . import formulas
from .fitting import fit

Guarantee: TypeAlias = Literal["proved", "observed", "none"]
Basis: TypeAlias = Literal["declared", "fitted", "unjammed", "unknown"]

_COVERED = frozenset({features.LOSS, features.AT_ONCE, features.MESSAGE_LOG})
_ONLY_RESILIENT = "the theorems cover only the resilient protocol"
_REASONS = {
    features.AGENTS: f"{_ONLY_RESILIENT}, not agents",
    features.GOAL: "the theorems speak of agreement, not of a goal",
    features.VECTORS: "the theorems do not cover vector states",
    features.OTHER_PROTOCOL: _ONLY_RESILIENT,
    features.OWN_PROTOCOL: _ONLY_RESILIENT,
    features.TOUCHES: "the test set a state or crashed a node",
}
_QUIET = Budget(eta=1, kappa=0, tau_f=math.inf, tau_d=math.inf)
_WEAKEST = 3  # how many of the weakest links are named


class Terms(NamedTuple):
    """One link's figures in seconds. ``phi`` is finite exactly when α + β < 1."""

    basis: Basis
    retry: float
    eta: float
    kappa: float
    tau_f: float
    tau_d: float
    alpha: float
    phi: float


class Assessed(Protocol):
    """What ``assess`` needs of a link. Both ``Terms`` and a result's entry for a link have it."""

    @property
    def basis(self) -> Basis: ...
    @property
    def alpha(self) -> float: ...
    @property
    def phi(self) -> float: ...


class Assessment(NamedTuple):
    """What the paper guarantees for a network, and why. ``weakest`` holds indices of links."""

    guarantee: Guarantee
    reason: str
    delta: float
    t_star_bound: float
    weakest: list[int]


@functools.lru_cache(maxsize=4096)
def _of_budget(budget: Budget, basis: Basis, eps: Fraction, degrees: int, loss: int) -> Terms:
    retry = formulas.retry(eps, degrees)
    alpha = formulas.alpha(retry, inverse(budget.tau_f), inverse(budget.tau_d))
    margin, phi = 1 - alpha - Fraction(loss, UNIT), math.inf
    if margin > 0:
        phi = _float(formulas.phi(retry, exact(budget.eta), exact(budget.kappa), margin, loss > 0))
    given = map(float, (retry, budget.eta, budget.kappa, budget.tau_f, budget.tau_d))
    return Terms._make((basis, *given, _float(alpha), phi))


def _float(value: Fraction) -> float:
    return float(min(value, Fraction(10**300)))


def declared_terms(setup: Setup, jammed: bool) -> list[Terms | None]:
    """Each link's terms as known before a run; None for one that is jammed without a budget."""
    topology = setup.topology
    eps = Fraction(topology.eps, topology.scale.per_second)

    @functools.cache
    def terms(budget: Budget | None, degrees: int) -> Terms | None:
        found = _of_budget(budget, "declared", eps, degrees, setup.loss) if budget else None
        if jammed or (found and found.phi < math.inf):
            return found
        return _of_budget(_QUIET, "unjammed", eps, degrees, setup.loss)

    return list(map(terms, setup.budgets, topology.degrees))


def fitted_terms(setup: Setup, link: int, intervals: Intervals, last: int) -> Terms:
    topology, inf = setup.topology, math.inf
    per_second, doubled = topology.scale.per_second, 2 * topology.degrees[link]
    retry = topology.eps / (doubled * per_second)
    if intervals.endless:  # jammed for good, which only a budget with τ_d = 1 allows
        return Terms("fitted", retry, float(len(intervals.starts)), 0.0, inf, 1.0, 1.0, inf)
    jams, jammed, eta, kappa = fit(intervals, last)
    if jams and not last:
        return Terms("fitted", retry, 1.0, 0.0, 0.0, inf, inf, inf)
    # α and 1 − α − β as whole numbers over one denominator, so that the sign is exact.
    whole = doubled * max(last, 1)
    taken = jammed * doubled + jams * topology.eps
    left = (UNIT - setup.loss) * whole - UNIT * taken
    kappa /= per_second
    phi = (
        formulas.phi(retry, eta, kappa, left / (UNIT * whole), setup.loss > 0) if left > 0 else inf
    )
    tau_f = last / (jams * per_second) if jams else inf
    tau_d = last / jammed if jammed else inf
    return Terms("fitted", retry, eta, kappa, tau_f, tau_d, taken / whole, phi)


def _beyond_the_theorems(uncovered: list[Feature]) -> str:
    """Why there is no guarantee for a run with these features."""
    if uncovered[0] in _REASONS:
        return _REASONS[uncovered[0]]
    named = [feature for feature in dict.fromkeys(uncovered) if feature not in _REASONS]
    return f"the theorems do not cover {' or '.join(named)}"


def covers(setup: Setup) -> bool:
    """Whether the paper's theorems speak of this setup."""
    return not lacking(setup.features, _COVERED)


def assess(setup: Setup, terms: Sequence[Assessed], blackouts: Sequence[int] = ()) -> Assessment:
    """The network's guarantee. A run's ``blackouts`` rank the weakest links that share an α."""
    topology = setup.topology
    eps = Fraction(topology.eps, topology.scale.per_second)
    good = [link for link, t in enumerate(terms) if t.phi < math.inf]
    enforced = [link for link in good if terms[link].basis != "fitted"]
    guarantee: Guarantee = "none"
    condition = "α + β < 1" if setup.loss else "α < 1"
    bound = math.inf
    if uncovered := lacking(setup.features, _COVERED):
        reason = _beyond_the_theorems(uncovered)
    elif not topology.connects(good):
        unknown = any(t.basis == "unknown" for t in terms)
        fault = "no budget bounds the jammer" if unknown else condition.replace("<", "≥")
        reason = f"{fault} on {len(terms) - len(good):,} of {counted(len(terms), 'link')}"
        reason += ", and the rest do not connect the network" if good else ""
    else:
        guarantee = "proved" if enforced == good or topology.connects(enforced) else "observed"
        relied_on = enforced if guarantee == "proved" else good
        where = "every link"
        if len(relied_on) < len(terms):
            where = f"{len(relied_on):,} of {len(terms):,} links, which connect the network,"
        reason = f"{condition} on {where} under the enforced budget"
        if guarantee == "observed":
            reason = f"{condition} on {where} for the jamming seen; a proof needs a budget"
        elif any(t.basis == "unjammed" for t in terms):
            reason = "there is no jammer" + (", and β < 1" if setup.loss else "")
        scatter = float(formulas.scatter(setup.x0) / topology.scale.per_second**2)
        longest = max(terms[link].phi for link in relied_on)
        bound = formulas.t_star_bound(float(eps), topology.degree, longest, scatter)
    attacked = (link for link, t in enumerate(terms) if t.alpha > 0)
    dark = blackouts or [0] * len(terms)
    weakest = heapq.nlargest(_WEAKEST, attacked, lambda k: (terms[k].alpha, dark[k], terms[k].phi))
    delta = float(formulas.delta(eps, len(topology.nodes)))
    return Assessment(guarantee, reason, delta, bound, weakest)
