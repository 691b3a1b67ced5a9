"""One run on the Trio engine, from its setup to its outcome."""

import trio

from ..results.outcome import Outcome, Stop
from ..scenarios.setup import Setup
from .driving import drive
from .network import Network
from .referee import Referee
from .watch import Watch


def emulate(setup: Setup, watch: Watch) -> Outcome:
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
