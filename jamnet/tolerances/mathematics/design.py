"""``Design``: a network of affine rules on a linear plant, as the mathematics takes it."""

import itertools
from collections.abc import Callable, Sequence
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats: TypeAlias = NDArray[np.floating]
Answered: TypeAlias = tuple[bool, ...]  # for each neighbour of a node, whether it answered

MOST_LINKS = 10  # all sets of links are gone through, so there are at most 2 ** this many


@attrs.frozen(eq=False)
class Design:
    """In each round a node applies its rule, and holds the input until the next.

    ``rule(node, answered, is_first)`` is the matrix that takes [state, memory, heard, 1] to
    [input, memory]. ``heard`` has a state per neighbour. The first round may have its own rules.
    """

    neighbours: Sequence[Sequence[int]]  # by node
    links: Sequence[Sequence[int]]  # by node, beside its neighbours
    memory: int  # floats per node
    rule: Callable[[int, Answered, bool], Floats]
    is_additive: bool  # whether each rule is known to be a sum of one term per neighbour
    flow: Floats  # [A B] of ẋ = Ax + Bu
    step: Floats  # takes [state, input] to the state one round later
    goal: csr_array | None  # takes [all states, 1] to the error; None if the nodes are to agree

    @property
    def nodes(self) -> int:
        return len(self.neighbours)

    @property
    def dims(self) -> int:
        return len(self.flow)

    @property
    def inputs(self) -> int:
        return int(self.flow.shape[1]) - self.dims

    def is_listed(self, together: bool) -> bool:
        """Whether ``cases`` is short enough to be gone through."""
        return together or self.is_additive or max(map(len, self.links)) <= MOST_LINKS

    def cases(self, node: int, together: bool) -> list[Answered]:
        """Who may answer a node. The rules for these cases span those for all that can occur."""
        degree = len(self.neighbours[node])
        if together:
            return [(True,) * degree, (False,) * degree]
        if not self.is_additive:
            return list(itertools.product((True, False), repeat=degree))
        but_one = [tuple(j != lost for j in range(degree)) for lost in range(degree)]
        return [(True,) * degree, (False,) * degree, *but_one]
