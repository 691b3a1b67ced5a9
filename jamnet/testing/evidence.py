"""``Evidence``: what a failing test prints of its network: the last messages, jams and signals."""

from collections.abc import Iterable, Iterator, Sequence

from channel.errors import printable
from channel.intervals import Intervals
from channel.messages import ONE_WAY, Message
from channel.past import Past
from channel.ticks import FAR

from ..engines.trio.network import Network
from ..engines.trio.wiring import RECENT_MESSAGES

_MOST_JAMS = 10
_MOST_NODES = 20
_LONGEST_LINE = 200


class Evidence:
    """Tells of the network as it is now, or after ``keep`` as it was then."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._topology = network.topology
        self._kept: str | None = None

    def keep(self) -> None:
        self._kept = self.details()

    def story(self) -> str:
        return f"{self.heading()}\n{self.details()}"

    def heading(self) -> str:
        seed = self._network.setup.scenario.seed
        return f"jamnet: seed {seed}, virtual time {self._time(self._network.now)} s"

    def details(self) -> str:
        if self._kept is not None:
            return self._kept
        messages = (self._network.wiring.log or [])[-RECENT_MESSAGES:]
        sections = [
            _section("The last messages", map(self._message, messages)),
            _section("The last jams", self._jams()),
            _section("The signals", self._signals()),
        ]
        return "\n".join(sections)

    def _time(self, tick: int) -> str:
        return f"{self._topology.scale.seconds(tick):.9g}"

    def _ends(self, link: int, side: int = 0) -> tuple[str, str]:
        """The names of a link's ends, that of ``side`` first."""
        pair = self._topology.pairs[link]
        return self._topology.names[pair[side]], self._topology.names[pair[1 - side]]

    def _message(self, message: Message) -> str:
        sender, receiver = self._ends(message.link, message.side)
        if message.answers == ONE_WAY:
            content = message.state
        else:
            axes = message.state if isinstance(message.state, tuple) else [message.state]
            state = ", ".join(f"{x / self._topology.scale.per_second:.6g}" for x in axes)
            content = f"{'request' if message.answers is None else 'answer'} {state}"
        sent = f"{self._time(message.sent)} s"
        return f"{sent:<14} {sender} → {receiver}  {self._fate(message):<9}  {content}"

    def _fate(self, message: Message) -> str:
        receiver = self._topology.pairs[message.link][1 - message.side]
        downtime = self._network.wiring.logbook.downtime.get(receiver, ())
        was_down = any(start <= message.arrives < end for start, end in downtime)
        return "node down" if was_down and message.fate == "used" else message.fate

    def _jams(self) -> list[str]:
        """A line for each of the last spans of time, with the links that were jammed in it."""
        links_by_span: dict[tuple[int, int], list[str]] = {}
        for name, intervals in self._jammed(self._network.conditions.past(self._network.now)):
            last = zip(intervals.starts[-_MOST_JAMS:], intervals.ends()[-_MOST_JAMS:], strict=True)
            for span in last:
                links_by_span.setdefault(span, []).append(name)
        lines = []
        for start, end in sorted(links_by_span)[-_MOST_JAMS:]:
            until = "on" if end >= FAR else f"to {self._time(end)} s"
            lines.append(
                f"from {self._time(start)} s {until}: {', '.join(links_by_span[start, end])}"
            )
        return lines

    def _jammed(self, past: Past) -> Iterator[tuple[str, Intervals]]:
        for link in range(len(self._topology.pairs)):
            source, target = self._ends(link)
            ways = past.ways(link)
            yield f"{source}–{target}", ways.both
            yield f"{source} → {target}", ways.forth
            yield f"{target} → {source}", ways.back

    def _signals(self) -> Sequence[str]:
        logbook = self._network.wiring.logbook
        lines = []
        for node, name in enumerate(self._topology.names):
            if logbook.is_down(node):
                lines.append(f"{name}: down since {self._time(logbook.downtime[node][-1][0])} s")
            elif signals := logbook.latest[node]:
                values = ", ".join(f"{key}={_shown(value)}" for key, value in signals.items())
                lines.append(f"{name}: {values}")
        if len(lines) > _MOST_NODES:
            return [*lines[:_MOST_NODES], f"and {len(lines) - _MOST_NODES:,} more nodes"]
        return lines


def _shown(value: object) -> str:
    return repr(value.tolist() if hasattr(value, "tolist") else value)


def _section(title: str, lines: Iterable[str]) -> str:
    shown = [f"  {printable(_shortened(line))}" for line in lines]
    return "\n".join([f"{title}:", *shown]) if shown else f"{title}: none"


def _shortened(line: str) -> str:
    return line if len(line) <= _LONGEST_LINE else f"{line[: _LONGEST_LINE - 1]}…"
