"""Splits the model into parts. The error goes to 0 if every part does so, at a steady rate.

In a suitable basis all rounds are block triangular, and a cascade of blocks that each decay
exponentially decays too. Two things make blocks:

- coordinates that do not depend on each other both ways, as along a chain of followers;
- like nodes that are jammed together. Their round is I ⊗ D + L ⊗ E for one matrix L, such as the
  Laplacian. Its Schur form gives a block D + λE per eigenvalue, or per complex pair.

A part is a block, less what is unreached or unseen.
"""

import operator
from collections.abc import Iterator
from functools import cached_property, reduce
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from .design import MOST_LINKS, Floats
from .model import Model
from .subspaces import Ignored, kernel

_ENTRIES = 1e-13  # how far rounding may have moved a round, as a share of its size
_MOST_DOUBT = 1e-6  # eigenvalues of L that are known less well do not split a block
_NONE, _SOME = 1e-9, 1e-5  # between these, it is unclear whether a subspace meets a block


class _Block(NamedTuple):
    places: NDArray[np.int64]  # its coordinates of z
    basis: Floats  # a row for each of those
    doubt: float = 0.0  # how far its matrices may be off, since an eigenvalue is


class Part:
    """A small switched system. Its sets have a bit for each of its own ``channels``."""

    def __init__(self, model: Model, block: _Block) -> None:
        self.model = model
        self.size = int(block.basis.shape[1])
        self._block = block
        self._rounds: dict[int, Floats] = {}

    @cached_property
    def basis(self) -> Floats:
        """The part's coordinates are ``basis.T @ z``."""
        basis = np.zeros((self.model.size, self.size))
        basis[self._block.places] = self._block.basis
        return basis

    @cached_property
    def nodes(self) -> list[int]:
        owners = set(self.model.owners[self._block.places].tolist())
        return sorted(owners - {self.model.design.nodes})

    @cached_property
    def channels(self) -> list[int]:
        """The model's channels whose loss can change this part's round."""
        model = self.model
        near = sorted({channel for node in self.nodes for channel in model.channels_at[node]})
        if model.together or len(near) > 3 * MOST_LINKS:
            return near
        among = sum(1 << channel for channel in near)
        sets = [lost for lost in model.spanning_sets if not lost & ~among]

        def matters(bit: int) -> bool:
            pairs = ((self._round(lost), self._round(lost ^ bit)) for lost in sets if lost & bit)
            return not all(np.array_equal(*pair) for pair in pairs)

        return [channel for channel in near if matters(1 << channel)]

    def in_model(self, lost: int) -> int:
        """A set of this part's channels as a set of the model's."""
        return sum(1 << channel for bit, channel in enumerate(self.channels) if lost >> bit & 1)

    def round(self, lost: int) -> Floats:
        return self._round(self.in_model(lost))

    def _round(self, lost: int) -> Floats:
        if lost not in self._rounds:
            self._rounds[lost] = self.basis.T @ (self.model.round(lost) @ self.basis)
        return self._rounds[lost]

    def doubt(self, rounds: Floats) -> float:
        """How far each of these rounds may be from the true one, in norm."""
        return self._block.doubt + _ENTRIES * self.size * max(1.0, float(np.abs(rounds).max()))


def parts_of(model: Model, ignored: Ignored) -> list[Part]:
    groups = _cascade(model)
    finest = [block for places in groups for block in _by_eigenvalue(model, places)]
    for blocks in (finest, [_whole(places) for places in groups]):
        reduced = _without(ignored, blocks)
        if reduced is not None:
            return [Part(model, block) for block in reduced if block.basis.size]
    basis = kernel(np.hstack(ignored).T, np.eye(model.size))
    return [Part(model, _Block(np.arange(model.size), basis))] if basis.size else []


def _whole(places: NDArray[np.int64]) -> _Block:
    return _Block(places, np.eye(len(places)))


def _cascade(model: Model) -> list[NDArray[np.int64]]:
    """Groups of coordinates, of which each depends only on itself and on those before it."""
    graph: nx.DiGraph[int] = nx.empty_graph(model.size, nx.DiGraph)
    targets, sources = reduce(operator.add, map(abs, model.spanning_rounds)).nonzero()
    graph.add_edges_from(zip(sources.tolist(), targets.tolist(), strict=True))
    groups = nx.condensation(graph)
    return [np.array(sorted(groups.nodes[k]["members"])) for k in nx.topological_sort(groups)]


