"""What a node offers to an agent."""

import math
import tracemalloc

import attrs
import numpy as np
import pytest
import trio

import jamnet
from tests import model

PAIR = {"graph": [("a", "b")], "x0": {"a": 0, "b": 1}, "eps": 0.001, "jammer": "none"}


async def follower(node):
    await node.follow()


async def idle(node):
    pass


async def snipe(radio):
    while True:
        link = await radio.attempt()
        if radio.rng.random() < 0.5:
            await radio.jam(link, 0)


@pytest.mark.parametrize("seed", range(20))
def test_following_is_the_protocol_tick_for_tick(seed):
    more = [
        {},
        {"latency": 0.002, "jitter": 0.003, "drift": 0.1, "loss": 0.1},
        {"jammer": snipe},
        {"protocol": "randomized", "loss": 0.2},
    ][seed % 4]
    scenario = jamnet.Scenario(**model.as_fields(model.random_case(seed)), **more)
    plain = jamnet.run(scenario)
    for cast in ({"agent": follower}, {"roles": {1: follower}}):
        result = jamnet.run(attrs.evolve(scenario, until=plain.t_end, **cast))
        assert (result.fingerprint, result.x_final) == (plain.fingerprint, plain.x_final)
        assert (result.attempts, result.sent) == (plain.attempts, plain.sent)
        np.testing.assert_allclose(
            result.states(plain.times), plain.states(plain.times), atol=1e-14
        )


async def restless(node):
    """Tasks that wake together, by every means, and all write the same state and rate."""

    async def act(depth):
        rng = node.rng
        for _ in range(25):
            match rng.randrange(9):
                case 0:
                    heard = await node.poll(rng.sample(node.neighbours, 2))
                    node.rate = sum(heard.values()) - 2 * node.state
                case 1:
                    node.send([node.state], to=rng.choice([None, node.neighbours[0]]))
                case 2:
                    with trio.move_on_after(0.01):
                        node.state = (await node.receive())[1][0]
                case 3:
                    node.state = node.state / 2 + rng.random()
                case 4 if depth < 2:
                    nursery.start_soon(act, depth + 1)
                case 5:
                    await trio.sleep(rng.choice([0, 0.01]))
                case 6:
                    with trio.move_on_after(0.01):
                        await node.follow()
                case 7:
                    node.tell = lambda _: rng.choice([None, node.state + rng.random()])
                case _:
                    await node.sleep(0.01)

    async with trio.open_nursery() as nursery:
        nursery.start_soon(act, 0)
        nursery.start_soon(act, 0)


async def blanket(radio):
    """On hearing one link it jams all, also those that were used earlier in the instant."""
    while True:
        await radio.attempt()
        if radio.rng.random() < 0.2:
            await radio.jam(radio.links, radio.rng.choice([0, 0.001]))
        elif radio.rng.random() < 0.1:
            radio.plan(radio.links, [radio.now], [radio.now + 0.001])


@pytest.mark.parametrize("latency", [0, 0.005])
@pytest.mark.parametrize("seed", range(3))
def test_random_agents_give_one_fingerprint_and_their_jamming_replays(seed, latency):
    fields = {"topology": "ring", "nodes": 4, "eps": 0.05, "loss": 0.1, "until": 0.15}
    scenario = jamnet.Scenario(**fields, seed=seed, latency=latency, agent=restless, jammer=blanket)
    first, *others = (jamnet.run(scenario) for _ in range(4))
    assert all(other.summary() == first.summary() for other in others)
    assert 0 < first.failed < first.attempts
    again = jamnet.run(attrs.evolve(scenario, jammer="none", schedule=first.jamming))
    assert (again.fingerprint, again.failed) == (first.fingerprint, first.failed)


def test_a_poll_waits_for_answers_and_time_outs():
    seen = []

    async def asking(node):
        seen.append((await node.poll(), node.now))

    async def silent(node):
        node.tell = None

    fields = {"graph": [(0, 2), (0, 1), (0, 3)], "x0": {0: 0, 1: 1, 2: 2, 3: 3}, "latency": 0.1}
    roles = {0: asking, 2: silent}
    result = jamnet.run(jamnet.Scenario(**fields, jammer="none", agent=idle, roles=roles, until=1))
    assert seen == [({1: 1, 3: 3}, 0.2)]
    assert (result.attempts, result.failed, result.sent) == (3, 1, 5)


def test_a_message_is_a_copy_and_a_jammed_one_is_lost():
    got = []

    async def talking(node):
        payload = [node.now]
        for _ in range(3):
            node.send(payload, to="b")
            payload[0] = "changed"
            await node.sleep(1)
            payload = [node.now]

    async def listening(node):
        while True:
            got.append((*await node.receive(), node.now))

    fields = PAIR | {"roles": {"a": talking, "b": listening}, "schedule": [("a", "b", 1.2, 1.2)]}
    result = jamnet.run(jamnet.Scenario(**fields, latency=0.25, until=4))
    assert got == [("a", [0], 0.25), ("a", [2], 2.25)]
    assert (result.sent, result.failed) == (3, 1)


@pytest.mark.parametrize("agent", ["laplacian", "event-triggered"])
def test_a_listening_jammer_hears_polls_and_sends_in_time(agent):
    result = jamnet.run(jamnet.Scenario(**PAIR | {"jammer": "reactive"}, agent=agent, until=0.1))
    assert result.failed == result.attempts > 0
    assert result.x_final == {"a": 0, "b": 1}


