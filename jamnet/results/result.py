"""``Result``: a run's summary, its links and its trajectory, in seconds and ordinary floats."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from agents.logbook import INPUT
from channel.errors import InputError, suggest
from channel.intervals import Intervals
from channel.messages import Message
from channel.notices import notice
from channel.past import Past
from channel.space import Space
from channel.topology import Topology
from jammer.context import Disc

from ..files.writing import strict
from ..guarantees.assessment import Guarantee
from ..scenarios.scenario import Scenario
from ..verdict.record import Stop, Verdict
from .attack import Attack, Outcome
from .deferred import Deferred, changed
from .links import LinkResult
from .signals import Series, Signal, held
from .trajectory import Floats, Trajectory, joined

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


class Jam(NamedTuple):
    """One jam of one link, in seconds."""

    source: str
    target: str
    start: float
    end: float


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


class Downtime(NamedTuple):
    """From a node's crash to its restart, in ticks."""

    node: int
    start: int
    end: int | None  # None if it was still down at the run's end


@attrs.frozen
class History(Deferred):
    """A run in ticks, for figures and for saving."""

    topology: Topology
    x0: list[int]
    end: int
    past: Past
    trajectory: Trajectory | None
    messages: list[Message] | None
    jammers: tuple[str, ...]  # their names
    verdict: Verdict
    space: Space = attrs.Factory(Space)
    dims: int = 1
    faulty: frozenset[int] = frozenset()  # the nodes that the verdict leaves out
    agents: tuple[str, dict[int, str]] | None = None  # the usual agent; others by node
    discs: Sequence[Disc] = ()
    touched: bool = False  # whether a test set a state or crashed a node
    traffic: Floats | None = None  # rows of a time in seconds, and the messages sent by then
    signals: Mapping[str, Signal] = attrs.Factory(dict)  # with a plant, "input" is among them
    transmissions: Mapping[int, Floats] = attrs.Factory(dict)  # by node: when agents polled or sent
    plant: str | None = None  # its name, if the run had one
    python: str = PYTHON  # the version that ran it; empty if a saved run does not say
    downtimes: Sequence[Downtime] = ()
    attack: Attack | None = None  # the search whose answer this run is
    unjammed: Outcome | None = None  # the same scenario without jamming, where that is known

    @property
    def jamming(self) -> Sequence[Intervals]:
        return self.past.jamming

    @property
    def sent_by_t_star(self) -> int | None:
        return self.verdict.sent_by_t_star

    def jams(self, number: Callable[[int], Any]) -> Iterator[Jam]:
        for (a, b), intervals in zip(self.topology.link_names(), self.jamming, strict=True):
            for start, end in intervals.jams():
                yield Jam(a, b, number(start), number(end))

    def sent(self, number: Callable[[int], Any]) -> Iterator[Sent]:
        names, pairs = self.topology.names, self.topology.pairs
        for m in sorted(self.messages or (), key=lambda m: (m.sent, m.link, m.side, m.serial)):
            ends = names[pairs[m.link][m.side]], names[pairs[m.link][1 - m.side]]
            state = m.state
            if not isinstance(state, str):
                state = list(map(number, state)) if isinstance(state, tuple) else number(state)
            numbers = state, number(m.sent), number(m.arrives)
            yield Sent(*ends, m.serial, m.answers, *numbers, m.fate)


