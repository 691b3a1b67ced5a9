"""The law that the nodes of a network run, with its parameters checked and filled in."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from agents.laws import Gain, amplify, pull, trimmed_pull
from agents.sampled import View


@attrs.frozen
class BuiltinLaw:
    """``laplacian``, or with ``trims`` ``msr``."""

    gain: Gain
    hold: bool  # whether a neighbour that does not answer counts with its last value
    trims: bool = False
    f: int = 0  # how many values it trims at each end
    memory: int = attrs.field(default=0, init=False)  # floats per node

    def __call__(self, view: View) -> Any:
        """One node's input, as an array."""
        rule = trimmed_pull if self.trims else pull
        own = np.atleast_1d(view.state)
        heard = np.reshape(view.heard, (-1, len(own)))
        pulls = [
            rule(own[axis], heard[:, axis], view.weights, view.answered, self.hold, self.f)
            for axis in range(len(own))
        ]
        return amplify(self.gain, pulls)


@attrs.frozen(eq=False)
class OwnLaw:
    """A user's function under ``jamnet.sampled``. It may be plain Python, or compiled."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]  # those after the view
    named: Mapping[str, Any]  # empty if the function is compiled
    memory: int  # floats per node

    def __call__(self, view: View) -> Any:
        """What the function returns for one node, unchecked. It may change ``view.memory``."""
        return self.function(view, *self.arguments, **self.named)


Law: TypeAlias = BuiltinLaw | OwnLaw
