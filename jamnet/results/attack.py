"""What a search found out about the run that it gave, and about that run without jamming."""

import attrs

from ..verdict.record import Stop


@attrs.frozen
class Outcome:
    """How one run ended, to set it beside another. Times are in seconds."""

    stop: Stop
    t_end: float
    t_star: float | None = None
    error: float | None = None  # a goal's last error, or else the spread
    margin: float | None = None  # the invariant's least margin
    value: float | None = None  # that of an attack's objective; None if it has none, as a T* may


@attrs.frozen(kw_only=True)
class Attack:
    """The search whose answer a run is. That run without jamming is ``History.unjammed``."""

    objective: str  # "t_star", "violation", or the name of a metric, a field or a function
    seeks_violation: bool = False  # of the invariant; not so for a metric named "violation"
    maximized: bool = True
    value: float | None = None  # the objective's under the attack; None if it has none
    tries: int
    is_ideal: bool = False  # whether it was the search of the paper's ideal model
    is_rising: bool | None = None  # whether the harm still rose as the tries ran out, if known
    interrupted: bool = False
    links: int | None = None  # the most links that the attacker could jam
    together: bool = False
    one_way: bool = False  # whether each of its jams was in one direction only
    strategy: str | None = None  # the built-in strategy that did the most harm
    under_strategy: Outcome | None = None
