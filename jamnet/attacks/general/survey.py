"""``Survey``: what the run without jamming shows of the network, to choose links by."""

import numpy as np

from ...results.result import Result, history_of
from ...scenarios.setup import Setup
from .limits import EVERY, Limits
from .widest import link_weights, widths

_MOMENTS = 100  # at which the links' widths are taken


class Survey:
    """Knows where the network pulls hardest at each moment. It goes to workers, as plain data."""

    def __init__(self, setup: Setup, limits: Limits, unjammed: Result) -> None:
        self._together = limits.together
        self.span = history_of(unjammed).end or limits.horizon or 1
        states = unjammed.states(np.linspace(0, unjammed.t_end, _MOMENTS, endpoint=False))
        weights = link_weights(setup)
        self._widths = np.array([widths(setup, weights, moment) for moment in states])
        for link, result in enumerate(unjammed.links):
            if not result.attempts:  # it is absent or unused, however far apart its ends are
                self._widths[:, link] = -1
        offsets = np.square(states - states.mean(axis=1, keepdims=True))
        by_node = offsets.reshape(_MOMENTS, len(setup.topology.nodes), -1).sum(axis=(0, 2))
        self.outlying: list[int] = np.argsort(-by_node, kind="stable").tolist()  # all nodes

    def widest(self, start: int, length: int) -> list[int]:
        """All links, by their weight × gap² over this time, the largest first."""
        if self._together:
            return [EVERY]
        first = max(0, min(_MOMENTS - 1, start * _MOMENTS // self.span))
        window = self._widths[first : first + 1 + length * _MOMENTS // self.span]
        return list(np.argsort(-window.sum(axis=0), kind="stable").tolist())

    def peak(self, link: int, length: int) -> int:
        """When a jam of this length covers the most weight × gap² on this link."""
        width = self._widths.sum(axis=1) if link == EVERY else self._widths[:, link]
        moments = min(_MOMENTS, 1 + length * _MOMENTS // self.span)
        first = int(np.convolve(width, np.ones(moments), "valid").argmax())
        return first * self.span // _MOMENTS
