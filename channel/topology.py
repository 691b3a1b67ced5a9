"""Who is linked to whom, in one canonical order that no input's order can change."""

from collections import Counter
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .errors import InputError
from .streams import Keys, key_of, mix
from .ticks import Number, Scale

Pair: TypeAlias = tuple[Hashable, Hashable]
_T = TypeVar("_T")


def name_order(name: str) -> tuple[int, int, str]:
    """The sort key for names: whole numbers first and by value, then the rest alphabetically."""
    return (0, len(name), name) if name.isascii() and name.isdigit() else (1, 0, name)


class Topology:
    """Nodes and links by index, and each link's constants in ticks."""

    def __init__(self, nodes: Iterable[Hashable], edges: Iterable[Pair], eps: Number) -> None:
        self.nodes = list(nodes)
        if not isinstance(nodes, range) or nodes != range(len(nodes)):
            self.nodes.sort(key=lambda node: name_order(str(node)))
        self.names = [str(node) for node in self.nodes]
        self._index = index = {node: i for i, node in enumerate(self.nodes)}
        numbered = np.fromiter(map(index.__getitem__, chain.from_iterable(edges)), np.int64)
        ends = np.sort(numbered.reshape(-1, 2), axis=1)
        self.ends = ends[np.argsort(ends[:, 0] * len(index) + ends[:, 1])]  # ``pairs`` as an array
        self.pairs: list[tuple[int, int]] = self._at_ends(index.values())
        self.links: tuple[Pair, ...] = tuple(self._at_ends(self.nodes))
        degree = np.bincount(numbered, minlength=len(index))
        self.degree: list[int] = degree.tolist()
        self.degrees: list[int] = degree[self.ends].sum(axis=1).tolist()  # dⁱ + dʲ, by link
        self.scale = Scale.for_eps(eps)
        self.eps = self.scale.ticks(eps)
        retries = {degrees: self.eps // (2 * degrees) for degrees in set(self.degrees)}
        self.retry = [retries[degrees] for degrees in self.degrees]  # Δ*, by link

    def _at_ends(self, by_node: Iterable[_T]) -> list[tuple[_T, _T]]:
        """For each link, the pair of entries of ``by_node`` that belong to its two nodes."""
        sources, targets = np.fromiter(by_node, object)[self.ends.T]
        return list(zip(sources, targets, strict=True))

    def node(self, node: Any) -> int | None:
        """The index of a node or its name. Case and padding may differ if that leaves one match."""
        if isinstance(node, Hashable) and (found := self._index.get(node)) is not None:
            return found
        name = str(node)
        return self._by_name.get(name, self._by_loose_name.get(name.strip().casefold()))

    def find(self, link: Any) -> int | None:
        """The index of the link between a pair of nodes, in either order; None if there is none."""
        try:
            return self._by_link[link]
        except (KeyError, TypeError):
            pass
        if not isinstance(link, tuple | list | np.ndarray) or len(link) != 2:
            return None
        a, b = self.node(link[0]), self.node(link[1])
        if a is None or b is None:
            return None
        return self._by_link.get((self.nodes[min(a, b)], self.nodes[max(a, b)]))

    def link(self, link: Any) -> int:
        if (found := self.find(link)) is None:
            raise InputError(
                f"{link!r} is not a link of this network; "
                f"a link is a pair of nodes such as {self.links[0]!r}"
            )
        return found

    def select(self, links: Any) -> list[int]:
        """The indices of one link, or of a collection of links."""
        if (found := self.find(links)) is not None:
            return [found]
        if isinstance(links, Iterable) and not isinstance(links, str):
            links = list(links)
            with suppress(KeyError, TypeError):
                return list(map(self._by_link.__getitem__, links))
            if all(isinstance(link, tuple | list | np.ndarray) for link in links):
                return [self.link(link) for link in links]
            links = tuple(links)
        return [self.link(links)]

    def ways(self, links: Any) -> list[tuple[int, int]]:
        """As ``select``, but each link comes with the side of the node that was named first."""
        is_many = self.find(links) is None and isinstance(links, Iterable)
        if is_many and not isinstance(links, str):
            links = list(links)
        chosen = self.select(links)
        named = links if is_many else [links]
        return [
            (link, int(self.node(pair[0]) != self.pairs[link][0]))
            for link, pair in zip(chosen, named, strict=True)
        ]

    def link_names(self) -> list[tuple[str, str]]:
        return self._at_ends(self.names)

    def connects(self, links: Iterable[int]) -> bool:
        """Whether these links alone join every node."""
        chosen = list(links)
        return len(chosen) == len(self.pairs) or self.completing(chosen) is not None

    def completing(self, links: Iterable[int]) -> int | None:
        """Add these links in order, and return the one that connects the network, or None."""
        from networkx.utils import UnionFind

        parts: Any = UnionFind()
        left = len(self.nodes) - 1
        for link in links:
            a, b = self.pairs[link]
            if parts[a] != parts[b]:
                parts.union(a, b)
                left -= 1
                if not left:
                    return link
        return None

    def node_streams(self, *purpose: object) -> Keys:
        """A random stream's key per node. It depends on the node's name, not on other nodes."""
        return mix(self._node_keys ^ np.uint64(key_of(*purpose)))

    def link_streams(self, *purpose: object) -> Keys:
        """A random stream's key per link, which depends on the names of the link's ends."""
        keys = self.node_streams(*purpose)
        return mix(mix(keys[self.ends[:, 0]]) + keys[self.ends[:, 1]])

    @cached_property
    def links_at(self) -> list[list[int]]:
        """Each node's links, in order."""
        links_at: list[list[int]] = [[] for _ in self.nodes]
        for link, (a, b) in enumerate(self.pairs):
            links_at[a].append(link)
            links_at[b].append(link)
        return links_at

    @cached_property
    def _node_keys(self) -> Keys:
        return np.array([key_of(name) for name in self.names], dtype=np.uint64)

    @cached_property
    def _by_link(self) -> dict[Pair, int]:
        return {link: i for i, link in enumerate(self.links)}

    @cached_property
    def _by_name(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.names)}

    @cached_property
    def _by_loose_name(self) -> dict[str, int]:
        loose = [name.strip().casefold() for name in self.names]
        counts = Counter(loose)
        return {name: i for i, name in enumerate(loose) if counts[name] == 1}
