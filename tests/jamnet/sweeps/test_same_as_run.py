"""Whatever ``run`` accepts, ``sweep`` accepts, and its row is that run. The cases are drawn."""

import importlib
import random
import re

import attrs
import numpy as np
import pytest

import jamnet

COMPARED = ("stop", "fingerprint", "t_star", "t_end", "spread", "mean", "sent", "residual")
COMPARED += ("margin", "clipped_jams", "guarantee")
FORMS = [list, np.array, np.asfortranarray, lambda rows: tuple(map(tuple, rows))]


def matrix(draw, rows, columns):
    return [[round(draw.uniform(0.2, 1.5), 2) for _ in range(columns)] for _ in range(rows)]


def any_plant(draw, dims):
    """A plant or None, and how many inputs it has."""
    kind = draw.choice(["none", "linear", "linear", "flow"])
    if kind == "none":
        return None, dims
    inputs = draw.randint(1, 2)
    a, b = -np.array(matrix(draw, dims, dims)), np.array(matrix(draw, dims, inputs))
    noise = draw.choice([None, None, 0.01])
    if kind == "linear":
        return jamnet.Plant.linear(a, b, step=0.05, noise=noise), inputs

    def flow(t, x, u):
        rates = np.sin(x).reshape(-1, dims) @ a.T + u.reshape(-1, inputs) @ b.T
        return rates.reshape(x.shape)

    return jamnet.Plant(flow, inputs, step=0.05, noise=noise), inputs


def any_setting(draw):
    """All but the plant and the agent."""
    fields = {"topology": draw.choice(["ring", "line", "star"]), "nodes": draw.randint(3, 4)}
    fields |= {"until": 0.3, "seed": draw.randrange(100), "eps": draw.choice([1e-6, 0.05])}
    fields["jammer"] = draw.choice(["none", "periodic", "random"])
    extras = {
        "loss": 0.2,
        "latency": 0.001,
        "at_once": 1,
        "budget": "eta=2,kappa=0.1,tau_f=0.1,tau_d=2",
        "absent": [(0, 1, 0.1, 0.2)],
        "goal": lambda t, x: x - x.mean(),
        "invariant": lambda now: 1 - abs(now.x).max(),
    }
    return fields | {name: value for name, value in extras.items() if draw.random() < 0.25}


@jamnet.sampled(period=0.05)
def plain_law(view, gain):
    gaps = (view.heard - view.state).reshape(len(view.heard), -1)
    return np.asarray(gain) @ gaps[view.answered].sum(axis=0)


def assert_same(scenario, name, values, engine):
    """Sweep over one parameter, and make each run by itself."""
    done = jamnet.sweep(scenario, seeds=1, vary={name: values}, workers=1, engine=engine)
    for row, value in zip(done.rows, values, strict=True):
        alone = jamnet.run(attrs.evolve(scenario, params=scenario.params | {name: value}))
        assert row["error"] is None
        assert {key: row[key] for key in COMPARED} == {key: getattr(alone, key) for key in COMPARED}
    assert done.rows[0]["fingerprint"] != done.rows[1]["fingerprint"]


@pytest.mark.parametrize("seed", range(12))
def test_plants_and_matrix_parameters(made, seed):
    draw = random.Random(seed)
    dims = draw.randint(1, 3)
    plant, inputs = any_plant(draw, dims)
    agent = draw.choice(["laplacian", "laplacian", "msr", plain_law])
    params = {f"{getattr(agent, '__name__', agent)}.period": 0.05}
    if agent == "msr":
        params["f"] = 0
    scenario = jamnet.Scenario(
        **any_setting(draw), dims=dims, plant=plant, agent=agent, params=params
    )
    gains = [draw.choice(FORMS)(matrix(draw, inputs, dims)) for _ in range(2)]
    assert_same(scenario, "gain", gains, "trio")


