"""The names of a sweep's axes and values, short enough to fit a figure."""

import os
import textwrap
from typing import Any

from matplotlib.axes import Axes

from channel.errors import printable

from . import style

_SECONDS = ("until", "latency", "jitter", "kappa", "tau_f", "period", "on", "off", "at")
_MOST_TICKS, _MOST_NAMES, _LONGEST = 8, 16, 24


def axis_label(name: str) -> str:
    return style.literal(name) + (" (s)" if name.rpartition(".")[2] in _SECONDS else "")


def names_of(values: list[Any]) -> list[str]:
    """Short labels: NAME for ``FILE.py:NAME``. Long ones lose a shared start, then their middle."""
    texts = [f"{v:g}" if isinstance(v, float) else printable(str(v)) for v in values]
    if len(set(bare := [text.rpartition(".py:")[2] for text in texts])) == len(texts):
        texts = [text if "=" in text else name for text, name in zip(texts, bare, strict=True)]
    if max(map(len, texts)) > _LONGEST and len(texts) > 1:
        shared = os.path.commonprefix(texts)  # noqa: RUF071 (texts, not paths)
        if cut := max(map(shared.rfind, " /\\_(,")) + 1:
            texts = [f"…{text[cut:]}" for text in texts]
    short = [text if len(text) <= _LONGEST else f"{text[:11]}…{text[-12:]}" for text in texts]
    if len(set(short)) < len(short):
        short = [f"{text} ({i})" for i, text in enumerate(short, 1)]
    return [style.literal(text, _LONGEST + 6) for text in short]


def ticks(values: list[Any]) -> tuple[range, list[str]]:
    wordy = any(isinstance(value, str) for value in values)
    step = -(-len(values) // (_MOST_NAMES if wordy else _MOST_TICKS))
    return range(0, len(values), step), names_of(values)[::step]


def name_columns(ax: Axes, values: list[Any], letters: int) -> None:
    """Label the x axis with these values. About ``letters`` characters fit across it."""
    at, texts = ticks(values)
    room = letters // len(texts)
    broken = [textwrap.wrap(text, max(room, 1), break_long_words=False) for text in texts]
    if all(len(lines) <= 2 and all(len(line) <= room for line in lines) for lines in broken):
        ax.set_xticks(at, ["\n".join(lines) for lines in broken])
    else:
        angle = 30 if len(texts) <= _MOST_TICKS else 60
        ax.set_xticks(at, texts, rotation=angle, ha="right", rotation_mode="anchor")
