"""``search_for``: checks the user's arguments, and hands them to the search that covers them."""

from collections.abc import Callable
from typing import Any

import attrs

from channel.errors import InputError

from ..files.text import notice
from ..results.result import Result
from ..scenarios.scenario import Scenario
from . import finding as ideal
from .general import finding as general
from .general.objective import objective_of
from .ideal.scope import covers


def search_for(
    scenario: Scenario,
    links: Any = None,
    tries: Any = None,
    workers: Any = None,
    *,
    maximize: Any = None,
    minimize: Any = None,
    together: Any = False,
    cluster: Any = None,
    public: Callable[[Result], Result] | None = None,
) -> ideal.Finding | general.Finding:
    """``public`` turns a run into the result that the user's objective gets."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a jamnet.Scenario, not {scenario!r}")
    if together not in (True, False):
        raise InputError(f"together must be true or false, not {together!r}")
    if maximize is None and minimize is None and not together and covers(scenario):
        if cluster is not None:
            notice("the cluster is not used: the paper's ideal model is searched on this machine")
        return ideal.find(scenario, links, tries, workers)
    return general.find(
        scenario,
        attrs.evolve(objective_of(scenario, maximize, minimize), public=public),
        links=ideal.count_of("links", links),
        together=bool(together),
        tries=ideal.count_of("tries", tries, ideal.TRIES_ALLOWED),
        workers=ideal.count_of("workers", workers),
        cluster=cluster,
    )
