"""A payload as the text that a message log keeps: whole, and the same in every run."""

import re
import reprlib
from typing import Any

import numpy as np

MOST_LETTERS = 10_000  # a longer text is cut off, and then ends in "…"

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


class _Writer(reprlib.Repr):
    """``reprlib`` sorts sets and keys, and survives a payload that contains itself."""

    def __init__(self) -> None:
        super().__init__()
        self.maxlevel = 12
        self.maxtuple = self.maxlist = self.maxarray = self.maxdeque = MOST_LETTERS
        self.maxdict = self.maxset = self.maxfrozenset = MOST_LETTERS
        self.maxstring = self.maxlong = self.maxother = 4 * MOST_LETTERS

    def repr_instance(self, x: Any, level: int) -> str:
        if type(x) in (float, bool, type(None)):
            return repr(x)
        with np.printoptions(threshold=MOST_LETTERS, floatmode="unique", linewidth=MOST_LETTERS):
            text = super().repr_instance(x, level)
        return _ADDRESS.sub("", text)


_WRITER = _Writer()


def text_of(payload: object) -> str:
    text = _WRITER.repr(payload)
    return text if len(text) <= MOST_LETTERS else text[: MOST_LETTERS - 1] + "…"
