"""Opens and resumes a sweep's folder of format 1.

That format has one digest per field for the whole grid. For plain data, they are made again here.
"""

import hashlib
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import networkx as nx
import numpy as np

from jammer.budget import Budget
from jammer.schedule import Row

from ..scenarios.scenario import FIELDS, Scenario
from .identity import NOT_HASHED, field_of
from .rows import Labels

_IMPERFECTIONS = {"latency", "jitter", "drift"}


def changed_fields(scenarios: Sequence[Scenario], saved: Mapping[str, str]) -> set[str]:
    """The fields whose digests differ from the saved ones. A field that holds code always does."""
    default = Scenario()
    changed = set()
    for name in FIELDS:
        values = [_describe(field_of(scenario, name)) for scenario in scenarios]
        is_usual = name in (*NOT_HASHED, "record") or set(values) == {
            _describe(getattr(default, name))
        }
        if saved.get(name) != (None if is_usual else _digest(values)):
            changed.add(name)
    return changed


def find_seeds(saved: str, count: int, hints: Iterable[Sequence[int]]) -> Sequence[int] | None:
    """The ``count`` seeds that have the digest ``saved``. Each hint guesses how they begin."""
    for hint in filter(None, hints):
        for seeds in (hint[:count], range(hint[0], hint[0] + count)):
            if _digest(list(seeds)) == saved:
                return seeds
    return None


def count_messages(results: dict[str, Any], saved: Mapping[str, str], labels: Labels) -> None:
    """Fill in what a row of format 1 lacks. In the ideal model, each attempt is two messages."""
    imperfect = any(labels.get(name) != 0 for name in saved.keys() & _IMPERFECTIONS)
    if results["stop"] == "error":
        results["within_delta"] = False
    elif results["guarantee"] != "none" or not imperfect:
        results["sent"] = 2 * results["attempts"]


def _digest(value: Any) -> str:
    return hashlib.sha256(_describe(value).encode("utf-8", "replace")).hexdigest()[:16]


def _describe(value: Any) -> str:
    match value:
        case None | str() | bytes() | numbers.Number() | os.PathLike() | range():
            return repr(str(value))
        case Row():
            return _describe((*value[:4], "one way") if value.one_way else value[:4])
        case nx.Graph():
            return _describe([set(value), {frozenset(edge) for edge in value.edges}])
        case np.ndarray():
            return _describe(value.tolist())
        case Mapping():
            return _describe({f"{_describe(k)}: {_describe(v)}" for k, v in value.items()})
        case set() | frozenset():
            return f"{{{', '.join(sorted(map(_describe, value)))}}}"
        case list() | tuple():
            return f"[{', '.join(map(_describe, value))}]"
        case Budget():
            return _describe(attrs.asdict(value, recurse=False))
    return "code"
