"""``Scenario``: all that decides a run."""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

import attrs
import networkx as nx

from channel.errors import InputError
from channel.ticks import number
from channel.topology import name_order
from jammer.schedule import Row

from ..files.columns import Wanted
from ..files.edges import Drawing
from ..files.graphs import read_graph
from ..files.values import read_schedule, read_x0
from . import convert, graphs, plugins


class _Default(str):
    """The jammer that the user did not choose, which gives way to a schedule."""

    __slots__ = ()


def _shape(graph: Any) -> object:
    return graph and (set(graph), set(map(frozenset, graph.edges)))


@attrs.frozen(kw_only=True)
class Scenario:
    """All that decides a run. The defaults are the paper's example. Times are in seconds.

    Files are read here, once. ``attrs.evolve(scenario, seed=1)`` makes a changed copy.

    nodes, degree, topology: the network to generate, unless ``graph`` is given.
    graph: a networkx graph, a list of links, or a file.
    x0: starting values by node, in the nodes' order, or in a file. Default: random in [0, 1).
    eps: the sensitivity ε. Neighbours stop moving once they are closer than this.
    until: when to give up. Default: when the run stops making progress.
    jammer: a name, an async function, "FILE.py:FUNCTION", or a list of these.
    params: the keyword arguments of strategies and agents.
    schedule: rows of (source, target, start, end), or a file. Replaces the default jammer.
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
    """

    nodes: int = attrs.field(default=40, converter=convert.nodes)
    degree: int = attrs.field(default=4, converter=convert.degree)
    topology: str = "regular"
    graph: Any = attrs.field(default=None, eq=_shape)
    graph_columns: Wanted | None = None
    graph_format: str | None = None
    largest_component: bool = attrs.field(default=False, converter=convert.largest_component)
    x0: Any = attrs.field(default=None, repr=False)
    x0_columns: Wanted | None = None
    eps: float | Fraction = attrs.field(default=0.005, converter=convert.eps)
    seed: int = attrs.field(default=0, converter=convert.seed)
    until: float | Fraction | None = attrs.field(default=None, converter=convert.until)
    jammer: Any = attrs.field(default=_Default("pwm"), converter=convert.jammer)
    params: Mapping[str, Any] = attrs.field(factory=dict, converter=convert.params)
    schedule: Any = attrs.field(default=None, repr=False)
    schedule_columns: Wanted | None = None
    budget: Any = attrs.field(default=None, converter=convert.budget)
    loss: float | Fraction = attrs.field(default=0.0, converter=convert.loss)
    latency: Any = attrs.field(default=0.0, converter=convert.latency)
    jitter: Any = attrs.field(default=0.0, converter=convert.jitter)
    drift: float | Fraction = attrs.field(default=0.0, converter=convert.drift)
    protocol: Any = attrs.field(default="resilient", converter=plugins.pin)
    record: bool | float | Fraction = attrs.field(default=True, converter=convert.record)
    messages: bool = attrs.field(default=False, converter=convert.messages)
    agent: Any = attrs.field(default=None, converter=plugins.pin)
    roles: Mapping[Any, Any] = attrs.field(factory=dict, converter=convert.roles)
    faulty: Mapping[Any, Any] = attrs.field(factory=dict, converter=convert.faulty)
    dims: int | None = attrs.field(default=None, converter=convert.dims)
    positions: Any = attrs.field(default=None, repr=False)
    reach: float | Fraction | None = attrs.field(default=None, converter=convert.reach)

    def __attrs_post_init__(self) -> None:
        settle = partial(object.__setattr__, self)
        for name in ("graph_columns", "x0_columns", "schedule_columns"):
            if not isinstance(wanted := getattr(self, name), str | list | tuple | None):
                raise InputError(f"{name} must be a list of names or positions, not {wanted!r}")
        if self.graph is None:
            graphs.check_shape(self.topology, self.nodes, self.degree)
        else:
            settle("graph", _graph(self))
            settle("nodes", len(self.graph))
        if self.x0 is not None:
            settle("x0", _x0(self))
        if self.schedule is not None:
            settle("schedule", _schedule(self))
        if isinstance(self.jammer, _Default):
            settle("jammer", _Default("pwm" if self.schedule is None else "none"))


FIELDS = tuple(attrs.fields_dict(Scenario))


def jammers_of(scenario: Scenario) -> tuple[Any, ...]:
    return scenario.jammer if isinstance(scenario.jammer, tuple) else (scenario.jammer,)


def _graph(scenario: Scenario) -> Any:
    given, name = scenario.graph, "the graph"
    if isinstance(given, nx.Graph):
        if nx.is_frozen(given) and "checked" in given.graph and not hasattr(given, "_graph"):
            return given
        drawing = Drawing(list(given), list(given.edges()), given.is_directed())
    elif isinstance(given, str | os.PathLike):
        if given in graphs.TOPOLOGIES and not os.path.exists(given):
            raise InputError(f"there is no file {given!r}; for that shape, use --topology {given}")
        name, drawing = str(given), read_graph(given, scenario.graph_columns, scenario.graph_format)
        in_order = sorted(map(str, drawing.nodes), key=name_order)
        drawing = attrs.evolve(drawing, nodes=in_order)
    else:
        try:
            edges = [(a, b) for a, b in given]
            drawing = Drawing(list(dict.fromkeys(end for edge in edges for end in edge)), edges)
        except (TypeError, ValueError):
            kind = type(given).__name__
            hint = "; networkx.from_numpy_array reads a matrix" if hasattr(given, "ndim") else ""
            raise InputError(
                f"graph must be a networkx graph, a list of links or a file, not this {kind}{hint}"
            ) from None
    return graphs.simplify(drawing, name, scenario.largest_component)


def _x0(scenario: Scenario) -> Any:
    given = scenario.x0
    if isinstance(given, str | os.PathLike):
        given = read_x0(given, scenario.x0_columns)
    if hasattr(given, "items"):
        return {n: number(f"the starting value of node {n}", x) for n, x in given.items()}
    if not isinstance(given, Iterable):
        raise InputError(f"x0 must be a value per node, or a file, not {given!r}")
    return tuple(number(f"starting value {i}", x) for i, x in enumerate(given, 1))


def _schedule(scenario: Scenario) -> tuple[Row, ...]:
    given = scenario.schedule
    if isinstance(given, str | os.PathLike):
        return read_schedule(given, scenario.schedule_columns)
    rows: list[Row] = []
    for i, row in enumerate(given if isinstance(given, Iterable) else [given], 1):
        if isinstance(row, str | os.PathLike):
            rows += read_schedule(row, scenario.schedule_columns)
            continue
        try:
            source, target, start, end = row[:4] if isinstance(row, Row) else row
        except (TypeError, ValueError):
            raise InputError(
                f"schedule row {i} must be (source, target, start, end), not {row!r}"
            ) from None
        rows.append(Row(source, target, start, end, getattr(row, "where", f"schedule row {i}")))
    return tuple(rows)
