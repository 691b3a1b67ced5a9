"""Polls and sends to all neighbours, and the loop that the built-in laws share."""

import pytest
import trio

import jamnet


async def by_hand(node):
    while True:
        heard = await node.poll()
        node.rate = sum(x - node.state for x in heard.values())
        await node.sleep(0.05)


async def stuttering(node):
    """Stops following at the very ticks at which a round would begin."""
    while True:
        with trio.move_on_after(0.15):
            await node.follow()
        await trio.sleep(0.05)


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"latency": 0.004, "jitter": 0.003, "drift": 0.1, "loss": 0.2},
        {"roles": {1: stuttering, 2: "restart"}},
        {"absent": [(0, 1, 0.1, 0.5), (0, 4, 0.2, 0.7)], "jammer": "reactive"},
    ],
)
def test_a_law_that_wakes_once_a_round_equals_one_that_wakes_twice(fields):
    usual = {"topology": "ring", "nodes": 5, "until": 1.3} | fields
    built_in = jamnet.Scenario(agent="laplacian", params={"laplacian.period": 0.05}, **usual)
    ours = jamnet.run(built_in)
    theirs = jamnet.run(jamnet.Scenario(agent=by_hand, **usual))
    assert ours.x_final == pytest.approx(theirs.x_final, abs=1e-12)
    assert (ours.attempts, ours.failed, ours.sent) == (theirs.attempts, theirs.failed, theirs.sent)


def star(hub, **fields):
    return jamnet.Scenario(
        graph=[(0, 1), (0, 2)], x0=[0, 1, 2], jammer="none", until=1, roles={0: hub}, **fields
    )


async def listening(node):
    await node.sleep(0.5)
    node.log(got=str([payload for _, payload in node.inbox()]))


def test_only_a_link_that_is_named_is_attempted_while_it_is_absent():
    async def hub(node):
        payload = [1]
        node.send(payload)
        payload[0] = 2
        node.send(payload, to=[1, 2])
        node.send(3)
        node.log(all=len(await node.poll()), named=len(await node.poll(2)))

    seen = []
    result = jamnet.run(star(hub, agent=listening, absent=[(0, 2, 0, 9)], invariant=seen.append))
    assert seen[-1].logged == {
        0: {"all": 1, "named": 0},
        1: {"got": "[[1], [2], 3]"},
        2: {"got": "[]"},
    }
    assert [(link.attempts, link.failed) for link in result.links] == [(4, 0), (2, 2)]


def test_an_endless_send_is_caught_though_no_link_is_present():
    async def hub(node):
        while True:
            node.send(1)

    with pytest.raises(jamnet.PluginError, match="keeps sending"):
        jamnet.run(star(hub, absent=[(0, 1, 0, 9), (0, 2, 0, 9)]))


def test_waves_order_the_messages_of_one_instant():
    async def echo(node):
        if node.name == 0:
            node.send(0, to=1)
        while True:
            sender, count = await node.receive()
            if count < 3:
                node.send(count + 1, to=sender)

    result = jamnet.run(star(echo, agent=echo, messages=True))
    assert [message.wave for message in result._history.messages] == [0, 1, 2, 3]
