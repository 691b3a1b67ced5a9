"""Measures: what a sweep's table has a column for, and its figure a panel."""

from typing import NamedTuple

from .points import GridPoint, Runs, cell_of, seeks_agreement


class Measure(NamedTuple):
    """A share of the runs, or a mean over them."""

    name: str  # that of a field of ``GridPoint``, or of a metric
    title: str
    is_metric: bool = False

    @property
    def is_share(self) -> bool:
        return self in (CONVERGED, HELD)


CONVERGED = Measure("converged", "converged")
HELD = Measure("held", "held")
T_STAR = Measure("t_star", "T* (s)")
SENT = Measure("sent_by_t_star", "messages sent by T*")
ALL_SENT = Measure("sent", "messages sent")
SPREAD = Measure("spread", "final spread")
RESIDUAL = Measure("residual", "final error")
MARGIN = Measure("margin", "least margin")
TAMPERED = Measure("tampered", "messages tampered with")
COUNTS = (SENT, ALL_SENT)  # shown as whole numbers
_TITLES = {measure.name: measure.title for measure in (T_STAR, SPREAD, RESIDUAL)}


def mean_at(point: GridPoint, measure: Measure) -> tuple[float | None, float | None]:
    """A mean at this point, and half its interval."""
    if measure.is_metric:
        return point.metrics[measure.name], point.metrics_ci[measure.name]
    return getattr(point, measure.name), getattr(point, f"{measure.name}_ci")


def share_at(point: GridPoint, measure: Measure) -> tuple[float, float, float] | None:
    """A share at this point, and its interval's ends. None if the point's runs have no such end."""
    if measure == CONVERGED:
        has_only_invariant = point.held is not None and point.residual is None
        return None if has_only_invariant else (point.converged, *point.converged_ci)
    return None if point.held is None or point.held_ci is None else (point.held, *point.held_ci)


def objectives_of(done: Runs) -> tuple[Measure, Measure]:
    """An attack's objective, under the attack and without jamming."""
    name = str(done.objective)
    title = _TITLES.get(name, name)
    return Measure("objective", f"worst {title}"), Measure("unjammed", f"{title} without jamming")


def measures_of(done: Runs) -> list[Measure]:
    """Those that say something of this sweep, in the order of its table."""
    ended = [row for row in done.rows if row["stop"] != "error"]

    def is_known(name: str) -> bool:
        return any(cell_of(done, row, name) is not None for row in ended)

    has_goal = is_known("residual")
    has_spread = not ended or any(seeks_agreement(done, row) for row in ended)
    has_t_star = has_goal or has_spread
    worst, unjammed = objectives_of(done)
    shown = [
        (CONVERGED, has_t_star),
        (HELD, is_known("held")),
        (worst, is_known("objective") and done.objective != T_STAR.name),
        (T_STAR, done.objective == T_STAR.name),
        (unjammed, is_known("unjammed")),
        (T_STAR, has_t_star and done.objective != T_STAR.name),
        (MARGIN, is_known("margin")),
        (SENT if has_t_star else ALL_SENT, True),
        (TAMPERED, any(cell_of(done, row, "tampered") for row in ended)),
        (RESIDUAL, has_goal),
        (SPREAD, has_spread),
        *((Measure(name, name, is_metric=True), True) for name in done.metrics),
    ]
    measures = [measure for measure, is_shown in shown if is_shown]
    if worst in measures:  # the objective needs no second column
        is_metric = done.objective in done.metrics
        twins = [m for m in measures if (m.name, m.is_metric) == (done.objective, is_metric)]
        measures = [m for m in measures if m in (worst, unjammed) or m.is_share or m not in twins]
    return measures
