"""Which nodes a figure shows, and how it tells faulty nodes and roles from the others."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib import colormaps

from channel.errors import InputError, printable
from channel.notices import some

from ..results import wording
from ..results.result import Result, history_of
from ..results.trajectory import Floats
from . import style
from .labels import distinct
from .relevance import seeks_agreement

_MOST_LINES, _SAMPLE = 100, 30
_MOST_NAMED = 7  # nodes that get a colour and a label each
_MOST_GROUPS = 4  # labels for faulty nodes, and for roles
_ROLES = ("black", "#CC79A7", style.ORANGE, "#56B4E9")
_FAULTS = ("--", ":", "-.", (0, (6, 2, 1, 2, 1, 2)))

_T = TypeVar("_T")


def evenly(items: Sequence[_T], most: int) -> list[_T]:
    """At most ``most`` of the items, evenly spaced from the first to the last."""
    return [items[i] for i in np.linspace(0, len(items) - 1, min(most, len(items))).astype(int)]


def short_names(result: Result, nodes: Iterable[int], most: int) -> dict[int, str]:
    """Names for these nodes of about ``most`` letters, which no other node of the network has."""
    names = distinct(history_of(result).topology.names, most)
    return {node: printable(names[node]) for node in nodes}


def labels(result: Result, nodes: Iterable[int], most: int) -> dict[int, str]:
    """``short_names``, as matplotlib needs them."""
    return {node: style.plain(name) for node, name in short_names(result, nodes, most).items()}


def special_nodes(result: Result) -> dict[int, str]:
    """The faulty nodes and those with a role, each with the name of its agent."""
    return agents[1] if (agents := history_of(result).agents) else {}


def normal(result: Result) -> list[int]:
    faulty = history_of(result).faulty
    return [node for node in range(len(result.x_final)) if node not in faulty]


def starts(result: Result) -> Floats:
    """The starting states, with a row per node and a column per axis."""
    history = history_of(result)
    per_second = history.topology.scale.per_second
    return np.array([x / per_second for x in history.x0]).reshape(-1, history.dims)


def finals(result: Result) -> Floats:
    return np.array(list(result.x_final.values()), dtype=float).reshape(len(result.x_final), -1)


def straying_note(result: Result) -> str:
    """A line for the legend if the nodes agree outside their starting range, or else nothing."""
    if not seeks_agreement(result) or not wording.straying(result):
        return ""
    nodes = "The normal nodes" if history_of(result).faulty else "The nodes"
    return f"{nodes} agree on a value outside their starting range."


def line_styles(
    result: Result, nodes: Any = None, among: list[int] | None = None
) -> tuple[dict[int, dict[str, Any]], str]:
    """Matplotlib's options for each node that gets a line, and a note if some get none.

    ``nodes`` is the user's choice. Without one, they are picked from ``among``, or from all.
    """
    history = history_of(result)
    first = starts(result)[:, 0]
    special = special_nodes(result)
    among = list(range(len(first))) if among is None else among
    count = len(among)
    if nodes is not None:
        chosen = named(result, nodes)
    elif count <= _MOST_NAMED:
        chosen = among
    else:
        chosen = sorted(among, key=first.__getitem__)
    if nodes is None and count > _MOST_LINES:
        marked = evenly(
            sorted(filter(set(among).__contains__, special), key=history.faulty.__contains__),
            _SAMPLE // 3,
        )
        chosen = evenly([n for n in chosen if n not in special], _SAMPLE - len(marked)) + marked
    plain = [node for node in chosen if node not in special]
    found = {}
    if len(plain) <= _MOST_NAMED - 2 * bool(special):
        colours = [c for c in style.COLOURS if not (special and c in (style.RED, "black"))]
        for (node, name), colour in zip(labels(result, plain, 28).items(), colours, strict=False):
            found[node] = {"color": colour, "lw": 1.1, "label": f"node {name}"}
    else:
        shades = colormaps["viridis"](np.linspace(0, 0.9, len(plain)))
        found = {node: {"color": c, "lw": 0.9} for node, c in zip(plain, shades, strict=True)}
    for is_faulty in (False, True):
        marked = sorted(n for n in chosen if n in special and (n in history.faulty) == is_faulty)
        for i, (label, group) in enumerate(groups(result, marked).items()):
            pen: dict[str, Any] = {"lw": 1.6 if len(marked) <= 5 else 0.9, "zorder": 3}
            pen |= {"color": style.RED, "ls": _FAULTS[i]} if is_faulty else {"color": _ROLES[i]}
            found |= {node: pen | {"label": label if node == group[0] else None} for node in group}
    return found, f"lines: {len(chosen):,} of {count:,} nodes" if len(chosen) < count else ""


def groups(result: Result, nodes: list[int]) -> dict[str, list[int]]:
    """Group nodes by their agent, keyed by a label for the legend. All are faulty, or none is."""
    history = history_of(result)
    special = special_nodes(result)
    kinds = list(dict.fromkeys(special[node] for node in nodes))
    listed = kinds if len(kinds) <= _MOST_GROUPS else kinds[: _MOST_GROUPS - 1]
    by_kind: dict[str, list[int]] = {}
    for node in nodes:
        by_kind.setdefault(special[node] if special[node] in listed else "others", []).append(node)
    found = {}
    for kind, group in by_kind.items():
        names = some(list(labels(result, group, 14).values()), 3)
        word = "faulty" if group[0] in history.faulty else "role"
        found[f"{word}: {style.literal(kind, 24)} (node{'s' * (len(group) > 1)} {names})"] = group
    return found


def named(result: Result, nodes: Any) -> list[int]:
    """The indices of the node, or the nodes, that a user named."""
    topology = history_of(result).topology
    one = isinstance(nodes, str) or not hasattr(nodes, "__iter__")
    found = []
    for node in [nodes] if one or topology.node(nodes) is not None else nodes:
        if (index := topology.node(node)) is None:
            raise InputError(f"{node!r} is not among the nodes ({some(topology.names)})")
        found.append(index)
    if not found:
        raise InputError("nodes must name at least one node")
    return list(dict.fromkeys(found))
