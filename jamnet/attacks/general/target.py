"""The scenario that a search attacks: without its own jamming, and with an end."""

from channel.errors import InputError
from channel.ticks import FAR

from ...scenarios.scenario import Scenario
from ...scenarios.setup import Setup
from ...scenarios.unjammed import prepare_unjammed
from ..cuts import mention_free_links
from ..set_aside import mention_set_aside


def target_of(scenario: Scenario, links: int | None, together: bool) -> Setup:
    """The scenario's own jamming is set aside, as it would only take from the attack's budget."""
    setup = prepare_unjammed(scenario)
    _check(setup, links, together)
    mention_set_aside(scenario)
    if not together:
        mention_free_links(setup)
    return setup


def has_end(setup: Setup) -> bool:
    return setup.until is not None and setup.until < FAR


def _check(setup: Setup, links: int | None, together: bool) -> None:
    at_once = setup.scenario.at_once
    count = len(setup.budgets)
    if not has_end(setup) and not setup.is_the_papers:
        raise InputError(
            "outside the paper's ideal model an attack needs until, the time at which each try "
            "ends; give one, such as --until 10"
        )
    if not (links or at_once or any(setup.budgets)):
        raise InputError(
            "an attacker without limits just cuts every link; give it a budget, such as "
            "--budget eta=1,kappa=3,tau_f=inf,tau_d=inf for one jam of 3 s on each link, "
            "or --at-once K, or --links K"
        )
    for name, most in (("links", links), ("at_once", at_once)):
        if together and most and most < count:
            raise InputError(f"together jams all {count:,} links, but {name} allows only {most:,}")
