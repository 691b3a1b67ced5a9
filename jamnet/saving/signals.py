"""``signals.npz``: what nodes logged, when they transmitted, and the curve of a goal's error.

A signal's arrays are named by its number. Its own name is the user's text, and is in the summary.
A signal of text has numbers as its values, and ``texts.json`` lists the texts that they stand for.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..files.storage import reading
from ..results.result import History
from ..results.signals import Series, is_text, texts_at
from ..results.trajectory import Floats
from .file_names import SIGNALS
from .saved_files import SavedFiles
from .staging import Staging

_TEXTS = "texts.json"


def write_signals(history: History, into: Staging) -> None:
    arrays: dict[str, Any] = {}
    if len(history.verdict.errors):
        arrays["goal"] = np.array(history.verdict.errors, dtype=np.float64)
    if history.transmissions:
        arrays |= _joined("transmission", history.transmissions)
    texts: dict[str, list[str]] = {}
    for number, (name, signal) in enumerate(history.signals.items()):
        arrays |= _joined(f"signal{number}", {node: own.times for node, own in signal.items()})
        values = np.concatenate([own.values for own in signal.values()])
        if is_text(signal):
            distinct, values = np.unique(values, return_inverse=True)
            texts[name] = distinct.tolist()
        arrays[f"signal{number}_value"] = values
    if texts:
        into.file(_TEXTS).write_text(json.dumps(texts, indent=1) + "\n", "utf-8")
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


def _read_texts(saved: SavedFiles) -> dict[str, list[str]]:
    if not saved.has(_TEXTS):
        return {}
    with reading(saved.path(_TEXTS)):
        return {name: list(map(str, own)) for name, own in json.loads(saved.data(_TEXTS)).items()}


def read_signals(saved: SavedFiles) -> tuple[dict[str, Any], list[tuple[float, float]]]:
    """The history's ``signals`` and ``transmissions``, and the verdict's ``errors``."""
    if not saved.has(SIGNALS):
        return {}, []
    texts = _read_texts(saved)
    with saved.arrays(SIGNALS) as arrays:
        fields: dict[str, Any] = {"signals": {}}
        for number, name in enumerate(saved.summary["signals"]):
            times, values = (_by_node(arrays, f"signal{number}", c) for c in ("time", "value"))
            if name in texts:
                values = {node: texts_at(codes, texts[name]) for node, codes in values.items()}
            fields["signals"][str(name)] = {n: Series(times[n], values[n]) for n in times}
        if "transmission_node" in arrays:
            fields["transmissions"] = _by_node(arrays, "transmission", "time")
        errors = arrays["goal"].tolist() if "goal" in arrays else []
        return fields, [(time, error) for time, error in errors]
