"""The rows in which a result lists its jams and its messages."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from channel.messages import Message
from channel.past import Past
from channel.topology import Topology

FromTicks = Callable[[int], Any]  # turns ticks into seconds, as a float or as exact text


class Jam(NamedTuple):
    """One jam of one link, in seconds."""

    source: str
    target: str
    start: float
    end: float

    @property
    def one_way(self) -> bool:
        return False


class OneWayJam(NamedTuple):
    """A jam that stopped only the messages from ``source`` to ``target``."""

    source: str
    target: str
    start: float
    end: float
    one_way: bool = True


class Sent(NamedTuple):
    """One message. ``answers`` is the ``serial`` of the request that it answers, or None.

    For a one-way message ``answers`` is 0, and ``state`` is its payload as text.
    """

    sender: str
    receiver: str
    serial: int
    answers: int | None
    state: Any  # a float, or with several axes a list
    sent: float
    arrives: float
    fate: str

    @property
    def original(self) -> Any:
        """What was sent, if a strategy tampered with it and ``state`` arrived instead; or None."""
        return getattr(self, "_original", None)


class Tampered(Sent):
    """A message that a strategy changed. It is as long a row as any other."""

    _original: Any

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, original={self._original!r})"


def jam_rows(past: Past, topology: Topology, number: FromTicks) -> Iterator[Jam | OneWayJam]:
    """Link by link: the jams in both directions, and then those in each one."""
    names = topology.link_names()
    for link, ((a, b), jamming) in enumerate(zip(names, past.jamming, strict=True)):
        ways = past.one_way.get(link)
        for start, end in (ways.both if ways else jamming).jams():
            yield Jam(a, b, number(start), number(end))
        if ways:
            for start, end in ways.forth.jams():
                yield OneWayJam(a, b, number(start), number(end))
            for start, end in ways.back.jams():
                yield OneWayJam(b, a, number(start), number(end))


def in_order(messages: Iterable[Message]) -> list[Message]:
    """The messages in the order of their rows."""
    return sorted(messages, key=lambda m: (m.sent, m.link, m.side, m.serial))


def message_rows(
    messages: Iterable[Message], topology: Topology, number: FromTicks
) -> Iterator[Sent]:
    """The messages in the order in which they were sent."""

    def content(value: Any) -> Any:
        if isinstance(value, str):
            return value
        return list(map(number, value)) if isinstance(value, tuple) else number(value)

    for message in in_order(messages):
        ends = topology.pairs[message.link]
        row = Sent(
            sender=topology.names[ends[message.side]],
            receiver=topology.names[ends[1 - message.side]],
            serial=message.serial,
            answers=message.answers,
            state=content(message.state),
            sent=number(message.sent),
            arrives=number(message.arrives),
            fate=message.fate,
        )
        if message.original is not None:
            row = Tampered(*row)
            row._original = content(message.original)
        yield row
