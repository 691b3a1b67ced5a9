"""``execute``: one run, on the engine that was asked for."""

from channel.errors import InputError, suggest

from ..emulator.engine import emulate
from ..emulator.watch import Watch, catching_interrupts
from ..fast.engine import simulate
from ..results.building import build
from ..results.result import Run
from ..scenarios.setup import Setup
from .crowding import refuse_crowding

ENGINES = ("trio", "fast")


def execute(setup: Setup, engine: str, watch: Watch) -> Run:
    if engine not in ENGINES:
        raise InputError(f"unknown engine {engine!r}; {suggest(str(engine), ENGINES)}")
    refuse_crowding(setup)
    with catching_interrupts(watch):
        if engine == "trio":
            return build(setup, emulate(setup, watch))
        return build(setup, simulate(setup, watch))
