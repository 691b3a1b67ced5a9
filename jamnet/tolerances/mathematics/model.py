"""The whole network as a switched linear system: z ← M(S) z, where S is the set of lost links.

z holds the nodes' states, their memories, the values last heard, and a constant 1. A *channel* is
what the attacker can jam by itself: one link, or with ``together`` all of them. A set of channels
is an integer with a bit for each.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import matrix_balance
from scipy.sparse import csr_array

from .design import Answered, Design, Floats


class Model:
    """Its matrices act on z divided by ``units``, which even out the sizes of their entries."""

    def __init__(self, design: Design, together: bool) -> None:
        self.design = design
        self.together = together
        self.channels_at = [[0] * len(own) if together else list(own) for own in design.links]
        self.channels = 1 + max(map(max, self.channels_at))
        self.everything = (1 << self.channels) - 1
        self.states = design.nodes * design.dims  # they come first in z
        self._rows: dict[tuple[int, Answered, Answered, bool], csr_array] = {}
        self._rounds: dict[tuple[int, int, bool], csr_array] = {}
        self._lay_out()
        self.units = self._balanced_units()

    # The coordinates of z.

    def _lay_out(self) -> None:
        """Give each coordinate an owner and a kind. Like nodes own coordinates of like kinds."""
        design = self.design
        owned = [(node, axis) for node in range(design.nodes) for axis in range(design.dims)]
        for node in range(design.nodes):
            owned += [(node, design.dims + slot) for slot in range(design.memory)]
        self.heard: dict[tuple[int, int, int], int] = {}  # by listener, speaker and axis
        for listener, speaker, axis in self._stale_values():
            self.heard[listener, speaker, axis] = len(owned)
            owned.append((listener, design.dims + design.memory + axis))
        owned.append((design.nodes, 2 * design.dims + design.memory))
        self.size = len(owned)
        self.owners = np.array([owner for owner, _ in owned])
        self.kinds = np.array([kind for _, kind in owned])

    def _stale_values(self) -> list[tuple[int, int, int]]:
        """The values that some rule reads of a neighbour that did not answer.

        If links fail together, all have heard the same of a node, so it keeps that value itself.
        """
        design = self.design
        found = set()
        for node, neighbours in enumerate(design.neighbours):
            for answered in design.cases(node, self.together):
                heard = design.rule(node, answered, False)[:, design.dims + design.memory : -1]
                is_read = heard.any(axis=0).reshape(-1, design.dims)
                is_read[list(answered)] = False
                found |= {(node, neighbours[j], int(axis)) for j, axis in np.argwhere(is_read)}
        if self.together:
            axes = {axis for _, _, axis in found}
            found = {(node, node, axis) for node in range(design.nodes) for axis in axes}
        return sorted(found)

    def _balanced_units(self) -> Floats:
        """A power of two for each kind. The way from the error back to the start closes a loop."""
        outside = self.kinds[-1] + 1
        couplings = np.zeros((outside + 1, outside + 1))
        for lost in (0, self.everything):
            for is_first in (True, False):
                entries = self._plain_round(lost, lost * is_first, is_first).tocoo()
                places = self.kinds[entries.row], self.kinds[entries.col]
                np.maximum.at(couplings, places, np.abs(entries.data))
        entries = _unit_rows(self.error).tocoo()
        np.maximum.at(couplings, (outside, self.kinds[entries.col]), np.abs(entries.data))
        couplings[[*range(self.design.dims), outside - 1], outside] = 1
        np.fill_diagonal(couplings, 0)
        with np.errstate(invalid="ignore"):  # it also casts the units to integers, in vain
            _, (units, _) = matrix_balance(couplings, permute=False, separate=True)
        return np.asarray(units[self.kinds] / units[outside])

    # One round.

    def round(self, lost: int, silent: int = 0, is_first: bool = False) -> csr_array:
        """M(``lost``). The channels in ``silent`` are lost, and have never answered yet."""
        key = lost, silent, is_first
        if key not in self._rounds:
            plain = self._plain_round(*key)
            self._rounds[key] = csr_array(
                sparse.diags_array(1 / self.units) @ plain @ self._in_units()
            )
        return self._rounds[key]

    def _plain_round(self, lost: int, silent: int, is_first: bool) -> csr_array:
        held, memory = self._decisions(lost, silent, is_first)
        states = self._at_each_node(self.design.step) @ held
        sources = [*self._next_heard(lost), self.size - 1]
        return csr_array(sparse.vstack([states, memory, self._picking(sources)], format="csr"))

    def _decisions(self, lost: int, silent: int, is_first: bool) -> tuple[csr_array, csr_array]:
        """Two maps from z: to each node's [state, input], and to each node's next memory."""
        by_node = []
        for node, channels in enumerate(self.channels_at):
            answered = tuple(not lost >> channel & 1 for channel in channels)
            unheard = tuple(bool(silent >> channel & 1) for channel in channels)
            key = node, answered, unheard, is_first
            if key not in self._rows:
                self._rows[key] = self._node_rows(*key)
            by_node.append(self._rows[key])
        rows = sparse.vstack(by_node, format="csr")
        held = self.design.dims + self.design.inputs
        places = np.arange(rows.shape[0]).reshape(self.design.nodes, -1)
        return rows[places[:, :held].ravel()], rows[places[:, held:].ravel()]

    def _node_rows(
        self, node: int, answered: Answered, unheard: Answered, is_first: bool
    ) -> csr_array:
        """The map from z to one node's [state, input, next memory]."""
        design = self.design
        axes = range(design.dims)
        own = [node * design.dims + axis for axis in axes]
        sources = own + [self.states + node * design.memory + k for k in range(design.memory)]
        for speaker, is_fresh, is_unheard in zip(
            design.neighbours[node], answered, unheard, strict=True
        ):
            keeper = speaker if self.together else node
            if is_fresh:
                sources += [speaker * design.dims + axis for axis in axes]
            elif is_unheard:
                sources += own
            else:  # a value that is not kept is not read either
                sources += [self.heard.get((keeper, speaker, axis), 0) for axis in axes]
        sources.append(self.size - 1)
        rule = design.rule(node, answered, is_first)
        local = np.vstack([np.eye(design.dims, len(sources)), rule])
        rows, columns = local.nonzero()
        places = rows, np.array(sources)[columns]
        return csr_array((local[rows, columns], places), shape=(len(local), self.size))

    def _next_heard(self, lost: int) -> list[int]:
        """For each value last heard, the coordinate that it is next copied from."""
        sources = []
        for (listener, speaker, axis), place in self.heard.items():
            slot = 0 if self.together else self.design.neighbours[listener].index(speaker)
            is_lost = lost >> self.channels_at[listener][slot] & 1
            sources.append(place if is_lost else speaker * self.design.dims + axis)
        return sources

    def _picking(self, sources: list[int]) -> csr_array:
        places = np.arange(len(sources)), sources
        return csr_array((np.ones(len(sources)), places), shape=(len(sources), self.size))

    def _at_each_node(self, matrix: Floats) -> csr_array:
        return csr_array(sparse.kron(sparse.eye_array(self.design.nodes), matrix, format="csr"))

    def _in_units(self) -> csr_array:
        return csr_array(sparse.diags_array(self.units))

    # All rounds.

    @cached_property
    def spanning_sets(self) -> list[int]:
        """Sets of channels whose rounds span all rounds, as each row belongs to one node."""
        found = set()
        for node, channels in enumerate(self.channels_at):
            for answered in self.design.cases(node, self.together):
                lost = {k for k, is_fresh in zip(channels, answered, strict=True) if not is_fresh}
                found.add(sum(1 << channel for channel in lost))
        return sorted(found)

    @property
    def spanning_rounds(self) -> list[csr_array]:
        return [self.round(lost) for lost in self.spanning_sets]

    def path(self, states: Floats, phases: Iterable[tuple[int, int]]) -> Iterator[Floats]:
        """From a start, z after each phase of (lost channels, rounds), not divided by units."""
        z = np.concatenate([states, np.zeros(self.size - self.states - 1), [1]]) / self.units
        silent = self.everything
        is_first = True
        for lost, rounds in phases:
            silent &= lost
            for _ in range(rounds):
                z = self.round(lost, silent, is_first) @ z
                is_first = False
            yield z * self.units

    # The error.

    @cached_property
    def error(self) -> csr_array:
        """The map from z, not divided by units, to the goal's error or the gaps to node 0."""
        states = range(self.states)
        if self.design.goal is not None:
            return csr_array(self.design.goal @ self._picking([*states, self.size - 1]))
        others = list(states[self.design.dims :])
        first = [place % self.design.dims for place in others]
        return csr_array(self._picking(others) - self._picking(first))

    def error_of(self, states: Floats, constant: float = 1) -> float:
        """The size of the goal's error, or the spread, as a run reports them."""
        if self.design.goal is None:
            return float(np.ptp(states.reshape(-1, self.design.dims), axis=0).max())
        return float(np.abs(self.design.goal @ np.append(states, constant)).max())

    def error_now(self) -> csr_array:
        """The error at the start of a round, in rows of length 1."""
        return _unit_rows(self.error @ self._in_units())

    def error_within(self, lost: int) -> csr_array:
        """Rows that are all 0 on z if the error's derivatives are, so that it rests all round."""
        design = self.design
        held, _ = self._decisions(lost, 0, False)
        on_states = self.error[:, : self.states]
        derivative = design.flow
        rows = []
        for _ in range(design.dims):
            signed = on_states @ self._at_each_node(derivative) @ held @ self._in_units()
            sizes = abs(on_states) @ self._at_each_node(abs(derivative)) @ abs(held) @ self.units
            rows.append(sparse.diags_array(1 / np.where(sizes, sizes, 1)) @ signed)
            derivative = design.flow[:, : design.dims] @ derivative
        return csr_array(sparse.vstack(rows, format="csr"))


def _unit_rows(matrix: csr_array) -> csr_array:
    lengths = np.sqrt(matrix.multiply(matrix).sum(axis=1))
    return csr_array(sparse.diags_array(1 / np.where(lengths, lengths, 1)) @ matrix)
