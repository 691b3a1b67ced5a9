"""``Slots``: who listens to whom. A slot is one neighbour of one node."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from channel.intervals import Integers
from channel.space import Space
from channel.topology import Topology


class Slots(NamedTuple):
    """All slots, by node and then by neighbour, as a law's view has them."""

    first: Integers  # by node: its first slot. One more entry ends the last node's.
    neighbours: Integers
    links: Integers
    weights: NDArray[np.float64]  # how much the node listens to the neighbour

    def of(self, node: int) -> slice:
        """One node's slots."""
        return slice(self.first[node], self.first[node + 1])


def slots_of(topology: Topology, space: Space) -> Slots:
    owners = topology.ends.ravel()
    others = topology.ends[:, ::-1].ravel()
    order = np.lexsort((others, owners))
    owners = owners[order]
    neighbours = others[order]
    weights = np.ones(len(order))
    if space.weights:
        weights[:] = list(map(space.weight, owners.tolist(), neighbours.tolist()))
    first = np.searchsorted(owners, np.arange(len(topology.nodes) + 1))
    return Slots(first, neighbours, order // 2, weights)
