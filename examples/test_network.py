"""Async tests, as you would write them in your own project. Run them with ``pytest``."""

import pytest
import trio

import jamnet

RING = jamnet.Scenario(topology="ring", nodes=6, eps=0.01, jammer="none")


@pytest.mark.trio
async def test_one_dead_link_does_not_stop_a_ring(virtual_clock):
    async with jamnet.live(RING) as net:
        net.jam((0, 1))
        with trio.fail_after(5):
            result = await net.converged()
    assert result.within_delta


@pytest.mark.trio
async def test_a_cut_off_node_waits_and_then_catches_up(virtual_clock):
    async with jamnet.live(RING) as net:
        start = net.states()[0]
        net.jam([(0, 1), (0, 5)])
        await trio.sleep(2)
        assert net.states()[0] == start
        net.free()
        with trio.fail_after(5):
            result = await net.converged()
    assert result.t_star > 2
