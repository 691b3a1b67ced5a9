"""Users' names and values as short text, in which different ones still look different."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

_MOST_ENTRIES = 6  # of an array


def shortened(text: str, most: int) -> str:
    """Cut a text in its middle, since long names often differ only at the end."""
    if len(text) <= most:
        return text
    head = (most - 1) // 2
    return f"{text[:head]}…{text[head + 1 - most :]}"


def distinct(names: Sequence[str], most: int) -> Sequence[str]:
    """Shorten names. Those that would look alike show where they differ, or else get a number."""
    if all(len(name) <= most for name in names):
        return names
    short = [shortened(name, most) for name in names]
    alike = defaultdict(list)
    for index, name in enumerate(short):
        alike[name].append(index)
    for group in (group for group in alike.values() if len(group) > 1):
        shared = os.path.commonprefix([names[index] for index in group])  # noqa: RUF071 (no paths)
        cut = max(0, len(shared) - 2)
        for index in group:
            short[index] = shortened(f"…{names[index][cut:]}", most)
    counts = Counter(short)
    return [name if counts[name] == 1 else f"{name} ({i})" for i, name in enumerate(short, 1)]


def value_text(value: Any) -> str:
    """One value of a signal: text, a truth value, a number or an array."""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if not np.ndim(value):
        return f"{value:.15g}" if float(value).is_integer() else f"{value:.6g}"
    entries = list(map(value_text, np.ravel(value)[:_MOST_ENTRIES]))
    return f"({', '.join(entries + ['…'] * (np.size(value) > _MOST_ENTRIES))})"
