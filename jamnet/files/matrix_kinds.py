"""Tells the kinds of matrix apart: adjacency, Laplacian and incidence."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import islice
from operator import neg
from typing import Any, TypeAlias

from channel.errors import InputError
from channel.notices import notice, some

from .node_names import mention_summaries
from .parsed_graph import ParsedGraph

Entries: TypeAlias = Mapping[tuple[int, int], float]  # by row and column, without zeros

_LAPLACIAN = {(True, True), (False, False)}  # its signs; so a normalized or rounded one counts
_NEGATED = {(True, False), (False, True)}  # those of minus a Laplacian, as in ẋ = Ax
_ROUNDING = 1e-3  # of a diagonal entry: how far it may be from its row's sum


def from_matrix(names: Sequence[Hashable], entries: Entries, source: object) -> ParsedGraph:
    """The network of a square matrix, in which row i listens to column j."""
    for (i, j), entry in entries.items():
        if not math.isfinite(entry):
            raise InputError(
                f"{source}: the entry {entry} for {names[i]}, {names[j]} is not a finite number"
            )
    mention_summaries(source, names)
    if any(i == j for i, j in entries):
        entries = _with_diagonal(names, entries, source)
    if directed := not is_symmetric(entries):
        notice(f"{source} is not symmetric: each row's node listens to the nodes of its columns")
    kept = [(i, j) for i, j in entries if directed or j <= i]
    weighted = any(entries[i, j] != 1 for i, j in kept if i != j)
    data = [{"weight": entries[at]} for at in kept] if weighted else []
    return ParsedGraph(names, [(names[j], names[i]) for i, j in kept], directed, link_data=data)


def is_symmetric(entries: Entries) -> bool:
    return all(entries.get((j, i)) == entry for (i, j), entry in entries.items())


def _with_diagonal(names: Sequence[Hashable], entries: Entries, source: object) -> Entries:
    """The links' weights, from a matrix whose diagonal is not zero. It may be a Laplacian."""
    signs, size = _signs(entries), len(names)
    by_row, by_column = _excesses(entries, size, abs)
    sums = _excesses(entries, size, neg)
    balanced = not all(map(any, (by_row, by_column, *sums)))
    laplacian = signs == _LAPLACIAN or _is_signed_laplacian(entries, size)
    if laplacian:
        notice(f"{source} was read as a Laplacian, so its signs were turned")
    elif (True, True) in signs and ((False, False) in signs or not any(by_row)):
        notice(
            f"{source} was read as an adjacency matrix; if it is the Laplacian of a network with "
            "negative weights, give its negative"
        )
    if signs == _NEGATED:
        by_row = [-excess for excess in sums[0]]
    elif not laplacian:
        balanced = True
    normalized = min(by_row) < 0 and all(entries.get((i, i)) == 1 for i in range(size))
    if not balanced and not normalized:
        terms = [f"{term:g} at node {n}" for n, term in zip(names, by_row, strict=True) if term]
        notice(
            f"{source}: its diagonal holds more than its links, such as a leader's term in L + B: "
            f"{some(terms)}. That was left out; make the leader a node of its own"
        )
    return {(i, j): -entry for (i, j), entry in entries.items() if i != j} if laplacian else entries


def _signs(entries: Entries) -> set[tuple[bool, bool]]:
    """Which of (on the diagonal, positive) occur."""
    return {(i == j, entry > 0) for (i, j), entry in entries.items()}


def _excesses(
    entries: Entries, size: int, term: Any, rounding: float = _ROUNDING
) -> list[list[float]]:
    """For rows and for columns: each diagonal entry less the sum of ``term`` over the others."""
    diagonal = [entries.get((i, i), 0.0) for i in range(size)]
    rows, columns = list(diagonal), list(diagonal)
    for (i, j), entry in entries.items():
        if i != j:
            rows[i] -= term(entry)
            columns[j] -= term(entry)
    return [
        [x if abs(x) > rounding * abs(d) + 1e-12 else 0 for x, d in zip(e, diagonal, strict=True)]
        for e in (rows, columns)
    ]


def _is_signed_laplacian(entries: Entries, size: int) -> bool:
    """Whether links of both signs add up to the diagonal, with their signs or in magnitude."""
    if _signs(entries) != _LAPLACIAN | {(False, True)}:
        return False
    if not all(map(any, _excesses(entries, size, neg))):
        return True
    level = len({entries.get((i, i)) for i in range(size)}) == 1  # as with a self-loop everywhere
    for excess in _excesses(entries, size, abs):
        fits = [not x for i, x in enumerate(excess) if (i, i) in entries]
        if min(excess) == 0 and (all(fits) or (any(fits) and not level)):  # others have a leader
            return True
    return False


def check_incidence(rows: Sequence[Any], number: Callable[[Any], Any], source: object) -> None:
    """Refuse rows in which each column, or each row, marks a link's ends: w and -w, or 1 and 1."""

    def marks_ends(cells: Iterable[Any]) -> bool:
        ends = list(islice((n for n in map(number, cells) if n != 0), 3))
        if len(ends) != 2 or None in ends:
            return False
        return bool(ends[0] == -ends[1] or (ends == [1, 1] and height != width))

    height, width = len(rows), len(rows[0]) if len(rows) else 0
    if min(height, width) < 2 or height + width < 5 or any(len(row) != width for row in rows):
        return
    by_column = ((row[at] for row in rows) for at in range(width))
    if not all(map(marks_ends, rows)) and not all(map(marks_ends, by_column)):
        return
    if height == width:  # with one sign along its diagonal, it may be a directed ring's Laplacian
        diagonal = [number(row[i]) for i, row in enumerate(rows)]
        is_nothing_else = min(diagonal) < 0 < max(diagonal)
    else:  # two or three columns may hold links
        ends = [(number(row[0]), number(row[1])) for row in rows]
        is_nothing_else = width > 3 or any(a == b or min(a, b) < 0 for a, b in ends)
    if is_nothing_else:
        raise InputError(
            f"{source} looks like an incidence matrix, which is not read; give one link per row "
            "(in a file, with --graph-format edges), or the Laplacian: for a signed B with a row "
            "per node, B times its transpose"
        )


def has_usual_diagonal(entries: Entries, size: int) -> bool:
    """Zeros; or what makes each row, or each column, add up to 0 or to 1."""
    if _signs(entries) == _LAPLACIAN or all(i != j for i, j in entries):
        return True
    if any(entry < 0 for (_, j), entry in entries.items() if j < 2):  # so it is no list of links
        negated = _signs(entries) == _NEGATED and all((i, i) in entries for i, _ in entries)
        if negated or _is_signed_laplacian(entries, size):
            return True
    totals = (0,) if set(entries.values()) == {1} else (0, 1)
    sums = _excesses(entries, size, neg, rounding=0)
    return any(all(abs(x - total) < 0.02 for x in side) for side in sums for total in totals)
