"""Runs the jammer and other tasks in virtual time, also from inside another event loop."""

import contextvars
import sys
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor

import trio

from channel.absences import Absences
from channel.clock import driving, engine_clock
from channel.condition import AbsenceKind, Conditions
from channel.mobility import Mobility
from channel.ticks import FAR, Scale
from channel.timeline import Timeline
from jammer.task import Jammer

from ..scenarios.setup import Setup


def jammer_for(setup: Setup, timeline: Timeline) -> Jammer:
    """The task that runs a setup's strategies."""
    seed, at_once, space = setup.scenario.seed, setup.scenario.at_once, setup.space
    return Jammer(
        setup.strategies, setup.topology, setup.budgets, seed, timeline, space, at_once=at_once
    )


def conditions_for(setup: Setup, jammer: Jammer) -> Conditions:
    """The links' conditions: the one place that lists the obstacles of a run."""
    context = jammer.context
    absences: list[AbsenceKind] = []
    if setup.scenario.mobile:
        reach = float(setup.scenario.reach or 0)

        def states() -> list[int]:
            return context.watch().states()

        absences.append(Mobility(setup.topology, reach, setup.x0, states, context.timeline))
    if setup.absences:
        absences.append(Absences(setup.absences, setup.topology))
    for kind in absences:
        for tick, _ in kind.deaths(FAR - 1):
            context.timeline.visit(tick)  # a link that goes for good can end the run
    return Conditions(jammer.tracks, absences, jammer.delivery)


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
            pool.submit(contextvars.copy_context().run, in_this_thread).result()
    else:
        in_this_thread()


def _has_loop(get_running_loop: Callable[[], object]) -> bool:
    try:
        get_running_loop()
    except RuntimeError:
        return False
    return True
