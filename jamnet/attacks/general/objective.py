"""``Objective``: what the attacker wants. It turns a run into a ``Harm``, which orders runs."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from channel.errors import InputError, suggest

from ...results.metrics import measured
from ...results.result import Result
from ...scenarios.references import load, pin
from ...scenarios.scenario import Scenario, dims_of

_FIELDS = (
    *("t_star", "t_end", "residual", "spread", "largest_gap", "mean", "mean_drift", "overshoot"),
    *("attempts", "failed", "sent", "margin"),
)
VIOLATION = "violation"  # the name of the objective that seeks one
ORDINARY, UNCONVERGED, VIOLATED, RAISED = range(4)


class Harm(NamedTuple):
    """How good a run is for the attacker. The larger is the worse for the network."""

    # UNCONVERGED only if T* is the objective; VIOLATED whatever it is; RAISED by the user's code
    rank: int
    amount: float


@attrs.frozen
class Objective:
    """A number to make large or small, or a violation of the invariant."""

    name: str
    measure: Any = None  # a metric's or a field's name, or a function; None seeks a violation
    sign: int = 1  # -1 to minimize
    public: Callable[[Result], Result] | None = None  # gives the result that a function gets

    @property
    def seeks_violation(self) -> bool:
        return self.measure is None

    def harm(self, result: Result, value: float | None) -> Harm:
        """The harm of a run that has this ``value``."""
        is_violated = result.scenario.invariant is not None and result.stop == "violated"
        if self.seeks_violation and is_violated:
            return Harm(VIOLATED, 0)
        if value is not None:
            return Harm(VIOLATED if is_violated else ORDINARY, self.sign * value)
        if self.seeks_violation:
            return Harm(ORDINARY, 0)
        error = result.spread if result.residual is None else result.residual
        rank = VIOLATED if is_violated else self.sign * UNCONVERGED
        return Harm(rank, self.sign * (error if error >= 0 else math.inf))

    def value(self, result: Result) -> float | None:
        """The objective's own number. None for a T* that was not reached, or without a margin."""
        measure = self.measure
        if measure is None:
            return result.margin
        if callable(measure):
            who = "the objective" if self.name == "objective" else f"the objective {self.name}"
            return measured(who, measure, self.public(result) if self.public else result)
        if measure in result.scenario.metrics:
            return result.metrics[measure]
        if measure == "t_star" and result.stop != "converged":
            return None
        value = getattr(result, measure)
        if value is None:
            raise InputError(f"cannot search by {measure}, because the invariant gives no number")
        return float(value)

    def is_final(self, harm: Harm) -> bool:
        """Whether there is nothing worse to look for."""
        return harm.rank >= (VIOLATED if self.seeks_violation else RAISED)


def objective_of(scenario: Scenario, maximize: Any, minimize: Any) -> Objective:
    """Checks the user's arguments."""
    if maximize is not None and minimize is not None:
        raise InputError("give maximize or minimize, not both")
    if maximize is None and minimize is None:
        if scenario.invariant is not None:
            return Objective(VIOLATION, sign=-1)
        return Objective("t_star", "t_star")
    word = "maximize" if minimize is None else "minimize"
    given = maximize if minimize is None else minimize
    sign = 1 if minimize is None else -1
    if isinstance(given, str):
        return Objective(given.rpartition(":")[2], _measure_named(given, word, scenario), sign)
    if not callable(given):
        raise InputError(
            f"{word} takes a metric's name, a result's field or a function, not {given!r}"
        )
    name = getattr(given, "__name__", "<unnamed>")
    return Objective("objective" if name.startswith("<") else name, given, sign)


def _measure_named(name: str, word: str, scenario: Scenario) -> Any:
    """The name itself if a result has such a number, or the function that it refers to."""
    if name in scenario.metrics:
        return name
    if name == "mean" and dims_of(scenario) > 1:
        raise InputError(f"cannot {word} mean, which has a value per axis; give a function")
    if name == "residual" and scenario.goal is None:
        raise InputError(f"cannot {word} residual, because the scenario has no goal")
    if name == "margin" and scenario.invariant is None:
        raise InputError(f"cannot {word} margin, because the scenario has no invariant")
    if name in _FIELDS:
        return name
    reference = pin(name)
    if ":" not in reference:
        raise InputError(
            f"cannot {word} {name!r}, which is no metric of the scenario and no number of a "
            f"result; {suggest(name, (*scenario.metrics, *_FIELDS))}"
        )
    function = load(reference, "objective")
    if not callable(function):
        raise InputError(f"cannot {word} {name}, which is no function")
    return function
