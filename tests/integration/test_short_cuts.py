"""Each short cut of the Trio engine gives what single messages do, which a log of them forces."""

import random

import attrs
import pytest
import trio

import jamnet

BUDGET = jamnet.Budget(eta=2, kappa=0.05, tau_f=0.02, tau_d=2)


def facts(result):
    links = [(k.attempts, k.failed, k.longest_blackout) for k in result.links]
    return result.fingerprint, result.stop, result.t_end, result.sent, result.jamming, links


def both_ways(scenario):
    return [facts(jamnet.run(attrs.evolve(scenario, messages=log))) for log in (False, True)]


def small(seed, **fields):
    rng = random.Random(seed)
    return jamnet.Scenario(
        topology=rng.choice(["ring", "star", "complete", "line"]),
        nodes=rng.randint(3, 6),
        eps=0.05,
        seed=seed,
        loss=rng.choice([0, 0.2]),
        budget=rng.choice([None, BUDGET]),
        **{"until": 0.6} | fields,
    )


class Lopsided:
    """Its two ends wait for different times, some far below Δ*, and it reads Trio's clock."""

    def heard(self, gap, link):
        control = 0 if abs(gap) < link.eps else 1 if gap > 0 else -1
        return control, link.retry * (0.2 + link.random() + (gap > 0) + trio.current_time())

    def missed(self, link):
        return link.control if link.random() < 0.3 else 0, link.retry * (2 + link.control) / 3


@pytest.mark.parametrize("seed", range(16))
def test_a_users_protocol_whose_ends_differ(seed):
    jammer = ["pwm", "none", "random", "worst-case"][seed % 4]
    quick, plain = both_ways(small(seed, protocol=Lopsided(), jammer=jammer))
    assert quick == plain


def test_a_protocols_first_fault_is_the_one_reported():
    class Brittle:
        def heard(self, gap, link):
            assert abs(gap) > 0.1
            return (1 if gap > 0 else -1), abs(gap) / (2 * link.degrees)

    faults = []
    for log in (False, True):
        x0 = [0, 3, 1, 5, 2, 7, 4, 9]
        scenario = jamnet.Scenario(
            topology="ring", nodes=8, x0=x0, protocol=Brittle(), messages=log
        )
        with pytest.raises(jamnet.PluginError) as caught:
            jamnet.run(scenario)
        faults.append(str(caught.value))
    assert faults[0] == faults[1]
    assert "at t = 0 s" not in faults[0]


@pytest.mark.parametrize("seed", range(16))
def test_a_strategy_that_listens_and_only_later_looks(seed):
    seen = []

    async def latecomer(radio):
        seen.append([])
        look_from = radio.rng.uniform(0, 0.2)
        while True:
            some = radio.rng.choice([None, radio.links[:2], radio.rng.choice(radio.links)])
            link = await radio.attempt(some)
            seen[-1].append((radio.now, link))
            if radio.now > look_from:
                seen[-1].append((radio.spy().states(), radio.spy().next_attempt(radio.links[-1])))
            if radio.rng.random() < 0.5:
                await radio.jam(link, radio.rng.choice([0, 0.003]))
            elif radio.rng.random() < 0.3:
                await trio.sleep(0.002)

    quick, plain = both_ways(small(seed, jammer=latecomer))
    assert quick == plain
    assert seen[0] == seen[1]


async def unruly(node):
    """Mostly in synchronous rounds, with all that may disturb one."""

    async def meddle():
        match node.rng.randrange(14):
            case 0:
                node.send("news")
            case 1:
                await node.poll(node.neighbours[0])
            case 2:
                with trio.move_on_after(node.rng.choice([0, 0.01, 0.02])):
                    await node.follow()
            case 3:
                async with trio.open_nursery() as brief:
                    brief.start_soon(node.poll)
                    await trio.lowlevel.checkpoint()
                    brief.cancel_scope.cancel()
            case 4 if node.now > 0.3:
                node.tell = lambda _: node.state + node.rng.random()

    async with trio.open_nursery() as nursery:
        while True:
            nursery.start_soon(meddle)
            for _ in range(node.rng.choice([1, 1, 1, 2])):
                node.rate = sum(x - node.state for x in (await node.poll()).values())
            await node.sleep(node.rng.choice([0.01, 0.01, 0.01, 0.02]))


@pytest.mark.parametrize("seed", range(16))
def test_agents_that_poll_together(seed):
    jammer = ["pwm", "none", "worst-case", "random"][seed % 4]
    roles = {0: "resilient"} if seed % 3 == 0 else {}
    quick, plain = both_ways(small(seed, agent=unruly, roles=roles, jammer=jammer))
    assert quick == plain
