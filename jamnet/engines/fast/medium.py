"""The records in which the loop of ``exchange`` keeps the exchanges that are under way."""

from typing import NamedTuple

from .graph import Link
from .records import Int8, Int32, Records, Unsigned, layout_of


class ExchangeLink(Link):
    """A record: a link on which each message travels by itself."""

    latest: Int8  # which of its two ``attempts`` began last
    flying: Int32  # the slot of the message that arrives first; 0 for none
    latency: int
    jitter: int
    jam_ended: int  # when its latest jam ended
    stream: Unsigned  # random numbers for the protocol


class Port:
    """A record: one end of a link."""

    alarm: int  # when the outstanding request times out, or else the next is due
    awaited: int  # that request's serial; 0 for none
    serial: int  # of the latest message that it sent
    newest: int  # the highest serial that this end has received
    draws: int  # how many numbers it drew from the protocol's stream
    stream: Unsigned  # for jitter
    clock_rate: int
    node: Int32
    control: Int8
    attempt: Int8  # which of the link's two ``attempts`` it took part in last


class Attempt:
    """A record: one exchange. Requests that cross belong to the same one."""

    start: int
    sides: Int8  # a bit for each side that has sent its request
    waiting: Int8  # how many of those still wait for the outcome
    lost: bool
    failed: bool


class Message:
    """A record: a request or an answer in flight."""

    sent: int
    arrives: int
    state: int
    serial: int
    answers: int  # the serial of the request that it answers; 0 for a request
    side: Int32  # the receiver's
    next: Int32  # the next slot on the same link, or among the free ones


class MediumTotals:
    """A record: counts over all links."""

    free: int  # the first message slot that may be used again; 0 for none
    used: int  # the highest message slot that was ever used
    suspect: int  # the link whose message last kept the network from rest
    lowest: int  # the extremes of all states so far
    highest: int


LINK = layout_of(ExchangeLink)
PORT = layout_of(Port)
ATTEMPT = layout_of(Attempt)
MESSAGE = layout_of(Message)
TOTALS = layout_of(MediumTotals)


class Medium(NamedTuple):
    """The exchanges under way: each link's two ends, its attempts, and its messages."""

    protocol: int  # an index into ``exchange.PROTOCOLS``
    ports: Records[Port]  # two for each link
    attempts: Records[Attempt]  # two for each link, as each side waits for at most one attempt
    messages: Records[Message]
    totals: Records[MediumTotals]  # one record
