import pytest
import trio

import jamnet
from jamnet.scenarios import plugins


def pair(**fields):
    return jamnet.Scenario(**{"graph": [("a", "b")], "x0": [0, 1], "jammer": "none"} | fields)


async def counter(node):
    """Counts its starts, moves only in its first life, and tries to act as it dies."""
    node.disk.setdefault("starts", []).append(node.now)
    node.log(starts=len(node.disk["starts"]), remembers="seen" in node.data)
    node.data["seen"] = True
    if not node.now:
        node.rate = 1
    try:
        while True:
            await node.sleep(0.25)
            node.log(read=len(node.inbox()))
            node.send("hello")
    finally:
        node.disk["starts"].append("dying")
        node.state = 100
        node.rate = 100
        node.send("goodbye")
        node.log(dying=True)


def test_the_role_crashes_at_its_time_and_comes_back_afresh():
    seen = {}

    def note(now):
        seen[now.t] = now.x[0], now.logged["a"]

    fields = {"roles": {"a": "restart"}, "params": {"at": 0.5, "down": 0.625}, "messages": True}
    result = jamnet.run(pair(agent=counter, invariant=note, until=1.4, **fields))
    assert seen[0.25] == (0.25, {"starts": 1, "remembers": False, "read": 0})
    assert seen[0.5] == (0.5, {})
    assert seen[1.125] == (0.5, {"starts": 2, "remembers": False})
    assert seen[1.375] == (0.5, {"starts": 2, "remembers": False, "read": 1})  # that of t = 1.25
    assert result.sent == 5 + 2


async def test_a_test_does_the_same(virtual_clock):
    async with jamnet.live(pair(agent=counter)) as net:
        await trio.sleep(0.5)
        net.crash("a")
        await trio.sleep(0.625)
        assert net.logged()["a"] == {}
        net.restart("a")
        net.restart("a")
        await trio.sleep(0.275)
        assert net.logged()["a"] == {"starts": 2, "remembers": False, "read": 1}
        assert net.states()["a"] == 0.5
        assert net.result().sent == 5 + 2
        net.restart("a")
        net.crash("a")
        await trio.sleep(1)
        assert net.logged()["a"] == {}


@pytest.mark.parametrize("agent", [None, "laplacian"])
async def test_a_restarted_node_counts_again(virtual_clock, agent):
    scenario = jamnet.Scenario(topology="line", nodes=3, x0=[0, 0, 3], eps=0.2, agent=agent)
    async with jamnet.live(scenario) as net:
        net.crash(2)
        assert (await net.converged()).spread == 0
        net.restart(2)
        result = await net.converged()
    assert result.x_final["2"] == pytest.approx(1, abs=0.4)


def test_a_protocol_pauses_while_its_node_is_down():
    fields = {"roles": {"a": "restart"}, "params": {"at": 0.25, "down": 2}, "eps": 0.1}
    result = jamnet.run(pair(**fields))
    assert result.states([0.25, 2.25]).tolist() == [[0.25, 0.75]] * 2
    assert (result.stop, result.mean) == ("converged", 0.5)


def test_a_crashed_role_has_no_signals():
    seen = []

    async def agent(node):
        node.log(role="up")

    jamnet.run(
        pair(agent=agent, faulty={"a": "crash"}, params={"at": 0.5}, invariant=seen.append, until=1)
    )
    assert [(now.t, now.logged["a"]) for now in seen] == [(0, {"role": "up"}), (0.5, {}), (1, {})]


def test_a_users_entry_point_named_restart_keeps_its_meaning(monkeypatch):
    class Point:
        @staticmethod
        def load():
            async def restart(node, at):
                node.state = at

            return restart

    class Points(dict):
        names = frozenset({"restart"})

    monkeypatch.setattr(plugins, "_entry_points", lambda kind: Points(restart=Point))
    assert jamnet.run(pair(agent="restart", params={"at": 7}, until=1)).mean == 7
