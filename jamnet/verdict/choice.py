"""Picks the one criterion by which a run is judged."""

from .agreement import Agreement
from .at_rest import Rest
from .criterion import Criterion, Run
from .goal import Goal


def criterion_for(run: Run) -> Criterion:
    if run.setup.goal is not None:
        return Goal(run)
    return Agreement(run) if run.setup.has_agents else Rest(run)
