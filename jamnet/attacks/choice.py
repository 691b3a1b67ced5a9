"""``search_for``: checks the user's arguments, and hands them to the search that covers them."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import attrs

from channel.errors import InputError
from channel.notices import notice

from ..results.result import Result
from ..scenarios.scenario import Scenario
from .general import finding as general
from .general.objective import objective_of
from .ideal import finding as ideal
from .ideal.scope import covers

_MOST_TRIES = 10_000_000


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
    links, workers = _count("links", links), _count("workers", workers)
    tries = _count("tries", tries, _MOST_TRIES)
    if maximize is None and minimize is None and not together and covers(scenario):
        if cluster is not None:
            notice("the cluster is not used: the paper's ideal model is searched on this machine")
        return ideal.find(scenario, links, tries, workers)
    return general.find(
        scenario,
        attrs.evolve(objective_of(scenario, maximize, minimize), public=public),
        links=links,
        together=bool(together),
        tries=tries,
        workers=workers,
        cluster=cluster,
    )


def _count(name: str, value: Any, most: float = math.inf) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {int(value):,}")
    return int(value)
