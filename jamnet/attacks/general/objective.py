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
    *("attempts", "failed", "sent"),
)
ORDINARY, UNCONVERGED, RAISED = range(3)


class Harm(NamedTuple):
    """How good a run is for the attacker. The larger is the worse for the network."""

    rank: int  # ORDINARY; UNCONVERGED if T* is the objective; RAISED if the user's code raised
    amount: float


@attrs.frozen
class Objective:
    """A number to make large or small. The default is T*."""

    measure: Any = "t_star"  # a metric's or a field's name, a function, or "FILE.py:FUNCTION"
    sign: int = 1  # -1 to minimize
    public: Callable[[Result], Result] | None = None  # gives the result that a function gets

    @property
    def name(self) -> str:
        if isinstance(self.measure, str):
            return self.measure.rpartition(":")[2]
        name: str = getattr(self.measure, "__name__", "<unnamed>")
        return "objective" if name.startswith("<") else name

    def harm(self, result: Result) -> Harm:
        if self.measure == "t_star" and result.stop != "converged":
            error = result.spread if result.residual is None else result.residual
            return Harm(self.sign * UNCONVERGED, self.sign * (error if error >= 0 else math.inf))
        return Harm(ORDINARY, self.sign * self._value(result))

    def value(self, harm: Harm) -> float | None:
        """The objective's own number; None for a T* that was not reached."""
        return self.sign * harm.amount if harm.rank == ORDINARY else None

    def _value(self, result: Result) -> float:
        measure = self.measure
        if isinstance(measure, str) and measure in result.metrics:
            return result.metrics[measure]
        if measure in _FIELDS:
            return float(getattr(result, measure))
        function = load(measure, "objective") if isinstance(measure, str) else measure
        who = "the objective" if self.name == "objective" else f"the objective {self.name}"
        return measured(who, function, self.public(result) if self.public else result)


def objective_of(scenario: Scenario, maximize: Any, minimize: Any) -> Objective:
    """Checks the user's arguments."""
    if maximize is not None and minimize is not None:
        raise InputError("give maximize or minimize, not both")
    if maximize is None and minimize is None:
        return Objective()
    word, given, sign = (
        ("maximize", maximize, 1) if minimize is None else ("minimize", minimize, -1)
    )
    if not (isinstance(given, str) or callable(given)):
        raise InputError(
            f"{word} takes a metric's name, a result's field or a function, not {given!r}"
        )
    names = (*scenario.metrics, *_FIELDS)
    if isinstance(given, str) and given not in names:
        if ":" not in (given := pin(given)):
            raise InputError(
                f"cannot {word} {given!r}, which is no metric of the scenario and no number of a "
                f"result; {suggest(given, names)}"
            )
        load(given, "objective")
    if given == "mean" and dims_of(scenario) > 1:
        raise InputError(f"cannot {word} mean, which has a value per axis; give a function")
    if given == "residual" and scenario.goal is None:
        raise InputError(f"cannot {word} residual, because the scenario has no goal")
    return Objective(given, sign)
