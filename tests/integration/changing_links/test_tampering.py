"""False data on a link."""

import math

import pytest
import trio

import jamnet
from tests.integration.changing_links.model import (
    LINKS,
    PAIR,
    RING,
    ROUND_BY_ROUND,
    assert_follows,
    by_radio,
    by_schedule,
    letters,
    rounds,
)


def test_tampering_follows_the_model():
    async def strategy(radio):
        await trio.sleep(0.45)
        await radio.tamper([(1, 0), (2, 3)], lambda x: 2 * x + 1, 1)

    def heard(t, x, sender, receiver):
        is_false = (sender, receiver) in [(1, 0), (2, 3)] and 0.45 <= t < 1.45
        return 2 * x[sender] + 1 if is_false else x[sender]

    result = jamnet.run(jamnet.Scenario(**RING, **ROUND_BY_ROUND, jammer=strategy))
    assert_follows(result, rounds(RING["x0"], LINKS, heard))
    assert (result.tampered, result.failed, result.jamming) == (20, 0, [])


def test_a_payload_is_changed_once_though_its_flight_meets_two_calls():
    async def strategy(radio):
        for _ in range(10):
            await radio.tamper((0, 1), lambda payload: {"at": payload["at"] + 100}, 0.015)

    got = []
    fields = {"agent": letters(got), "latency": 0.04, "messages": True, "until": 0.25}
    result = jamnet.run(jamnet.Scenario(**PAIR, **fields, jammer=strategy))
    assert [payload["at"] for payload in got] == [100, 100.1, 0.2]
    assert result.tampered == 2


def test_a_spy_reads_what_is_pending_and_changes_just_that():
    seen = []

    async def strategy(radio):
        while True:
            link = await radio.attempt()
            [(sender, payload)] = radio.spy().pending(link)
            seen.append((sender, payload["at"]))
            if payload["at"] == 0.1:
                await radio.tamper((sender, 1 - sender), lambda _: {"at": "never"}, 0)

    got = []
    fields = {"agent": letters(got), "latency": 0.01, "until": 0.25}
    jamnet.run(jamnet.Scenario(**PAIR, **fields, jammer=strategy))
    assert seen == [(0, 0), (0, 0.1), (0, 0.2)]
    assert [payload["at"] for payload in got] == [0, "never", 0.2]


@pytest.mark.parametrize("fields", [{}, {"messages": True}, ROUND_BY_ROUND])
def test_a_spy_reads_pending_states(fields):
    seen = []

    async def strategy(radio):
        seen.extend(radio.spy().pending(await radio.attempt()))

    jamnet.run(jamnet.Scenario(**PAIR, **fields, jammer=strategy))
    assert seen == [(0, 0), (1, 1)]


def test_random_false_data_repeats_whatever_order_trio_picks():
    async def strategy(radio):
        ways = [*radio.links, *(link[::-1] for link in radio.links)]
        await radio.tamper(ways, lambda x: x + radio.rng.gauss(0, 0.1), 0.2)

    def run(seed):
        return jamnet.run(jamnet.Scenario(**RING | {"eps": 0.05}, jammer=strategy, seed=seed))

    first = run(0)
    assert {run(0).fingerprint for _ in range(3)} == {first.fingerprint} != {run(1).fingerprint}
    assert first.guarantee == "none"


def test_a_protocol_is_not_at_rest_while_false_data_can_move_it():
    async def strategy(radio):
        await radio.tamper((0, 1), lambda x: x + (radio.now > 0.5))

    result = jamnet.run(jamnet.Scenario(**PAIR | {"x0": [0, 0]}, jammer=strategy, until=1))
    assert result.stop == "time-limit"
    assert result.x_final["1"] > 0.4


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: 1 / 0, r"(?s)from 1 to 0, failed at t = 0 s: ZeroDivisionError.*1 / 0"),
        (lambda x: x[0], "must be 2 finite numbers"),
        (lambda x: [1, 2, 3], "must be 2 finite numbers"),
        (lambda x: x * math.nan, "must be 2 finite numbers"),
        (lambda x: None, "must be 2 finite numbers, not None"),
        (3, "radio.tamper needs a function"),
    ],
)
def test_a_faulty_change_is_blamed(change, words):
    async def forger(radio):
        await radio.tamper((1, 0), change)

    with pytest.raises(jamnet.PluginError, match=words) as raised:
        jamnet.run(jamnet.Scenario(graph=[(0, 1)], dims=2, jammer=forger, until=1))
    assert "strategy forger" in str(raised.value)


@pytest.mark.parametrize("agent", [None, "laplacian"])
def test_the_fast_engine_refuses_what_needs_single_messages(agent):
    pytest.importorskip("numba")

    async def forger(radio):
        await radio.tamper((1, 0), abs)

    for fields, words in [
        ({"jammer": forger}, "tampering"),
        (by_radio([(0, 1, 0, 1)]), "one-way jams"),
        (by_schedule([(0, 1, 0, 1)]), "one-way jams"),
    ]:
        with pytest.raises(jamnet.InputError, match=f"fast engine cannot run this.*{words}"):
            jamnet.run(jamnet.Scenario(**PAIR, agent=agent, **fields), "fast")
