"""``Logbook``: the signals that agents log, when they transmit, and when their nodes are down."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from channel.errors import InputError
from channel.ticks import NEVER

INPUT = "input"  # the signal that every run has


class Logbook:
    """Keeps the changes of each signal, at most one per ``interval`` ticks.

    An interval of 1 keeps all, and None keeps nothing but ``latest``. Every value is kept as
    floats: a truth value as 0 or 1, and a text as its code in ``texts``.
    """

    def __init__(self, nodes: int, interval: int | None, per_second: int) -> None:
        self._interval = interval
        self._per_second = per_second
        self.shapes: dict[str, tuple[int, ...]] = {}
        # By name and node: the times in seconds, and the values one after the other.
        self.signals: dict[str, dict[int, tuple[array[float], array[float]]]] = {}
        # By the name of a signal of text: each text with its code. Codes count up from 0.
        self.texts: dict[str, dict[str, int]] = {}
        self.truths: set[str] = set()  # the signals that have only ever been True or False
        # By node: each signal's last value, as it was logged. A node that is down has none.
        self.latest: list[dict[str, Any]] = [{} for _ in range(nodes)]
        self.changed = False  # whether ``latest`` has changed since the engine last cleared this
        # By node: the ticks at which it went down and came back, which is NEVER while it is down.
        self.downtime: dict[int, list[tuple[int, int]]] = {}
        self.transmissions: dict[int, array[float]] = defaultdict(lambda: array("d"))
        self._slots: dict[int, int] = {}  # by node: the interval of its latest transmission

    def log(self, tick: int, node: int, name: str, value: Any) -> None:
        """Check what an agent gave, and keep it."""
        if name == INPUT:
            raise InputError("the signal 'input' is always there; log yours under another name")
        if isinstance(value, str):
            values = [self._code(name, value)]
        else:
            given = self._checked_numbers(name, value)
            values = given.ravel().tolist()
            value = given if given.shape else values[0]
        latest = self.latest[node]
        is_new = name not in latest or _differ(latest[name], value)
        if is_new and not self.is_down(node):
            latest[name] = value
            self.changed = True
        self.keep(tick, node, name, values)

    def _code(self, name: str, text: str) -> int:
        if name not in self.shapes:
            self.shapes[name] = ()
            self.texts[name] = {}
        if name not in self.texts:
            raise InputError(f"the signal {name!r} was a number, and is now the text {text!r:.80}")
        codes = self.texts[name]
        if self._interval is None:
            return 0  # nothing is kept
        return codes.setdefault(str.__str__(text), len(codes))  # a subclass becomes plain text

    def _checked_numbers(self, name: str, value: Any) -> Any:
        """A read-only copy of the value, as an array."""
        given = np.array(value)
        kind = given.dtype.kind
        if kind not in "biuf" or not given.size:
            raise InputError(
                f"the signal {name!r} must be a number or an array, a truth value or a text, "
                f"not {value!r:.80}"
            )
        if name in self.texts:
            raise InputError(f"the signal {name!r} was a text, and is now {value!r:.80}")
        if kind != "b":
            self.truths.discard(name)
        elif name not in self.shapes:
            self.truths.add(name)
        shape = self.shapes.setdefault(name, given.shape)
        if given.shape != shape:
            raise InputError(f"the signal {name!r} had the shape {shape}, and now {given.shape}")
        given.setflags(write=False)
        return given

    def keep(self, tick: int, node: int, name: str, values: Sequence[float]) -> None:
        if self._interval is None:
            return
        by_node = self.signals.setdefault(name, {})
        if node not in by_node:
            by_node[node] = array("d"), array("d")
        times, kept = by_node[node]
        new = array("d", values)
        # Round up to a multiple of the interval, so that the signal is exact at those times.
        time = -(-tick // self._interval) * self._interval / self._per_second
        if times and times[-1] == time:
            del times[-1], kept[-len(new) :]
        if kept[-len(new) :] != new:
            times.append(time)
            kept.extend(new)

    def note_transmission(self, tick: int, node: int) -> None:
        if not self._interval:
            return
        slot = tick if self._interval == 1 else tick // self._interval  # a long division is slow
        if self._slots.get(node) != slot:
            self._slots[node] = slot
            self.transmissions[node].append(tick / self._per_second)

    def is_down(self, node: int) -> bool:
        return node in self.downtime and self.downtime[node][-1][1] == NEVER

    def note_down(self, tick: int, node: int) -> None:
        """The node has crashed, so its signals have no value until it logs them again."""
        self.latest[node].clear()
        self.changed = True
        if not self.is_down(node):
            self.downtime.setdefault(node, []).append((tick, NEVER))

    def note_up(self, tick: int, node: int) -> None:
        if self.is_down(node):
            since, _ = self.downtime[node].pop()
            self.downtime[node].append((since, tick))


def _differ(old: Any, new: Any) -> bool:
    return bool((old != new).any()) if isinstance(new, np.ndarray) else bool(old != new)
