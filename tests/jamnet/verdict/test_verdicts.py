"""Giving up never changes an answer that patience would give, and the words fit the stop."""

import random

import attrs
import pytest
import trio

import jamnet
from jamnet.verdict import protocol_stall

LINE = {"graph": [(0, 1), (1, 2)], "x0": [0, 0.03, 0.1], "eps": 0.003}
COARSE = LINE | {"x0": [0, 0.1, 0.3], "eps": 0.03}  # Δ* = 0.005


@pytest.fixture
def short_windows(monkeypatch):
    """The stall rule looks at COARSE once a second, as it does at LINE, for a tenth of the work."""
    monkeypatch.setattr(protocol_stall, "WINDOW_RETRIES", 200)


def outage(kind, links, start, end):
    async def one_jam(radio):
        await trio.sleep(start)
        await radio.jam(links, end - start)

    async def timed_out(radio):
        await trio.sleep(start)
        with trio.move_on_after(end - start):
            await radio.jam(links)
        await trio.sleep_forever()

    async def in_pieces(radio):
        await trio.sleep(start)
        for _ in range(4):
            await radio.jam(links, (end - start) / 4)
        await trio.sleep_forever()

    async def timed_pulses(radio):
        with trio.move_on_after(end):
            while True:
                await radio.jam(radio.links, 0)
        await trio.sleep_forever()

    if kind == "schedule":
        return {"schedule": [(*link, start, end) for link in links]}
    return {"jammer": locals()[kind]}


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_the_short_windows_last_a_second(short_windows, engine):
    assert jamnet.run(jamnet.Scenario(**COARSE, jammer="pulses"), engine).t_end == 1


@pytest.mark.parametrize("engine", ["trio", "fast"])
@pytest.mark.parametrize("seed", range(35))
def test_a_run_without_until_equals_one_with_a_distant_until(short_windows, seed, engine):
    rng = random.Random(seed)
    kind = ["schedule", "one_jam", "timed_out", "in_pieces", "timed_pulses"][seed % 5]
    end = rng.choice([1, 1, 2, 3]) + [0, -1e-9, 1e-9, -0.005, 0.005, -0.002, 0.3][seed % 7]
    links = rng.choice([LINE["graph"], LINE["graph"][:1]])
    more = rng.choice([{}, {}, {"loss": 0.3}, {"latency": 0.002}])
    scenario = jamnet.Scenario(**COARSE, **outage(kind, links, rng.choice([0, 0.01]), end), **more)
    patient = jamnet.run(attrs.evolve(scenario, until=100), engine)
    assert patient.stop == "converged"
    assert jamnet.run(scenario, engine).summary() == patient.summary()


def test_it_waits_out_a_minute_and_names_the_end_of_a_longer_jam(cli, write):
    flags = ["--topology", "line", "--nodes", 3, "--eps", 0.003, "--engine", "fast", "--schedule"]
    assert cli(*flags, write("a.csv", "0,1,0,60"), "--json").json["t_star"] > 60
    words = " ".join(cli(*flags, write("b.csv", "0,1,0,1e6")).out.split())
    assert "0–1 is known to end at t = 1e+06 s; a later --until waits" in words


def step(gap, threshold, link):
    if abs(gap) < threshold:
        return 0, link.retry
    return (1 if gap > 0 else -1), abs(gap) / (2 * link.degrees)


class Finer:
    def heard(self, gap, link):
        return step(gap, link.eps / 3, link)


class Noisy:
    def heard(self, gap, link):
        return step(gap + link.eps * (2 * link.random() - 1), link.eps, link)


class Slow:
    def missed(self, link):
        return 0, 7


async def test_converged_means_that_the_states_have_stopped(virtual_clock):
    async with jamnet.live(jamnet.Scenario(nodes=6, eps=0.02, protocol=Finer)) as net:
        result = await net.converged()
        await trio.sleep(0.5)
        assert list(net.states().values()) == list(result.x_final.values())
    assert result.largest_gap < 0.02 / 3


def test_a_protocol_that_never_rests_has_not_converged():
    result = jamnet.run(jamnet.Scenario(**LINE, jammer="none", protocol=Noisy, until=0.3))
    assert (result.stop, result.within_delta) == ("time-limit", True)


def test_the_stall_rule_waits_for_a_protocols_long_retry(short_windows):
    result = jamnet.run(jamnet.Scenario(**COARSE, schedule=[(0, 1, 0, 0)], protocol=Slow))
    assert result.t_star > 7


@pytest.mark.parametrize(
    ("flags", "said", "unsaid"),
    [
        ("--jammer none --until 0.05", "while the nodes were still making progress", "Stuck"),
        ("--jammer pulses --until 0.05", "they had not moved at all", "progress"),
        ("--jammer pulses", "had stopped making progress at t = 1 s", "Still apart"),
        ("--latency 0.02 --until 2 --jammer none", "were still moving", "Stuck"),
        ("--agent laplacian --until 0.05", "Time ran out at t = 0.05 s", "Weakest"),
    ],
)
def test_the_words_fit_the_stop(cli, flags, said, unsaid):
    words = " ".join(
        cli("--topology", "ring", "--nodes", 4, "--eps", 0.004, *flags.split()).out.split()
    )
    assert said in words
    assert unsaid not in words


@pytest.mark.parametrize(("middle", "said"), [(0.501, "all agree on"), (0.9, "did not converge")])
def test_nodes_that_are_cut_apart_may_still_agree(cli, write, middle, said):
    files = [
        "--x0",
        write("x.csv", f"0,0.5\n1,{middle}\n2,0.5"),
        "--schedule",
        write("s.csv", "0,1,0,inf"),
    ]
    done = cli("--topology", "line", "--nodes", 3, *files)
    assert (done.status, done.out.split()[0]) == (3, "Partitioned.")
    assert said in done.out


def test_states_are_found_by_node_in_every_way():
    x = jamnet.run(jamnet.Scenario(**LINE, jammer="none", until=0)).x_final
    assert (1 in x, "1" in x, 3 in x) == (True, True, False)
    assert (x.get(1), x.get(3), x.get(3, 0.5)) == (0.03, None, 0.5)


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_a_small_network_waits_out_a_long_chain_of_jams(engine):
    async def chain(radio):
        for _ in range(60):
            await radio.jam(radio.links, 0.5)

    scenario = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], jammer=chain)
    assert jamnet.run(scenario, engine).t_star == pytest.approx(30.5, abs=0.005)
