"""``LiveNetwork``: what a test can do to a running network, and ask of it."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any

import trio

from agents.values import to_ticks
from channel.errors import InputError
from channel.notices import some
from channel.ticks import FAR, NEVER, Number, number
from channel.topology import Pair
from channel.vectors import by_node
from jammer.track import BOTH, Grant

from ..api.result import Result
from ..engines.trio.network import Network
from ..results.result import history_of
from ..results.wording import headline
from .umpire import Umpire


class LiveNetwork:
    """What ``async with jamnet.live(scenario)`` gives. It runs whenever the test waits."""

    def __init__(self, network: Network, umpire: Umpire) -> None:
        self.links: tuple[Pair, ...] = network.topology.links
        self._network = network
        self._umpire = umpire
        self._topology = network.topology
        self._scale = network.topology.scale
        self._grants: defaultdict[int, list[Grant]] = defaultdict(list)

    @property
    def now(self) -> float:
        """Seconds since the network started."""
        return self._scale.seconds(self._network.now)

    def states(self) -> dict[Hashable, Any]:
        """Each node's state now: a float, or with several axes an array."""
        return by_node(self._topology, self._network.states(), self._network.dims)

    def logged(self) -> dict[Hashable, dict[str, Any]]:
        """By node, the last value of each of its signals. A node that is down has none."""
        latest = self._network.wiring.logbook.latest
        return dict(zip(self._topology.nodes, map(dict, latest), strict=True))

    def result(self) -> Result:
        """The run so far, judged as if ``until`` were now. It works after the block too."""
        return self._umpire.result()

    def set_state(self, node: Hashable, state: Any) -> None:
        """Make a node's state jump, as a disturbance would."""
        network = self._running()
        network.set_state(self._index(node), to_ticks("a state", state, network.dims, self._scale))

    def crash(self, node: Hashable) -> None:
        """Stop a node. Until a ``restart`` it is silent, and the verdict leaves it out."""
        network = self._running()
        index = self._index(node)
        if len(network.faulty | {index}) == len(self._topology.nodes):
            raise InputError(f"{node!r} is the last normal node, so it cannot crash")
        network.crash(index)

    def restart(self, node: Hashable) -> None:
        """Crash a node if it is up, and start its agent afresh. Its state and its disk stay."""
        self._running().restart(self._index(node))

    def jam(
        self, links: Pair | Iterable[Pair], duration: Number = math.inf, *, one_way: bool = False
    ) -> None:
        """Jam one link or many from now, until ``free`` or for ``duration``. A budget applies.

        With ``one_way``, the link (a, b) loses only the messages from a to b.
        """
        network = self._running()
        end = self._end_of(duration)
        if one_way:
            ways = network.jammer.context.one_way(links)
        else:
            ways = [(link, BOTH) for link in self._topology.select(links)]
        network.jammed = True
        for link, side in ways:
            self._grants[link].append(network.jammer.tracks[link].request(network.now, end, side))

    def partition(self, *groups: Iterable[Hashable], duration: Number = math.inf) -> None:
        """Jam every link between the groups. The nodes that are not named are one more group."""
        if not groups:
            raise InputError("a partition needs a group of nodes, as in net.partition([0, 1])")
        group_of: dict[int, int] = {}
        for place, group in enumerate(groups):
            for node in self._members(group):
                if group_of.setdefault(self._index(node), place) != place:
                    raise InputError(f"{node!r} is in two groups of the partition")
        ends = zip(self.links, self._topology.pairs, strict=True)
        self.jam([link for link, (a, b) in ends if group_of.get(a) != group_of.get(b)], duration)

    def free(self, links: Pair | Iterable[Pair] | None = None) -> None:
        """End the test's own jams on these links (default: all). The jammer's go on."""
        network = self._running()
        for link in list(self._grants) if links is None else self._topology.select(links):
            for grant in self._grants.pop(link, []):
                network.jammer.tracks[link].release(grant, network.now)

    async def converged(self) -> Result:
        """Wait for convergence, and return the result so far. The network goes on running.

        Unless a Trio deadline bounds the wait, a network that stalls raises ``trio.TooSlowError``.
        """
        self._running()
        result = await self._umpire.wait()
        verdict = history_of(result).verdict
        if verdict.is_success:
            return result
        if result.stop == "diverged":
            raise trio.TooSlowError("the network has not converged: its states have diverged")
        if verdict.has_goal:
            raise trio.TooSlowError(f"the network has not converged. {headline(result)}")
        stuck = some([f"{a}–{b}" for a, b in result.stuck]) or "none"
        raise trio.TooSlowError(f"the network has not converged; stuck links: {stuck}")

    def _end_of(self, duration: Number) -> int:
        length = self._scale.ticks(number("duration", duration, least=0, infinite=True))
        return NEVER if length == NEVER else min(FAR, self._network.now + length)

    def _members(self, group: Any) -> Iterable[Hashable]:
        """The nodes of a group. A node by itself is a group of one."""
        is_node = isinstance(group, Hashable) and self._topology.node(group) is not None
        if is_node or isinstance(group, str) or not isinstance(group, Iterable):
            return [group]
        return group

    def _index(self, node: Hashable) -> int:
        index = self._topology.node(node) if isinstance(node, Hashable) else None
        if index is None:
            raise InputError(f"{node!r} is not a node of this network")
        return index

    def _running(self) -> Network:
        if not self._network.jammer.supervisor.on:
            raise RuntimeError("this network has stopped: use it inside its `async with` block")
        return self._network
