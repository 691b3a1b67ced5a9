"""What the verdict says of swings, of growth, of absent links and of a coarse tick."""

import math

import numpy as np
import pytest
import trio

import jamnet
from jamnet.results.result import history_of
from jamnet.results.wording import headline
from jamnet.verdict.causes import Cause
from jamnet.verdict.goal import LOOKS
from jamnet.verdict.growth import growth_of
from jamnet.verdict.looks import uneven_looks


async def idle(node):
    pass


def pair(**fields):
    return jamnet.Scenario(**{"graph": [(0, 1)], "x0": [0, 1], "jammer": "none"} | fields)


def verdict_of(scenario):
    return history_of(jamnet.run(scenario)).verdict


def test_no_period_keeps_the_looks_on_the_zeros_of_a_swing_or_between_its_pulses():
    times = np.array(uneven_looks(0, 20 * 10**15, LOOKS)) / 1e15
    assert (times[0], times[-1], len(times)) == (0, 20, LOOKS + 1)
    assert np.abs(times - np.linspace(0, 20, LOOKS + 1)).max() < 20 / LOOKS
    hertz = np.concatenate([np.arange(1, 2000) / 2, 50 * np.arange(1, 2000), 10.0 ** np.arange(8)])
    cycles = np.outer(hertz, times[times >= 16]) % 1
    assert np.abs(np.sin(2 * np.pi * cycles)).max(axis=1).min() > 0.9
    for start in (0, 0.4, 0.75):
        assert ((start <= cycles) & (cycles < start + 0.25)).any(axis=1).all()


def test_a_swing_at_the_pace_of_the_looks_does_not_meet_a_goal():
    scenario = pair(agent=idle, goal=lambda t, x: math.sin(2 * math.pi * 50 * t), until=20)
    verdict = verdict_of(scenario)
    assert (verdict.stop, verdict.cause) == ("time-limit", Cause.GOAL_SWINGING)
    assert verdict.figures["peak"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("gain", "until", "goal"),
    [
        (10.5, 20, None),
        (10.5, 19.37, None),
        (10.05, 20, None),
        (-0.01, 20, None),
        (30, 20, None),  # it passes the size limit
        (10.5, 20, lambda t, x: x[1] - x[0]),
    ],
)
def test_growth_is_named_with_its_pace(gain, until, goal):
    params = {"period": 0.1, "gain": gain}
    result = jamnet.run(pair(agent="laplacian", params=params, until=until, goal=goal))
    doubling = 0.1 / math.log2(abs(1 - 0.2 * gain))
    assert history_of(result).verdict.figures["doubling"] == pytest.approx(doubling, rel=0.1)
    assert "double" in headline(result)


def test_a_protocol_that_drives_nodes_apart_is_named():
    class Repelling:
        def heard(self, gap, link):
            return (-1 if gap > 0 else 1), 0.5

    verdict = verdict_of(pair(protocol=Repelling, until=3.5))
    assert (verdict.cause, verdict.figures["doubling"]) == (Cause.GROWING, pytest.approx(3.5 / 3))


def test_steady_swings_steps_and_levelling_off_are_no_growth():
    times = np.array(uneven_looks(10**15, 2 * 10**15, 16)) / 1e15
    swings = [np.abs(np.sin(w * times)) for w in np.linspace(10, 1000, 300)]
    claimed = [growth_of(list(zip(times, sizes, strict=True))) for sizes in swings]
    assert sum(map(bool, claimed)) <= 3
    for sizes in (1 + (times > 1.8), 1 - np.exp(-3 * times), 1 / times, 0 * times):
        assert growth_of(list(zip(times, sizes, strict=True))) is None


def line(**fields):
    usual = {"topology": "line", "nodes": 4, "x0": [0, 1, 2, 3], "eps": 0.2, "jammer": "none"}
    return jamnet.Scenario(**usual | fields)


SLOW = {"agent": "laplacian", "params": {"period": 0.1}}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"until": 2}, Cause.PIECES_AGREED),
        ({"until": 0.1}, Cause.PIECES_UNSETTLED),
        ({**SLOW}, Cause.PIECES_AGREED),
        ({**SLOW, "until": 0.1}, Cause.PIECES_UNSETTLED),
        ({**SLOW, "until": 2, "goal": lambda t, x: np.ptp(x)}, Cause.GOAL_IN_PIECES),
    ],
)
def test_a_run_that_fails_in_pieces_is_partitioned(fields, cause):
    result = jamnet.run(line(absent=[(1, 2, 0, 1e9)], **fields))
    assert (result.stop, history_of(result).verdict.cause) == ("partitioned", cause)
    assert "in 2 pieces" in headline(result)
    assert "jam" not in headline(result).lower()


def test_a_switching_network_that_is_never_whole_may_still_converge():
    turns = [(k % 2, k % 2 + 1, k, k + 1) for k in range(41)]
    result = jamnet.run(line(absent=turns, until=40, **SLOW))
    assert result.stop == "converged"


def test_a_stall_on_an_absent_link_is_not_laid_on_the_jammer():
    async def elsewhere(radio):
        await radio.jam((0, 1), 0.01)
        await trio.sleep_forever()

    leaders = dict.fromkeys([0, 1, 2], "leader")
    triangle = {"topology": "ring", "nodes": 3, "x0": [0, 0.15, 0.3], "jammer": elsewhere}
    verdict = verdict_of(line(**triangle, roles=leaders, absent=[(0, 2, 0, 1e12)]))
    assert (verdict.stop, verdict.cause) == ("time-limit", Cause.ABSENT_UNTIL)
    assert verdict.figures == {"link": "0–2", "release": 1e12}


def test_a_protocol_is_not_at_rest_while_false_data_may_come():
    async def patient(radio):
        await radio.tamper((0, 1), lambda x: x + (radio.now > 2), 2.5)

    assert jamnet.run(pair(eps=0.2, jammer=patient)).t_star > 2
    assert verdict_of(pair(eps=0.2, jammer=patient, until=1.5)).cause is Cause.TAMPERED_WITH


@pytest.mark.parametrize(
    "fields",
    [
        {"agent": "laplacian", "params": {"period": 0.004}},
        {"agent": "laplacian", "params": {"period": 0.015}},
        {"latency": 0.004},
        {"jitter": {(0, 1): 0.004}},
        {"until": 0.004},
        {"agent": idle, "plant": jamnet.Plant.linear([[0.0]], [1.0], step=0.004)},
    ],
)
def test_a_time_that_the_tick_would_falsify_is_refused(fields):
    with pytest.raises(jamnet.InputError, match=r"tick, which eps makes 0.01 s"):
        jamnet.run(pair(**{"eps": 1e10, "until": 2} | fields))


def test_times_that_fit_a_coarse_tick_run_with_a_notice():
    result = jamnet.run(pair(eps=1e10, until=2, agent="laplacian", params={"period": 0.04}))
    assert result.attempts == 51
    assert "every time is rounded to it" in result.notices[0]
