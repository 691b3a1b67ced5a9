"""``ParsedGraph``, which every reader of networks returns, and the limits on its size."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from channel.errors import InputError
from channel.notices import counted
from channel.topology import Pair

MOST_NODES, MOST_LINKS = 1_000_000, 5_000_000

Data: TypeAlias = Mapping[Any, Any]  # the attributes of a node or a link


@attrs.frozen
class ParsedGraph:
    """A network as given, perhaps with parallel links and self-loops. On a → b, b listens to a."""

    nodes: Sequence[Hashable]
    edges: Sequence[Pair]
    directed: bool = False
    node_data: Mapping[Any, Data] = attrs.Factory(dict)
    link_data: Sequence[Data] = ()  # for each of the edges, or for none
    hint: str = ""  # a likely cause, should it turn out disconnected
    numbered: bool = False  # whether it was a matrix without labels, whose rows count from 0


def check_size(name: str, nodes: int, links: int) -> None:
    if nodes < 2:
        raise InputError(f"{name} has {counted(nodes, 'node')}, but consensus needs at least 2")
    for count, most, noun in ((nodes, MOST_NODES, "nodes"), (links, MOST_LINKS, "links")):
        if count > most:
            raise InputError(f"{name} has {count:,} {noun}, more than the limit of {most:,}")


def from_links(
    nodes: Mapping[Any, Data], links: Iterable[tuple[Any, Any, Data, bool]]
) -> ParsedGraph:
    """The network of links (source, target, data, directed). ``nodes`` need not list their ends."""
    links = list(links)
    if directed := any(link[3] for link in links):
        links += [(b, a, data, True) for a, b, data, one_way in links if not one_way and a != b]
    edges = [link[:2] for link in links]
    every = dict.fromkeys([*nodes, *(end for edge in edges for end in edge)])
    return ParsedGraph(list(every), edges, directed, nodes, [link[2] for link in links])
