"""The ordinary runs that confirm an attack, and the model itself."""

from fractions import Fraction

import attrs
import numpy as np

from channel.errors import UnsupportedError
from channel.notices import without_notices

from ..engines.monitor import Monitor
from ..engines.running import execute
from ..results.result import Result
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup, prepare
from .jams import jams_for, under_attack
from .mathematics.design import Floats
from .mathematics.model import Model
from .mathematics.patterns import Phase

FARTHEST = 1e27  # times ε: a little further, and a run ends as diverged

_ROUNDS = 16  # of the run that the model must match


def failing_run(attack: Scenario) -> Result | None:
    """The attack's run, if its budget clipped nothing and it did not converge."""
    result = _run(attack)
    return result if result.stop != "converged" and not result.clipped_jams else None


def compare_with_a_run(setup: Setup, period: int, model: Model) -> None:
    """Refuse the design unless a short run under random jamming ends where the model says."""
    random = np.random.default_rng(0)
    eps = setup.topology.scale.seconds(setup.topology.eps)
    x0 = 1000 * eps * random.normal(size=model.states)
    is_lost = random.random((_ROUNDS, model.channels)) < 0.5
    is_lost[:2, 0] = True  # so that a link is silent at first
    phases = [Phase(sum(1 << k for k in np.flatnonzero(row).tolist()), 1) for row in is_lost]
    path: list[Floats] = [x0]
    for z in model.path(x0, phases):
        if not np.abs(z).max() <= FARTHEST * eps:
            break
        path.append(z[: model.states])
    rounds = len(path) - 1
    if not rounds:
        return
    jams = jams_for(model, phases[:rounds], period, Fraction(0))
    result = _run(under_attack(setup, jams, 1, Fraction(1), rounds * period, x0))
    miss = np.abs(np.ravel(list(result.x_final.values())) - path[-1]).max()
    if not miss <= 1e-7 * np.abs(path).max():
        raise UnsupportedError(
            "a run does not follow the linear model of the law, which may keep something outside "
            "view.memory"
        )


def _run(scenario: Scenario) -> Result:
    with without_notices():
        setup = prepare(attrs.evolve(scenario, record=False, messages=False, metrics={}))
        result = execute(setup, "trio", Monitor())
    if result.stop == "interrupted":
        raise KeyboardInterrupt
    return result
