"""``find``: a search of any scenario, and the ordinary run of its answer."""

from collections.abc import Callable
from functools import partial
from typing import Any

import attrs

from channel.errors import PluginError
from channel.notices import counted, notice

from ...engines.monitor import Monitor
from ...engines.running import execute
from ...progress import counting, following
from ...results.attack import Attack
from ...results.result import Result, history_of, outcome_of, with_history
from ...scenarios.scenario import Scenario
from ...scenarios.setup import prepare
from ...workers.job import Job, perform
from ...workers.pickling import pickled
from ...workers.pool import Pool, open_pool
from ..options import Options
from ..quiet import without_notices
from .effort import effort_for
from .limits import Limits, Schedule
from .objective import Harm, Objective
from .openings import Openings
from .search import Search
from .target import agents_of, has_end, target_of
from .trial import Problem, Strategy, Trial
from .trials import Interrupted, LostTryError, Trials

_PATIENCE = 20  # without ``until``, a try may last so many times as long as the unjammed run
_SHOWN = 40  # jams in a message


@attrs.frozen
class Finding:
    """The run under the worst attack found, and what to compare it with."""

    run: Result
    objective: Objective
    together: bool
    harm: Harm | None  # None if Ctrl-C ended the run
    unjammed: Harm
    strategy: tuple[str, Harm] | None  # the best built-in one; None after an early Ctrl-C
    tries: int
    interrupted: bool


def find(
    scenario: Scenario,
    objective: Objective,
    *,
    options: Options,
    workers: int | None = None,
    cluster: Any = None,
    shows_progress: bool = True,
) -> Finding:
    """Raises ``PluginError``, with the schedule, if a try makes the user's code raise."""
    links, together, tries = options.links, options.together, options.tries
    setup, monitor = target_of(scenario, links, together), Monitor()
    scenario = attrs.evolve(setup.scenario, record=setup.scenario.record or True)
    # Pickled first, because a run may change the user's variables.
    problem = pickled(Problem(scenario, objective, links, together), agents_of(setup))
    clear = _run(scenario, "without jamming", monitor)
    if clear.stop == "interrupted":  # there is no attack yet
        raise KeyboardInterrupt
    unjammed = Trial((), objective.harm(clear), history_of(clear).end)
    if not has_end(setup):
        scenario = attrs.evolve(scenario, until=f"{max(1, _PATIENCE * clear.t_end):.2g}")
        setup = attrs.evolve(setup, until=setup.topology.scale.ticks(scenario.until))
        problem = pickled(Problem(scenario, objective, links, together))
    limits = Limits(setup, links, together)
    tries, engine = effort_for(setup, limits, clear, tries)
    with open_pool(workers, cluster, monitor) as pool, counting(0, tries, "tries") as advance:
        do = partial(_do, None if workers == 1 and cluster is None else pool, monitor, advance)
        trials = Trials(do, problem, engine, unjammed)
        search = Search(trials, limits, Openings(setup, limits, clear), tries, scenario.seed)
        try:
            best, interrupted = search.run(), False
        except Interrupted:
            best, interrupted = trials.best, True
        except LostTryError as lost:
            raise _with_attack(str(lost), limits, lost.attack) from None
    monitor.interrupted = False
    answer = attrs.evolve(scenario, schedule=limits.rows(best.schedule))
    try:
        run = _run(answer, "the attack, to check it", monitor)
        harm = None if run.stop == "interrupted" else objective.harm(run)
    except PluginError as error:
        raise _with_attack(str(error), limits, best.schedule) from error.__cause__
    if harm not in (None, best.harm):
        notice(
            "the attack gave another result when it was run again, so your code depends on "
            "something besides the scenario; draw random numbers from node.rng"
        )
    named = ((name, trial.harm) for name, trial in search.strategies)
    strategy = max(named, key=lambda pair: pair[1], default=None)
    record = Attack(
        objective=objective.name,
        maximized=objective.sign > 0,
        value=objective.value(harm) if harm else None,
        tries=trials.count,
    )
    run = with_history(
        run, attack=record, unjammed=outcome_of(clear, objective.value(unjammed.harm))
    )
    return Finding(
        run, objective, together, harm, unjammed.harm, strategy, trials.count, interrupted
    )


def _do(pool: Pool | None, monitor: Monitor, advance: Callable[[], None], jobs: list[Job]) -> Any:
    """The jobs' outcomes, with None for what Ctrl-C left undone. One worker needs no pool."""
    outcomes: list[Any] = [None] * len(jobs)
    here = ((i, perform(job)) for i, job in enumerate(jobs) if not monitor.interrupted)
    for i, outcome in pool.as_completed(enumerate(jobs)) if pool else here:
        outcomes[i] = outcome
        monitor.interrupted |= outcome is None
        advance()
    return outcomes


def _run(scenario: Scenario, what: str, monitor: Monitor) -> Result:
    monitor.stage = f"running {what}"
    with without_notices():  # they were given when the scenario was first prepared
        setup = prepare(scenario)
    with following(monitor):
        return execute(setup, "trio", monitor)


def _with_attack(message: str, limits: Limits, attack: Schedule | Strategy) -> PluginError:
    """An error that shows the attack which caused it, and has all of it as ``schedule``."""
    if isinstance(attack, Strategy):
        return PluginError(f"{message}\nThis happens under the strategy {attack.name}.")
    rows = [row[2:4] if row.on_every_link else row[:4] for row in limits.rows(attack)]
    header = ("start", "end") if limits.together else ("source", "target", "start", "end")
    lines = [f"  {','.join(map(str, row))}" for row in [header, *rows[:_SHOWN]]]
    if len(rows) > _SHOWN:
        lines.append(f"  and {len(rows) - _SHOWN:,} more, which the error has as .schedule")
    said = f"This happens under a schedule of {counted(len(rows), 'jam')}:"
    error = PluginError("\n".join([message, said, *lines]))
    vars(error)["schedule"] = rows
    return error
