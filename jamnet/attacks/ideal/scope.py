"""Which scenarios the compiled search covers, and how far in time it looks."""

import math

import attrs

from channel.errors import InputError
from channel.ticks import FAR

from ...guarantees.assessment import declared_terms
from ...results.result import Result, history_of
from ...scenarios.features import LOSS, MESSAGE_LOG, features_of, lacking
from ...scenarios.scenario import Scenario
from ...scenarios.setup import Setup, prepare
from ...verdict.protocol_stall import WINDOW_RETRIES
from ..cuts import mention_free_links
from ..set_aside import mention_set_aside
from .model import LARGEST

_SUPPORTED = frozenset({LOSS, MESSAGE_LOG})
_MARGIN = 5  # an attack counts as endless once the run lasts this many times the expected time


def covers(scenario: Scenario) -> bool:
    """Whether this is the paper's protocol in its ideal model, limited only by budgets."""
    return not lacking(features_of(scenario), _SUPPORTED)


def _unjammed(scenario: Scenario) -> Setup:
    return prepare(
        attrs.evolve(scenario, jammer="none", params={}, schedule=None, schedule_columns=None)
    )


def searchable(scenario: Scenario, links: int | None) -> Setup:
    """The scenario without its own jamming, which would only take from the attack's budget."""
    setup = _unjammed(scenario)
    _check(setup, links)
    mention_set_aside(scenario)
    mention_free_links(setup)
    return setup


def _check(setup: Setup, links: int | None) -> None:
    if links is None and not any(setup.budgets):
        raise InputError(
            "an attacker without limits just cuts every link; give it a budget, such as "
            "--budget eta=2,kappa=0.02,tau_f=0.003125,tau_d=2, or a number of links, "
            "such as --links 3, or both"
        )
    if max(setup.x0) - min(setup.x0) > LARGEST:
        most = setup.topology.scale.seconds(LARGEST)
        raise InputError(f"at this eps the search holds a spread of only {most:.4g}; raise eps")


def horizon(setup: Setup, unjammed: Result) -> int:
    """The last tick of a try. A schedule is finite, so an endless attack has to stop somewhere."""
    topology, terms, last = setup.topology, declared_terms(setup, True), LARGEST
    if setup.until is not None and setup.until < FAR:
        last = setup.until
    elif unjammed.stop != "converged":
        last = history_of(unjammed).end
    elif any(term and term.alpha >= 1 for term in terms):
        # Nothing bounds T*. Expect the unjammed time, or longer for a link with α + β < 1.
        unjammed_end = unjammed.t_end
        jammed_ends = [
            unjammed_end / (1 - t.alpha) + t.phi for t in terms if t and t.phi < math.inf
        ]
        retries = topology.scale.seconds(WINDOW_RETRIES * max(topology.retry))
        seconds = max(1, retries, _MARGIN * max([unjammed_end, *jammed_ends]))
        last = topology.scale.ticks(f"{seconds:.2g}")
    return min(last, LARGEST)
