"""The values that nodes and links carry: private copies of them, and their form in JSON."""

import datetime
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

_SIMPLE = (str, int, float, bool, type(None))
_COLLECTIONS: dict[str, Any] = {kind.__name__: kind for kind in (tuple, set, frozenset)}
_FROM_TEXT: dict[type, Any] = {kind: kind for kind in (float, complex, Fraction, Decimal)}
_FROM_TEXT |= {kind: kind.fromisoformat for kind in (datetime.date, datetime.datetime)}
_TAG = "$"


def copied(value: Any) -> Any:
    """Later changes to the user's containers do not reach it. Raises if it cannot be pickled."""
    kind = type(value)
    if kind in _SIMPLE:
        return value
    if kind is dict:
        return {key: copied(item) for key, item in value.items()}
    if kind in (list, tuple, set, frozenset):
        return kind(map(copied, value))
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind != "O":
        return value.copy()
    import cloudpickle

    cloudpickle.dumps(value)  # a sweep will send it to other processes
    return value


def encoded(value: Any) -> Any:
    """Strict JSON. An object of a class that is unknown here becomes its text."""
    kind = type(value)
    if kind in _SIMPLE and (kind is not float or math.isfinite(value)):
        return value
    if isinstance(value, np.generic) and not isinstance(value.item(), np.generic):
        return encoded(value.item())
    if isinstance(value, dict):
        if all(type(key) is str and key != _TAG for key in value):
            return {key: encoded(item) for key, item in value.items()}
        return {_TAG: "dict", "of": [[encoded(key), encoded(item)] for key, item in value.items()]}
    if isinstance(value, list):
        return [encoded(item) for item in value]
    for name, collection in _COLLECTIONS.items():
        if isinstance(value, collection):
            items = [encoded(item) for item in value]
            return {_TAG: name, "of": items if name == "tuple" else sorted(items, key=repr)}
    if isinstance(value, np.ndarray):
        dtype = value.dtype.str if value.dtype.kind in "biufc" else None
        return {_TAG: "array", "of": encoded(value.tolist()), "dtype": dtype}
    if kind is bytes:
        return {_TAG: "bytes", "of": value.hex()}
    if kind in _FROM_TEXT:
        return {_TAG: kind.__name__, "of": str(value)}
    return kind.__name__ if " at 0x" in (text := str(value)) else text


def decoded(data: Any) -> Any:
    """The opposite of ``encoded``. It runs no code that the data names."""
    if isinstance(data, list):
        return [decoded(item) for item in data]
    if not isinstance(data, dict):
        return data
    if _TAG not in data:
        return {key: decoded(item) for key, item in data.items()}
    name, content = data[_TAG], decoded(data["of"])
    if name == "array":
        dtype = data["dtype"] and np.dtype(data["dtype"])
        if dtype is not None and dtype.kind not in "biufc":
            raise ValueError(f"an array cannot hold {dtype}")
        return np.array(content, dtype=dtype)
    makers: dict[str, Any] = {kind.__name__: make for kind, make in _FROM_TEXT.items()}
    makers["Fraction"] = lambda text: Fraction(*map(int, text.split("/")))
    makers |= _COLLECTIONS | {"dict": dict, "bytes": bytes.fromhex}
    return makers[name](content)
