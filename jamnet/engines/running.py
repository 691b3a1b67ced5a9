"""``execute``: one run, on the engine that was asked for."""

import attrs

from channel.delivery import MessagesNeededError
from channel.errors import InputError, PluginError, suggest
from channel.notices import keeping_notices

from ..results.building import build
from ..results.engine_output import EngineOutput
from ..results.result import Result, noted
from ..scenarios.features import Feature
from ..scenarios.setup import Setup
from .fast.engine import simulate
from .jam_limit import refuse_too_many_jams
from .late_rows import mention_late_rows
from .monitor import Monitor, catching_interrupts
from .reach_notice import mention_stretched_links
from .trio.engine import emulate

ENGINES = ("trio", "fast")


def execute(setup: Setup, engine: str, monitor: Monitor) -> Result:
    if engine not in ENGINES:
        raise InputError(f"unknown engine {engine!r}; {suggest(str(engine), ENGINES)}")
    with keeping_notices() as given:
        try:
            result = _run(setup, engine, monitor)
        except PluginError as error:
            if error.result is not None:
                error.result = noted(error.result, [*setup.notices, *given])
            raise
    return noted(result, [*setup.notices, *given])


def _run(setup: Setup, engine: str, monitor: Monitor) -> Result:
    refuse_too_many_jams(setup)
    with catching_interrupts(monitor):
        output = _emulate(setup, monitor) if engine == "trio" else simulate(setup, monitor)
        mention_stretched_links(setup, output.states)
        mention_late_rows(setup, output.end)
        return build(setup, output)


def _emulate(setup: Setup, monitor: Monitor) -> EngineOutput:
    """A run on Trio. It starts afresh if a strategy turns out to need single messages."""
    try:
        return emulate(setup, monitor)
    except MessagesNeededError as refusal:
        features = (*setup.features, Feature(refusal.feature))
    return emulate(attrs.evolve(setup, features=features), monitor)
