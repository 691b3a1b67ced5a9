"""``execute``: one run, on the engine that was asked for."""

from channel.errors import InputError, suggest

from ..results.building import build
from ..results.result import Result
from ..scenarios.setup import Setup
from .fast.engine import simulate
from .jam_limit import refuse_too_many_jams
from .monitor import Monitor, catching_interrupts
from .trio.engine import emulate

ENGINES = ("trio", "fast")


def execute(setup: Setup, engine: str, monitor: Monitor) -> Result:
    if engine not in ENGINES:
        raise InputError(f"unknown engine {engine!r}; {suggest(str(engine), ENGINES)}")
    refuse_too_many_jams(setup)
    with catching_interrupts(monitor):
        if engine == "trio":
            return build(setup, emulate(setup, monitor))
        return build(setup, simulate(setup, monitor))
