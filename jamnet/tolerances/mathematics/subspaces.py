"""What no start can reach, and what the error cannot see. No jamming changes either.

A subspace is a matrix of orthonormal columns. To leave one too small costs a proof at most, so
whatever is above rounding counts as a coupling.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .design import Floats
from .model import Model

ROUNDING = 1e-11  # of the largest entry: a weaker coupling counts as none

_THRESHOLDS = (1e-3, 1e-7, ROUNDING)  # strong couplings go first, as they are known best


class Ignored(NamedTuple):
    """The two subspaces that do not matter. They are orthogonal."""

    unreached: Floats  # z stays orthogonal to it, once every link has answered
    unseen: Floats  # within the rest: z stays in it, and its error stays 0


def ignored_in(model: Model) -> Ignored:
    unreached = _unreached(model)
    space = kernel(model.error_now(), kernel(unreached.T, np.eye(model.size)))
    space = _invariant(model.spanning_rounds, space)
    for lost in model.spanning_sets:
        space = kernel(model.error_within(lost), space)
    return Ignored(unreached, _invariant(model.spanning_rounds, space))


def _unreached(model: Model) -> Floats:
    """The largest space of linear forms that are 0 on z, from any start and under any jamming.

    The start is any states, a memory of 0, and the constant. Until a link first answers, a node
    takes its own state for the neighbour's. If links fail singly, we let it take any value.
    """
    if not model.design.memory and not model.heard:
        return np.zeros((model.size, 0))
    start = [*range(model.states), model.size - 1]

    def after_first_round(lost: int, space: Floats) -> Floats:
        return kernel(model.round(lost, lost, is_first=True)[:, start].T, space)

    space: Floats = np.eye(model.size)
    if model.together and model.heard:
        waiting = _invariant([model.round(1, 1).T], after_first_round(1, space))
        answering = model.round(0).T.toarray()
        space = kernel(answering - waiting @ (waiting.T @ answering), after_first_round(0, space))
    else:
        space = np.delete(space, list(model.heard.values()), axis=1)
        for lost in model.spanning_sets:
            space = after_first_round(lost, space)
    return _invariant([matrix.T for matrix in model.spanning_rounds], space)


def _invariant(matrices: Sequence[csr_array], space: Floats) -> Floats:
    """The largest subspace of ``space`` that each of the matrices maps into itself."""
    for threshold in _THRESHOLDS:
        before = -1
        while before != space.shape[1]:
            before = space.shape[1]
            for matrix in matrices:
                image = matrix @ space
                escape = image - space @ (space.T @ image)
                space = _where_small(escape, space, threshold * _size(matrix))
    return space


def kernel(matrix: Any, space: Floats) -> Floats:
    """The subspace of ``space`` that a matrix, dense or sparse, maps to 0."""
    return _where_small(matrix @ space, space, ROUNDING * _size(matrix))


def _where_small(image: Floats, space: Floats, threshold: float) -> Floats:
    if np.linalg.norm(image) <= threshold:
        return space
    _, values, directions = np.linalg.svd(image, full_matrices=len(image) < image.shape[1])
    return np.asarray(space @ directions[np.count_nonzero(values > threshold) :].T)


def _size(matrix: Any) -> float:
    """Its largest entry, within limits, so that one huge entry makes no others count as none."""
    return min(max(1.0, float(abs(matrix).max())), 1e3) if matrix.size else 1.0