class ByName(dict[str, Any]):
    """A dict by node name. Keys are text, as in JSON, but the node 3 is found as 3 or as "3"."""

    def __missing__(self, node: object) -> Any:
        if isinstance(node, str):
            raise KeyError(node)
        return self[str(node)]

    def __contains__(self, node: object) -> bool:
        return super().__contains__(str(node))

    def get(self, node: object, default: Any = None, /) -> Any:
        return super().get(str(node), default)


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Result(Deferred):
    """What happened in a run. The fields have the names that ``--json`` prints."""

    stop: Stop
    t_star: float | None  # None if the nodes did not come to rest or, if agents, to agree
    t_end: float
    spread: float
    delta: float
    within_delta: bool
    largest_gap: float
    mean: float | list[float]  # a list, with several axes
    mean_drift: float
    overshoot: float
    attempts: int
    failed: int
    sent: int | None = None  # None if a saved run does not say
    clipped_jams: int
    clipped_seconds: float
    fingerprint: str
    guarantee: Guarantee
    reason: str
    t_star_bound: float
    engine: str
    weakest: tuple[tuple[str, str], ...]
    stuck: tuple[tuple[str, str], ...]
    beyond_phi: tuple[tuple[str, str], ...]
    x_final: dict[str, Any] = attrs.field(converter=ByName)
    residual: float | None = None  # a goal's last error
    margin: float | None = None  # an invariant's least margin
    tampered: int = 0  # the messages that a strategy changed
    notices: tuple[str, ...] = ()
    metrics: dict[str, float] = attrs.field(factory=dict)
    links: tuple[LinkResult, ...]
    scenario: Scenario
    _history: History

    def __repr__(self) -> str:
        """With a goal, its error takes the place of the spread."""
        measures = ["spread", "delta", "within_delta"] if self.residual is None else ["residual"]
        names = ["stop", "t_star", "t_end", *measures, *["metrics"] * bool(self.metrics)]
        names += ["attempts", "failed", "fingerprint", "guarantee"]
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def times(self) -> Floats:
        """The start, the end and each control change. ``states(times)`` is the whole trajectory."""
        return trajectory_of(self).times.copy()

    @property
    def jamming(self) -> list[Jam]:
        """The jamming that really happened, as rows of source, target, start and end."""
        return list(self._history.jams(self._history.topology.scale.seconds))

    @property
    def messages(self) -> list[Sent]:
        """Every message, if the scenario asked for ``messages``."""
        if self._history.messages is None:
            raise InputError("this run logged no messages; use Scenario(messages=True)")
        return list(self._history.sent(self._history.topology.scale.seconds))

    def states(self, times: ArrayLike) -> Floats:
        """A row per time and a column per node, in the order of ``x_final``.

        States with several axes add a third index. At a jump, the state is the new one. After the
        run's end, the states are the final ones, with a notice unless the nodes had come to rest.
        """
        trajectory, wanted = trajectory_of(self), _checked_times(times)
        is_past_end = wanted.max(initial=0) > self.t_end * (1 + 1e-9)
        if is_past_end and not self._history.verdict.is_at_rest:
            notice(
                "states were asked for after the run's end, when the nodes were not at rest; "
                "these are the final states, so ask only up to result.t_end"
            )
        count, dims = len(self.x_final), self._history.dims
        states = np.empty((*wanted.shape, count * dims))
        for coordinate in range(count * dims):
            states[..., coordinate] = np.interp(wanted, *trajectory.line(coordinate))
        return states if dims == 1 else states.reshape(*wanted.shape, count, dims)

    def signal(self, name: str, times: ArrayLike) -> Floats:
        """What each node had last logged under this name, shaped as ``states``; NaN if nothing.

        The signal "input" is always there.
        """
        return held(signal_of(self, name), len(self.x_final), _checked_times(times))

    def trajectory(self, node: object) -> tuple[Floats, Floats]:
        """The times at which one node's line bends, and its states there.

        The time of a jump comes twice: with the state before it, and after.
        """
        if (index := self._history.topology.node(node)) is None:
            raise InputError(f"{node!r} is not a node of this network")
        dims = self._history.dims
        lines = [trajectory_of(self).line(index * dims + axis) for axis in range(dims)]
        return lines[0] if dims == 1 else joined(lines)

    def summary(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        summary = {name: strict(getattr(self, name)) for name in SUMMARY if name != "links"}
        names = tuple(attrs.fields_dict(LinkResult))
        links = [{name: strict(getattr(link, name)) for name in names} for link in self.links]
        return {**summary, "links": links}


SUMMARY = tuple(name for name in attrs.fields_dict(Result) if name not in ("scenario", "_history"))
SCALARS = SUMMARY[: SUMMARY.index("weakest")]
_Result = TypeVar("_Result", bound=Result)


def history_of(result: Result) -> History:
    return result._history


def with_history(result: _Result, **fields: Any) -> _Result:
    """The result with these fields of its ``History`` changed."""
    return changed(result, _history=changed(result._history, **fields))


def outcome_of(result: Result, value: float | None = None) -> Outcome:
    """How a run ended. ``value`` is that of an attack's objective."""
    error = result.spread if result.residual is None else result.residual
    return Outcome(result.stop, result.t_end, result.t_star, error, result.margin, value)


def _checked_times(times: ArrayLike) -> Floats:
    wanted = np.asarray(times, dtype=np.float64)
    if not np.all(wanted >= 0):
        raise InputError(f"times must be 0 or later, not {wanted[~(wanted >= 0)].flat[0]}")
    return wanted


def signal_of(result: Result, name: str) -> Signal:
    history = result._history
    if history.trajectory is None:
        raise InputError("this run has no signals, because its recording was off")
    if name in history.signals:
        return history.signals[name]
    if name != INPUT:
        advice = suggest(str(name), {INPUT, *history.signals})
        raise InputError(f"no node logged a signal {name!r}; {advice}")
    rates = {}  # without a plant, the input is the rate
    for node in range(len(result.x_final)):
        axes = [history.trajectory.rates(node * history.dims + i) for i in range(history.dims)]
        times = np.unique(np.concatenate([at for at, _ in axes]))
        columns = [rate[np.searchsorted(at, times, side="right") - 1] for at, rate in axes]
        rates[node] = Series(times, columns[0] if history.dims == 1 else np.stack(columns, axis=1))
    return rates


def trajectory_of(result: Result) -> Trajectory:
    if (trajectory := result._history.trajectory) is None:
        raise InputError("this run has no trajectory, because its recording was off")
    return trajectory
