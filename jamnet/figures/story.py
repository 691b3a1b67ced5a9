"""A span of a run as a story: its messages, outages, crashes and signals, one after the other.

The sequence diagram draws a story, and the report lists it. Users' text is not escaped here.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from agents.logbook import INPUT
from channel.errors import InputError
from channel.messages import ONE_WAY, Message
from channel.notices import counted, some
from channel.ticks import number

from ..results.result import History, Result, history_of
from ..results.signals import Signal
from . import node_styles
from .labels import value_text
from .lanes import is_discrete
from .outages import outages

MOST_MESSAGES = 40
_MOST_NODES = 12  # unless the user names them
_MOST_OUTAGES = 10
_MOST_NOTES = 20  # rows of signals, and rows of crashes
ENDINGS = ("violated", "failed")  # the stops that the last events may explain
DELIVERED, TAMPERED, UNHEARD = "delivered", "tampered", "its receiver was down"  # as fates


class Arrow(NamedTuple):
    """One message. In all of these, times are in seconds and nodes go by their index."""

    time: float
    arrives: float
    sender: int
    receiver: int
    content: str
    fate: str


class Outage(NamedTuple):
    """Links that were jammed, absent or tampered with over one span."""

    time: float
    end: float
    word: str
    pairs: list[tuple[int, int]]
    is_one_way: bool  # if so, each pair is a sender and a receiver


class Crash(NamedTuple):
    time: float
    end: float  # infinite if the node stayed down
    node: int


class Note(NamedTuple):
    """What some nodes logged, or that they restarted."""

    time: float
    nodes: list[int]
    text: str


class _Change(NamedTuple):
    time: float
    node: int
    value: str


Event: TypeAlias = Arrow | Outage | Crash | Note


class Story(NamedTuple):
    """The events of a span in their order, among some nodes."""

    nodes: list[int]
    events: list[Event]
    end: float
    ending: str  # how the run ended, if the span reaches that and it is worth a line
    left_out: list[str]


def story(
    result: Result,
    start: float | None = None,
    end: float | None = None,
    nodes: Any = None,
    most: int = MOST_MESSAGES,
) -> Story:
    """At most ``most`` messages of a span: the first after ``start``, or without it the last."""
    history = history_of(result)
    if history.messages is None:
        raise InputError("this run logged no messages; use Scenario(messages=True) or --messages")
    first, last = _span(history, start, end)
    named = None if nodes is None else node_styles.named(result, nodes)
    if named is not None and len(named) < 2:
        raise InputError("a sequence shows the messages between its nodes, so name two or more")
    messages = _messages(history, first, last, named)
    shown = _fitting(history, messages, most, from_start=start is not None, is_named=bool(named))
    left_out = []
    if len(shown) < len(messages):
        which = "last" if start is None else "first"
        left_out.append(f"the {which} {len(shown):,} of {counted(len(messages), 'message')}")
        if start is None:
            first = shown[0].sent
        else:
            last = max(first, shown[-1].sent)
    chosen = named or _nodes(history, shown)
    if len(chosen) < len(history.topology.nodes):
        left_out.append(f"{len(chosen)} of {len(history.topology.nodes):,} nodes")
    seconds = history.topology.scale.seconds
    arrows = [_arrow(history, message) for message in shown]
    spans = _outages(result, chosen, first, last)
    if len(spans) > _MOST_OUTAGES:
        left_out.append(f"{_MOST_OUTAGES} of {len(spans):,} outages")
        spans = sorted(spans, key=lambda outage: _hits(outage, arrows))[-_MOST_OUTAGES:]
    crashes = sorted(_crashes(history, chosen, first, last), key=lambda event: event.time)
    if len(crashes) > _MOST_NOTES:
        left_out.append(f"the last {_MOST_NOTES} of {len(crashes):,} crashes and restarts")
        crashes = crashes[-_MOST_NOTES:]
    logs = _logs(result, chosen, seconds(first), seconds(last), left_out)
    # A signal is as its instant left it. That follows from the instant's messages if they take no
    # time, and otherwise from those that have just arrived.
    events: list[Event] = [*spans, *crashes]
    if any(arrow.time == arrow.arrives for arrow in arrows):
        events += [*arrows, *logs]
    else:
        events += [*logs, *arrows]
    events.sort(key=lambda event: event.time)
    is_told = last == history.end and result.stop in ENDINGS
    return Story(chosen, events, seconds(last), result.stop if is_told else "", left_out)


def described(event: Event, names: Mapping[int, str]) -> str:
    """An event in words. ``names`` has the nodes' names."""
    if isinstance(event, Arrow):
        fate = "" if event.fate == DELIVERED else f" ({event.fate})"
        return f"{names[event.sender]} → {names[event.receiver]}{fate}: {event.content}"
    if isinstance(event, Outage):
        joint = " → " if event.is_one_way else "–"
        links = some([names[a] + joint + names[b] for a, b in event.pairs], 6)
        return f"{event.word} {_until(event)}: {links}"
    if isinstance(event, Crash):
        return f"{names[event.node]}: down {_until(event)}"
    return f"{some([names[node] for node in event.nodes], 6)}: {event.text}"


