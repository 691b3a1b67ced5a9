"""Plug-ins' parameters. Each node and each run gets its own, so that none can change another's."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

_MOST_BYTES = 200_000_000  # for all copies of one array


def own_copies(params: Mapping[str, Any], copies: int) -> dict[str, Any]:
    """The parameters for one of ``copies`` instances. Huge arrays are shared, read-only."""
    return {key: _own_copy(value, copies) for key, value in params.items()}


def _own_copy(value: Any, copies: int) -> Any:
    if isinstance(value, np.ndarray) and value.nbytes * copies > _MOST_BYTES:
        shared = value.view()
        shared.flags.writeable = False
        return shared
    try:
        return copy.deepcopy(value)
    except Exception:  # a file, a lock or a module cannot be copied, and so is shared
        return value
