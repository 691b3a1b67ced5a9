"""``search_for``: checks the user's arguments, and hands them to the search that covers them."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from channel.notices import notice

from ..results.result import Result
from ..scenarios.scenario import Scenario
from ..scenarios.setup import check_is_scenario
from .general import finding as general
from .general.objective import objective_of
from .general.target import target_of
from .ideal import finding as ideal
from .ideal.scope import covers, searchable
from .options import Options, checked_count, options_of

OPTIONS = Options._fields


def search_for(
    scenario: Scenario,
    given: Mapping[str, Any],
    workers: Any = None,
    cluster: Any = None,
    *,
    public: Callable[[Result], Result] | None = None,
    shows_progress: bool = True,
) -> ideal.Finding | general.Finding:
    """``given`` has ``OPTIONS``. ``public`` turns a run into what the user's objective gets."""
    options = _checked(scenario, given)
    workers = checked_count("workers", workers)
    if _is_ideal(scenario, options):
        if cluster is not None:
            notice("the cluster is not used: the paper's ideal model is searched on this machine")
        return ideal.find(
            scenario, options.links, options.tries, workers, shows_progress=shows_progress
        )
    objective = objective_of(scenario, options.maximize, options.minimize)
    return general.find(
        scenario,
        attrs.evolve(objective, public=public),
        options,
        workers,
        cluster,
        shows_progress,
    )


def check_search(scenario: Scenario, given: Mapping[str, Any]) -> str:
    """Raises what ``search_for`` would before its first run. Returns the objective's name."""
    options = _checked(scenario, given)
    objective = objective_of(scenario, options.maximize, options.minimize)
    if _is_ideal(scenario, options):
        searchable(scenario, options.links)
    else:
        target_of(scenario, options.links, options.together)
    return objective.name


def attacked(scenario: Scenario, given: Mapping[str, Any]) -> Result:
    """The run under the worst attack found, searched in this process and with nothing shown."""
    return search_for(scenario, given, workers=1, shows_progress=False).run


def _checked(scenario: Scenario, given: Mapping[str, Any]) -> Options:
    check_is_scenario(scenario)
    return options_of(given)


def _is_ideal(scenario: Scenario, options: Options) -> bool:
    has_objective = options.maximize is not None or options.minimize is not None
    return not (has_objective or options.together or options.one_way) and covers(scenario)
