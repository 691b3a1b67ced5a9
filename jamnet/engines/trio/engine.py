"""One run on the Trio engine, from its setup to its output."""

import trio

from agents.polling import AgentExchanges
from channel.errors import PluginError
from channel.notices import notice

from ...results.engine_output import EngineOutput
from ...scenarios.setup import Setup
from ...verdict.record import Verdict
from ..event_loop import drive
from ..monitor import Monitor
from .network import Network
from .referee import Referee


def emulate(setup: Setup, monitor: Monitor) -> EngineOutput:
    network = Network(setup)
    scope = trio.CancelScope()
    outputs: list[EngineOutput] = []

    def finish(verdict: Verdict) -> bool:
        network.jammer.switch_off()
        outputs.append(network.output(verdict))
        if setup.until is None and verdict.stop not in ("interrupted", "diverged"):
            _mention_alarms(network)
        _mention_unread(network)
        scope.cancel()
        return True

    if monitor.curious:  # a plug-in may fail before the first instant is over
        monitor.measure(network)
    referee = Referee(network, monitor, finish)
    referee.begin(setup.earliest, setup.until)
    drive(network.run, scope, network.timeline, setup.topology.scale)
    if outputs:
        return outputs[0]
    fault = network.jammer.fault
    if isinstance(fault, PluginError):
        referee.keep_run(fault)
    raise fault or RuntimeError("the network's tasks ended before the run did")


def _mention_alarms(network: Network) -> None:
    """Give a notice if the run ended while an agent still waited to act, as for its crash."""
    now, seconds = network.timeline.now, network.topology.scale.seconds
    if alarm := network.jammer.supervisor.alarms.outlasting(now):
        notice(
            f"the run ended at t = {seconds(now):.6g} s, while the agent {alarm[1]} was waiting "
            f"for t = {seconds(alarm[0]):.6g} s; a later --until includes what it does then"
        )


def _mention_unread(network: Network) -> None:
    """Give a notice if agents left most messages unread, which looks like a failing algorithm."""
    normal = [
        node
        for index, node in enumerate(network.wiring.exchanges)
        if isinstance(node, AgentExchanges) and index not in network.faulty
    ]
    received, read = sum(node.received for node in normal), sum(node.read for node in normal)
    last_round = sum(len(node.neighbours) for node in normal)
    if 2 * read < received - 2 * last_round:
        notice(
            f"agents read {read:,} of the {received:,} messages that reached them. "
            "node.inbox() reads all that have arrived; await node.receive() reads none under a "
            "time-out of 0"
        )
