"""Each link's budget, delays and scheduled jams, checked against the network."""

from collections.abc import Mapping, Sequence
from typing import Any

from channel.errors import InputError
from channel.notices import counted, notice
from channel.topology import Topology
from jammer.schedule import Row

from .component import Component, is_dropped
from .field_checks import MOST_SIZE
from .scenario import Scenario


def per_link(given: Any, default: Any, topology: Topology, name: str) -> list[Any]:
    """A value for each link, from one value for all or from a mapping by link."""
    if not isinstance(given, Mapping):
        return [given] * len(topology.pairs)
    values: dict[int, Any] = {}
    for link, value in given.items():
        if (index := topology.find(link)) is None:
            if isinstance(link, tuple) and len(link) == 2 and is_dropped(topology, *link):
                continue
            raise InputError(f"{name} is given for {link!r}, which is not a link of this network")
        if values.setdefault(index, value) != value:
            raise InputError(f"{name} is given twice for the link {link!r}")
    return [values.get(index, default) for index in range(len(topology.pairs))]


def delays(given: Any, topology: Topology, name: str) -> list[int]:
    """Each link's latency or jitter, in ticks."""
    ticks = topology.scale.many(per_link(given, 0.0, topology, name))
    if max(ticks) > MOST_SIZE * topology.eps:
        raise InputError(f"{name} is over {MOST_SIZE:.0e} times eps, which is the limit")
    return ticks


def schedule_rows(scenario: Scenario, topology: Topology) -> Sequence[Row]:
    """The scenario's scheduled jams on the links of this network."""
    return kept_rows(scenario.schedule, topology, "jam")


def kept_rows(rows: Sequence[Row], topology: Topology, noun: str) -> Sequence[Row]:
    """The rows, without those for links that ``largest_component`` dropped."""
    if not isinstance(topology, Component):
        return rows
    kept = [row for row in rows if row.on_every_link or not is_dropped(topology, *row[:2])]
    if len(kept) < len(rows):
        notice(f"left out {counted(len(rows) - len(kept), noun)} outside the largest component")
    return kept
