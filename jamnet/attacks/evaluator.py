"""``Evaluator``: a problem that is unpickled and prepared once, then tried under many schedules.

A try never sees what an earlier one changed in the user's code: after any such change, the next
try gets a new copy.
"""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple, Self

from ..engines.repeating import Jam, Repeater
from ..results.result import Result
from ..scenarios.setup import Setup, prepare
from ..workers.unpickling import unpickled
from .snapshot import Snapshot


class Tried(NamedTuple):
    """One try. Its result is worked out only as far as it is asked for."""

    problem: Any  # the copy that it ran, whose objective belongs to its result
    result: Result
    end: int  # a tick
    interrupted: bool


class Evaluator:
    """Use it in a ``with`` block. ``data`` is a pickled problem: anything with a ``scenario``."""

    setup: Setup

    def __init__(self, data: bytes, engine: str) -> None:
        self._data = data
        self._engine = engine
        self._copy = ExitStack()  # while it is open, ``import`` finds the copy's modules

    def __enter__(self) -> Self:
        self._load()
        return self

    def __exit__(self, *_: object) -> None:
        self._copy.close()

    def fresh(self) -> tuple[Any, Setup]:
        """The problem and its setup, as they were before any try."""
        if self._snapshot.has_changed():
            self._load()
        return self._problem, self.setup

    @property
    def is_quick(self) -> bool:
        """Whether this copy's tries have needed only their compiled rounds, and no whole run."""
        return self._repeater.is_quick

    def run(self, jams: Sequence[Jam]) -> Tried:
        """One try. The jams must keep to the scenario's limits."""
        problem, _ = self.fresh()
        return Tried(problem, *self._repeater.run(jams))

    def _load(self) -> None:
        self._copy.close()
        try:
            self._problem = self._copy.enter_context(unpickled(self._data))
            self.setup = prepare(self._problem.scenario)
            self._repeater = Repeater(self.setup, self._engine)
            self._snapshot = Snapshot([self._problem, self.setup])
        except BaseException:
            self._copy.close()
            raise
