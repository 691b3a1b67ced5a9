"""Links without a budget, which an attack may cut for good, and so split the network."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from channel.notices import notice
from channel.topology import Topology

from ..engines.monitor import Monitor
from ..scenarios.setup import Setup

_ENOUGH = 500  # nodes to look behind, once some cut is known


def mention_free_links(setup: Setup) -> None:
    """A budget file may have left a link out by mistake."""
    if any(setup.budgets) and (free := setup.budgets.count(None)):
        notice(
            f"the budget leaves out {free:,} of {len(setup.budgets):,} links, "
            "which the attack may cut for good"
        )


def splitting(topology: Topology, free: Sequence[bool], most: int, monitor: Monitor) -> list[int]:
    """At most ``most`` of the ``free`` links that split the network; none only if none do.

    Every cut parts the best-linked node from some other. So this takes the narrowest cut between
    that node and each other one, and of those the one that splits the nodes most evenly.
    """
    if topology.connects(link for link, is_free in enumerate(free) if not is_free):
        return []
    count, (a, b) = len(topology.nodes), topology.ends.T.astype(np.int32)
    widths = np.tile(np.where(free, 1, most + 1).astype(np.int32), 2)
    capacity = csr_array((widths, (np.r_[a, b], np.r_[b, a])), shape=(count, count))
    hub, *others = sorted(range(count), key=lambda node: -topology.degree[node])
    best: tuple[int, int, list[int]] = 0, 0, []
    for tried, node in enumerate(reversed(others)):
        if monitor.interrupted or (best[2] and tried >= _ENOUGH):
            break
        if (flow := maximum_flow(capacity, hub, node)).flow_value <= most:
            near = np.zeros(count, bool)
            near[breadth_first_order(capacity - flow.flow > 0, hub)[0]] = True
            cut, size = np.flatnonzero(near[a] != near[b]).tolist(), int(near.sum())
            best = max(best, (min(size, count - size), -len(cut), cut))
    return best[2]
