"""The link condition, against a plain set of ticks; and the verdicts that ask it."""

import math
import random

import pytest

import jamnet
from channel.absences import Absences
from channel.condition import Conditions
from channel.delivery import Delivery
from channel.intervals import Intervals
from channel.ticks import NEVER
from channel.topology import Topology
from jammer.tracks import Tracks
from jamnet.engines.trio import network


def random_spans(rng):
    starts = [rng.randrange(60) for _ in range(rng.randrange(5))]
    return [(start, start + rng.choice([0, 1, 3, 9])) for start in starts]


def ticks_of(spans):
    return {tick for start, end in spans for tick in (start, *range(start, end))}


@pytest.mark.parametrize("seed", range(20))
def test_a_link_is_down_when_it_is_jammed_or_absent(seed):
    rng = random.Random(seed)
    jams, absent = random_spans(rng), random_spans(rng)
    down = ticks_of(jams + absent)
    tracks = Tracks([None], 1000)
    tracks[0].plan(jams)
    absences = Absences({0: Intervals(absent)}, Topology([0, 1], [(0, 1)], 1))
    conditions = Conditions(tracks, [absences], Delivery())
    for tick in range(80):
        is_down, until = conditions[0].status(tick)
        assert until > tick
        assert {later in down for later in range(tick, min(until, 80))} == {is_down}
        assert conditions.present(1, tick) == ([] if tick in ticks_of(absent) else [0])
    _, starts, ends = conditions.between(0, 80)
    assert {tick for span in zip(starts, ends, strict=True) for tick in range(*span)} == down
    assert ticks_of(conditions.past(80).down(0).jams()) == down


@pytest.mark.parametrize("agent", [None, "laplacian"])
@pytest.mark.parametrize(("end", "stop"), [(60, "converged"), (math.inf, "partitioned")])
def test_a_verdict_treats_any_obstacle_as_it_would_a_jam(monkeypatch, agent, end, stop):
    fields = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.2, "agent": agent}
    fields["params"] = {"period": 0.25} if agent else {}
    jammed = jamnet.run(jamnet.Scenario(**fields, schedule=[(0, end)]))

    def taken_down(setup, jammer):
        span = 0, min(NEVER, setup.topology.scale.ticks(end))
        obstacle = Absences({0: Intervals([span])}, setup.topology)
        return Conditions(jammer.tracks, [obstacle], jammer.delivery)

    monkeypatch.setattr(network, "conditions_for", taken_down)
    result = jamnet.run(jamnet.Scenario(**fields, jammer="none"))
    assert (result.stop, jammed.stop) == (stop, stop)
    assert (result.fingerprint, result.t_star) == (jammed.fingerprint, jammed.t_star)
    assert (result.jamming, result.guarantee) == ([], "none")
