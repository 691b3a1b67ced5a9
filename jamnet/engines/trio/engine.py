"""One run on the Trio engine, from its setup to its output."""

import attrs
import trio

from agents.polling import AgentExchanges
from channel.alarms import mention_waiting
from channel.errors import PluginError
from channel.notices import notice

from ...results.engine_output import EngineOutput
from ...scenarios.features import MESSAGE_LOG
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
        if network.wiring.both_ends:
            _keep_run_of_messages(fault, setup, network.now)
        else:
            referee.keep_run(fault)
    raise fault or RuntimeError("the network's tasks ended before the run did")


def _keep_run_of_messages(fault: PluginError, setup: Setup, last: int) -> None:
    """Nodes in lockstep run on past their protocol's failure. On the message path they stop."""
    by_message = attrs.evolve(setup, features=(*setup.features, MESSAGE_LOG), until=last)
    try:
        emulate(by_message, Monitor())
    except PluginError as again:
        fault.result = again.result


def _mention_alarms(network: Network) -> None:
    alarm = network.jammer.supervisor.alarms.outlasting(network.now)
    if alarm:
        due, who = alarm
        mention_waiting(network.now, who, due, network.topology.scale)


def _mention_unread(network: Network) -> None:
    """Give a notice if agents left most messages unread, which looks like a failing algorithm."""
    normal = [
        node
        for index, node in enumerate(network.wiring.exchanges)
        if isinstance(node, AgentExchanges) and index not in network.faulty
    ]
    received = sum(node.received for node in normal)
    read = sum(node.read for node in normal)
    last_round = sum(len(node.neighbours) for node in normal)
    if 2 * read < received - 2 * last_round:
        notice(
            f"agents read {read:,} of the {received:,} messages that reached them. "
            "node.inbox() reads all that have arrived; await node.receive() reads none under a "
            "time-out of 0"
        )
