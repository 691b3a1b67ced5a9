"""``Scenario``: the user's description of a run, with its files read and its fields checked."""

import os
from collections.abc import Callable, Collection, Hashable, Mapping
from fractions import Fraction
from typing import Any

import attrs
import networkx as nx

from channel.errors import InputError
from channel.notices import keeping_notices, notice
from channel.topology import name_order

from ..files.columns import Wanted
from ..files.graphs import read_graph
from ..files.objects import from_object
from ..files.parsed_graph import check_size
from . import generators, graph_positions, rows, schedules, simple
from .field_checks import CHECKS
from .remarks import Reader, Remark

_SHAPELESS = ("regular", "geometric")  # the topologies that give way to ``reach``
_CODE = {"code": True}  # marks a field whose value may hold references such as "FILE.py:NAME"


class _DefaultJammer(str):
    """The jammer's name where the user gave none: "pwm", or "none" if there is a schedule."""

    __slots__ = ()


class _DefaultDegree(int):
    """The degree where the user gave none: 4, or less if there are too few nodes for that."""

    __slots__ = ()


@attrs.frozen(kw_only=True)
class Scenario:
    """All that decides a run. The defaults are the paper's example. Times are in seconds.

    Files are read here, once. ``attrs.evolve(scenario, seed=1)`` makes a changed copy.

    nodes, degree, topology: the network to generate, unless ``graph`` is given.
    graph: a networkx graph, links or weighted triples, a dict of neighbours, a matrix, or a file.
    x0: starting values by node, in the graph's order (results sort the nodes), or in a file; a
        row each for vector states. Default: random in [0, 1).
    eps: the sensitivity ε. Neighbours stop moving once they are closer than this.
    until: when to give up. Default: when the run stops making progress.
    jammer: a name, an async function, "FILE.py:FUNCTION", or a list of these.
    params: the keyword arguments of strategies and agents.
    schedule: rows of (source, target, start, end), or of (start, end) for every link; or files.
        Replaces the default jammer.
    budget: a ``Budget`` for every link, a mapping from links to budgets, or a file.
    loss: β, the share of attempts lost without jamming.
    latency, jitter: a message's delay, and its largest random addition; or mappings from links.
    drift: each clock runs at its own rate within 1 ± this.
    protocol: a name, an object with ``heard`` and ``missed``, or "FILE.py:NAME".
    record: True keeps the exact trajectory, a number keeps states that often, False keeps none.
    messages: whether to log every message.
    agent: what every node runs: a name, an async function, or "FILE.py:FUNCTION".
    roles: agents by node, for nodes that run another one, such as a leader.
    faulty: the same, for nodes that the verdict leaves out.
    dims: how many values each state has. Default: as many as x0 has, or 1.
    positions: (x, y) by node, in the graph's order, or in a file; or "state" for the states' first
        two axes. Default: the graph's own.
    reach: without a graph, link all nodes that are at most this far apart.
    goal: a function of the time and the states that gives an error. Success is then that this
        stays within ε, in place of agreement. It needs ``until``.
    metrics: functions from a result to a number, by name.
    plant: a ``Plant``, which moves the states by the agents' inputs. Default: ẋ = u.
    at_once: the most links that may be jammed at any instant.
    invariant: a function of ``now`` that must always hold. It gives a truth value, or a margin
        that must stay at 0 or above, or it asserts. It needs ``until``.
    absent: rows as in a schedule, for when a link is absent. That is no jamming.
    mobile: a link is present only while its ends, whose positions are their states, are within
        ``reach``. Without a graph any two nodes may meet.
    """

    nodes: int = 40
    degree: int = _DefaultDegree(4)
    topology: str = "regular"
    graph: Any = attrs.field(default=None, eq=simple.essence)
    graph_columns: Wanted | None = None
    graph_format: str | None = None
    largest_component: bool = False
    x0: Any = attrs.field(default=None, repr=False)
    x0_columns: Wanted | None = None
    eps: float | Fraction = 0.005
    seed: int = 0
    until: Any = None
    jammer: Any = attrs.field(default=_DefaultJammer("pwm"), metadata=_CODE)
    params: Mapping[str, Any] = attrs.field(factory=dict)
    schedule: Any = attrs.field(default=None, repr=False)
    schedule_columns: Wanted | None = None
    budget: Any = None
    loss: float | Fraction = 0.0
    latency: Any = 0.0
    jitter: Any = 0.0
    drift: float | Fraction = 0.0
    protocol: Any = attrs.field(default="resilient", metadata=_CODE)
    record: bool | float | Fraction = True
    messages: bool = False
    agent: Any = attrs.field(default=None, metadata=_CODE)
    roles: Mapping[Any, Any] = attrs.field(factory=dict, metadata=_CODE)
    faulty: Mapping[Any, Any] = attrs.field(factory=dict, metadata=_CODE)
    dims: int | None = None
    positions: Any = attrs.field(default=None, repr=False)
    reach: float | Fraction | None = None
    goal: Any = attrs.field(default=None, metadata=_CODE)
    metrics: Mapping[str, Any] = attrs.field(factory=dict, metadata=_CODE)
    plant: Any = attrs.field(default=None, metadata=_CODE)
    at_once: int | None = None
    invariant: Any = attrs.field(default=None, metadata=_CODE)
    absent: Any = attrs.field(default=None, repr=False)
    mobile: bool = False
    _remarks: tuple[Remark, ...] = attrs.field(default=(), alias="_remarks", eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        with keeping_notices() as given:
            reader = Reader(self, given)
            self._read(reader.replace)
        object.__setattr__(self, "_remarks", reader.remarks())

    def _read(self, replace: Callable[[str, Any], None]) -> None:
        """Check each field, and then read those that depend on others. Copies come here too."""
        has_default_degree = isinstance(self.degree, _DefaultDegree)
        for name, check in CHECKS.items():
            replace(name, check(name, getattr(self, name)))
        if has_default_degree:
            replace("degree", _DefaultDegree(generators.default_degree(self.topology, self.nodes)))
        if self.mobile:
            _check_mobile(self)
        if self.graph is not None:
            replace("graph", _checked_graph(self))
        elif not is_by_reach(self):
            generators.check_shape(self.topology, self.nodes, self.degree)
        unchecked = not isinstance(self.positions, rows.Positions)
        replace("positions", rows.positions(self.positions))
        moving = self.positions == rows.STATE
        replace("x0", rows.states(self.x0, self.x0_columns, self.dims, moving))
        if is_by_reach(self):
            _check_reach(self)
        replace("nodes", len(nodes_of(self)))
        if unchecked and self.positions and not moving and self.reach is None:
            points = self.positions.values() if isinstance(self.positions, dict) else self.positions
            graph_positions.mention_lacking("positions", self.nodes, sum(map(bool, points)))
            replace("positions", self.positions)  # so that notice is about them
        if self.schedule is not None:
            replace("schedule", schedules.rows_of(self.schedule, self.schedule_columns))
        if self.absent is not None:
            replace("absent", schedules.rows_of(self.absent, field="absent"))
        if isinstance(self.jammer, _DefaultJammer):
            replace("jammer", _DefaultJammer("pwm" if self.schedule is None else "none"))


FIELDS = tuple(name for name in attrs.fields_dict(Scenario) if name != "_remarks")
CODE_FIELDS = tuple(field.name for field in attrs.fields(Scenario) if field.metadata.get("code"))


def notices_of(scenario: Scenario) -> list[str]:
    """The notices that reading the scenario's present fields gave."""
    return [remark.text for remark in scenario._remarks]


def jammers_of(scenario: Scenario) -> tuple[Any, ...]:
    return scenario.jammer if isinstance(scenario.jammer, tuple) else (scenario.jammer,)


def dims_of(scenario: Scenario) -> int:
    """How many values each node's state has."""
    if scenario.x0:
        return rows.width(scenario.x0)
    return scenario.dims or (2 if scenario.positions == rows.STATE else 1)


def is_by_reach(scenario: Scenario) -> bool:
    """Whether positions decide the links. A mobile network may name a shape for them instead."""
    if scenario.graph is not None or scenario.reach is None:
        return False
    return not scenario.mobile or scenario.topology in _SHAPELESS


def nodes_of(scenario: Scenario) -> Collection[Hashable]:
    """The nodes, in the order that a list of starting values or positions follows."""
    if scenario.graph is not None:
        return list(scenario.graph)
    if is_by_reach(scenario):
        points = scenario.x0 if scenario.positions == rows.STATE else scenario.positions
        if points is not None:
            return list(points) if isinstance(points, Mapping) else range(len(points))
    return range(scenario.nodes)


def _checked_graph(scenario: Scenario) -> Any:
    """The user's graph as a frozen, simple and connected networkx graph."""
    given, name = scenario.graph, "the graph"
    if isinstance(given, nx.Graph) and nx.is_frozen(given):
        if "checked" in given.graph and not hasattr(given, "_graph"):  # only a view has that
            return given
    if isinstance(given, str | os.PathLike):
        if given in generators.TOPOLOGIES and not os.path.exists(given):
            raise InputError(f"there is no file {given!r}; for that shape, use --topology {given}")
        name, parsed = str(given), read_graph(given, scenario.graph_columns, scenario.graph_format)
        in_order = sorted(map(str, parsed.nodes), key=name_order)
        parsed = attrs.evolve(parsed, nodes=in_order)
    else:
        parsed = from_object(given, name)
    graph = simple.simplify(parsed, name, scenario.largest_component)
    if scenario.reach is not None and not scenario.mobile:
        notice("reach is not used, because a graph is given")
    if scenario.positions is None:
        graph_positions.mention_unused(name, graph)
    return graph


def _check_mobile(scenario: Scenario) -> None:
    if not (isinstance(scenario.positions, str) and scenario.positions == rows.STATE):
        raise InputError(
            'mobile needs positions that move: give positions="state" (--positions state), which '
            "makes them the states' first two axes"
        )
    if scenario.reach is None:
        raise InputError("mobile needs reach (--reach), the distance up to which a link is present")


def _check_reach(scenario: Scenario) -> None:
    if scenario.topology not in _SHAPELESS:
        raise InputError(
            f"reach decides the links, so the topology cannot be {scenario.topology!r}"
        )
    check_size("the network", len(nodes := nodes_of(scenario)), 0)
    if not isinstance(nodes, range):
        simple.check_names(nodes, "the network")
