"""``ParsedGraph``, which every reader of networks returns, and the rules for reading a matrix."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from channel.errors import InputError
from channel.topology import Pair

from .text import counted, notice

MOST_NODES, MOST_LINKS = 1_000_000, 5_000_000

Data: TypeAlias = Mapping[Any, Any]  # the attributes of a node or a link
Entries: TypeAlias = Mapping[tuple[int, int], float]  # of a matrix, by row and column, without 0


@attrs.frozen
class ParsedGraph:
    """A network as given, perhaps with parallel links and self-loops. On a → b, b listens to a."""

    nodes: Sequence[Hashable]
    edges: Sequence[Pair]
    directed: bool = False
    node_data: Mapping[Any, Data] = attrs.Factory(dict)
    link_data: Sequence[Data] = ()  # for each of the edges, or for none
    hint: str = ""  # a likely cause, should it turn out disconnected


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


def from_matrix(names: Sequence[Hashable], entries: Entries, source: object) -> ParsedGraph:
    """Row i listens to column j."""
    for (i, j), entry in entries.items():
        if not math.isfinite(entry):
            raise InputError(
                f"{source}: the entry {entry} for {names[i]}, {names[j]} is not a finite number"
            )
    if is_laplacian(entries):
        notice(f"{source} was read as a Laplacian, so its signs were turned")
        entries = {(i, j): -entry for (i, j), entry in entries.items() if i != j}
    if directed := not is_symmetric(entries):
        notice(f"{source} is not symmetric: each row's node listens to the nodes of its columns")
    kept = [(i, j) for i, j in entries if directed or j <= i]
    weighted = any(entries[i, j] != 1 for i, j in kept if i != j)
    data = [{"weight": entries[at]} for at in kept] if weighted else []
    return ParsedGraph(names, [(names[j], names[i]) for i, j in kept], directed, link_data=data)


def is_symmetric(entries: Entries) -> bool:
    return all(entries.get((j, i)) == entry for (i, j), entry in entries.items())


def is_laplacian(entries: Entries) -> bool:
    """By its signs alone, so that a normalized or a rounded one counts too."""
    signs = {(i == j, entry > 0) for (i, j), entry in entries.items()}
    return signs == {(True, True), (False, False)}


def has_usual_diagonal(entries: Entries, size: int) -> bool:
    """Zeros; or what makes each row, or each column, add up to 0 or to 1."""
    if is_laplacian(entries) or all(i != j for i, j in entries):
        return True
    rows, columns = [0.0] * size, [0.0] * size
    for (i, j), entry in entries.items():
        rows[i] += entry
        columns[j] += entry
    totals = (0,) if set(entries.values()) == {1} else (0, 1)
    return any(all(abs(s - t) < 0.02 for s in sums) for sums in (rows, columns) for t in totals)
