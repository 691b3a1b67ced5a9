import random

import pytest
import trio

import jamnet
from jamnet.fast import engine
from tests.jammer.hostile import hostile, random_budget


def both(scenario):
    return [jamnet.run(scenario, name).summary() | {"engine": ""} for name in ("trio", "fast")]


async def deaf(radio):
    await hostile(radio, listening=False)


@pytest.mark.parametrize("seed", range(80))
def test_the_engines_agree_on_everything(seed):
    rng = random.Random(seed)
    jammer = rng.choice(
        ["pwm", "random", "periodic", "constant", "pulses", deaf, ["pwm", "pulses"]]
    )
    scenario = jamnet.Scenario(
        topology=rng.choice(["ring", "line", "star", "grid", "complete", "geometric"]),
        nodes=rng.randint(2, 8),
        eps=rng.choice([0.03, 0.05, 0.1, 0.137]),
        seed=seed,
        jammer=jammer,
        budget=rng.choice([None, random_budget(seed)]),
        loss=rng.choice([0, 0, 0.3]),
        until=rng.choice([0, 0.3, 2]),
    )
    emulated, compiled = both(scenario)
    assert compiled == emulated


@pytest.mark.parametrize(
    "fields", [{"jammer": "pulses"}, {"loss": 1}, {"schedule": [(0, 1, 0, 50)]}]
)
def test_the_engines_apply_the_stall_rule_alike(fields):
    emulated, compiled = both(jamnet.Scenario(topology="line", nodes=3, eps=0.02, **fields))
    assert compiled == emulated


async def listening(radio):
    await trio.sleep(0.01)
    await radio.attempt()


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"latency": 0.001}, "latency"),
        ({"drift": 0.01}, "drift"),
        ({"protocol": "nominal"}, "only the resilient"),
        ({"jammer": "reactive"}, "reactive watches"),
        ({"jammer": listening}, "listening watches"),
        ({"messages": True}, "messages"),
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

    fields = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.1, "jammer": late}
    assert jamnet.run(jamnet.Scenario(**fields, params={"at": 0.5}), "fast").t_star == 0.46875
    with pytest.raises(jamnet.PluginError, match=r"t = 0\.4 s"):
        jamnet.run(jamnet.Scenario(**fields, params={"at": 0.4}), "fast")


def test_without_numba_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(engine, "is_installed", lambda: False)
    with pytest.raises(jamnet.InputError, match=r"\[fast\]"):
        jamnet.run(jamnet.Scenario(), "fast")
