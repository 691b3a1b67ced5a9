"""``live``: runs a network inside the caller's Trio program, on the caller's virtual clock."""

from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from contextvars import copy_context
from typing import Any, NoReturn

import trio

from channel.clock import VirtualClock, driving
from channel.errors import InputError
from channel.notices import keeping_notices

from ..engines.trio.network import Network
from ..scenarios.scenario import Scenario
from ..scenarios.setup import prepare
from .evidence import Evidence
from .live_network import LiveNetwork as LiveNetwork
from .umpire import Umpire

_OUTSIDE_TRIO = (
    "jamnet.live works only under Trio, and a notebook's cell runs under asyncio. Put "
    "`async with jamnet.live(scenario) as net:` in an `async def main()`, and call "
    "trio.run(main, clock=jamnet.VirtualClock()). For a whole run, call jamnet.run(scenario)"
)


def live(scenario: Scenario) -> AbstractAsyncContextManager[LiveNetwork]:
    """Run a scenario's network, with its jammer, for as long as the ``async with`` block lasts."""
    return _Live(scenario)


class _Live(AbstractAsyncContextManager[LiveNetwork]):
    """Says what to do instead when it is awaited, or used outside Trio."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    async def __aenter__(self) -> LiveNetwork:
        if not trio.lowlevel.in_trio_task():
            raise InputError(_OUTSIDE_TRIO)
        self._block = _living(self._scenario)
        return await self._block.__aenter__()

    async def __aexit__(self, *error: Any) -> bool | None:
        return await self._block.__aexit__(*error)

    def _misused(self, *_: object) -> NoReturn:
        inside = "write `async with jamnet.live(scenario) as net:`"
        raise InputError(inside if trio.lowlevel.in_trio_task() else _OUTSIDE_TRIO)

    __await__ = __enter__ = __exit__ = _misused


@asynccontextmanager
async def _living(scenario: Scenario) -> AsyncIterator[LiveNetwork]:
    clock = trio.lowlevel.current_clock()
    if not isinstance(clock, VirtualClock):
        raise InputError(
            "jamnet.live needs jamnet's clock: give the test the virtual_clock fixture and no "
            "other clock, or use trio.run(main, clock=jamnet.VirtualClock())"
        )
    network = Network(prepare(scenario, open_ended=True), live=True)
    with keeping_notices() as notices:
        umpire = Umpire(network, notices)
        context = copy_context()  # in which the network's notices are kept
    evidence = Evidence(network)
    # The shield keeps the test's deadlines from the strategies, whose jams they would not end.
    scope = trio.CancelScope(shield=True)

    async def run_network() -> None:
        with scope:
            await network.run()
            nursery.cancel_scope.cancel()

    failure: BaseException | None = None
    with driving(clock, network.timeline, network.topology.scale, evidence.story, context):
        async with trio.open_nursery() as nursery:
            context.run(nursery.start_soon, run_network)
            try:
                yield LiveNetwork(network, umpire)
                umpire.look_now()
            except BaseException as error:  # kept out of the nursery, which would wrap it
                if isinstance(error, trio.Cancelled):
                    raise
                failure = error
            finally:
                evidence.keep()
                network.jammer.switch_off()
                scope.cancel()
    failure = umpire.fault() or failure
    if failure:
        failure.add_note(evidence.heading())
        failure.add_note(evidence.details())
        raise failure
