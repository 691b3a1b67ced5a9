"""Absent links, range, one-way jams and tampering, against separate models."""

import itertools
import math

import numpy as np
import pytest
import trio

import jamnet
from channel import mobility

PERIOD = 0.1
ROUNDS = 30
RING = {"topology": "ring", "nodes": 5, "x0": [0.0, 1.0, 0.25, 0.7, 0.4], "eps": 0.001}
LINKS = [(0, 1), (0, 4), (1, 2), (2, 3), (3, 4)]
ROUND_BY_ROUND = {"agent": "laplacian", "params": {"laplacian.period": PERIOD}, "until": 2.95}
PAIR = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.01}
SWARM = {"positions": "state", "mobile": True, "reach": 1, "jammer": "none"}


def rounds(x0, links, heard, gain=1.0, push=0.0):
    """The states at each round. ``heard(t, x, sender, receiver)`` is a value, or None if lost."""
    states = [np.array(x0, dtype=float)]
    for k in range(ROUNDS - 1):
        x = states[-1]
        rate = np.zeros_like(x) + push
        for a, b in links:
            for sender, receiver in ((a, b), (b, a)):
                value = heard(round(k * PERIOD, 9), x, sender, receiver)
                if value is not None:
                    rate[receiver] += gain * (value - x[receiver])
        states.append(x + PERIOD * rate)
    return np.array(states)


def assert_follows(result, states):
    assert np.abs(result.states(np.arange(ROUNDS) * PERIOD) - states).max() < 1e-9


def random_rows(seed, count=12):
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(count):
        a, b = rng.permutation(LINKS[rng.integers(len(LINKS))]).tolist()
        start = int(rng.integers(0, 50)) / 20
        rows.append((a, b, start, round(start + int(rng.integers(0, 16)) / 20, 9)))
    return rows


def covers(row, t):
    return t == row[2] or row[2] <= t < row[3]


def letters(got):
    """Node 0 sends the time every 0.1 s, and node 1 notes what it gets."""

    async def agent(node):
        while node.name == 0:
            node.send({"at": round(node.now, 9)})
            await node.sleep(0.1)
        while True:
            got.append((await node.receive())[1])

    return agent


# Absences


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


# Range


@pytest.mark.parametrize("seed", range(3))
def test_links_follow_their_range(seed, monkeypatch):
    if seed:
        monkeypatch.setattr(mobility, "_FEW", 0)  # as in a large network
    rng = np.random.default_rng(seed)
    x0 = rng.uniform(0, 2.5, (7, 2))
    push = rng.normal(0, 0.5, (7, 2))

    async def robot(node):
        while True:
            heard = await node.poll()
            node.rate = push[node.name] + 0.3 * sum(x - node.state for x in heard.values())
            await node.sleep(PERIOD)

    def heard(t, x, sender, receiver):
        return x[sender] if np.hypot(*(x[sender] - x[receiver])) <= 1 else None

    pairs = list(itertools.combinations(range(7), 2))
    result = jamnet.run(jamnet.Scenario(**SWARM, x0=x0, agent=robot, until=2.95))
    assert_follows(result, rounds(x0, pairs, heard, 0.3, push))
    times = rng.uniform(0, 2.9, 300)
    near = [[np.hypot(*(x[a] - x[b])) <= 1 for a, b in pairs] for x in result.states(times)]
    assert result.up(times).tolist() == near
    assert len({tuple(row) for row in near}) > 1
    assert result.failed == 0


async def passing(node):
    """Node 1 goes along y = 0.6 from x = -5, so it is within 1 of the origin from 4.2 to 5.8 s."""
    node.rate = [node.name, 0]


def test_nodes_that_pass_each_other_between_two_instants_meet():
    result = jamnet.run(jamnet.Scenario(**SWARM, x0=[[0, 0], [-5, 0.6]], agent=passing, until=10))
    times = [4.2 - 1e-9, 4.2 + 1e-9, 5.8 - 1e-9, 5.8 + 1e-9]
    assert result.up(times)[:, 0].tolist() == [False, True, True, False]
    assert (result.stop, result.guarantee) == ("partitioned", "none")


def test_a_message_is_lost_if_its_link_goes_during_the_flight():
    async def talking(node):
        await passing(node)
        while node.name:
            node.send("hello")
            await node.sleep(0.5)

    fields = {"x0": [[0, 0], [-5, 0.6]], "latency": 0.4, "messages": True, "until": 10}
    result = jamnet.run(jamnet.Scenario(**SWARM, **fields, agent=talking))
    fates = [(message.sent, message.fate) for message in result.messages]
    assert fates == [(4.5, "used"), (5, "used"), (5.5, "absent")]


def test_a_poll_sees_the_jumps_of_its_own_instant():
    heard = []

    async def hopping(node):
        for place in (0.5, 3, 1, 1.01):
            node.state = [node.name * place, 0]
            heard.append(len(await node.poll()))
            await node.sleep(1)

    jamnet.run(jamnet.Scenario(**SWARM, x0=[[0, 0], [9, 0]], agent=hopping, until=5))
    assert heard == [1, 1, 0, 0, 1, 1, 0, 0]


