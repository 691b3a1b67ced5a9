"""The covariance of a plant's noise: whether a matrix is one, and its square root.

Both go through the correlations, so that axes of very different sizes keep their precision.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from channel.errors import InputError

Floats = NDArray[np.float64]

_ROUNDING = 1e-9  # correlations and their eigenvalues may be off by this much


def check_covariance(matrix: Floats) -> None:
    """Raise unless the square matrix is symmetric and positive semidefinite."""
    deviations = np.sqrt(np.abs(np.diag(matrix)))
    slack = _ROUNDING * np.outer(deviations, deviations)
    for row, column in np.argwhere(np.abs(matrix - matrix.T) > slack):
        raise InputError(
            f"a plant's noise is a covariance, so it must be symmetric, but it has "
            f"{matrix[row, column]:g} at [{row}, {column}] and {matrix[column, row]:g} at "
            f"[{column}, {row}]"
        )
    has_stray_entries = matrix[deviations == 0].any()
    if has_stray_entries or np.linalg.eigvalsh(_correlations(matrix, deviations))[0] < -_ROUNDING:
        raise InputError(
            "a plant's noise is a covariance, so it must be positive semidefinite, but it has the "
            f"eigenvalue {np.linalg.eigvalsh(matrix)[0]:.3g}"
        )


def square_root(covariance: ArrayLike) -> Floats:
    """A matrix R with R Rᵀ equal to the covariance, which may be singular, or a number."""
    matrix = np.atleast_2d(np.asarray(covariance, dtype=np.float64))
    deviations = np.sqrt(np.diag(matrix))
    values, vectors = np.linalg.eigh(_correlations(matrix, deviations))
    values[values < 1e-14 * len(values)] = 0  # the root of a rounding error would be visible
    symmetric_root = (vectors * np.sqrt(values)) @ vectors.T  # whichever vectors LAPACK chose
    root: Floats = deviations[:, None] * symmetric_root
    return root


def _correlations(matrix: Floats, deviations: Floats) -> Floats:
    sizes = np.where(deviations > 0, deviations, 1)
    correlations: Floats = matrix / sizes / sizes[:, None]
    return correlations