HEAD = """
import typing, numba, numpy as np, jamnet, knobs
from numba import extending, njit
class Gains(typing.NamedTuple):
    own: float
    rows: np.ndarray
weight, table = 1.0, np.ones(1)
"""
LAW = """
@jamnet.sampled(period=0.05)
@njit
def law(view, gains):
    return gains.own * gains.rows[0, 1] * helper(view.heard[0] - view.state)
"""
DECORATORS = [
    "njit",
    "njit('float32(float64)')",
    "extending.register_jitable",
    "numba.vectorize(['f8(f8)'])",
]
SOURCES = ["weight", "table[0]", "knobs.WEIGHT", "(lambda: weight)()"]


@pytest.mark.parametrize("seed", range(len(DECORATORS)))
def test_laws_and_their_helpers_even_after_a_global_has_changed(
    shared_workers, modules, write, caplog, seed
):
    pytest.importorskip("numba")
    draw = random.Random(seed)
    decorator = DECORATORS[seed % len(DECORATORS)]
    source = draw.choice(SOURCES)
    write("knobs.py", "WEIGHT = 1.0")
    write("mine.py", f"{HEAD}helper = {decorator}(lambda gap: {source} * gap){LAW}")
    mine = importlib.import_module("mine")
    gains = [mine.Gains(draw.random(), np.array(matrix(draw, 1, 2))) for _ in range(2)]
    plant = draw.choice([None, jamnet.Plant.linear([[-1]], [[1]], step=0.05)])
    scenario = jamnet.Scenario(
        **any_setting(draw), plant=plant, agent=mine.law, params={"gains": gains[0]}
    )
    before = jamnet.run(scenario).fingerprint
    is_fixed = "vectorize" in decorator  # numba cannot compile a ufunc again
    if is_fixed:
        assert_same(scenario, "gains", gains, "trio")
    mine.weight = mine.table[0] = mine.knobs.WEIGHT = 2.0
    if is_fixed:
        jamnet.sweep(scenario, seeds=1, workers=1, engine="trio")
        assert re.search("(?i)(weight|table) has changed since numba compiled", caplog.text)
    else:
        assert_same(scenario, "gains", gains, "trio" if seed % 4 else "auto")
        assert jamnet.run(scenario).fingerprint != before


def test_a_fast_sweep_compiles_a_law_once_whatever_its_named_tuple_holds(made, modules, write):
    event = pytest.importorskip("numba.core.event")
    write("knobs.py", "")
    write("mine.py", f"{HEAD}helper = extending.register_jitable(lambda gap: gap){LAW}")
    mine = importlib.import_module("mine")
    gains = [mine.Gains(own, np.ones((1, 2))) for own in (1.0, 2.0)]
    scenario = jamnet.Scenario(graph=[(0, 1)], jammer="none", until=0.2, agent=mine.law)
    jamnet.sweep(scenario, seeds=1, vary={"gains": gains[:1]}, engine="fast")
    with event.install_recorder("numba:compile") as compiled:
        done = jamnet.sweep(scenario, seeds=2, vary={"gains": gains}, engine="fast")
    assert [row["error"] for row in done.rows] == [None] * 4
    assert not compiled.buffer


MASS = jamnet.Plant.linear([[0, 1], [0, 0]], [0, 1], step=0.1)


def test_what_fails_only_on_the_pair_that_tries_parameters_is_not_refused(made):
    """There, both nodes are liars, and neither has an agent to drive the plant."""
    scenario = jamnet.Scenario(
        graph=[(0, 1)],
        jammer="none",
        until=0.1,
        plant=MASS,
        agent="laplacian",
        faulty={0: "liar"},
        params={"gain": [[1, 2]]},
    )
    assert_same(scenario, "value", [[1, 2], [3, 4]], "trio")


def test_a_gain_that_does_not_fit_the_plant_is_refused_before_any_run(made):
    scenario = jamnet.Scenario(graph=[(0, 1)], plant=MASS, agent="laplacian", until=1)
    with pytest.raises((jamnet.InputError, jamnet.PluginError), match="so 1 × 2, not the number 3"):
        jamnet.sweep(scenario, vary={"gain": [[[1, 2]], 3]})
    assert made == []
