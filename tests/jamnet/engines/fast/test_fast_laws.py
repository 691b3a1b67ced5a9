"""Sampled laws on the fast engine: the Trio engine's results, or a reason why not."""

import math
import random
import signal

import attrs
import numpy as np
import pytest

import jamnet

numba = pytest.importorskip("numba")

from jamnet.engines.fast.laws import kinds, network, rounds  # noqa: E402
from tests.jamnet.engines.fast.random_laws import averaging, leaking, random_law_scenario, restless  # noqa: E402
from tests.jamnet.engines.fast.random_runs import compared, differences, off_centre, winding  # noqa: E402

RING = jamnet.Scenario(topology="ring", nodes=4, agent="laplacian", until=1)


def test_the_engines_agree_on_random_scenarios():
    scenarios = (random_law_scenario(seed) for seed in range(60))
    for scenario in (s for s in scenarios if s.until is not None or s.seed == 11):
        assert not differences(scenario), scenario.seed


def test_they_agree_on_a_users_law_with_several_axes_and_on_a_compiled_flow():
    assert not differences(attrs.evolve(RING, agent=averaging, dims=3))
    metrics = {"last": lambda result: result.signal("input", [1])[0, 0]}
    plant = jamnet.Plant(leaking, step=0.007)
    assert not differences(attrs.evolve(RING, plant=plant, metrics=metrics))
    noisy = attrs.evolve(plant, noise=0.01)
    assert not differences(attrs.evolve(RING, plant=noisy, goal=off_centre, invariant=winding))


def test_they_give_the_same_notice_of_a_coarse_step():
    plant = jamnet.Plant(leaking, step=9)
    fields = {"params": {"laplacian.period": 9, "gain": 0.01}, "jammer": "none", "until": 40}
    result, different = compared(attrs.evolve(RING, plant=plant, **fields))
    assert "too coarse" in result.notices[0]
    assert not different


def test_noise_and_absences_do_not_depend_on_the_stretches(monkeypatch):
    monkeypatch.setattr(network, "_MOST_INSTANTS", 16)
    plant = jamnet.Plant.linear(-1, 1, step=0.03)
    absent = [(0, 1, 0.1, 0.52), (0, 3, 0.3, math.inf)]
    fields = {"plant": attrs.evolve(plant, noise=0.1), "absent": absent, "record": 0.025}
    assert not differences(attrs.evolve(RING, **fields))


def test_a_failure_has_the_run_up_to_it():
    with pytest.raises(jamnet.PluginError) as caught:
        jamnet.run(attrs.evolve(RING, agent=faulty, params={"fault": 1}), "fast")
    result = caught.value.result
    assert (result.stop, result.t_end, result.attempts) == ("failed", 0.3, 4 * 4)
    assert result.states([0.3])[0].tolist() == list(result.x_final.values())


def test_they_agree_on_states_whose_ticks_no_float_holds():
    result, different = compared(attrs.evolve(RING, x0=[1000 / 3, 1000 / 7, -900.1, 17.7]))
    assert not different
    assert result.spread > 10


def test_ticks_become_seconds_as_in_python():
    rng = random.Random(0)
    ticks = [rng.choice([-1, 1]) * rng.getrandbits(rng.randint(50, 62)) for _ in range(20_000)]
    for digits in (3, 12, 15, 18):
        times = np.empty(len(ticks))
        rounds.fill_seconds(np.array(ticks), digits, times)
        assert times.tolist() == [tick / 10**digits for tick in ticks]


def compilations(**fields):
    with numba.core.event.install_recorder("numba:compile") as recorder:
        jamnet.run(attrs.evolve(RING, **fields), "fast")
    return [event.data["dispatcher"] for _, event in recorder.buffer if event.is_start]


def test_a_law_compiles_once_and_nothing_else_compiles_for_it():
    compilations(agent=restless, params={"gain": 1.0})
    assert not compilations(agent=restless, params={"gain": 0.3}, nodes=9)
    another = jamnet.sampled(period=0.1)(numba.njit(lambda view, gain=2.0: gain))
    assert compilations(agent=another) == [another.law]


