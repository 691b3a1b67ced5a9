"""The semidefinite program that proposes a certificate's forms, once its prices are chosen.

    maximise t,  where  P(source) − Aᵀ P(target) A ⪰ t·I  for each premise's matrix A,
    P ⪰ t·I  for each form, and the forms' traces have a fixed sum.

Few premises bind. So it starts with some, and adds those that the check finds violated. Nothing
here is trusted: a certificate counts only once the check has passed it.
"""

import contextlib
import functools
import warnings
from typing import NamedTuple

import attrs
import clarabel
import numpy as np
from scipy import linalg, sparse

from .certificate import Certificate, Premise, is_well_formed, violations
from .design import Floats
from .mixing import solve
from .patterns import Rates, members

_MOST_PASSES = 12
_MOST_ADDED = 64  # premises in one pass


class Answer(NamedTuple):
    """A checked certificate, or else what stands in its way."""

    certificate: Certificate | None
    binding: set[Premise]  # to start from next time
    obstacle: Rates | None = None  # the premises that cannot all hold, in the form of a pattern


def find_forms(draft: Certificate, doubt: float, premises: set[Premise]) -> Answer:
    """Fill in the forms of a draft, which says only how many there are."""
    frame = _frame(draft)
    if frame is None:
        return Answer(None, premises)
    chosen = sorted(premises)
    for _ in range(_MOST_PASSES):
        slack, forms, flows = _solve(draft, frame, chosen)
        binding = {p for p, flow in zip(chosen, flows, strict=True) if flow > 1e-4 * flows.max()}
        if not slack > 0:
            return Answer(None, binding, _obstacle(draft, chosen, flows, slack))
        proposal = attrs.evolve(draft, forms=forms)
        if not is_well_formed(proposal):
            break
        failed = [premise for _, premise in sorted(violations(proposal, doubt), reverse=True)]
        if not failed:
            return Answer(proposal, binding)
        new = [premise for premise in failed if premise not in chosen]
        if not new:
            break
        chosen += new[:_MOST_ADDED]
    return Answer(None, premises)


def _frame(draft: Certificate) -> Floats | None:
    """Coordinates in which the forms should be roughly round; None if some W(S) does not decay."""
    weighted = draft.weighted()
    if not np.isfinite(weighted).all() or np.abs(np.linalg.eigvals(weighted)).max() >= 1:
        return None
    identity = np.eye(weighted.shape[1])
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(np.linalg.LinAlgError):
        guesses = [linalg.solve_discrete_lyapunov(weighted[k].T, identity) for k in (0, -1)]
        return np.linalg.cholesky(sum(guess / np.trace(guess) for guess in guesses)).T
    return identity


@functools.cache
def _packing(size: int) -> Floats:
    """The orthonormal map from a symmetric matrix's entries to Clarabel's triangle."""
    rows, columns = np.tril_indices(size)
    packing = np.zeros((len(rows), size, size))
    packing[range(len(rows)), rows, columns] = np.where(rows == columns, 1, 0.5**0.5)
    packing[range(len(rows)), columns, rows] = np.where(rows == columns, 1, 0.5**0.5)
    return packing.reshape(len(rows), -1)


def _solve(
    draft: Certificate, frame: Floats, premises: list[Premise]
) -> tuple[float, Floats, Floats]:
    """t, the forms, and for each premise how fast t falls as the logarithm of its gain rises."""
    count, size, _ = draft.forms.shape
    packing = _packing(size)
    width = len(packing)
    identity = packing @ np.eye(size).ravel()
    weighted = frame @ draft.weighted() @ np.linalg.inv(frame)
    congruences = np.empty((len(premises), width, width))
    for k, (lost, rounds, source, target) in enumerate(premises):
        matrix = np.linalg.matrix_power(weighted[lost], rounds)
        matrix = matrix * np.exp(-draft.toll(source, target))
        congruences[k] = packing @ np.kron(matrix.T, matrix.T) @ packing.T
    targets = [premise.target for premise in premises]
    sources = [*(premise.source for premise in premises), *range(count)]
    starts = np.minimum(np.arange(len(sources) + 1), len(premises))
    shape = len(sources) * width, count * width
    after = sparse.bsr_array((congruences, np.array(targets, int), starts), shape=shape)
    before = sparse.kron(np.eye(count)[sources], sparse.eye_array(width), format="csr")
    traces = np.tile(identity, count)[None]
    slacks = np.tile(identity, len(sources))[:, None]
    matrix = sparse.block_array(
        [[sparse.csr_array(traces), None], [after.tocsr() - before, slacks]]
    )
    bounds = np.zeros(matrix.shape[0])
    bounds[0] = count * size
    costs = np.zeros(matrix.shape[1])
    costs[-1] = -1
    cones = [clarabel.ZeroConeT(1), *[clarabel.PSDTriangleConeT(size)] * len(sources)]
    try:
        found = solve(costs, matrix, bounds, cones)
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # how the solver reports a numerical failure
            raise
        return np.nan, draft.forms, np.zeros(len(premises))
    packed = np.reshape(found.x[:-1], (count, width))
    duals = np.reshape(found.z[1:], (-1, width))[: len(premises)]
    flows = 2 * np.einsum("ki,kij,kj->k", duals, congruences, packed[targets])
    forms = frame.T @ (packed @ packing).reshape(count, size, size) @ frame
    return found.x[-1], (forms + forms.swapaxes(1, 2)) / 2, np.maximum(np.nan_to_num(flows), 0)


def _obstacle(
    draft: Certificate, premises: list[Premise], flows: Floats, slack: float
) -> Rates | None:
    """To first order, the failing premises ask of the prices what a pattern like this would."""
    rounds = flows * [premise.rounds for premise in premises]
    if not (np.isfinite(slack) and rounds.sum() > 0):
        return None
    channels = len(draft.round_prices)
    lost = rounds @ members((p.lost for p in premises), channels) / rounds.sum()
    bursts = flows @ members((p.target & ~p.source for p in premises), channels) / rounds.sum()
    growth = (bursts - draft.frequency) @ draft.burst_prices
    growth += (lost - draft.share) @ draft.round_prices
    growth -= slack / rounds.sum()
    return Rates(np.array([growth]), bursts[None], lost[None])
