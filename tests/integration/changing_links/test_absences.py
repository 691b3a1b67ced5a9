"""Links that are absent at given times."""

import math

import numpy as np
import pytest

import jamnet
from tests.integration.changing_links.model import (
    LINKS,
    PAIR,
    PERIOD,
    RING,
    ROUND_BY_ROUND,
    ROUNDS,
    assert_follows,
    covers,
    random_rows,
    rounds,
)


@pytest.mark.parametrize("seed", range(3))
def test_absent_links_follow_the_model_and_count_no_attempt(seed):
    rows = random_rows(seed)

    def is_absent(t, a, b):
        return any({a, b} == set(row[:2]) and covers(row, t) for row in rows)

    def heard(t, x, sender, receiver):
        return None if is_absent(t, sender, receiver) else x[sender]

    result = jamnet.run(jamnet.Scenario(**RING, **ROUND_BY_ROUND, jammer="none", absent=rows))
    assert_follows(result, rounds(RING["x0"], LINKS, heard))
    times = [round(k * PERIOD, 9) for k in range(ROUNDS)]
    up = [[not is_absent(t, *link) for link in LINKS] for t in times]
    assert result.up(times).tolist() == up
    assert (result.attempts, result.failed, result.jamming) == (np.sum(up), 0, [])


@pytest.mark.parametrize("delays", [{}, {"latency": 0.002, "jitter": 0.001}])
@pytest.mark.parametrize("seed", range(3))
def test_to_the_protocol_an_absence_is_a_jam(seed, delays):
    fields = {**RING, "eps": 0.05, **delays}
    rows = [(a, b, start / 4, end / 4) for a, b, start, end in random_rows(seed)]
    jammed = jamnet.run(jamnet.Scenario(**fields, schedule=rows))
    absent = jamnet.run(jamnet.Scenario(**fields, jammer="none", absent=rows))
    assert jammed.failed > 0
    assert (absent.fingerprint, absent.failed) == (jammed.fingerprint, jammed.failed)
    assert (absent.stop, absent.t_star) == (jammed.stop, jammed.t_star)
    assert (absent.guarantee, absent.jamming) == ("none", [])


def test_a_run_ends_when_an_absence_for_good_begins_and_cuts_it():
    result = jamnet.run(jamnet.Scenario(**PAIR, schedule=[(0, 0.3)], absent=[(0.2999, math.inf)]))
    assert (result.stop, result.t_end) == ("partitioned", 0.2999)


def test_an_absence_costs_no_budget():
    budget = jamnet.Budget(1, 0.5, math.inf, math.inf)
    scenario = jamnet.Scenario(**PAIR, budget=budget, absent=[(0, 1)], schedule=[(1, 1.5)])
    result = jamnet.run(scenario)
    assert (result.clipped_jams, result.jamming) == (0, [("0", "1", 1, 1.5)])
    assert result.t_star > 1.5
