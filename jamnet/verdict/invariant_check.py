"""Calls a user's invariant, and reads what it gives as a truth value or a margin."""

import ast
import inspect
import math
import numbers
import textwrap
import traceback
from collections.abc import Hashable
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from channel.errors import InputError, blame, defined_at, users_line
from channel.notices import notice

from ..scenarios.plugins import name_of
from ..scenarios.setup import Setup
from .criterion import Logged

_LONG_GAP = 5  # a span without a look is long if it is over 1 / this of the run
_LONGEST_MESSAGE = 300  # characters of a failed assertion's message


class Now(NamedTuple):
    """What an invariant is told of one instant."""

    t: float
    x: Any  # the states as an array: an entry per node, or with several axes a row
    logged: dict[Hashable, dict[str, Any]]  # by node, its signals' last values


class InvariantCheck:
    """The invariant of one run, and the least ``margin`` that it has given, at ``margin_tick``."""

    def __init__(self, setup: Setup) -> None:
        assert setup.invariant
        self.name = name_of(setup.scenario.invariant)
        self.margin: float | None = None
        self.margin_tick: int | None = None
        self.looked: int | None = None  # the tick of the latest look
        self._states: list[int] = []  # at the latest look
        self._unseen = (0, 0)  # the longest span between two looks in which states moved
        self._function = setup.invariant
        if _forgets_to_return(getattr(self._function, "__code__", None)):
            notice(
                f"the invariant {self.name} neither returns nor asserts anything, so it cannot fail"
            )
        self._nodes = setup.topology.nodes
        self._per_second = setup.topology.scale.per_second
        self._shape = (-1,) if setup.dims == 1 else (-1, setup.dims)

    def violation(self, tick: int, states: list[int], logged: Logged | None = None) -> str | None:
        """How the invariant is violated at this tick, in words; None if it holds."""
        first, last = self._unseen
        if self.looked is not None and tick - self.looked > last - first and states != self._states:
            self._unseen = self.looked, tick
        self.looked = tick
        self._states = states
        now = self._now(tick, states, logged)
        try:
            answer = _read(self._function(now))
        except AssertionError as error:
            return _words_of(error)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # ``sys.exit`` and ``pytest.fail`` raise no ``Exception``
            who = f"invariant {self.name} failed at t = {now.t:g} s"
            raise blame(who, error, defined_at(self._function)) from error
        if isinstance(answer, bool):
            return None if answer else "it gave False"
        if self.margin is None or answer < self.margin:
            self.margin = answer
            self.margin_tick = tick
        return None if answer >= 0 else f"its margin was {answer:.4g}"

    def mention_long_gap(self, end: int) -> None:
        """Give a notice if states moved unseen for much of a run in which the invariant held."""
        first, last = self._unseen
        if _LONG_GAP * (last - first) <= end:
            return
        span = f"from t = {first / self._per_second:g} to {last / self._per_second:g} s"
        notice(
            f"the invariant {self.name} was not looked at {span}, as no signal or rate changed, "
            "but states moved; if it can fail and recover on the way, log a signal that changes, "
            "such as node.log(t=node.now)"
        )

    def _now(self, tick: int, states: list[int], logged: Logged | None) -> Now:
        per_second = self._per_second
        x = np.array([state / per_second for state in states]).reshape(self._shape)
        if logged is None:
            return Now(tick / per_second, x, {node: {} for node in self._nodes})
        return Now(tick / per_second, x, dict(zip(self._nodes, map(dict, logged), strict=True)))


def _read(given: Any) -> bool | float:
    """Whether the invariant holds, or its margin. Of an array, the worst entry counts."""
    if given is None:  # it only asserts
        return True
    if isinstance(given, bool | np.bool_):
        return bool(given)
    if not isinstance(given, numbers.Real):
        values = np.asarray(given)
        if values.dtype.kind not in "biuf":
            raise InputError(
                "it must return True or False, or a margin that stays at 0 or above, "
                f"not {given!r:.60}"
            )
        if values.dtype.kind == "b" or not values.size:
            return bool(values.all())
        given = values.min()
    margin = float(given) + 0.0  # which turns -0.0 into 0.0
    if math.isnan(margin):
        raise InputError("it gave NaN")
    return margin


@lru_cache(maxsize=16)
def _forgets_to_return(code: CodeType | None) -> bool:
    """Whether a function's source shows that it only computes, and drops the answer."""
    if code is None or code.co_name == "<lambda>":
        return False
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(code)))
    except (OSError, SyntaxError):
        return False
    for node in ast.walk(tree):
        if isinstance(node, ast.Return | ast.Raise) or (isinstance(node, ast.Assert) and __debug__):
            return False
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            if ast.unparse(node.value.func).rpartition(".")[2] not in ("all", "any"):
                return False  # what it calls may assert
    return True


def _words_of(error: AssertionError) -> str:
    """A failed assertion's message, or else its line."""
    message = " ".join(str(error).split())
    if message:
        return f"an assertion failed: {message[:_LONGEST_MESSAGE]}"
    frames = traceback.extract_tb(error.__traceback__)
    line = users_line((frame.filename, frame.lineno) for frame in frames).strip()
    return f"an assertion failed in {line}" if line else "an assertion failed"
