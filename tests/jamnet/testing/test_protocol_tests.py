"""What a test of a protocol has: partitions, one-way jams, results, violations and evidence."""

import pytest
import trio

import jamnet
from channel.clock import story_of


async def beacon(node):
    """Logs whom it heard in the last tenth of a second."""
    while True:
        node.send({"from": node.name, "text": "a\x1b[2Jb"})
        await node.sleep(0.1)
        node.log(heard="".join(sorted(sender for sender, _ in node.inbox())))


def four(**fields):
    graph = ["ab", "ac", "ad", "bc", "bd", "cd"]
    return jamnet.Scenario(
        graph=list(map(tuple, graph)), jammer="none", **{"agent": beacon} | fields
    )


async def heard(net):
    await trio.sleep(0.3)
    return [log["heard"] for log in net.logged().values()]


async def test_partitions_and_one_way_jams(virtual_clock):
    async with jamnet.live(four()) as net:
        net.partition(["a", "b"])
        assert await heard(net) == ["b", "a", "d", "c"]
        net.free()
        net.partition("a", {"b"}, duration=0.3)
        assert await heard(net) == ["", "", "d", "c"]
        net.jam(("b", "a"), one_way=True)
        assert await heard(net) == ["cd", "acd", "abd", "abc"]
        net.free(("a", "b"))
        net.partition(["a", "b", "c", "d"])
        assert await heard(net) == ["bcd", "acd", "abd", "abc"]
        assert net.result().guarantee == "none"


@pytest.mark.parametrize(
    ("groups", "words"),
    [((), "needs a group"), ((["a"], ["a"]), "two groups"), (([["a"]],), "not a node")],
)
async def test_a_bad_partition_is_named(virtual_clock, groups, words):
    async with jamnet.live(four()) as net:
        with pytest.raises(jamnet.InputError, match=words):
            net.partition(*groups)


@pytest.mark.parametrize(
    "fields", [{"agent": None}, {"agent": "laplacian"}, {"goal": lambda t, x: x, "until": 9}]
)
async def test_the_result_so_far_changes_nothing(virtual_clock, fields):
    ends = []
    for is_asked in (False, True):
        async with jamnet.live(four(**fields)) as net:
            for step in range(3):
                if is_asked:
                    result = net.result()
                    assert (result.stop, result.t_end) == ("time-limit", step / 50)
                await trio.sleep(0.02)
            ends.append(net.result().summary())
    assert ends[0] == ends[1]


def never_alone(now):
    return all(log.get("heard") != "" for log in now.logged.values())


async def test_a_violation_fails_the_test_at_once_with_the_evidence(virtual_clock):
    async def story():
        await trio.sleep(0.25)
        net.crash("d")
        net.partition(["a"])
        await trio.sleep_forever()

    with pytest.raises(AssertionError, match=r"never_alone was violated at t = 0.4 s") as caught:
        async with jamnet.live(four(invariant=never_alone, seed=3)) as net:
            await story()
    assert (net.now, net.result().stop) == (0.4, "violated")
    notes = "\n".join(caught.value.__notes__)
    assert notes == story_of(virtual_clock)
    lines = [" ".join(line.split()) for line in notes.splitlines()]
    assert lines[0] == "jamnet: seed 3, virtual time 0.4 s"
    assert r"0.3 s a → b blocked {'from': 'a', 'text': 'a\x1b[2Jb'}" in lines
    assert any(line.startswith("0.3 s b → d node down") for line in lines)
    assert {"from 0.25 s on: a–b, a–c, a–d", "b: heard='c'", "d: down since 0.25 s"} < set(lines)


async def test_the_end_of_the_block_is_looked_at_too(virtual_clock):
    async def rising(node):
        node.rate = 1

    with pytest.raises(AssertionError, match="violated at t = 5 s"):
        async with jamnet.live(four(agent=rising, invariant=lambda now: 3 - now.x)):
            await trio.sleep(5)


async def test_with_an_invariant_converged_waits_for_until(virtual_clock):
    async with jamnet.live(four(invariant=never_alone, until=0.5)) as net:
        result = await net.converged()
    assert (result.stop, result.t_end) == ("held", 0.5)
    async with jamnet.live(four(invariant=never_alone)) as net:
        with pytest.raises(jamnet.InputError, match="needs the scenario's until"):
            await net.converged()


async def test_a_fault_has_the_run_so_far_with_its_notices(virtual_clock):
    async def failing(node):
        for _ in range(3001 * (node.name == "a")):
            node.send(1, to="b")
        await node.sleep(0.5)
        raise ValueError

    with pytest.raises(jamnet.PluginError) as caught:
        async with jamnet.live(four(agent=failing)):
            await trio.sleep(1)
    result = caught.value.result
    assert isinstance(result, jamnet.Result)
    assert (result.stop, result.t_end) == ("failed", 0.5)
    assert "unread messages" in result.notices[0]
