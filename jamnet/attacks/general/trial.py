"""One try: an ordinary run under a schedule or a strategy, as a worker makes it."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import attrs

from channel.errors import PluginError, UnsupportedError
from channel.supervisor import Plugin
from jammer.builtin import STRATEGIES

from ...engines.monitor import Monitor
from ...engines.running import execute
from ...results.result import history_of
from ...scenarios.scenario import Scenario
from ...scenarios.setup import Setup, prepare
from ...verdict.criterion import Run
from ..quiet import without_notices
from .limits import Limits, Schedule, jams_of
from .objective import RAISED, Harm, Objective
from .patient import EVERY_RETRY, patiently
from .widest import jam_widest

WIDEST = "widest"


class Problem(NamedTuple):
    """What all tries of a search share. Each try gets its own copy."""

    scenario: Scenario
    objective: Objective
    links: int | None
    together: bool


class Strategy(NamedTuple):
    """A built-in strategy, or ``WIDEST``, with its parameters."""

    name: str
    params: Mapping[str, Any]


class Trial(NamedTuple):
    """What a try found."""

    schedule: Schedule
    harm: Harm
    end: int  # the tick at which its run ended


class _Witness(Monitor):
    """A monitor that keeps the run, whose jamming is wanted even if the user's code raises."""

    run: Run | None = None

    def measure(self, run: Run) -> None:
        self.run, self.curious = run, False


def make_try(problem: Problem, attack: Schedule | Strategy, engine: str) -> Trial | Schedule | None:
    """None after Ctrl-C. If a strategy's jamming breaks a limit that the radio does not enforce,
    or makes the user's code raise, this gives only the schedule to try in its place."""
    with without_notices():
        setup = prepare(problem.scenario)
        limits, witness = Limits(setup, problem.links, problem.together), _Witness(curious=True)
        try:
            result = execute(_under(setup, limits, attack), engine, witness)
        except PluginError:
            if not isinstance(attack, Strategy):
                return Trial(attack, Harm(RAISED, 0), limits.horizon)
            if engine == "fast":  # its strategies are ahead of its nodes
                raise UnsupportedError("the jamming up to a fault is not known") from None
            if (run := witness.run) is None:
                raise
            return limits.fit(jams_of(run.jammer.tracks.history(run.now)))
    if result.stop == "interrupted":
        return None
    history = history_of(result)
    if isinstance(attack, Strategy):
        schedule = limits.fit(happened := jams_of(history.jamming))
        if limits.on_each_link(schedule) != happened:
            return schedule
    else:
        schedule = tuple(jam for jam in attack if jam.start <= history.end)
    try:
        return Trial(schedule, problem.objective.harm(result), history.end)
    except PluginError:
        return Trial(schedule, Harm(RAISED, 0), history.end)


def _under(setup: Setup, limits: Limits, attack: Schedule | Strategy) -> Setup:
    if not isinstance(attack, Strategy):
        return prepare(attrs.evolve(setup.scenario, schedule=limits.rows(attack)))
    # Not by way of the scenario, where the strategy would also take the agents' parameters.
    function = partial(jam_widest, setup) if attack.name == WIDEST else STRATEGIES[attack.name]
    if attack.name in EVERY_RETRY:
        function = partial(patiently, function)
    plugin = Plugin(attack.name, function, params=dict(attack.params), builtin=True)
    return attrs.evolve(setup, strategies=[plugin])
