"""Picks the one criterion by which a run is judged."""

from .agreement import Agreement
from .at_rest import Rest
from .criterion import Criterion, Run
from .goal import Goal
from .invariant import Endurance, Invariant


def criterion_for(run: Run, live: bool = False) -> Criterion:
    """In a ``live`` run, a test may crash a node or free a link at any time."""
    setup = run.setup
    if setup.invariant is not None:
        return Invariant(run, Endurance(run) if setup.goal is None else Goal(run))
    if setup.goal is not None:
        return Goal(run)
    return Agreement(run, live) if setup.has_agents else Rest(run)
