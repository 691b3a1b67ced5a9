"""Tests of the election, as you would write them for your own protocol. Run them with pytest."""

import pytest
import trio
from election import election
from hypothesis import given, settings
from hypothesis import strategies as st

import jamnet

NODES = range(5)


def leaders(net):
    return [node for node, log in net.logged().items() if log.get("role") == "leader"]


async def first_leader(net):
    with trio.fail_after(5):
        while not leaders(net):
            await trio.sleep(0.01)
    return leaders(net)[0]


@pytest.mark.trio
async def test_the_majority_replaces_a_leader_that_is_cut_off(virtual_clock):
    async with jamnet.live(election(loss=0.1)) as net:
        old = await first_leader(net)
        net.partition([old])
        await trio.sleep(2)
        [new] = set(leaders(net)) - {old}
        net.free()
        await trio.sleep(0.5)
        assert leaders(net) == [new]
    assert net.result().stop == "held"


async def restart_the_voters(net):
    """Node 4 misses the first election, and then asks those who voted in it."""
    net.partition([4])
    leader = await first_leader(net)
    net.free()
    net.partition([leader])
    for voter in set(NODES) - {leader, 4}:
        net.restart(voter)
    await trio.sleep(1)


@pytest.mark.trio
async def test_a_vote_outlives_a_restart(virtual_clock):
    async with jamnet.live(election()) as net:
        await restart_the_voters(net)


@pytest.mark.trio
async def test_a_forgotten_vote_is_caught(virtual_clock):
    with pytest.raises(AssertionError, match="one_leader was violated"):
        async with jamnet.live(election("forgets-vote")) as net:
            await restart_the_voters(net)


def test_an_attack_finds_the_vote_that_counts_twice():
    fields = {"budget": "eta=2,kappa=0.2,tau_f=0.2,tau_d=4", "until": 0.5}
    assert jamnet.run(election("counts-twice", **fields)).stop == "held"
    worst = jamnet.attack(election("counts-twice", **fields), workers=1)
    assert worst.stop == "violated"

    jams = worst.scenario.schedule
    assert jamnet.run(election(schedule=jams, **fields)).stop == "held"
    for spared in jams:  # it is shrunk: each jam is needed
        fewer = [jam for jam in jams if jam is not spared]
        assert jamnet.run(election("counts-twice", schedule=fewer, **fields)).stop == "held"


faults = st.one_of(
    st.tuples(st.just("partition"), st.sets(st.sampled_from(NODES), min_size=1, max_size=2)),
    st.tuples(st.just("restart"), st.sampled_from(NODES)),
    st.tuples(st.just("free"), st.none()),
)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), steps=st.lists(st.tuples(faults, st.floats(0, 0.4)), max_size=8))
def test_any_faults_leave_one_leader(seed, steps):
    async def main():
        async with jamnet.live(election(seed=seed, loss=0.1)) as net:
            for (fault, target), pause in steps:
                getattr(net, fault)(target)
                await trio.sleep(pause)
            net.free()
            await first_leader(net)

    trio.run(main, clock=jamnet.VirtualClock())
