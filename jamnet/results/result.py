"""``Result``: a run's summary, its links and its trajectory, in seconds and ordinary floats."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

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
from . import instants
from .attack import Attack, Outcome
from .deferred import Deferred, changed
from .links import LinkResult
from .rows import FromTicks, Jam, OneWayJam, Sent, jam_rows, message_rows
from .signals import Series, Signal, changes_of, held
from .trajectory import Corners, Floats, Sampled, Trajectory, joined

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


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
    is_live: bool = False  # whether a test took the result, which it can do within an instant
    traffic: Floats | None = None  # rows of a time in seconds, and the messages sent by then
    signals: Mapping[str, Signal] = attrs.Factory(dict)  # with a plant, "input" is among them
    transmissions: Mapping[int, Floats] = attrs.Factory(dict)  # by node: when agents polled or sent
    plant: str | None = None  # its name, if the run had one
    python: str = PYTHON  # the version that ran it; empty if a saved run does not say
    first_format: int | None = None  # of a loaded run: the format in which it was first saved
    downtimes: Sequence[Downtime] = ()
    attack: Attack | None = None  # the search whose answer this run is
    unjammed: Outcome | None = None  # the same scenario without jamming, where that is known

    @property
    def jamming(self) -> Sequence[Intervals]:
        return self.past.jamming

    @property
    def sent_by_t_star(self) -> int | None:
        return self.verdict.sent_by_t_star

    def jams(self, number: FromTicks) -> Iterator[Jam | OneWayJam]:
        return jam_rows(self.past, self.topology, number)

    def sent(self, number: FromTicks) -> Iterator[Sent]:
        return message_rows(self.messages or (), self.topology, number)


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
        """A goal's error and an invariant's margin take the place of the spread."""
        measures = [name for name in ("residual", "margin") if getattr(self, name) is not None]
        if not measures and not self._history.verdict.has_invariant:
            measures = ["spread", "delta", "within_delta"]
        names = ["stop", "t_star", "t_end", *measures, *["metrics"] * bool(self.metrics)]
        names += ["attempts", "failed", "fingerprint", "guarantee"]
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def times(self) -> Floats:
        """The start, the end, and each change of a state's course or of a signal.

        ``states`` and ``signal`` at these times are the whole run. So a state that was on the move
        when it jumped adds a time just before the jump.
        """
        trajectory = trajectory_of(self)
        _mention_thinning(self)
        parts = [trajectory.times, *map(changes_of, self._history.signals.values())]
        if isinstance(trajectory, Corners):
            parts.append(instants.just_before(trajectory.jumps_on_the_move))
        return np.unique(np.concatenate(parts))

    @property
    def jamming(self) -> list[Jam | OneWayJam]:
        """The jamming that really happened, as rows of source, target, start and end.

        A one-way jam's row has a fifth entry, True. The rows can be a scenario's ``schedule``.
        """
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
        trajectory = trajectory_of(self)
        wanted = instants.checked(times)
        _mention_thinning(self, wanted)
        if isinstance(trajectory, Corners):
            wanted = instants.snapped(wanted, trajectory.jumps)
        is_past_end = wanted.max(initial=0) > self.t_end * (1 + 1e-9)
        if is_past_end and not self._history.verdict.is_at_rest:
            notice(
                "states were asked for after the run's end, when the nodes were not at rest; "
                "these are the final states, so ask only up to result.t_end"
            )
        count = len(self._history.topology.nodes)
        dims = self._history.dims
        states = np.empty((*wanted.shape, count * dims))
        for coordinate in range(count * dims):
            states[..., coordinate] = np.interp(wanted, *trajectory.line(coordinate))
        return states if dims == 1 else states.reshape(*wanted.shape, count, dims)

    def signal(self, name: str, times: ArrayLike) -> NDArray[Any]:
        """What each node had last logged under this name, shaped as ``states``; NaN if nothing.

        A truth value is 0 or 1. Texts come in an array of objects, with None for nothing. The
        signal "input" is always there.
        """
        signal = signal_of(self, name)
        wanted = instants.checked(times)
        _mention_thinning(self, wanted)
        return held(signal, len(self.x_final), instants.snapped(wanted, changes_of(signal)))

    def up(self, times: ArrayLike) -> NDArray[np.bool_]:
        """Whether each link was present and not jammed: a row per time, a column per link.

        The columns are in the order of ``links``. A jam in one direction counts as a jam. After the
        run's end, each link stays as it was at the end.
        """
        past = self._history.past
        topology = self._history.topology
        wanted = np.minimum(instants.checked(times), self.t_end)
        up = np.empty((*wanted.shape, len(topology.pairs)), bool)
        for link in range(len(topology.pairs)):
            up[..., link] = ~instants.covered(past.down(link), wanted, topology.scale)
        return up

    def trajectory(self, node: object) -> tuple[Floats, Floats]:
        """The times at which one node's line bends, and its states there.

        The time of a jump comes twice: with the state before it, and after.
        """
        if (index := self._history.topology.node(node)) is None:
            raise InputError(f"{node!r} is not a node of this network")
        _mention_thinning(self)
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


def noted(result: _Result, notices: Iterable[str]) -> _Result:
    """The result with these notices too. Each text counts once."""
    return changed(result, notices=tuple(dict.fromkeys([*result.notices, *notices])))


def _mention_thinning(result: Result, wanted: Floats | None = None) -> None:
    """Warn a metric that reads a thinned run, unless all the ``wanted`` times are samples."""
    trajectory = result._history.trajectory
    if not isinstance(trajectory, Sampled):
        return
    samples = trajectory.times
    if wanted is None or not np.isin(instants.snapped(wanted, samples), samples).all():
        interval = max(float(result.scenario.record), np.diff(samples).max(initial=0))
        instants.mention_thinning(interval)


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
