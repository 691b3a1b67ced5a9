"""``signals.npz``: what nodes logged, when they transmitted, and the curve of a goal's error.

A signal's arrays are named by its number. Its own name is the user's text, and is in the summary.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..results.result import History
from ..results.signals import Series
from ..results.trajectory import Floats
from .file_names import SIGNALS
from .saved_files import SavedFiles
from .staging import Staging


def write_signals(history: History, into: Staging) -> None:
    arrays: dict[str, Any] = {}
    if len(history.verdict.errors):
        arrays["goal"] = np.array(history.verdict.errors, dtype=np.float64)
    if history.transmissions:
        arrays |= _joined("transmission", history.transmissions)
    for number, signal in enumerate(history.signals.values()):
        arrays |= _joined(f"signal{number}", {node: own.times for node, own in signal.items()})
        arrays[f"signal{number}_value"] = np.concatenate([own.values for own in signal.values()])
    if arrays:
        np.savez_compressed(into.file(SIGNALS), **arrays)


def _joined(prefix: str, times: Mapping[int, Floats]) -> dict[str, Any]:
    """Three arrays: the nodes, each node's count of times, and all times, node after node."""
    return {
        f"{prefix}_node": np.array(list(times), dtype=np.int64),
        f"{prefix}_count": np.array(list(map(len, times.values())), dtype=np.int64),
        f"{prefix}_time": np.concatenate(list(times.values())),
    }


def _by_node(arrays: Mapping[str, Any], prefix: str, column: str) -> dict[int, Floats]:
    parts = np.split(arrays[f"{prefix}_{column}"], np.cumsum(arrays[f"{prefix}_count"])[:-1])
    return dict(zip(arrays[f"{prefix}_node"].tolist(), parts, strict=True))


def read_signals(saved: SavedFiles) -> tuple[dict[str, Any], list[tuple[float, float]]]:
    """The history's ``signals`` and ``transmissions``, and the verdict's ``errors``."""
    if not saved.has(SIGNALS):
        return {}, []
    with saved.arrays(SIGNALS) as arrays:
        fields: dict[str, Any] = {"signals": {}}
        for number, name in enumerate(saved.summary["signals"]):
            times, values = (_by_node(arrays, f"signal{number}", c) for c in ("time", "value"))
            fields["signals"][str(name)] = {n: Series(times[n], values[n]) for n in times}
        if "transmission_node" in arrays:
            fields["transmissions"] = _by_node(arrays, "transmission", "time")
        errors = arrays["goal"].tolist() if "goal" in arrays else []
        return fields, [(time, error) for time, error in errors]
