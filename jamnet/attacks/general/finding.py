"""``find``: a search of any scenario, and the ordinary run of its answer."""

from typing import Any

import attrs

from channel.errors import PluginError
from channel.notices import counted, notice, without_notices

from ...engines.monitor import Monitor
from ...engines.running import execute
from ...progress import counting, following
from ...results.attack import Attack
from ...results.result import Result, history_of, outcome_of, with_history
from ...scenarios.scenario import Scenario
from ...scenarios.setup import Setup, prepare
from ...scenarios.unjammed import agents_of
from ...workers.pickling import pickled
from ...workers.pool import open_pool
from ..options import Options
from ..pasting import values_of
from ..quiet import no_bar
from .aiming import Plan
from .attempts import fixed_attempts
from .crew import Crew, LostTryError
from .effort import effort_for
from .limits import Limits, Schedule
from .objective import RAISED, VIOLATED, Harm, Objective
from .openings import Openings
from .search import Search
from .survey import Survey
from .target import has_end, target_of
from .trial import Interrupted, Problem, Strategy, Trial
from .walk import Ground, Task, each_of

_PATIENCE = 20  # without ``until``, a try may last so many times as long as the unjammed run
_SHOWN = 40  # jams in a message
_WHY_THEY_DIFFER = (
    "Your code depends on something besides the scenario, such as a global variable that has "
    "changed since an earlier run or since numba compiled it, or random numbers that are not "
    "drawn from node.rng"
)


@attrs.frozen
class Finding:
    """The run under the worst attack found. Its ``History.attack`` tells of the search."""

    run: Result
    tries: int
    interrupted: bool


def find(
    scenario: Scenario,
    objective: Objective,
    options: Options,
    workers: int | None = None,
    cluster: Any = None,
    shows_progress: bool = True,
) -> Finding:
    """Raises ``PluginError``, with the schedule, if a try makes the user's code raise."""
    setup = target_of(scenario, options.links, options.together)
    finder = _Finder(setup, objective, options, shows_progress)
    try:
        return finder.check(finder.search(workers, cluster))
    except LostTryError as lost:
        attack = lost.attack if isinstance(lost.attack, Strategy) else lost.attack.schedule
        raise _with_attack(str(lost), finder.limits, attack) from None


