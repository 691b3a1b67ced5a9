"""The control law of ``agents.rules``, compiled.

The rules' methods never use ``self``, so compiled code passes None for it.
"""

from typing import Any, NamedTuple

from agents.rules import Nominal, Resilient, random_retry

from .compiling import inlined


class LinkEnd(NamedTuple):
    """The attributes of ``agents.rules.End``, in a form that numba can read."""

    eps: int
    degrees: int
    retry: int
    control: int


heard: Any = inlined(Resilient.heard)
resilient_missed: Any = inlined(Resilient.missed)
nominal_missed: Any = inlined(Nominal.missed)
randomized_missed: Any = inlined(random_retry)
