"""One try: a run under a plan or a strategy, as a worker makes it."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import attrs

from channel.errors import PluginError, UnsupportedError
from channel.supervisor import Plugin
from jammer.builtin import STRATEGIES

from ...engines.monitor import Monitor
from ...engines.running import execute
from ...results.attack import Outcome
from ...results.result import Result, history_of, outcome_of
from ...scenarios.features import ONE_WAY
from ...scenarios.scenario import Scenario
from ...scenarios.setup import Setup
from ..evaluator import Evaluator
from ..options import Options
from .aiming import Plan, Player
from .attempts import Ticks, Volumes
from .limits import BOTH, Limits, Schedule, half_open, jams_of
from .objective import RAISED, Harm, Objective
from .patient import EVERY_RETRY, patiently
from .widest import jam_widest

WIDEST = "widest"


class Problem(NamedTuple):
    """What all tries of a search share. No try sees what another changed in it."""

    scenario: Scenario
    objective: Objective
    options: Options


class Strategy(NamedTuple):
    """A built-in strategy, or ``WIDEST``, with its parameters."""

    name: str
    params: Mapping[str, Any]


Attack: TypeAlias = Plan | Strategy


class Description(NamedTuple):
    """More of a run than the search itself needs."""

    outcome: Outcome
    fingerprint: str


class Trial(NamedTuple):
    """What a try found."""

    schedule: Schedule  # the jamming that it had
    harm: Harm
    end: int  # the tick at which its run ended
    ticks: Ticks | None = None  # those of its attempts, if it listened
    volumes: Volumes | None = None
    error: str = ""  # what the user's code raised
    description: Description | None = None  # of a strategy's run, or if the plan asks for it


class Interrupted(Exception):
    """Ctrl-C ended the search."""


class Bench:
    """Makes tries in this process. If it ``listens``, it notes their attempts, on Trio."""

    def __init__(self, evaluator: Evaluator, engine: str, listens: bool) -> None:
        self._evaluator = evaluator
        self._engine = engine
        self._listens = listens
        problem, setup = evaluator.fresh()
        self.limits = Limits(setup, problem.options)
        self.objective: Objective = problem.objective

    def make(self, attack: Attack) -> Trial | Plan:
        """If the jamming turned out to break a limit, this gives the plan to try in its place."""
        if isinstance(attack, Plan) and not self._listens:
            return self._repeat(attack)
        return self._play(attack)

    def _repeat(self, plan: Plan) -> Trial:
        schedule = plan.fixed
        jams = [(*jam[:3], None if jam[3] == BOTH else jam[3]) for jam in half_open(schedule)]
        try:
            tried = self._evaluator.run(jams)
            if tried.interrupted:
                raise Interrupted
            objective = tried.problem.objective
            value = objective.value(tried.result)
            harm = objective.harm(tried.result, value)
            description = _described(tried.result, value) if plan.is_described else None
        except PluginError as error:
            return Trial(schedule, Harm(RAISED, 0), self.limits.horizon, error=str(error))
        if tried.end < self.limits.horizon:
            schedule = tuple(jam for jam in schedule if jam.first <= tried.end)
        return Trial(schedule, harm, tried.end, description=description)

    def _play(self, attack: Attack) -> Trial | Plan:
        limits = self.limits
        player = Player(attack if isinstance(attack, Plan) else Plan(), limits)
        is_described = isinstance(attack, Strategy) or attack.is_described
        result = None
        description = None
        fault = ""
        try:
            problem, result = self._execute(attack, player)
            if result.stop == "interrupted":
                raise Interrupted
            value = problem.objective.value(result)
            harm = problem.objective.harm(result, value)
            description = _described(result, value) if is_described else None
        except PluginError as error:
            result = result or error.result
            if result is None:
                raise
            harm = Harm(RAISED, 0)
            fault = str(error)
        history = history_of(result)
        happened = jams_of(history.past)
        schedule = limits.fit(happened)
        instead = Plan(schedule, is_described=is_described)
        if limits.on_each_link(schedule) != happened and attack != instead:
            return instead
        ticks = player.ticks if self._listens else None
        return Trial(schedule, harm, history.end, ticks, player.volumes, fault, description)

    def _execute(self, attack: Attack, player: Player) -> tuple[Problem, Result]:
        if self._engine == "fast":
            # A fault is left to Trio too, since here the strategies are ahead of the nodes.
            with suppress(UnsupportedError, PluginError):
                problem, setup = self._evaluator.fresh()
                return problem, execute(self._under(setup, attack, player), "fast", Monitor())
        problem, setup = self._evaluator.fresh()
        return problem, execute(self._under(setup, attack, player), "trio", player)

    def _under(self, setup: Setup, attack: Attack, player: Player) -> Setup:
        """Not by way of the scenario, where a strategy would also take the agents' parameters."""
        strategies = []
        features = setup.features
        if isinstance(attack, Strategy):
            strategies.append(_plugin_of(attack, setup))
        elif BOTH not in self.limits.sides:
            features += (ONE_WAY,)
        if self._listens:
            strategies.append(Plugin("the attack", player.play, builtin=True))
        return attrs.evolve(setup, strategies=strategies, features=features)


def _described(result: Result, value: float | None) -> Description:
    return Description(outcome_of(result, value), result.fingerprint)


def _plugin_of(strategy: Strategy, setup: Setup) -> Plugin:
    name = strategy.name
    function = partial(jam_widest, setup) if name == WIDEST else STRATEGIES[name]
    if name in EVERY_RETRY:
        function = partial(patiently, function)
    return Plugin(name, function, params=dict(strategy.params), builtin=True)


def merit(trial: Trial) -> tuple[Harm, int]:
    """More harm is better for the attacker, and then fewer jams."""
    return trial.harm, -len(trial.schedule)