def _by_eigenvalue(model: Model, places: NDArray[np.int64]) -> list[_Block]:
    """A group's blocks, each depending only on those before it. Unlike nodes stay one block."""
    kinds = model.kinds[places]
    by_kind = [places[kinds == kind] for kind in np.unique(kinds)]
    nodes = model.owners[by_kind[0]]
    are_alike = all(np.array_equal(model.owners[own], nodes) for own in by_kind)
    if not model.together or not are_alike or len(nodes) < 2:
        return [_whole(places)]
    pieces = [
        matrix[rows][:, columns].toarray()
        for matrix in model.spanning_rounds
        for rows in by_kind
        for columns in by_kind
    ]
    pieces_less_identity = [p - np.trace(p) / len(p) * np.eye(len(p)) for p in pieces]
    coupling = max(pieces_less_identity, key=np.linalg.norm)  # L, times some factor
    if not coupling.any():
        return [_whole(places)]
    for piece, rest in zip(pieces, pieces_less_identity, strict=True):
        factor = np.vdot(rest, coupling) / np.vdot(coupling, coupling)  # at most 1
        if np.abs(rest - factor * coupling).max() > _ENTRIES / 10 * max(1, np.abs(piece).max()):
            return [_whole(places)]
    spaces = list(_schur_spaces(coupling))
    if not max(doubt for _, doubt in spaces) <= _MOST_DOUBT * np.abs(coupling).max():
        return [_whole(places)]
    ordered = np.concatenate(by_kind)
    identity = np.eye(len(by_kind))
    return [_Block(ordered, np.kron(identity, space), len(by_kind) * d) for space, d in spaces]


def _schur_spaces(coupling: Floats) -> Iterator[tuple[Floats, float]]:
    """The real Schur vectors of each eigenvalue or complex pair, and how well that is known."""
    rounding = len(coupling) * np.finfo(float).eps * float(np.linalg.norm(coupling))
    if np.abs(coupling - coupling.T).max() <= rounding / len(coupling):
        for vector in np.linalg.eigh(coupling).eigenvectors.T:
            yield vector[:, None], rounding
        return
    triangle, vectors = linalg.schur(coupling)
    # Bauer and Fike's bound. It is huge for a matrix that is all but not diagonalisable.
    doubt = rounding * float(np.linalg.cond(np.linalg.eig(triangle).eigenvectors))
    end = len(triangle)
    while end:
        if end > 1 and triangle[end - 1, end - 2]:
            ratio = abs(triangle[end - 2, end - 1] / triangle[end - 1, end - 2])
            yield vectors[:, end - 2 : end], doubt * max(ratio, 1 / ratio) ** 0.5
            end -= 2
        else:
            yield vectors[:, end - 1 : end], doubt
            end -= 1


def _without(ignored: Ignored, blocks: list[_Block]) -> list[_Block] | None:
    """Each block less its share of the ignored subspaces; None if rounding leaves that unclear."""
    unseen = _shares(ignored.unseen, blocks)
    unreached = _shares(ignored.unreached, blocks[::-1])
    if unseen is None or unreached is None:
        return None
    reduced = []
    for block, *shares in zip(blocks, unseen, unreached[::-1], strict=True):
        dropped = np.hstack(shares)
        if np.abs(shares[0].T @ shares[1]).max(initial=0) > _NONE:
            return None
        kept = kernel(dropped.T, np.eye(len(dropped)))
        reduced.append(block._replace(basis=block.basis @ kept))
    return reduced


def _shares(space: Floats, blocks: list[_Block]) -> list[Floats] | None:
    """For each block, what it holds of those vectors of a space that are 0 on all before it."""
    shares = []
    for block in blocks:
        held = block.basis.T @ space[block.places]
        inside, values, used = np.linalg.svd(held, full_matrices=False)
        if ((values > _NONE) & (values < _SOME)).any():
            return None
        shares.append(inside[:, values >= _SOME])
        used = used[values >= _SOME]
        space = space - (space @ used.T) @ used
    return shares if sum(share.shape[1] for share in shares) == space.shape[1] else None
