"""``Verdict``: how a run ended, and why."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

import attrs

from .causes import Cause

Stop: TypeAlias = Literal[
    "converged",
    "held",
    "violated",
    "partitioned",
    "time-limit",
    "diverged",
    "interrupted",
    "failed",
]
CriterionName: TypeAlias = Literal["rest", "agreement", "goal", "invariant"]


@attrs.frozen
class Verdict:
    """What a criterion decided. Times are in ticks, and links go by their index."""

    criterion: CriterionName
    stop: Stop
    cause: Cause
    t_star: int | None = None
    sent_by_t_star: int | None = None  # the messages that nodes had tried to send by then
    stuck: tuple[int, ...] = ()  # the links that kept the run from converging, the worst first
    figures: Mapping[str, float | str] = attrs.Factory(dict)  # values for the cause's sentence
    errors: Sequence[tuple[float, float]] = ()  # (seconds, error) at each sample of a goal
    invariant: str | None = None  # its name, if the run had one
    margin: float | None = None  # the least that the invariant gave, if it gave any
    margin_tick: int | None = None  # when it first gave that

    @property
    def waits_for_rest(self) -> bool:
        """Whether the run was to end once the protocol rests. δ, α and Φ speak of such runs."""
        return self.criterion == "rest"

    @property
    def is_at_rest(self) -> bool:
        """Whether the states are known to stay where they are after the run's end."""
        return self.waits_for_rest and self.t_star is not None

    @property
    def has_goal(self) -> bool:
        """Whether a goal's error judged the run."""
        return self.criterion == "goal"

    @property
    def has_invariant(self) -> bool:
        """Whether an invariant was watched. It held, unless ``stop`` is "violated"."""
        return self.invariant is not None

    @property
    def is_success(self) -> bool:
        return self.stop in ("converged", "held")

    @property
    def seeks_agreement(self) -> bool:
        """Whether success meant agreement. If not, gaps and the spread say nothing of it."""
        return self.criterion in ("rest", "agreement")

    @property
    def exit_status(self) -> int:
        if self.is_success:
            return 0
        return {"failed": 1, "interrupted": 130}.get(self.stop, 3)
