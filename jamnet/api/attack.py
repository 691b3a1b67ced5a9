"""``attack``: the worst jamming that a search finds, as an ordinary result."""

from collections.abc import Callable
from typing import Any

from channel.notices import notice

from ..attacks.choice import search_for
from ..attacks.pasting import as_python
from ..scenarios.scenario import Scenario
from .result import Result, result_of


def attack(
    scenario: Scenario,
    links: int | None = None,
    *,
    maximize: str | Callable[[Result], float] | None = None,
    minimize: str | Callable[[Result], float] | None = None,
    together: bool = False,
    one_way: bool = False,
    tries: int | None = None,
    workers: int | None = None,
    cluster: Any = None,
) -> Result:
    """Search for the worst jamming within the scenario's ``budget`` and ``at_once``.

    Returns an ordinary run whose ``scenario`` has that jamming as its schedule, in place of any
    jammer; ``result.jamming`` lists it. Outside the paper's ideal model the scenario needs
    ``until``. Ctrl-C ends the search early, with the best attack so far. If some jamming makes
    your code raise, ``PluginError`` shows that jamming.

    With an ``invariant``, the result's ``stop`` is "violated" if any try violated it.

    links: the most links that it may jam; the search chooses them. One that has no budget is cut.
    maximize, minimize: what the attacker wants: a metric's name, a result's field, or a function
        of the result. Default: a violation of the invariant, shrunk to the jams that it needs.
        Without an invariant, the longest T*, and best of all no convergence.
    together: jam all links at the same times.
    one_way: each jam stops the messages of one direction only, which the search chooses.
    tries: the effort. Default: by the work in one try, so that a small study takes about a minute.
    workers: cores to use. Default: all. The answer does not depend on it.
    cluster: a Dask client, or a scheduler's address, to make the tries on.
    """
    options = {
        "links": links,
        "maximize": maximize,
        "minimize": minimize,
        "together": together,
        "one_way": one_way,
        "tries": tries,
    }
    finding = search_for(scenario, options, workers, cluster, public=result_of)
    if finding.interrupted:
        notice(f"interrupted, so this is the worst attack of {finding.tries:,} tried")
    run = finding.run
    if run.stop == "violated" and run.scenario.schedule:
        pasted = as_python(run.scenario.schedule, on_one_line=True)
        notice(f"the invariant is violated under {pasted}")
    return result_of(run)