def _until(event: Outage | Crash) -> str:
    if event.end == event.time:
        return "for an instant"
    return "to the end" if event.end == math.inf else f"until {event.end:.6g} s"


def _span(history: History, start: object, end: object) -> tuple[int, int]:
    """The first and the last tick."""
    scale = history.topology.scale
    first = 0 if start is None else scale.ticks(number("start", start, least=0))
    last = history.end
    if end is not None:
        last = min(last, scale.ticks(number("end", end, least=0, infinite=True)))
    if scale.seconds(last) == scale.seconds(history.end):  # as a float, the end has lost digits
        last = history.end
    if first > last:
        limit = "the run's end" if last == history.end else "end"
        raise InputError(f"start is {start} s, which is after {limit} at {scale.seconds(last):g} s")
    return first, last


def _messages(history: History, first: int, last: int, named: list[int] | None) -> list[Message]:
    """Those that were under way in a span, in the order in which they were sent."""
    pairs = history.topology.pairs
    found = [m for m in history.messages or () if m.sent <= last and m.arrives >= first]
    if named is not None:
        among = set(named)
        found = [message for message in found if among.issuperset(pairs[message.link])]
    return sorted(found, key=lambda m: (m.sent, m.wave, pairs[m.link][m.side], m.link, m.serial))


def _fitting(
    history: History, messages: list[Message], most: int, from_start: bool, is_named: bool
) -> list[Message]:
    """The first or the last messages, up to ``most`` of them and a number of nodes."""
    nodes: set[int] = set()
    kept = []
    for message in (messages if from_start else messages[::-1])[:most]:
        nodes.update(history.topology.pairs[message.link])
        if len(nodes) > _MOST_NODES and not is_named:
            break
        kept.append(message)
    return kept if from_start else kept[::-1]


def _nodes(history: History, shown: list[Message]) -> list[int]:
    """All nodes of a small network, and otherwise those that the messages join."""
    count = len(history.topology.nodes)
    if count <= _MOST_NODES or not shown:
        return list(range(min(count, _MOST_NODES)))
    return sorted({node for message in shown for node in history.topology.pairs[message.link]})


def _arrow(history: History, message: Message) -> Arrow:
    seconds = history.topology.scale.seconds
    pair = history.topology.pairs[message.link]
    receiver = pair[1 - message.side]
    content = _content(history, message.state)
    if message.original is not None:
        content = f"{content}, sent as {_content(history, message.original)}"
    if message.answers != ONE_WAY:
        content = f"{'request' if message.answers is None else 'answer'} {content}"
    fate: str = {"used": DELIVERED, "blocked": "jammed"}.get(message.fate, message.fate)
    if fate == DELIVERED and _is_down(history, receiver, message.arrives):
        fate = UNHEARD
    elif fate == DELIVERED and message.original is not None:
        fate = TAMPERED
    sent = seconds(message.sent)
    return Arrow(sent, seconds(message.arrives), pair[message.side], receiver, content, fate)


def _content(history: History, state: Any) -> str:
    """A payload's text, or a state in ticks as text."""
    if isinstance(state, str):
        return state
    if isinstance(state, tuple):
        return f"({', '.join(_content(history, axis) for axis in state)})"
    return f"{state / history.topology.scale.per_second:.6g}"


def _is_down(history: History, node: int, tick: int) -> bool:
    own = (time for time in history.downtimes if time.node == node)
    return any(time.start <= tick and (time.end is None or tick < time.end) for time in own)


