"""What a network has besides its links: weights, directions, attributes and positions."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray


@attrs.frozen(eq=False)
class Space:
    """A network's weights, attributes and positions, by the indices of its nodes and links."""

    weights: Mapping[tuple[int, int], float] = attrs.Factory(dict)  # by (listener, speaker)
    directed: bool = False
    node_data: Mapping[int, Mapping[str, Any]] = attrs.Factory(dict)
    link_data: Mapping[int, Mapping[str, Any]] = attrs.Factory(dict)
    places: NDArray[np.float64] | None = None  # a row of x and y per node, if they stand still
    moving: bool = False  # whether the positions are the first two axes of the states

    def weight(self, listener: int, speaker: int) -> float:
        """How much one node listens to a neighbour."""
        return self.weights.get((listener, speaker), 1.0)
