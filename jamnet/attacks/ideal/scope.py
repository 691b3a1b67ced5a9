"""Which scenarios the compiled search covers, and how far in time it looks."""

import math

import attrs

from channel.errors import InputError, UnsupportedError
from channel.ticks import FAR

from ...files.text import notice
from ...guarantees.assessment import declared_terms
from ...results.result import Result, history_of
from ...scenarios.assignment import has_agents
from ...scenarios.scenario import Scenario
from ...scenarios.setup import Setup, prepare
from ...verdict.protocol_stall import WINDOW_RETRIES
from .model import LARGEST


def searchable(scenario: Scenario, links: int | None) -> Setup:
    """The scenario without its own jamming, which would only take from the attack's budget."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a jamnet.Scenario, not {scenario!r}")
    if has_agents(scenario):
        raise _refusal("agents, whose code it cannot rewind to try another attack")
    setup = prepare(
        attrs.evolve(scenario, jammer="none", params={}, schedule=None, schedule_columns=None)
    )
    _check(setup, links)
    default = type(scenario.jammer) is type(attrs.fields(Scenario).jammer.default)
    if not (default or scenario.jammer == "none") or scenario.schedule or scenario.params:
        notice("the attack takes the place of the scenario's own jammer, parameters and schedule")
    if any(setup.budgets) and (free := setup.budgets.count(None)):
        notice(
            f"the budget leaves out {free:,} of {len(setup.budgets):,} links, "
            "which the attack may cut for good"
        )
    return setup


def _check(setup: Setup, links: int | None) -> None:
    if setup.imperfections:
        raise _refusal(f"{' or '.join(setup.imperfections)}, as it times each jam to one attempt")
    if setup.protocol != "resilient":
        raise _refusal("other protocols, as its model of the nodes is the resilient one")
    if setup.dims > 1:
        raise _refusal("vector states, as its model has one number per node")
    if links is None and not any(setup.budgets):
        raise InputError(
            "an attacker without limits just cuts every link; give it a budget, such as "
            "--budget eta=2,kappa=0.02,tau_f=0.003125,tau_d=2, or a number of links, "
            "such as --links 3, or both"
        )
    if max(setup.x0) - min(setup.x0) > LARGEST:
        most = setup.topology.scale.seconds(LARGEST)
        raise InputError(f"at this eps the search holds a spread of only {most:.4g}; raise eps")


def _refusal(what: str) -> InputError:
    return UnsupportedError(
        f"the search for an attack does not cover {what}; "
        "an ordinary run with --jammer stall attacks it without a search"
    )


def horizon(setup: Setup, unjammed: Result) -> int:
    """The last tick of a try. A schedule is finite, so an endless attack has to stop somewhere."""
    topology, terms, last = setup.topology, declared_terms(setup, True), LARGEST
    if setup.until is not None and setup.until < FAR:
        last = setup.until
    elif unjammed.stop != "converged":
        last = history_of(unjammed).end
    elif any(term and term.alpha >= 1 for term in terms):
        clear = unjammed.t_end
        slowed = [clear / (1 - t.alpha) + t.phi for t in terms if t and t.phi < math.inf]
        retries = topology.scale.seconds(WINDOW_RETRIES * max(topology.retry))
        seconds = max(1, retries, 5 * max([clear, *slowed]))
        last = topology.scale.ticks(f"{seconds:.2g}")
    return min(last, LARGEST)
