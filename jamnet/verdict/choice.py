"""Picks the one criterion by which a run is judged."""

from .agreement import Agreement
from .criterion import Criterion, Run
from .goal import Goal
from .rest import Rest


def criterion_for(run: Run) -> Criterion:
    if run.setup.goal is not None:
        return Goal(run)
    return Agreement(run) if run.setup.has_agents else Rest(run)
