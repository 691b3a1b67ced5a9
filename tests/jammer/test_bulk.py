"""Jams in arrays and in packed signals, against a set of the ticks that they cover."""

import math
import random

import numpy as np
import pytest

import jamnet
from channel.ticks import NEVER
from jammer.tracks import Tracks

from .hostile import hostile, random_budget


def covered(jams, last):
    return {t for start, end in jams for t in [start, *range(start, end)] if t <= last}


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("with_tracks", [False, True])
def test_plans_in_any_order_give_their_union(seed, with_tracks):
    rng, tracks, planned = random.Random(seed), Tracks([None] * 4, 1), [[], [], [], []]
    for _ in range(6):
        links = rng.sample(range(4), 2)
        starts = np.array([[rng.randrange(100) for _ in range(3)] for _ in links])
        ends = starts + np.array([rng.choice([0, 1, 5, 30]) for _ in range(3)])
        if rng.random() < 0.5:
            tracks.plan_rows(links, starts, ends)
        else:
            starts[1], ends[1] = starts[0], ends[0]
            tracks.plan(links, starts[0].tolist(), ends[0].tolist())
        for link, own_starts, own_ends in zip(links, starts, ends, strict=True):
            planned[link] += zip(own_starts, own_ends, strict=True)
    if with_tracks:
        assert tracks[0].buckets is None
    signals = tracks.history(80)
    assert (tracks.bulk is None) == with_tracks
    assert [covered(s.jams(), 200) for s in signals] == [covered(jams, 80) for jams in planned]
    assert [list(s.jams()) for s in signals[2:]] == [list(signals[k].jams()) for k in (2, -1)]


def test_a_long_signal_is_packed_and_can_still_become_endless():
    track = Tracks([None], 1)[0]
    track.plan((3 * k, 3 * k + 1) for k in range(11_000))
    track.compact(40_000)
    track.plan([(50_000, NEVER)])
    assert not isinstance(track.intervals.stops, list)
    assert [track.status(tick) for tick in (3, 4)] == [(True, 4), (False, 6)]
    assert track.is_dead(50_000)
    assert track.history(50_010).duration(50_010) == 11_000 + 10


def test_refused_plans_are_still_counted_once_they_are_packed():
    track = Tracks([jamnet.Budget(eta=1, kappa=5, tau_f=math.inf, tau_d=1)], 1)[0]
    track.plan((3 * k, 3 * k + 2) for k in range(2000))
    track.compact(4500)
    assert track.clipped(5999) == (1999, 2 * 1999)


@pytest.mark.parametrize("seed", range(6))
def test_compacting_at_every_plan_changes_no_result(seed, monkeypatch):
    fields = {"nodes": 5, "eps": 0.05, "until": 0.5, "latency": seed % 2 / 1000}
    jammer = [hostile, "pwm"]
    scenario = jamnet.Scenario(**fields, jammer=jammer, budget=random_budget(seed), seed=seed)
    expected = jamnet.run(scenario)
    monkeypatch.setattr("jammer.track._MANY", 0)
    found = jamnet.run(scenario)
    assert (found.summary(), found.jamming) == (expected.summary(), expected.jamming)


def planned_by(starts, ends, engine="trio"):
    async def attack(radio):
        radio.plan(radio.links, starts, ends)

    fields = {"graph": [(0, 1), (1, 2)], "x0": [0, 1, 2], "eps": 0.1, "until": 0.5}
    return jamnet.run(jamnet.Scenario(jammer=attack, **fields), engine).jamming


@pytest.mark.parametrize("engine", ["trio", "fast"])
@pytest.mark.parametrize("end", [0.4, 0.4000000001, math.inf])
def test_a_plan_may_have_a_row_per_link(end, engine):
    jamming = planned_by(np.array([[0.1], [0.3]]), np.array([[0.2], [end]]), engine)
    assert jamming == [("0", "1", 0.1, 0.2), ("1", "2", 0.3, end)]


@pytest.mark.parametrize(
    ("starts", "ends", "cause"),
    [
        ([[0.1]], [[0.2]], "1 rows of starts for 2 links"),
        ([[0.1], [0.1]], [0.2], "its starts' shape"),
        ([[0.1], [0.3]], [[0.2], [0.2]], "before its start"),
        ([[0.1], [-0.1]], [[0.2], [0.2]], "in the past"),
        ([[0.1], [math.nan]], [[0.2], [0.2]], "not a finite number"),
    ],
)
def test_bad_rows_are_refused(starts, ends, cause):
    with pytest.raises(jamnet.PluginError, match=cause):
        planned_by(np.array(starts), np.array(ends))
