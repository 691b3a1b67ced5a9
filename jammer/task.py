"""The jammer task, which runs each strategy."""

from collections import Counter
from collections.abc import Sequence

import trio

from channel.space import Space
from channel.streams import key_of
from channel.supervisor import Plugin, PluginInstance, StepLimit, Supervisor
from channel.timeline import Timeline
from channel.topology import Topology

from .at_once import AtOnce
from .budget import Budget
from .context import RadioContext, View
from .radio import Radio
from .tracks import Tracks

_MOST_STEPS = 50_000  # that strategies may make while time stands still, and 50 more for each link


def least_progress(topology: Topology) -> int:
    """The ticks by which time must advance while a plug-in uses up its ``StepLimit``."""
    return min(min(topology.retry), topology.scale.per_second // 1000 + 1)


class Jammer:
    """One run's attacker: its strategies, every link's track, and the plug-ins' supervisor."""

    def __init__(
        self,
        strategies: Sequence[Plugin],
        topology: Topology,
        budgets: Sequence[Budget | None],
        seed: int,
        timeline: Timeline,
        space: Space | None = None,
        *,
        at_once: int | None = None,
    ) -> None:
        """``at_once`` is the most links that may be jammed at any instant."""
        limit = None if at_once is None or at_once >= len(budgets) else AtOnce(at_once, timeline)
        self.tracks = Tracks(budgets, topology.scale.per_second, limit)
        self.supervisor = Supervisor(timeline, topology.scale, seed)
        self.context = RadioContext(
            topology, space or Space(), timeline, self.tracks, budgets, self.supervisor
        )
        self.running = len(strategies)  # those that have not returned
        self._strategies, self._seed = strategies, seed
        self._pace = StepLimit(_MOST_STEPS + 50 * len(budgets), least_progress(topology))

    async def run(self, view: View | None) -> None:
        """Returns only after a fault, which is then in ``fault``. ``view`` is the live network."""
        self.context.view = view
        seen: Counter[str] = Counter()
        trio.lowlevel.add_instrument(self.supervisor)
        try:
            async with trio.open_nursery() as nursery:
                for strategy in self._strategies:
                    # Streams follow a strategy's name, so adding another does not change them.
                    stream = key_of(self._seed, "jammer", strategy.name, seen[strategy.name])
                    seen[strategy.name] += 1
                    nursery.start_soon(self._run_one, strategy, stream)
                await self.supervisor.failure()
                nursery.cancel_scope.cancel()
        finally:
            trio.lowlevel.remove_instrument(self.supervisor)

    @property
    def fault(self) -> Exception | None:
        return self.supervisor.fault

    def switch_off(self) -> None:
        self.supervisor.switch_off()

    async def _run_one(self, strategy: Plugin, stream: int) -> None:
        instance = PluginInstance("strategy", strategy, self._pace)
        await self.supervisor.run(instance, stream, Radio(self.context, stream))
        self.running -= 1
