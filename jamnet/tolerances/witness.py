"""Turns a growing pattern into a scenario whose ordinary run shows the error failing to shrink.

The model predicts the run, and so chooses its start and its length. The run must then meet that
prediction: an error that only rounding has made grow confirms nothing.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from jammer.budget import inverse

from ..laws.network import LawNetwork
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup
from .confirming import FARTHEST, failing_run
from .jams import jams_for, under_attack
from .mathematics.attacker import Candidate, most_lost
from .mathematics.design import Floats
from .mathematics.model import Model
from .mathematics.patterns import Pattern, Phase, length_of

STEP = Fraction(1, 1000)  # of the duties that are reported

# The length of a run.
_WORK = 100_000  # nodes times rounds, where four steps of a plant count as a round
_USUAL_ROUNDS = 6000
_USUAL_JAMS = 40  # if these take longer, so does the run
_MOST_ROUNDS = 200_000
_FEWEST_ROUNDS = 40
_HIDDEN_GROWTH = 50  # its logarithm: beyond this, states that grow together drown the error

_PRECISION = 1e11  # how much larger than the error the states may be
_PLAIN_GROWTH = 1.5
_LARGE = 1e4  # times ε: a starting error of which even a small remainder shows
_SAME = 1 - 1e-6


class Witness(NamedTuple):
    """A confirmed attack."""

    duty: Fraction
    scenario: Scenario
    first_error: float
    last_error: float


class _Plan(NamedTuple):
    """A run that the model has predicted."""

    phases: Pattern  # all of them
    x0: Floats | None  # None for the scenario's own
    errors: list[float]  # at the start, and after each repeat

    @property
    def growth(self) -> float:
        return self.errors[-1] / self.errors[0] if self.errors[0] else math.inf


class Witnesses:
    """Makes them for one model and one τ_f.

    rest: states that have no error and keep none, if some are known.
    hidden_growth: per round, as a logarithm, of what the error cannot see.
    """

    def __init__(
        self,
        setup: Setup,
        network: LawNetwork,
        model: Model,
        tau_f: float | Fraction,
        rest: Floats | None = None,
        hidden_growth: float = 0.0,
    ) -> None:
        self._setup = setup
        self._period = network.period
        self._model = model
        self._tau_f = tau_f
        self._rest = np.zeros(model.states) if rest is None else rest
        scale = setup.topology.scale
        self._eps = scale.seconds(setup.topology.eps)
        self._own_start = np.array([x / scale.per_second for x in setup.x0])
        self.frequency = Fraction(network.period, scale.per_second) * inverse(tau_f)
        steps = network.period / network.step if network.step else 0
        between_jams = float(1 / self.frequency) if self.frequency else 0.0
        usual = max(_USUAL_ROUNDS, _USUAL_JAMS * between_jams)
        affordable = min(usual, _WORK / (model.design.nodes * (1 + steps / 4)))
        self._fewest = int(max(_FEWEST_ROUNDS, min(3 * between_jams, affordable)))
        rounds = max(affordable, 10 * _FEWEST_ROUNDS, 8 * between_jams)
        if hidden_growth > 0:
            rounds = min(rounds, _HIDDEN_GROWTH / hidden_growth)
        self.horizon = max(4, int(min(rounds, _MOST_ROUNDS)))  # the most rounds of a run

    def duty_of(self, pattern: Pattern) -> Fraction:
        """The least reported duty at which a budget allows the pattern for ever."""
        duty = Fraction(most_lost(pattern), length_of(pattern)) - self.frequency
        return max(Fraction(0), min(math.ceil(duty / STEP) * STEP, 1 - self.frequency))

    def confirmed(self, candidate: Candidate, may_stall: bool = True) -> Witness | None:
        """With ``may_stall``, the error may end below its start, if it has stopped falling."""
        plan = self._plan(candidate)
        if plan is None or (plan.growth < 1 and not may_stall):
            return None
        duty = self.duty_of(candidate.pattern)
        jams = jams_for(self._model, plan.phases, self._period, self.frequency)
        until = length_of(plan.phases) * self._period
        attack = under_attack(self._setup, jams, self._tau_f, duty, until, plan.x0)
        result = failing_run(attack)
        if result is None:
            return None
        error = self._model.error_of(np.ravel(list(result.x_final.values())))
        if not math.isclose(error, plan.errors[-1], rel_tol=0.01):
            return None
        return Witness(duty, attack, plan.errors[0], error)

    def _plan(self, candidate: Candidate) -> _Plan | None:
        """The run that shows most: an error that grows, one that stays, or one that stalls."""
        best = None
        pattern = candidate.pattern
        for opening, x0 in itertools.product(self._openings(), self._starts(candidate)):
            errors = self._predicted(self._own_start if x0 is None else x0, opening, pattern)
            repeats = self._repeats_to_show(errors, length_of(pattern))
            if not repeats:
                continue
            plan = _Plan(opening + pattern * repeats, x0, errors[: repeats + 1])
            if plan.growth >= _PLAIN_GROWTH or math.isclose(plan.growth, 1):
                return plan
            if best is None or plan.growth > min(max(1, best.growth), _PLAIN_GROWTH * best.growth):
                best = plan
        return best

    def _openings(self) -> list[Pattern]:
        """What comes before the pattern. A memory may need an answer first, or one upset."""
        if self._model.size == self._model.states + 1:
            return [()]
        openings: list[Pattern] = [(), (Phase(0, 1),)]
        for lost in sorted({1, self._model.everything}):
            openings += [(Phase(lost, 1),), (Phase(0, 1), Phase(lost, 3))]
        return openings

    def _starts(self, candidate: Candidate) -> Iterator[Floats | None]:
        """The scenario's own start, the one that grows fastest, and larger ones."""
        yield None
        model = self._model
        large = _LARGE * self._eps
        usual = min(max(model.error_of(self._own_start), large / 100), large)
        anywhere = np.random.default_rng(0).normal(size=model.states)
        fastest = candidate.direction
        for shift, size in ((fastest, usual), (anywhere, large), (fastest, 100 * large)):
            error = 0 if shift is None else model.error_of(shift, constant=0)
            if shift is not None and error > 1e-3 * np.abs(shift).max():
                yield self._rest + shift * size / error
        if model.heard:  # stale values can part nodes that start as one
            yield self._rest + large * np.tile(anywhere[: model.design.dims], model.design.nodes)

    def _predicted(self, start: Floats, opening: Pattern, pattern: Pattern) -> list[float]:
        """The error at the start and after each repeat, for as long as a run could be trusted."""
        errors = [self._model.error_of(start)]
        phases = opening + pattern * max(1, self.horizon // length_of(pattern))
        for done, z in enumerate(self._model.path(start, phases), 1 - len(opening)):
            states = z[: self._model.states]
            largest = np.abs(states).max()
            if not largest <= FARTHEST * self._eps:
                break
            if done <= 0 or done % len(pattern):
                continue
            error = self._model.error_of(states)
            if largest > _PRECISION * error:
                break
            errors.append(error)
            if len(errors) > 3 and error > 1e12 * max(errors[0], self._eps):
                break
        return errors

    def _repeats_to_show(self, errors: list[float], length: int) -> int:
        """The fewest repeats that show the error not to go to 0; or 0 if none do."""
        middle = len(errors) // 2
        if len(errors) < 2 or max(errors[middle:]) < _SAME * max(errors[middle // 2 : middle]):
            return 0  # whatever grows at first dies down
        fewest = min(len(errors) - 1, max(2, self._fewest // length))
        least = max(errors[0], 2 * self._eps)
        for repeats in range(fewest, len(errors)):
            if errors[repeats] >= max(_PLAIN_GROWTH * least, errors[repeats // 2]):
                return repeats
        is_level = math.isclose(min(errors), max(errors))
        repeats = fewest if is_level else middle + int(np.argmax(errors[middle:]))
        is_shown = len(errors) > 4 or errors[repeats] >= errors[0]
        return repeats if is_shown and errors[repeats] > 2 * self._eps else 0
