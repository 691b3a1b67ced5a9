import math

import attrs
import pytest
import trio

import jamnet
from jamnet.engines.fast import scope
from jamnet.engines.monitor import Monitor
from jamnet.engines.running import execute
from jamnet.results.result import history_of
from jamnet.scenarios.setup import prepare

from .random_runs import compared, differences, outage, random_scenario

PAIR = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.1}


@pytest.mark.parametrize("first", range(0, 80, 10))
def test_the_engines_agree_on_everything(first):
    for seed in range(first, first + 10):
        assert not differences(random_scenario(seed)), seed


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"drift": 1e-7},  # many ticks that nearly tie
        {"latency": 0.002, "jitter": 0.02},  # many messages in flight on a link
        {"protocol": "nominal", "topology": "star"},
    ],
)
def test_they_agree_on_a_larger_network(fields):
    assert not differences(jamnet.Scenario(nodes=60, eps=0.05, until=0.06, **fields))


@pytest.mark.parametrize(
    "fields",
    [
        {"jammer": "pulses"},
        {"loss": 1},
        {"schedule": [(0, 1, 0, 50)]},
        {"loss": 1, "latency": 0.01},
    ],
)
def test_the_engines_apply_the_stall_rule_alike(fields):
    assert not differences(jamnet.Scenario(topology="line", nodes=3, eps=0.1, **fields))


def test_an_absence_for_good_ends_the_run_as_it_begins():
    absent = [(0, 1, 0.0123, math.inf)]
    result, fields = compared(jamnet.Scenario(**PAIR, schedule=[(0, 1, 0, 1)], absent=absent))
    assert (result.stop, result.t_end, fields) == ("partitioned", 0.0123, [])


@pytest.mark.parametrize("kind", ["jam", "plan", "chain", "time-out", "loop"])
def test_they_wait_alike_for_jamming_that_ends(kind):
    params = {"kind": kind, "windows": 1.5}
    result, fields = compared(jamnet.Scenario(**PAIR, jammer=outage, params=params))
    assert (result.stop, fields) == ("converged", [])


def test_a_patrol_over_fixed_positions_leaves_its_discs():
    # The disc moves by 0.1 every 0.1 s, and node 1 is within its radius from 0.8 s on.
    params = {"waypoints": "0,0;9,0", "radius": 0.25, "speed": 1, "step": 0.1}
    fields = {"graph": [(0, 1)], "x0": [0, 9], "positions": {0: (0, 5), 1: (1, 0)}, "until": 1}
    result = jamnet.run(jamnet.Scenario(**fields, jammer="patrol", params=params), "fast")
    assert [disc.x for disc in history_of(result).discs] == pytest.approx(
        [k / 10 for k in range(11)]
    )
    assert result.jamming[0] == ("0", "1", 0.8, 1.0)


@pytest.mark.parametrize("fields", [{"drift": 0.999999999}, {"jitter": 900}, {"latency": 2000}])
def test_they_agree_where_64_bits_are_nearly_full(fields):
    for seed in range(5):
        wide = {"graph": [(0, 1)], "x0": [0, 2000], "jammer": "none", "until": 0.05, "seed": seed}
        assert not differences(jamnet.Scenario(**wide, **fields))


@pytest.mark.parametrize("latency", [0, 0.001])
def test_a_run_at_rest_goes_on_until_its_earliest_end(latency):
    setup = prepare(jamnet.Scenario(graph=[(0, 1)], x0=[0, 0], jammer="none", latency=latency))
    setup = attrs.evolve(setup, earliest=setup.topology.scale.ticks(0.0123))
    assert execute(setup, "fast", Monitor()).t_end == 0.0123


async def listening(radio):
    await trio.sleep(0.01)
    await radio.attempt()


class Still:
    def heard(self, gap, link):
        return 0, link.retry

    def missed(self, link):
        return 0, link.retry


# Controls stay on under a jam, so the nodes pass each other and go on.
RUNAWAY = {"graph": [(0, 1), (0, 2)], "x0": [0, 2000, 2000], "protocol": "nominal", "until": 4600}
RUNAWAY["schedule"] = [(0, 1, 1, 4600), (0, 2, 1, 4600)]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"protocol": Still()}, "support a protocol of your own"),
        ({"latency": 3000}, "a delay of only"),
        (RUNAWAY, "64-bit states"),
        ({"jammer": "reactive"}, "reactive watches"),
        ({"jammer": listening}, "listening watches"),
        ({"positions": "state", "dims": 2, "agent": "laplacian"}, "positions that follow"),
        ({"dims": 2}, "support vector states"),
        ({"agent": "event-triggered"}, "no agents"),
        ({"messages": True}, "a message log"),
        ({"x0": [0, 10**4]}, "64-bit states"),
        ({"schedule": [(0, 1, 0, 10**4)], "until": 10**5}, "64-bit clock"),
    ],
)
def test_it_refuses_what_it_cannot_do_exactly(fields, reason):
    with pytest.raises(jamnet.InputError, match=f"fast engine cannot run this.*{reason}"):
        jamnet.run(jamnet.Scenario(nodes=2, degree=1, **fields), "fast")


def test_a_fault_counts_only_if_the_run_gets_that_far():
    async def late(radio, at):
        await trio.sleep(at)
        raise ValueError

    fields = {**PAIR, "jammer": late}
    assert jamnet.run(jamnet.Scenario(**fields, params={"at": 0.5}), "fast").t_star == 0.46875
    with pytest.raises(jamnet.PluginError, match=r"t = 0\.4 s"):
        jamnet.run(jamnet.Scenario(**fields, params={"at": 0.4}), "fast")


def test_without_numba_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(scope, "is_installed", lambda: False)
    with pytest.raises(jamnet.InputError, match=r"\[fast\]"):
        jamnet.run(jamnet.Scenario(), "fast")
