"""``run``: picks the engine, and minds Ctrl-C and other event loops."""

import signal
import sys
import threading
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import trio

from channel.clock import driving, engine_clock
from channel.errors import InputError, suggest
from channel.ticks import Scale
from channel.timeline import Timeline

from ..results.building import build
from ..results.outcome import Outcome, Stop
from ..results.result import Result
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup, prepare
from .network import Network
from .referee import Referee, Watch

ENGINES = ("trio", "fast")


def run(scenario: Scenario, engine: str = "trio") -> Result:
    """Run a scenario to its end. Ctrl-C ends it early, with ``stop == "interrupted"``.

    ``engine="fast"`` gives the same result far sooner, or raises ``InputError`` to say why not.
    """
    return execute(prepare(scenario), engine, Watch())


def execute(setup: Setup, engine: str, watch: Watch) -> Result:
    if engine not in ENGINES:
        raise InputError(f"unknown engine {engine!r}; {suggest(str(engine), ENGINES)}")
    with catching_interrupts(watch):
        if engine == "trio":
            return build(setup, _emulate(setup, watch))
        from ..fast.engine import simulate

        return build(setup, simulate(setup, watch))


def _emulate(setup: Setup, watch: Watch) -> Outcome:
    network, scope = Network(setup), trio.CancelScope()
    outcomes: list[Outcome] = []

    def finish(stop: Stop) -> bool:
        network.jammer.switch_off()
        outcomes.append(network.outcome(stop))
        scope.cancel()
        return True

    Referee(network, watch, finish).begin(setup.earliest, setup.until)
    drive(network.run, scope, network.timeline, setup.topology.scale)
    if not outcomes:
        raise network.fault or RuntimeError("the network's tasks ended before the run did")
    return outcomes[0]


def drive(
    tasks: Callable[[], Awaitable[None]], scope: trio.CancelScope, timeline: Timeline, scale: Scale
) -> None:
    """Run ``tasks`` in virtual time, until they return or ``scope`` is cancelled."""
    clock = engine_clock()

    async def main() -> None:
        with driving(clock, timeline, scale), scope:
            await tasks()

    def in_this_thread() -> None:
        try:
            trio.run(main, clock=clock)
        except BaseExceptionGroup as group:
            if group.subgroup(KeyboardInterrupt):
                raise KeyboardInterrupt from None
            raise
        except trio.TrioInternalError as error:  # the referee works inside Trio's call to the clock
            raise error.__cause__ or error from None

    asyncio = sys.modules.get("asyncio")
    if trio.lowlevel.in_trio_run() or (asyncio and _has_loop(asyncio.get_running_loop)):
        with ThreadPoolExecutor(1) as pool:  # a thread can hold only one event loop
            pool.submit(in_this_thread).result()
    else:
        in_this_thread()


def _has_loop(get_running_loop: Callable[[], object]) -> bool:
    try:
        get_running_loop()
    except RuntimeError:
        return False
    return True


@contextmanager
def catching_interrupts(watch: Watch) -> Iterator[None]:
    """The first Ctrl-C asks the run to stop at the end of an instant. The second raises."""

    def on_interrupt(*_: object) -> None:
        if watch.interrupted:
            raise KeyboardInterrupt
        watch.interrupted = True

    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return
    signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
