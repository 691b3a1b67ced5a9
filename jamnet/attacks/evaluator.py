"""``Evaluator``: a problem that is unpickled and prepared once, then tried under many schedules.

A try never sees what an earlier one changed in the user's code: after any such change, the next
try gets a new copy.
"""

from collections.abc import Iterable
from contextlib import ExitStack
from functools import cached_property
from typing import Any, Self

from ..engines.repeating import Attempts, Jam, Repeater, Repetition
from ..scenarios.setup import Setup, prepare
from ..workers.unpickling import unpickled
from .snapshot import Snapshot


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

    def run(self, jams: Iterable[Jam], listen: bool = False) -> "Tried":
        """One try. With ``listen``, its ``attempts`` need no second run."""
        jams = tuple(jams)
        problem, _ = self.fresh()
        return Tried(self, jams, problem, self._repeater.run(jams, listen))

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


class Tried:
    """One try. ``problem`` is the copy that it ran, whose objective belongs to its ``result``."""

    def __init__(
        self, evaluator: Evaluator, jams: tuple[Jam, ...], problem: Any, run: Repetition
    ) -> None:
        self._evaluator = evaluator
        self._jams = jams
        self._attempts = run.attempts
        self.problem = problem
        self.result = run.result
        self.end = run.end
        self.interrupted = run.interrupted

    @cached_property
    def attempts(self) -> Attempts:
        """By link, the ticks of its attempts. If they were not noted, the try is made again."""
        if self._attempts is None:
            return self._evaluator.run(self._jams, listen=True).attempts
        return self._attempts
