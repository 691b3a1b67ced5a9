"""Plug-ins' parameters: which ones a function takes, and copies of their values.

Each node and each run gets its own copy, so that none can change another's.
"""

import copy
import inspect
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

_MOST_BYTES = 200_000_000  # for all copies of one array


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """The signature of a user's function. Its annotations may name what was never imported."""
    if sys.version_info >= (3, 14):  # which would evaluate them now
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)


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
