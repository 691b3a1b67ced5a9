"""A second theorem: nodes that only take averages agree, whenever each link answers now and then.

Suppose that in every round each node moves to a weighted mean of its state and of what it has
heard, with a positive weight for its own state. Say that i listens to j if its weight for j is
positive whenever j answers, and suppose that all nodes listen to some root, directly or not.

With share < 1, each link answers at least once in B rounds, where η and κ set B. So the range of
all values of the last B rounds never widens. The root lies in one half of it. Within nB rounds,
every node has taken in that value with some fixed weight, which it then keeps in part. So the
range shrinks by a fixed factor, again and again.

With a goal, the same holds of the offsets from a formation, if every rule leaves that at rest and
the goal is met wherever it stands.
"""

from collections.abc import Hashable, Sequence

import attrs
import networkx as nx
import numpy as np

from .design import Answered, Design, Floats

_ROUNDING = 1e-14  # by which the weights' sum may miss 1
_MISMATCH = 1e-12  # by which the offsets may miss a formation, as a share of their size
_LEAST_WEIGHT = 1e-9


@attrs.frozen(eq=False)
class Averaging:
    """Proves that the error goes to 0 under every attack that leaves each link some rounds."""

    root: Hashable
    weights: dict[tuple[Hashable, Hashable], float] = attrs.field(repr=False)  # listener, speaker
    formation: Floats = attrs.field(repr=False)  # a row per node; all 0 without a goal


def averaging(design: Design, together: bool, names: Sequence[Hashable]) -> Averaging | None:
    """The root and the least weights, if the theorem applies."""
    is_rate = np.array_equal(design.flow, np.eye(design.dims, 2 * design.dims, design.dims))
    if design.memory or not is_rate or not design.is_listed(together):
        return None
    formation = _formation(design)
    if formation is None:
        return None
    size = float(np.abs(formation).max())
    least: dict[tuple[int, int], float] = {}
    for node, neighbours in enumerate(design.neighbours):
        speakers = [node, *neighbours]
        # An additive rule's other cases have weights between those of all and none answering.
        for answered in design.cases(node, together or design.is_additive):
            weights = _weights(design, node, answered)
            rule = design.rule(node, answered, False)
            if weights is None or not _vanishes(rule, formation[speakers].ravel(), size):
                return None
            for speaker, weight, counts in zip(speakers, weights, [True, *answered], strict=True):
                if counts:
                    least[node, speaker] = min(float(weight), least.get((node, speaker), 1.0))
    least = {pair: weight for pair, weight in least.items() if weight >= _LEAST_WEIGHT}
    roots = list(nx.attracting_components(nx.DiGraph(list(least))))
    if len(roots) != 1:
        return None
    by_name = {(names[i], names[j]): weight for (i, j), weight in least.items()}
    return Averaging(names[min(roots[0])], by_name, formation)


def _weights(design: Design, node: int, answered: Answered) -> Floats | None:
    """A node's weights for itself and its neighbours, if its round is such a mean on every axis."""
    slopes = design.rule(node, answered, False)[:, :-1]
    following = design.step @ np.vstack([np.eye(design.dims, slopes.shape[1]), slopes])
    weights = following[0, :: design.dims]
    is_mean = np.abs(following - np.kron(weights, np.eye(design.dims))).max() <= _ROUNDING
    is_mean &= abs(weights.sum() - 1) <= _ROUNDING
    return weights if is_mean and weights.min() >= 0 and weights[0] >= _LEAST_WEIGHT else None


def _formation(design: Design) -> Floats | None:
    """States, by node, that meet the goal however they are all shifted. None if there are none."""
    if design.goal is None:
        return np.zeros((design.nodes, design.dims))
    goal = design.goal.toarray()
    states = np.linalg.lstsq(goal[:, :-1], -goal[:, -1])[0]
    slopes = goal[:, :-1].reshape(len(goal), design.nodes, design.dims)
    is_blind = (np.abs(slopes.sum(axis=1)) <= _ROUNDING * np.abs(slopes).sum(axis=1)).all()
    is_met = is_blind and _vanishes(goal, states, np.abs(states).max())
    return np.asarray(states.reshape(design.nodes, design.dims)) if is_met else None


def _vanishes(affine: Floats, point: Floats, size: float) -> bool:
    """Whether a matrix takes [point, 1] to 0, but for rounding in a formation of this size."""
    slopes = affine[:, :-1]
    allowed = _MISMATCH * np.abs(slopes).sum(axis=1) * size
    return bool((np.abs(slopes @ point + affine[:, -1]) <= allowed).all())
