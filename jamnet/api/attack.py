"""``attack``: the worst jamming that a search finds, as an ordinary result."""

from ..attacks.finding import find
from ..files.text import notice
from ..scenarios.scenario import Scenario
from .result import Result, result_of


def attack(
    scenario: Scenario,
    links: int | None = None,
    *,
    tries: int | None = None,
    workers: int | None = None,
) -> Result:
    """Search for the jamming within the scenario's budget that delays consensus most.

    Returns an ordinary run whose ``scenario`` has that jamming as its schedule, in place of any
    jammer. The links that it jams are those of ``result.links`` with ``jams``. Ctrl-C ends the
    search early, with the best attack so far.

    links: the most links that it may jam; the search chooses them. One that has no budget is cut.
    tries: the effort. Default: up to 30,000, and fewer on a large network or without numba.
    workers: threads. Default: one per core. The answer does not depend on it.
    """
    finding = find(scenario, links, tries, workers)
    if finding.interrupted:
        notice(f"interrupted, so this is the worst attack of {finding.tries:,} tried")
    return result_of(finding.run)
