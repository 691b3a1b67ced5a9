"""A network that runs inside the caller's Trio program, on the caller's virtual clock."""

import math
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Hashable, Iterable
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from typing import Any, NoReturn

import trio

from agents.values import to_ticks
from channel.clock import VirtualClock, driving
from channel.errors import InputError, PluginError
from channel.notices import some
from channel.ticks import FAR, NEVER, Number, number
from channel.timeline import JAMMING
from channel.topology import Pair
from channel.vectors import by_node
from jammer.track import Grant

from ..api.result import Result, result_of
from ..engines.monitor import Monitor
from ..engines.trio.network import Network
from ..engines.trio.referee import Referee
from ..results.building import build
from ..results.wording import headline
from ..scenarios.scenario import Scenario
from ..scenarios.setup import prepare
from ..verdict.record import Verdict

_OUTSIDE_TRIO = (
    "jamnet.live works only under Trio, and a notebook's cell runs under asyncio. Put "
    "`async with jamnet.live(scenario) as net:` in an `async def main()`, and call "
    "trio.run(main, clock=jamnet.VirtualClock()). For a whole run, call jamnet.run(scenario)"
)


class LiveNetwork:
    """What ``async with jamnet.live(scenario)`` gives. It runs whenever the test waits."""

    def __init__(self, network: Network) -> None:
        self.links: tuple[Pair, ...] = network.topology.links
        self._network, self._scale = network, network.topology.scale
        self._referee = Referee(network, Monitor(), self._finish)
        self._grants: defaultdict[int, list[Grant]] = defaultdict(list)
        self._waiting: list[tuple[trio.Event, list[Result | PluginError]]] = []

    @property
    def now(self) -> float:
        """Seconds since the network started."""
        return self._scale.seconds(self._network.timeline.now)

    def states(self) -> dict[Hashable, Any]:
        """Each node's state now: a float, or with several axes an array."""
        return by_node(self._network.topology, self._network.states(), self._network.dims)

    def set_state(self, node: Hashable, state: Any) -> None:
        """Make a node's state jump, as a disturbance would."""
        network = self._running()
        network.set_state(self._index(node), to_ticks("a state", state, network.dims, self._scale))

    def crash(self, node: Hashable) -> None:
        """Stop a node for good. It is silent from now on, and the verdict leaves it out."""
        network, index = self._running(), self._index(node)
        if len(network.faulty | {index}) == len(network.topology.nodes):
            raise InputError(f"{node!r} is the last normal node, so it cannot crash")
        network.crash(index)

    def _index(self, node: Hashable) -> int:
        if (index := self._network.topology.node(node)) is None:
            raise InputError(f"{node!r} is not a node of this network")
        return index

    def jam(self, links: Pair | Iterable[Pair], duration: Number = math.inf) -> None:
        """Jam one link or many from now, until ``free`` or for ``duration``. A budget applies."""
        network = self._running()
        chosen, now = network.topology.select(links), network.timeline.now
        length = self._scale.ticks(number("duration", duration, least=0, infinite=True))
        network.jammed = True
        for link in chosen:
            asked = NEVER if length == NEVER else min(FAR, now + length)
            self._grants[link].append(network.jammer.tracks[link].request(now, asked))

    def free(self, links: Pair | Iterable[Pair] | None = None) -> None:
        """End the jams that ``jam`` put on these links (default: all). The jammer's go on."""
        network = self._running()
        for link in list(self._grants) if links is None else network.topology.select(links):
            for grant in self._grants.pop(link, []):
                network.jammer.tracks[link].release(grant, network.timeline.now)

    async def converged(self) -> Result:
        """Wait for convergence, and return the result so far. The network goes on running.

        Unless a Trio deadline bounds the wait, a network that stalls raises ``trio.TooSlowError``.
        """
        network, waiter = self._running(), (trio.Event(), list[Result | PluginError]())
        await trio.lowlevel.checkpoint_if_cancelled()
        until, now = network.setup.until, network.timeline.now
        if until is None and trio.current_effective_deadline() < math.inf:
            until = FAR
        self._waiting.append(waiter)
        self._referee.begin(now, None if until is None else max(now, until), eager=True)
        try:
            await waiter[0].wait()
        finally:
            self._waiting.remove(waiter)
            if not self._waiting:
                self._referee.begin(FAR, FAR)
        if isinstance(result := waiter[1][0], PluginError):
            raise result
        if result.stop != "converged":
            if result.stop == "diverged":
                raise trio.TooSlowError("the network has not converged: its states have diverged")
            if result.scenario.goal is not None:
                raise trio.TooSlowError(f"the network has not converged. {headline(result)}")
            stuck = some([f"{a}–{b}" for a, b in result.stuck]) or "none"
            raise trio.TooSlowError(f"the network has not converged; stuck links: {stuck}")
        return result

    def _finish(self, verdict: Verdict) -> bool:
        if self._waiting:
            network = self._network
            result: Result | PluginError
            try:
                result = result_of(build(network.setup, network.output(verdict)))
            except PluginError as error:  # of a metric. Raised here, it would break Trio's loop
                result = error
            for event, results in self._waiting:
                results.append(result)
                # The nodes have acted in this tick, so the test's turn comes with the next.
                network.timeline.at(network.timeline.now + 1, JAMMING, _setter(event))
        self._referee.begin(FAR, FAR)
        return False

    def _running(self) -> Network:
        if not self._network.jammer.supervisor.on:
            raise RuntimeError("this network has stopped: use it inside its `async with` block")
        return self._network


def _setter(event: trio.Event) -> Callable[[], bool]:
    def action() -> bool:
        event.set()
        return True

    return action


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
    network = Network(prepare(scenario), live=True)
    handle = LiveNetwork(network)
    # The shield keeps the test's deadlines from the strategies, whose jams they would not end.
    scope = trio.CancelScope(shield=True)

    async def run_network() -> None:
        with scope:
            await network.run()
            nursery.cancel_scope.cancel()

    def story() -> str:
        return f"jamnet: seed {scenario.seed}, virtual time {handle.now:.9g} s"

    failure: BaseException | None = None
    with driving(clock, network.timeline, network.topology.scale, story):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(run_network)
            try:
                yield handle
            except BaseException as error:  # kept out of the nursery, which would wrap it
                if isinstance(error, trio.Cancelled):
                    raise
                failure = error
            finally:
                network.jammer.switch_off()
                scope.cancel()
    if failure := network.jammer.fault or failure:
        failure.add_note(story())
        raise failure
