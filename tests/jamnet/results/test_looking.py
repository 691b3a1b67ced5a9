"""Looking at a run: nothing that happened is missed, at whatever times one asks."""

import math
import pickle

import attrs
import numpy as np
import pytest

import jamnet

PAIR = jamnet.Scenario(graph=[(0, 1)], x0=[0, 0], jammer="none", until=2)


def test_the_times_hold_each_change_of_a_signal():
    async def alarm(node):
        for is_bad in (False, True, False):
            node.log(bad=is_bad, role="leader" if is_bad else "follower")
            await node.sleep(0.5)

    async def late(node):
        await node.sleep(0.25)
        node.log(role="observer")

    result = jamnet.run(attrs.evolve(PAIR, agent=alarm, roles={1: late}))
    assert result.times.tolist() == [0, 0.25, 0.5, 1, 2]
    bad = result.signal("bad", result.times)
    assert (bad[:, 0].tolist(), np.isnan(bad[:, 1]).all()) == ([0, 0, 1, 0, 0], True)
    assert result.signal("role", [0, 0.5]).tolist() == [["follower", None], ["leader", "observer"]]


def test_the_times_hold_the_peak_before_a_reset():
    async def sawtooth(node):
        node.rate = 3
        await node.sleep(1)
        node.state = node.rate = 0

    result = jamnet.run(attrs.evolve(PAIR, agent=sawtooth))
    assert result.states(result.times).max() == pytest.approx(3, abs=1e-9)
    assert result.states(1).tolist() == [0, 0]


@pytest.mark.parametrize(
    "times", [np.linspace(0.1, 20, 200), np.cumsum([0.1] * 200), np.arange(1, 201) * 0.1]
)
def test_a_time_that_is_off_by_rounding_sees_its_instant(times):
    async def counting(node):
        while True:
            await node.sleep(0.1)
            node.state += 1
            node.log(count=node.state)

    pulses = [(k / 10, k / 10) for k in range(1, 201)]
    result = jamnet.run(attrs.evolve(PAIR, agent=counting, until=21, schedule=pulses))
    counts = list(range(1, 201))
    assert result.states(times)[:, 0].tolist() == counts
    assert result.signal("count", times)[:, 0].tolist() == counts
    assert not result.up(times).any()
    assert (result.states(times - 1e-9)[:, 0] + 1).tolist() == counts
    assert result.up(times - 1e-9).all()
    assert len(result.times) == 211  # a state at rest adds no time before its jump


@pytest.mark.parametrize(
    ("record", "metric", "is_warned"),
    [
        (1, lambda result: result.states(result.times).max(), True),
        (1, lambda result: result.trajectory(0)[1].max(), True),
        (1, lambda result: result.states(0.25).max(), True),
        (1, lambda result: result.signal("input", [0.5]).max(), True),
        (1, lambda result: result.states([1, result.t_end]).max(), False),
        (1, lambda result: result.spread, False),
        (True, lambda result: result.states(result.times).max(), False),
    ],
)
def test_a_metric_that_reads_between_samples_is_warned(caplog, record, metric, is_warned):
    async def idle(node):
        pass

    turning = jamnet.Plant.linear([[0, math.tau], [-math.tau, 0]], [0, 1])
    fields = {"x0": [[0, 1]] * 2, "plant": turning, "agent": idle}
    result = jamnet.run(attrs.evolve(PAIR, **fields, record=record, metrics={"peak": metric}))
    result.states(result.times)
    warning = "metric peak reads a run that was recorded only every 1 s"
    assert caplog.text.count(warning) == is_warned


def test_up_tells_jams_and_absences_by_time_and_link():
    jams = [(0, 1, 0.25, 0.5), (2, 1, 1.5, "inf", True)]
    line = attrs.evolve(PAIR, graph=[(0, 1), (1, 2)], x0=[0, 5, 10], eps=0.5)
    result = jamnet.run(attrs.evolve(line, schedule=jams, absent=[(1, 2, 0.5, 1)]))
    up = result.up([0, 0.25, 0.5, 1, 1.5, 99])
    assert up.T.tolist() == [[1, 0, 1, 1, 1, 1], [1, 1, 0, 1, 0, 0]]
    assert (result.up(0).shape, result.up([[0] * 3]).shape) == ((2,), (1, 3, 2))
    assert result.jamming == [("0", "1", 0.25, 0.5), ("2", "1", 1.5, math.inf, True)]
    assert [link.dead for link in result.links] == [False, False]
    again = jamnet.run(attrs.evolve(result.scenario, schedule=result.jamming))
    assert again.fingerprint == result.fingerprint
    with pytest.raises(jamnet.InputError, match="0 or later"):
        result.up(-1)


def test_a_tampered_message_is_an_ordinary_row_that_knows_its_original():
    async def adding(radio):
        await radio.tamper((0, 1), lambda x: x + 5, 0.01)

    fields = {"x0": [1, 2], "agent": "laplacian", "params": {"period": 1}, "messages": True}
    result = jamnet.run(attrs.evolve(PAIR, **fields, jammer=adding))
    rows = pickle.loads(pickle.dumps(result.messages))
    tampered = [row for row in rows if row.original is not None]
    assert {(row.sender, row.state, row.original) for row in tampered} == {("0", 6, 1)}
    assert (len(tampered), {len(row) for row in rows}) == (result.tampered, {8})
