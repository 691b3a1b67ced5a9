"""``Jammer``: sets up one run's attacker, and runs each strategy in a Trio task of its own."""

from collections import Counter
from collections.abc import Sequence

import trio

from channel.delivery import Delivery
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

# Strategies are taken to be in an endless loop if, while time all but stands still, they resume
# from an await more often than this, plus 50 times for each link.
_MOST_STEPS = 50_000


def least_progress(topology: Topology) -> int:
    """The ticks that count as time advancing, for ``StepLimit``: the least Δ*, or at most 1 ms."""
    return min(min(topology.retry), topology.scale.per_second // 1000 + 1)


class Jammer:
    """One run's attacker: its strategies, each link's jamming, and the supervisor of plug-ins."""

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
        self.delivery = Delivery()
        self.context = RadioContext(
            topology,
            space or Space(),
            timeline,
            self.tracks,
            budgets,
            self.supervisor,
            self.delivery,
        )
        self.running = len(strategies)  # how many strategies have not returned yet
        self._strategies, self._seed = strategies, seed
        self._pace = StepLimit(_MOST_STEPS + 50 * len(budgets), least_progress(topology))

    async def run(self, view: View | None) -> None:
        """Run the strategies until cancelled, or until a plug-in fails and sets ``fault``.

        ``view`` is the running network for strategies that watch it; the fast engine gives None.
        """
        self.context.view = view
        seen: Counter[str] = Counter()
        trio.lowlevel.add_instrument(self.supervisor)
        try:
            async with trio.open_nursery() as nursery:
                for strategy in self._strategies:
                    # Random numbers are seeded by name, so adding a strategy changes no other's.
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