def _outages(result: Result, nodes: list[int], first: int, last: int) -> list[Outage]:
    """The outages among these nodes. Those of one kind and span are one."""
    history = history_of(result)
    topology = history.topology
    links = {link for node in nodes for link in topology.links_at[node]}
    by_span: dict[tuple[int, int, str, bool], list[tuple[int, int]]] = {}
    for link in sorted(link for link in links if set(nodes).issuperset(topology.pairs[link])):
        source, target = topology.pairs[link]
        for kind, intervals in outages(result, link).items():
            pair = (target, source) if kind.side == 1 else (source, target)
            for start, end in _touching(list(intervals.around(first, last).jams()), first):
                span = start, end, kind.word, kind.side is not None
                by_span.setdefault(span, []).append(pair)
    found = []
    for (start, end, word, is_one_way), pairs in sorted(by_span.items()):
        until = math.inf if start < history.end <= end else topology.scale.seconds(end)
        found.append(Outage(topology.scale.seconds(start), until, word, pairs, is_one_way))
    return found


def _hits(outage: Outage, arrows: list[Arrow]) -> int:
    """How many of the messages this outage may have befallen."""
    links = [set(pair) for pair in outage.pairs]
    befallen = (arrow for arrow in arrows if arrow.fate == outage.word)
    during = (
        arrow for arrow in befallen if outage.time <= arrow.arrives and arrow.time <= outage.end
    )
    return sum({arrow.sender, arrow.receiver} in links for arrow in during)


def _touching(spans: list[tuple[int, int]], first: int) -> Iterator[tuple[int, int]]:
    """The spans that reach ``first``. A pulse that only closes a span's end is part of it."""
    closed = {end for start, end in spans if start < end}
    pulses = {start for start, end in spans if start == end}
    for start, end in spans:
        reaches = end > first or (end == first and end in pulses)
        if reaches and (start < end or end not in closed):
            yield start, end


def _crashes(history: History, nodes: list[int], first: int, last: int) -> Iterator[Crash | Note]:
    seconds = history.topology.scale.seconds
    for node, start, end in history.downtimes:
        if node not in nodes or start > last or (end is not None and end < first):
            continue
        if end != start:
            yield Crash(seconds(start), math.inf if end is None else seconds(end), node)
        if end is not None and end <= last:
            yield Note(seconds(end), [node], "restarts")


def _logs(
    result: Result, nodes: Sequence[int], start: float, end: float, left_out: list[str]
) -> list[Note]:
    """The changes of the signals, as far as there is room. Texts and rare changes come first."""
    signals = history_of(result).signals
    if result.scenario.record is not True:  # its times are rounded, so the order would be wrong
        left_out += ["no signals, as their recording was thinned"] * bool(signals)
        return []
    changes = {
        name: _changes(signals[name], nodes, start, end) for name in signals if name != INPUT
    }
    order = sorted(changes, key=lambda name: (not is_discrete(signals[name]), len(changes[name])))
    kept: dict[str, list[_Change]] = {}
    for name in order:
        if len(_notes(kept | {name: changes[name]})) <= _MOST_NOTES:
            kept[name] = changes[name]
    if busy := sorted(set(changes) - set(kept)):
        left_out.append(f"signals that change too often are left out: {some(busy, 3)}")
    return _notes(kept)


def _changes(signal: Signal, nodes: Sequence[int], start: float, end: float) -> list[_Change]:
    """A signal's changes in a span. Of very many, it gives only enough to show that they are."""
    found = []
    for node in filter(signal.__contains__, nodes):
        times, values = signal[node]
        inside = np.flatnonzero((start <= times) & (times <= end))[: _MOST_NOTES + 1]
        found += [_Change(float(times[row]), node, value_text(values[row])) for row in inside]
    return found


def _notes(changes: Mapping[str, list[_Change]]) -> list[Note]:
    """A note for the changes of each node and instant. Nodes that logged alike share one."""
    by_node: dict[tuple[float, int], list[str]] = {}
    for name in sorted(changes):
        for time, node, value in changes[name]:
            by_node.setdefault((time, node), []).append(f"{name} = {value}")
    by_text: dict[tuple[float, str], list[int]] = {}
    for (time, node), parts in sorted(by_node.items()):
        by_text.setdefault((time, ", ".join(parts)), []).append(node)
    return [Note(time, nodes, text) for (time, text), nodes in by_text.items()]
