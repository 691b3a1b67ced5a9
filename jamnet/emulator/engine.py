"""One run on the Trio engine, from its setup to its outcome."""

from collections.abc import Callable

import trio

from ..results.outcome import Outcome, Stop
from ..scenarios.setup import Setup
from .driving import drive
from .judging import referee_for
from .network import Network
from .watch import Watch


def emulate(setup: Setup, watch: Watch) -> Outcome:
    network, scope = Network(setup), trio.CancelScope()
    outcomes: list[Outcome] = []

    def finish(stop: Stop, outcome: Callable[[], Outcome], final: bool) -> bool:
        network.jammer.switch_off()
        outcomes.append(outcome())
        scope.cancel()
        return True

    referee_for(network, watch, finish).begin(setup.earliest, setup.until)
    drive(network.run, scope, network.timeline, setup.topology.scale)
    if not outcomes:
        raise network.jammer.fault or RuntimeError("the network's tasks ended before the run did")
    return outcomes[0]
