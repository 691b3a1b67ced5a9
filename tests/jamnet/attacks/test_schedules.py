"""The search's schedules: they keep to every limit, cost the least, and are what a run plays."""

import math
import random

import attrs
import pytest

import jamnet
from jamnet.attacks.evaluator import Evaluator
from jamnet.attacks.general.attempts import Attempts, fixed_attempts
from jamnet.attacks.general.limits import BOTH, Jam, Limits, jams_of
from jamnet.attacks.general.moves import Moves
from jamnet.attacks.general.objective import Objective
from jamnet.attacks.general.openings import Openings
from jamnet.attacks.general.survey import Survey
from jamnet.attacks.general.trial import Bench, Problem, Strategy
from jamnet.attacks.options import Options
from jamnet.results.result import history_of
from jamnet.scenarios.setup import prepare
from jamnet.workers.pickling import pickled
from tests.jammer.hostile import random_budget

from .test_general_attack import CHAIN, PAIR, RING


def parts(scenario, **options):
    scenario = attrs.evolve(scenario, jammer="none")
    setup = prepare(scenario)
    limits = Limits(setup, Options(**options))
    return setup, limits, Survey(setup, limits, jamnet.run(scenario))


@pytest.mark.parametrize("seed", range(12))
def test_a_run_plays_whatever_the_moves_give_and_clips_none_of_it(seed):
    rng = random.Random(seed)
    is_together = seed % 4 == 3
    fields = {"at_once": rng.choice([None, 1, 2]), "latency": rng.choice([0, 0.01])}
    if is_together:
        fields["at_once"] = None
    budget = rng.choice([random_budget(seed), jamnet.Budget(rng.choice([1, 2.5]), 0.3, 0.7, 3)])
    scenario = attrs.evolve(RING, budget=budget, until=2, **fields)
    links = None if is_together else rng.choice([None, 3])
    setup, limits, survey = parts(
        scenario, links=links, together=is_together, one_way=seed % 3 == 0
    )
    grid = range(0, limits.horizon, limits.horizon // 40)
    ticks = [sorted(rng.sample(grid, rng.choice([0, 1, 12, 40]) or k % 2)) for k in limits.links]
    attempts = Attempts(ticks, limits)
    openings = Openings(setup, limits, survey).schedules(3, attempts, False)
    moves = Moves(limits, survey, rng, openings, is_steady=seed % 2 == 0)
    schedule = openings[-1]
    for _ in range(40):
        moves.start_from(schedule, attempts)
        schedule = moves.neighbour() or openings[0]
        assert limits.fit(schedule) == schedule
    result = jamnet.run(attrs.evolve(scenario, schedule=limits.rows(schedule)))
    assert result.clipped_jams == 0
    assert jams_of(history_of(result).past) == limits.on_each_link(schedule)
    assert len({jam.link for jam in schedule}) <= (links or math.inf)


def test_a_jam_begins_before_its_attempt_if_the_next_jam_needs_that():
    """Jams must be 0.6 s apart, and polls come every 0.25 s. The second poll is 0.5 s later."""
    budget = jamnet.Budget(eta=1, kappa=1, tau_f=0.6, tau_d=math.inf)
    setup, limits, _ = parts(attrs.evolve(PAIR, roles={}, budget=budget))
    ticks = setup.topology.scale.ticks
    pulses = [Jam(0, ticks(time), ticks(time)) for time in (1, 1.5)]
    cheapest = Attempts(fixed_attempts(setup, limits), limits).cheapest(pulses)
    assert limits.fit(cheapest) == (Jam(0, ticks(0.9), ticks(1)), pulses[1])


def test_with_latency_a_jam_meets_its_first_message_as_that_arrives():
    setup, limits, _ = parts(attrs.evolve(PAIR, latency=0.02))
    ticks = setup.topology.scale.ticks
    attempts = Attempts([[ticks(time) for time in (1, 2, 3)]], limits)
    assert attempts.over(0, 0, 1, BOTH) == Jam(0, ticks(1.02), ticks(2))
    assert attempts.over(0, 1, 1, BOTH) == Jam(0, ticks(2), ticks(2))


def test_it_opens_with_long_jams_frequent_ones_and_a_range_of_periods():
    """One jam may last 4 s. Only short ones can come every second."""
    budget = jamnet.Budget(eta=1, kappa=2, tau_f=1, tau_d=2)
    setup, limits, survey = parts(attrs.evolve(PAIR, roles={}, budget=budget, until=12))
    attempts = Attempts(fixed_attempts(setup, limits), limits)
    schedules = Openings(setup, limits, survey).schedules(40, attempts, False)
    seconds = setup.topology.scale.seconds
    assert {0.5, 4} <= {seconds(jams[0].length) for jams in schedules}
    periods = {seconds(jams[1].first - jams[0].first) for jams in schedules if len(jams) > 1}
    assert {1, 1.25, 1.5, 2} <= periods
    assert max(periods) > 4


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["constant", "pulses"])
def test_a_try_that_skips_refused_requests_jams_as_the_strategy_does(name, seed):
    budgets = {(0, 1): random_budget(seed), (1, 2): random_budget(seed // 2)}
    scenario = attrs.evolve(CHAIN, budget=budgets, until=0.3, eps=0.04, at_once=seed % 3 or None)
    problem = Problem(attrs.evolve(scenario, jammer="none"), Objective("", "spread"), Options())
    with Evaluator(pickled(problem), "trio") as evaluator:
        tried = Bench(evaluator, "trio", listens=True).make(Strategy(name, {}))
    run = jamnet.run(attrs.evolve(scenario, jammer=name))
    assert tried.schedule == jams_of(history_of(run).past)
