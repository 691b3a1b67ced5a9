import subprocess
import sys

import pytest
import trio

import jamnet
from tests.conftest import environment

PAIR = jamnet.Scenario(graph=[("a", "b")], x0=[0, 1], eps=0.1, jammer="none", seed=7)


async def test_jam_free_and_converge(virtual_clock):
    await trio.sleep(5)
    async with jamnet.live(PAIR) as net:
        net.jam(("a", "b"))
        await trio.sleep(1)
        assert (net.now, net.states()) == (1, {"a": 0, "b": 1})
        net.free(("b", "a"))
        await trio.sleep(0.25)
        assert net.states() == {"a": 0.25, "b": 0.75}
        result = await net.converged()
    assert (result.t_star, result.failed, result.guarantee) == (1 + 15 / 32, 40, "observed")


async def test_a_live_run_is_the_same_run(virtual_clock):
    scenario = jamnet.Scenario(nodes=10, eps=0.02)
    for _ in range(2):
        async with jamnet.live(scenario) as net:
            await trio.sleep(0.0123)
            assert (await net.converged()).summary() == jamnet.run(scenario).summary()


async def test_a_deadline_bounds_the_wait_and_the_network_goes_on(virtual_clock):
    async with jamnet.live(PAIR) as net:
        net.jam(net.links)
        with pytest.raises(trio.TooSlowError), trio.fail_after(200):
            await net.converged()
        assert net.now == 200
        net.free()
        assert (await net.converged()).t_star == 200 + 15 / 32


async def test_without_a_deadline_a_hopeless_wait_ends_too(virtual_clock):
    async with jamnet.live(PAIR) as net:
        net.jam(net.links)
        with pytest.raises(trio.TooSlowError, match="stuck links: a–b"):
            await net.converged()


async def test_two_tasks_can_wait_and_a_third_can_free(virtual_clock):
    times = []

    async def wait(net):
        times.append((await net.converged()).t_star)

    async with jamnet.live(PAIR) as net, trio.open_nursery() as nursery:
        net.jam(net.links)
        nursery.start_soon(wait, net)
        nursery.start_soon(wait, net)
        await trio.sleep(2)
        net.free()
    assert times == [2 + 15 / 32] * 2


async def test_a_faulty_strategy_fails_the_test_plainly(virtual_clock):
    async def broken(radio):
        await trio.sleep(0.1)
        raise ValueError

    with pytest.raises(jamnet.PluginError, match=r"t = 0\.1 s"):
        async with jamnet.live(jamnet.Scenario(nodes=6, jammer=broken)):
            await trio.sleep_forever()


async def test_another_clock_is_told_what_to_do(autojump_clock):
    with pytest.raises(jamnet.InputError, match="virtual_clock"):
        async with jamnet.live(PAIR):
            pass


def test_a_failure_in_a_users_project_shows_the_seed_and_the_time(write):
    write(
        "test_mine.py",
        """
import jamnet, pytest, trio

@pytest.mark.trio
async def test_it(virtual_clock):
    async with jamnet.live(jamnet.Scenario(nodes=6, seed=17)) as net:
        await trio.sleep(0.125)
        assert not net.links
""",
    )
    command = [sys.executable, "-m", "pytest"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert "1 failed" in done.stdout
    assert "seed 17, virtual time 0.125 s" in done.stdout
    assert "ExceptionGroup" not in done.stdout


def test_the_plugin_imports_nothing_heavy():
    code = "import jamnet.testing.plugin, sys; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=environment()
    )
    loaded = set(done.stdout.split())
    assert "jamnet" in loaded
    assert not loaded & {"numpy", "networkx", "matplotlib", "numba", "trio"}


async def test_a_test_can_set_a_state(virtual_clock):
    async with jamnet.live(PAIR) as net:
        await net.converged()
        await trio.sleep_until(1)
        net.set_state("a", 0)
        net.set_state("b", 1)
        assert net.states() == {"a": 0, "b": 1}
        result = await net.converged()
    # The next attempt is at 15/32 + 22 Δ*, and from there all goes as it did from the start.
    assert result.t_star == pytest.approx(2 * 15 / 32 + 22 * 0.025, abs=1e-12)
    assert (result.guarantee, result.states(1.01).tolist()) == ("none", [0, 1])


@pytest.mark.parametrize("agent", [None, "laplacian"])
async def test_survivors_of_a_crash_converge(virtual_clock, agent):
    async with jamnet.live(jamnet.Scenario(topology="ring", nodes=5, eps=0.02, agent=agent)) as net:
        await trio.sleep(0.02)
        net.crash(2)
        net.set_state(2, 9)
        with trio.fail_after(60):
            result = await net.converged()
        with pytest.raises(jamnet.InputError, match="7 is not a node"):
            net.crash(7)
    assert result.x_final[2] == 9
    assert result.largest_gap < 0.02
    assert result.overshoot == 0


@pytest.mark.parametrize("agent", [None, "laplacian"])
async def test_a_crashed_bridge_ends_the_wait(virtual_clock, agent):
    async with jamnet.live(jamnet.Scenario(topology="line", nodes=3, agent=agent)) as net:
        net.crash(1)
        with pytest.raises(trio.TooSlowError):
            await net.converged()


async def test_live_agents_are_the_same_run(virtual_clock):
    scenario = jamnet.Scenario(nodes=6, eps=0.02, agent="laplacian")
    async with jamnet.live(scenario) as net:
        assert (await net.converged()).summary() == jamnet.run(scenario).summary()
