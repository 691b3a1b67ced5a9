"""The node task in general: requests, answers and time-outs, on clocks that may drift."""

import attrs

from channel.messages import Mailbox, Message, MessagePort
from channel.timeline import Timeline

from .node import Node
from .rules import End

TRUE_RATE = 10**9  # the rate of a clock that does not drift


@attrs.define
class Neighbour:
    link: int
    side: int
    end: End
    port: MessagePort
    clock_rate: int
    newest: int = 0  # the highest serial received


async def run_exchanges(node: Node, neighbours: list[Neighbour], timeline: Timeline) -> None:
    mailbox = Mailbox()
    by_port = {neighbour.port: neighbour for neighbour in neighbours}
    for port in by_port:
        port.mailbox = mailbox
        port.set_clock(0)
    while True:
        while not mailbox.events:
            await mailbox.sleeper.sleep()
        port, event = mailbox.events.popleft()
        neighbour, now = by_port[port], timeline.now
        end, state = neighbour.end, node.state(now)
        if isinstance(event, Message):
            if not _accept(neighbour, event, state):
                continue
            control, wait = node.rule.heard(event.state - state, end)
        elif event == "expiry" and port.request(state):
            continue
        else:
            port.close(succeeded=False)
            control, wait = node.rule.missed(end)
        if control != end.control:
            node.steer(now, neighbour.link, neighbour.side, end, control)
        port.set_clock(now + max(1, wait * TRUE_RATE // neighbour.clock_rate))


def _accept(neighbour: Neighbour, message: Message, state: int) -> bool:
    """Whether a message is fit to act on. An answer is never answered, so nothing echoes."""
    port = neighbour.port
    if message.serial < neighbour.newest:
        message.fate = "overtaken"
        return False
    neighbour.newest = message.serial
    if message.answers is not None and message.answers != port.awaited:
        message.fate = "late"
        return False
    message.fate = "used"
    if port.awaited is None:
        port.answer(message, state)
    else:
        port.close(succeeded=True)
    return True