def test_only_the_nodes_own_clock_drifts():
    times = {}

    async def sleeping(node):
        await trio.sleep(1)
        true = node.now
        await node.sleep(1)
        times[node.name] = true, node.now - true

    jamnet.run(jamnet.Scenario(**PAIR, agent=sleeping, drift=0.2, until=3))
    assert times["a"][0] == times["b"][0] == 1
    assert times["a"][1] != times["b"][1]
    assert all(1 / 1.2 <= own <= 1 / 0.8 for _, own in times.values())


def test_jumps_and_rates_are_in_the_trajectory_and_the_fingerprint():
    async def moving(node, to):
        node.rate = 2
        await node.sleep(0.5)
        node.state, node.rate = to, -1

    def run(to, **more):
        scenario = jamnet.Scenario(**PAIR, agent=idle, roles={"a": moving}, until=1, **more)
        return jamnet.run(attrs.evolve(scenario, params={"to": to}))

    result = run(5)
    assert [x.tolist() for x in result.trajectory("a")] == [[0, 0.5, 0.5, 1], [0, 1, 5, 4.5]]
    assert (result.states(0.5)[0], result.overshoot) == (5, 4)
    assert result.fingerprint == run(5, record=False).fingerprint != run(6).fingerprint
    assert run(5, record=0.25).states([0.25, 0.75, 1])[:, 0].tolist() == [0.5, 4.75, 4.5]


def test_cancelling_follow_takes_its_controls_off_and_a_role_adds_its_own_rate():
    async def climbing(node):
        node.rate = 1

    async def briefly(node):
        node.rate = 0.5
        with trio.move_on_after(1):
            await node.follow()

    result = jamnet.run(jamnet.Scenario(**PAIR, agent=climbing, roles={"a": briefly}, until=3))
    assert result.x_final == {"a": 1 + 3 * 0.5, "b": 4}


def test_a_liar_keeps_lying_over_an_agent_that_tells_too():
    seen = []

    async def rounding(node):
        node.tell = lambda _: round(node.state)
        seen.append(await node.poll())

    scenario = jamnet.Scenario(**PAIR, agent=rounding, faulty={"a": "liar"}, params={"value": 9})
    jamnet.run(attrs.evolve(scenario, until=0))
    assert sorted(seen, key=list) == [{"a": 9}, {"b": 1}]


def test_unread_messages_are_bounded_and_idle_time_takes_no_memory(caplog):
    got, peaks = [], []

    async def chatting(node):
        for count in range(3600):
            node.send(count)
            with trio.move_on_after(0.01):
                await node.sleep(1e6)
            if count in (1500, 3599):
                peaks.append(tracemalloc.get_traced_memory()[0])

    async def late(node):
        await node.sleep(37)
        got.append(await node.receive())

    tracemalloc.start()
    try:
        jamnet.run(jamnet.Scenario(**PAIR, roles={"a": chatting, "b": late}, until=38))
    finally:
        tracemalloc.stop()
    assert got == [("a", 2600)]
    assert "node b has 1,000 unread messages" in caplog.text
    assert peaks[1] - peaks[0] < 100_000


def test_a_parameter_of_both_a_strategy_and_an_agent_needs_its_owner():
    fields = {"nodes": 6, "agent": "laplacian", "until": 0.1}
    with pytest.raises(jamnet.InputError, match=r"write laplacian\.period or pwm\.period"):
        jamnet.run(jamnet.Scenario(**fields, params={"period": 0.05}))
    result = jamnet.run(jamnet.Scenario(**fields, params={"laplacian.period": 0.05}))
    assert result.attempts == 3 * 12


def test_a_protocols_name_is_that_protocol_and_only_agents_are_refused_by_the_fast_engine():
    fields = {"nodes": 6, "eps": 0.05}
    named = jamnet.run(jamnet.Scenario(**fields, agent="resilient"), "fast")
    assert named.summary() == jamnet.run(jamnet.Scenario(**fields), "fast").summary()
    with pytest.raises(jamnet.InputError, match="no agents"):
        jamnet.run(jamnet.Scenario(**fields, agent="event-triggered"), "fast")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"agent": "laplacain"}, "did you mean 'laplacian'"),
        ({"roles": {"c": "leader"}}, "'c', which is not among the nodes"),
        ({"roles": {"a": "leader"}, "faulty": {"a": "crash"}}, "two agents"),
        ({"faulty": {"a": "crash", "b": "crash"}}, "every node is faulty"),
        ({"faulty": {"a": "liar"}}, "'value'"),
        ({"agent": "msr", "params": {"f": 0.5}}, "f must be a whole number"),
        ({"agent": "laplacian", "params": {"gain": math.nan}}, "gain must be a number"),
        ({"protocol": "laplacian"}, "give it with --agent"),
    ],
)
def test_bad_input(fields, message):
    with pytest.raises(jamnet.InputError, match=message):
        jamnet.run(jamnet.Scenario(**PAIR, **fields))


@pytest.mark.filterwarnings("error")
def test_numpy_scalars_are_numbers():
    async def single(node):
        node.rate, node.state = np.float32(0.5), np.int8(2)

    result = jamnet.run(jamnet.Scenario(graph=[(0, 1)], agent=single, until=1))
    assert result.x_final == {"0": 2.5, "1": 2.5}


@pytest.mark.parametrize("reads_tell", [False, True])
def test_a_lie_that_cannot_reach_a_payload_gets_a_notice(reads_tell, caplog):
    async def announcing(node):
        node.send(node.tell(node.neighbours[0]) if reads_tell else node.state)
        node.state = (await node.receive())[1]

    fields = {"agent": announcing, "faulty": {"b": "liar"}, "params": {"value": 5}, "until": 1}
    assert jamnet.run(jamnet.Scenario(**PAIR, **fields)).x_final["a"] == (5 if reads_tell else 1)
    assert ("those messages are honest" in caplog.text) != reads_tell