def test_a_graph_says_which_nodes_may_meet():
    fields = {"x0": [[0, 0], [0.1, 0], [0.2, 0]], "agent": "laplacian", "until": 0.1}
    for shape in ({"graph": [(0, 1), (1, 2)]}, {"topology": "line", "nodes": 3}):
        assert len(jamnet.run(jamnet.Scenario(**SWARM, **fields, **shape)).links) == 2


def test_without_mobile_a_notice_tells_of_links_beyond_reach(caplog):
    fields = {**SWARM, "mobile": False, "x0": [[0, 0], [0, 0.6]], "agent": passing}
    jamnet.run(jamnet.Scenario(**fields, until=0.7))
    assert "longer than the reach" not in caplog.text
    jamnet.run(jamnet.Scenario(**fields, until=0.9))
    assert "1 link ended longer than the reach of 1 (0–1: 1.082)" in caplog.text


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"positions": None}, "mobile needs positions that move"),
        ({"reach": None}, "mobile needs reach"),
        ({"plant": jamnet.Plant.linear(np.eye(2), [0, 1], noise=1)}, "noise .* needs until"),
        ({"nodes": 501}, "125,250 possible links, more than the limit of 125,000"),
        ({"nodes": 4, "absent": [(0, 9, 1, 2)]}, "absent row 1: the network has no link"),
        ({"nodes": 4, "absent": [(0, 1, 2, 1)]}, "the absence ends at 1, before it starts at 2"),
    ],
)
def test_bad_fields_are_named(fields, words):
    with pytest.raises(jamnet.InputError, match=words):
        jamnet.run(jamnet.Scenario(**SWARM | fields))


# One-way jams


def by_radio(rows):
    async def jam(radio, a, b, start, end):
        await trio.sleep(start)
        await radio.jam((a, b), round(end - start, 9), one_way=True)

    async def strategy(radio):
        async with trio.open_nursery() as nursery:
            for row in rows:
                nursery.start_soon(jam, radio, *row)

    return {"jammer": strategy}


def by_schedule(rows):
    return {"schedule": [(*row, True) for row in rows]}


@pytest.mark.parametrize("given", [by_radio, by_schedule])
@pytest.mark.parametrize("seed", range(3))
def test_one_way_jams_follow_the_model(seed, given):
    rows = random_rows(seed)

    def heard(t, x, sender, receiver):
        is_lost = any(row[:2] == (sender, receiver) and covers(row, t) for row in rows)
        return None if is_lost else x[sender]

    result = jamnet.run(jamnet.Scenario(**RING, **ROUND_BY_ROUND, **given(rows)))
    assert_follows(result, rounds(RING["x0"], LINKS, heard))
    again = jamnet.run(jamnet.Scenario(**RING, **ROUND_BY_ROUND, schedule=result.jamming))
    assert result.failed > 0
    assert (again.fingerprint, again.jamming) == (result.fingerprint, result.jamming)


@pytest.mark.parametrize("at_once", [None, 1])
@pytest.mark.parametrize("given", [by_radio, by_schedule])
def test_the_budget_pays_for_a_one_way_jam(given, at_once):
    rows = [(1, 0, 0, 0.3), (0, 1, 1, 2), (0, 1, 2.5, 2.6)]
    budget = jamnet.Budget(2, 0.5, math.inf, math.inf)
    fields = {**RING, **ROUND_BY_ROUND, "budget": budget, "at_once": at_once}
    result = jamnet.run(jamnet.Scenario(**fields, **given(rows)))
    assert sorted(result.jamming) == [("0", "1", 1, 1.2, True), ("1", "0", 0, 0.3, True)]
    assert result.clipped_jams == 2


def test_a_protocol_is_jammed_one_way_and_senses_nothing():
    """Node 0 hears node 1 and moves to it, while node 1 hears nothing and stays."""
    budget = jamnet.Budget(1, 5, math.inf, math.inf)
    scenario = jamnet.Scenario(**PAIR, budget=budget, **by_radio([(0, 1, 0, 5)]))
    result = jamnet.run(scenario)
    assert (result.stop, result.guarantee) == ("converged", "none")
    assert "one-way jams" in result.reason
    assert result.x_final["1"] == 1
    assert 0.99 < result.x_final["0"] <= 1


def test_a_link_is_dead_only_if_both_directions_are():
    one = [(0, 1, 0, math.inf, True)]
    both = [*one, (1, 0, 0, math.inf, True)]
    assert jamnet.run(jamnet.Scenario(**PAIR, schedule=one)).stop == "converged"
    assert jamnet.run(jamnet.Scenario(**PAIR, schedule=both)).stop == "partitioned"


def test_a_two_way_jam_beside_a_one_way_jam_keeps_its_own_times():
    async def strategy(radio):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(radio.jam, (0, 1), 0.25)
            await trio.sleep(0.15)
            with trio.move_on_after(0.4):
                await radio.jam((1, 0), one_way=True)

    got = []
    result = jamnet.run(jamnet.Scenario(**PAIR, agent=letters(got), jammer=strategy, until=0.65))
    assert [payload["at"] for payload in got] == [0.3, 0.4, 0.5, 0.6]
    assert sorted(result.jamming) == [("0", "1", 0, 0.25), ("1", "0", 0.15, 0.55, True)]


# Tampering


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
