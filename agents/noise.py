"""A plant's noise: at each step, every node's state gets a normal draw.

A draw is a function of the seed, the node's name and the step's number. So it is the same whenever
and in whatever company it is asked for, and both engines take their draws from here.
"""

import math

import numpy as np
from numpy.typing import NDArray

from channel.streams import bits
from channel.topology import Topology

from .covariance import square_root
from .plant import Plant, step_ticks

Floats = NDArray[np.float64]

_BLOCK = 16_384  # how many numbers ``Noise.at`` draws at a time


class Noise:
    """The draws of one run. Step number k ends at k times the plant's step."""

    def __init__(self, plant: Plant, dims: int, topology: Topology, seed: int) -> None:
        self._dims = dims
        self._keys = topology.node_streams(seed, "noise")
        seconds = topology.scale.seconds(step_ticks(plant, topology.scale))
        self._root = square_root(plant.noise or 0) * math.sqrt(seconds)
        self._first = 0
        self._block = np.empty((0, len(self._keys), dims))

    def draws(self, first: int, count: int) -> Floats:
        """The draws of ``count`` steps from number ``first`` on, by step, node and axis."""
        normals = self._normals(first, count)
        if len(self._root) == 1:
            scaled: Floats = normals * self._root[0]
            return scaled
        total = np.zeros_like(normals)
        for axis in range(self._dims):  # a matrix product's last bits would depend on ``count``
            total += normals[:, :, axis, None] * self._root[:, axis]
        return total

    def at(self, number: int) -> Floats:
        """The draws of one step, by node and axis."""
        if not 0 <= number - self._first < len(self._block):
            self._first = number - 1  # a trigger looks ahead, and then back
            count = max(4, _BLOCK // (len(self._keys) * self._dims))
            self._block = self.draws(self._first, min(count, 4 * number + 64))
        row: Floats = self._block[number - self._first]
        return row

    def _normals(self, first: int, count: int) -> Floats:
        from scipy.special import ndtri

        indices = np.arange(first * self._dims, (first + count) * self._dims, dtype=np.uint64)
        random = bits(self._keys[:, None], indices.reshape(count, 1, self._dims))
        uniform = ((random >> 12).astype(np.float64) + 0.5) * 2.0**-52  # never 0 or 1
        normals: Floats = ndtri(uniform)
        return normals