class _Finder:
    """The tries run copies of the user's code. The code itself runs before them, and after."""

    def __init__(
        self, setup: Setup, objective: Objective, options: Options, shows_progress: bool
    ) -> None:
        self._objective = objective
        self._options = options._replace(maximize=None, minimize=None)
        self._shows_progress = shows_progress
        self._monitor = Monitor()
        scenario = attrs.evolve(setup.scenario, record=setup.scenario.record or True)
        # Pickled first, because a run may change the user's variables.
        self._problem = pickled(Problem(scenario, objective, self._options), agents_of(setup))
        self._clear = self._run(scenario, "without jamming")
        if self._clear.stop == "interrupted":  # there is no attack yet
            raise KeyboardInterrupt
        self._clear_value = objective.value(self._clear)
        self._clear_harm = objective.harm(self._clear, self._clear_value)
        self._is_comparable = has_end(setup)  # else the tries get an end that this run had not
        if not has_end(setup):
            until = f"{max(1, _PATIENCE * self._clear.t_end):.2g}"
            scenario = attrs.evolve(scenario, until=until)
            setup = attrs.evolve(setup, until=setup.topology.scale.ticks(until))
            self._problem = pickled(Problem(scenario, objective, self._options))
        self._scenario = scenario
        self._setup = setup
        self.limits = Limits(setup, options)
        self._count = 0
        self._interrupted = False
        self._is_rising: bool | None = None
        self._strategies: list[tuple[str, Trial]] = []
        self._copy_differs = False

    def search(self, workers: int | None, cluster: Any) -> Trial:
        """The best trial found."""
        setup = self._setup
        limits = self.limits
        unjammed = Trial((), self._clear_harm, history_of(self._clear).end)
        if self._objective.is_final(unjammed.harm):
            return unjammed
        ticks = fixed_attempts(setup, limits)
        tries, engine = effort_for(setup, limits, self._clear, self._options.tries)
        listens = ticks is None and engine == "trio"
        survey = Survey(setup, limits, self._clear)
        ground = Ground(self._problem, engine, listens, survey, ticks, bool(ticks) or listens)
        openings = Openings(setup, limits, survey)
        bar = counting(0, tries, "tries") if self._shows_progress else no_bar()
        with open_pool(workers, cluster, self._monitor) as pool, bar as advance:
            used_pool = None if workers == 1 and cluster is None else pool
            crew = Crew(ground, limits, self._objective, used_pool, self._monitor, advance)
            search = Search(crew, limits, self._objective, openings, tries, setup.scenario.seed)
            try:
                best = search.run(self._control(crew))
                self._is_rising = search.is_rising
            except Interrupted:
                best = crew.best or unjammed
                self._interrupted = True
        self._monitor.interrupted = False
        self._count = crew.count
        self._strategies = search.strategies
        return best

    def check(self, best: Trial) -> Finding:
        """An ordinary run of the user's own code under the best schedule."""
        objective = self._objective
        answer = attrs.evolve(self._scenario, schedule=self.limits.rows(best.schedule))
        try:
            run = self._run(answer, "the attack, to check it")
            is_whole = run.stop != "interrupted"
            value = objective.value(run) if is_whole else None
            harm = objective.harm(run, value) if is_whole else best.harm
        except PluginError as error:
            fault = _with_attack(str(error), self.limits, best.schedule)
            fault.result = error.result
            raise fault from error.__cause__
        self._compare(best, harm)
        name, rival = max(self._strategies, key=lambda pair: pair[1].harm, default=(None, None))
        record = Attack(
            objective=objective.name,
            seeks_violation=objective.seeks_violation,
            maximized=objective.sign > 0,
            value=value,
            tries=self._count,
            is_rising=self._is_rising,
            interrupted=self._interrupted,
            links=self._options.links,
            together=self._options.together,
            one_way=self._options.one_way,
            strategy=name,
            under_strategy=rival.description.outcome if rival and rival.description else None,
        )
        unjammed = outcome_of(self._clear, self._clear_value)
        run = with_history(run, attack=record, unjammed=unjammed)
        return Finding(run, self._count, self._interrupted)

    def _control(self, crew: Crew) -> Trial:
        """The first try has no jamming. It shows the attempts, and whether the copy is true."""
        [report] = crew.make([Task(each_of, ([Plan(is_described=True)],), 1)])
        [trial] = report.trials
        if trial.description is None:
            raise PluginError(
                f"{trial.error}\nThis happens without jamming, but only in the copy of your code "
                "that the search runs."
            )
        is_same_run = trial.description.fingerprint == self._clear.fingerprint
        is_true = is_same_run and trial.harm == self._clear_harm
        self._copy_differs = self._is_comparable and not is_true
        if trial.ticks:
            crew.ground = crew.ground._replace(ticks=trial.ticks)
        return trial

    def _compare(self, best: Trial, harm: Harm) -> None:
        """Speaks up if the copies and the user's own code disagree."""
        if harm == best.harm and not self._copy_differs:
            return
        if best.harm.rank == RAISED:
            said = f"{best.error}\nOnly the search's copy of your code raised this"
        elif best.harm.rank == VIOLATED and harm.rank != VIOLATED:
            said = "a try violated the invariant, but the same jamming did not when run again"
        elif harm <= self._clear_harm:
            said = (
                "the search cannot tell what harm is possible, because its copy of your code "
                "gives other results than the code itself"
            )
        else:
            notice(f"the attack gave another result when it was run again. {_WHY_THEY_DIFFER}")
            return
        if not best.schedule:
            raise PluginError(f"{said}. {_WHY_THEY_DIFFER}.")
        raise _with_attack(f"{said}. {_WHY_THEY_DIFFER}.", self.limits, best.schedule)

    def _run(self, scenario: Scenario, what: str) -> Result:
        self._monitor.stage = f"running {what}"
        with without_notices():  # they were given when the scenario was first prepared
            setup = prepare(scenario)
        with following(self._monitor, self._shows_progress):
            return execute(setup, "trio", self._monitor)


def _with_attack(message: str, limits: Limits, attack: Schedule | Strategy) -> PluginError:
    """An error that shows the attack which caused it, and has all of it as ``schedule``."""
    if isinstance(attack, Strategy):
        return PluginError(f"{message}\nThis happens under the strategy {attack.name}.")
    if not attack:
        return PluginError(f"{message}\nThis happens in a try without jamming.")
    rows = [values_of(row) for row in limits.rows(attack)]
    header = {2: "start,end", 4: "source,target,start,end", 5: "source,target,start,end,one_way"}
    lines = [
        f"  {header[len(rows[0])]}",
        *(f"  {','.join(map(str, row))}" for row in rows[:_SHOWN]),
    ]
    if len(rows) > _SHOWN:
        lines.append(f"  and {len(rows) - _SHOWN:,} more, which the error has as .schedule")
    said = f"This happens under a schedule of {counted(len(attack), 'jam')}:"
    error = PluginError("\n".join([message, said, *lines]))
    vars(error)["schedule"] = rows
    return error
