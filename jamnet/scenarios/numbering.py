"""Warns of node numbers that may count from 1, as in MATLAB, where the network's count from 0."""

import re
from collections.abc import Mapping
from typing import Any

from channel.notices import notice

from .scenario import Scenario
from .simple import NUMBERED

_MATLAB = re.compile(r"\.(m|mat)(\.(gz|bz2|xz))?(:\S+)?(, row \d+)?$", re.IGNORECASE)
_NUMPY = re.compile(r"\.np[yz]\b", re.IGNORECASE)


def mention_numbering(scenario: Scenario) -> None:
    """Give one notice if nodes that jamnet numbered are named, and none of the names is 0."""
    named = _named_nodes(scenario)
    if not named or any("0" in map(str, nodes) for nodes in named.values()):
        return
    graph = scenario.graph
    rows = (*(scenario.schedule or ()), *(scenario.absent or ()))
    if (
        graph is not None
        and graph.graph.get(NUMBERED)
        and not _NUMPY.search(graph.graph["checked"])
    ):
        cause = f"the rows of {graph.graph['checked']} count from 0, so node 1 is its second row"
    elif graph is None and scenario.reach is None and any(_MATLAB.search(r.where) for r in rows):
        cause = "the nodes count from 0, so node 1 is the second"
    else:
        return
    notice(f"{cause}; if the nodes in {' and '.join(named)} count from 1, as in MATLAB, subtract 1")


def _named_nodes(scenario: Scenario) -> dict[str, list[Any]]:
    """The nodes that each field names, for the fields that name any."""
    named: dict[str, list[Any]] = {"roles": [*scenario.roles], "faulty": [*scenario.faulty]}
    for field in ("schedule", "absent"):
        rows = getattr(scenario, field) or ()
        named[field] = [end for row in rows if not row.on_every_link for end in row[:2]]
    for field in ("budget", "latency", "jitter"):
        if isinstance(given := getattr(scenario, field), Mapping):
            named[field] = [end for link in given if isinstance(link, tuple) for end in link]
    if isinstance(scenario.positions, Mapping):
        named["positions"] = [*scenario.positions]
    if isinstance(scenario.x0, Mapping):
        named["x0"] = [*scenario.x0]
    named["params"] = [
        number
        for key, value in scenario.params.items()
        if key.rpartition(".")[2] == "links"
        for number in re.findall(r"\b\d+\b", str(value))
    ]
    return {field: nodes for field, nodes in named.items() if nodes}