def test_a_law_gets_arrays_and_text():
    def law(view, rates, word):
        return rates[view.index] * len(word), 1.0

    agent = jamnet.sampled(period=0.1)(numba.njit(law))
    params = {"rates": [0, 1, 2, 3], "word": "two"}
    result = jamnet.run(attrs.evolve(RING, agent=agent, params=params, x0=np.zeros((4, 2))), "fast")
    assert list(result.x_final.values()) == [[0, 1], [3, 1], [6, 1], [9, 1]]


def test_a_law_may_have_a_signature_or_spare_arguments():
    view = kinds.type_of_view(has_axes=False)
    whole = numba.njit(numba.int64(view, numba.float64))(lambda view, rate=2: 1.3 * rate)
    spare = numba.njit(lambda view, *rest: 2.0 + len(rest))
    for law in (whole, spare):
        scenario = attrs.evolve(RING, agent=jamnet.sampled(period=0.1)(law), x0=[0] * 4)
        assert jamnet.run(scenario, "fast").mean == 2


@jamnet.sampled(period=0.1)
@numba.njit
def faulty(view, fault):
    rates = np.zeros(2 if fault == 0 else 1)
    if fault == 1 and view.now > 0.25 and view.index == 2:
        rates[0] = math.nan
    if fault == 2:
        view.memory[0] += 1
    return rates


@jamnet.sampled(period=0.1)
@numba.njit
def misspelt(view):
    return view.herd.sum()


@jamnet.sampled(period=0.1)
@numba.njit
def noisy(view):
    return random.random()


@jamnet.sampled(period=0.1)
@numba.njit
def silent(view):
    pass


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_a_fault_in_a_law_is_named_with_its_line(engine):
    for law, fault, words, line in [
        (faulty, 0, "node 0 at t = 0 s: an input must be a finite number, not [0. 0.]", "def "),
        (faulty, 1, "node 2 at t = 0.3 s: an input must be a finite number, not [nan]", "def "),
        (faulty, 2, "IndexError", "def faulty"),
        (misspelt, None, "Unknown attribute 'herd' of type View, which", "herd"),
        (noisy, None, "which no seed decides", "def noisy"),
        (silent, None, "an input must be a", "def silent"),
    ]:
        params = {} if fault is None else {"fault": fault}
        with pytest.raises(jamnet.PluginError) as caught:
            jamnet.run(attrs.evolve(RING, agent=law, params=params), engine)
        _, where = str(caught.value).splitlines()
        assert words in str(caught.value)
        assert __file__ in where
        assert line in where


async def idle(node):
    pass


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"agent": jamnet.sampled(1)(lambda view: 0)}, "put it under @numba.njit"),
        ({"agent": jamnet.sampled(1)(numba.njit(fastmath=True)(lambda view: 0))}, "fastmath"),
        ({"plant": jamnet.Plant(lambda t, x, u: u)}, "flow is plain Python"),
        ({"latency": 0.001}, "does not support latency"),
        ({"roles": {0: idle}}, "not idle"),
        ({"jammer": "reactive"}, "watches"),
        ({"params": {"gain": 1000}}, "leaves that range"),
    ],
)
def test_what_it_cannot_run_exactly_it_refuses(fields, words):
    with pytest.raises(jamnet.InputError, match=f"cannot run this: .*{words}"):
        jamnet.run(attrs.evolve(RING, **fields), "fast")


def test_ctrl_c_ends_the_run_with_what_it_has():
    pressed = []

    def stop(t, x):
        if t >= 1 and not pressed:
            pressed.append(t)
            signal.raise_signal(signal.SIGINT)
        return 1

    result = jamnet.run(attrs.evolve(RING, goal=stop, until=1000), "fast")
    assert result.stop == "interrupted"
    assert 1 <= result.t_end < 200
    assert result.attempts == 4 * (1 + int(100 * result.t_end + 1e-9))
