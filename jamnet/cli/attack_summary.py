"""What ``attack --json`` adds for a search of any scenario, and that search's exit status."""

from ..attacks.pasting import values_of
from ..files.writing import strict
from ..results.result import Result, history_of


def figures(run: Result) -> dict[str, object]:
    history = history_of(run)
    attack = history.attack
    assert attack
    assert history.unjammed
    found = {
        "objective": attack.objective,
        "maximized": attack.maximized,
        "value": strict(attack.value),
        "value_unjammed": strict(history.unjammed.value),
        "value_strategy": strict(attack.under_strategy.value) if attack.under_strategy else None,
        "strategy": attack.strategy,
        "links": [[link.source, link.target] for link in run.links if link.jams],
        "tries": attack.tries,
        "still_rising": attack.is_rising,
        "interrupted": attack.interrupted,
    }
    if run.stop == "violated":
        found["schedule"] = strict([values_of(row) for row in run.scenario.schedule or ()])
    return found


def exit_status(run: Result) -> int:
    """With an invariant it says whether that held, whatever became of a goal."""
    verdict = history_of(run).verdict
    if verdict.has_invariant and run.stop in ("time-limit", "partitioned"):
        return 0
    return verdict.exit_status
