"""Plants against the matrix exponential and scipy's solver."""

import itertools

import numpy as np
import pytest
import trio
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import jamnet

A, B = np.array([[0, 1], [-2, -0.3]]), np.array([[0], [1.0]])
X0 = np.array([[1, 0], [-2, 0.5], [0.3, 3]])
LINE = {"topology": "line", "nodes": 3, "eps": 0.01, "jammer": "none"}


async def steering(node, period=0.0137):
    while True:
        heard = await node.poll()
        node.input = np.sum(sum(x - node.state for x in heard.values()))
        node.log(seen=node.state)
        await node.sleep(period)


def changes(result, node):
    """The times at which a node's input changed, with the run's end; and the inputs."""
    times = result.trajectory(node)[0]
    inputs = result.signal("input", times)[:, node]
    new = np.append(True, np.diff(inputs) != 0)
    return [*times[new], result.t_end], inputs[new]


@pytest.mark.parametrize("more", [{}, {"latency": 0.003}, {"drift": 0.1, "jammer": "pwm"}])
def test_a_linear_plant_equals_the_matrix_exponential(more):
    plant = jamnet.Plant.linear(A, B)
    result = jamnet.run(
        jamnet.Scenario(**LINE | more, x0=X0, plant=plant, agent=steering, until=0.7)
    )
    for node, x in enumerate(X0):
        times, inputs = changes(result, node)
        assert len(inputs) > 10
        for (start, end), u in zip(itertools.pairwise(times), inputs, strict=True):
            if u:
                assert result.signal("seen", start)[node] == pytest.approx(x, abs=1e-9)
            x = (expm(np.block([[A, B], [np.zeros((1, 3))]]) * (end - start)) @ [*x, u])[:2]
            assert result.states(end)[node] == pytest.approx(x, abs=1e-9)


def coupled(t, x, u):
    return np.sin(x[:, None] - x).sum(axis=0) + np.cos(3 * t) + u


def test_a_coupled_plant_equals_scipys_solver(caplog):
    plant, x = jamnet.Plant(coupled), X0[:, 0]
    fields = {"x0": x, "plant": plant, "agent": steering, "params": {"period": 0.137}}
    result = jamnet.run(jamnet.Scenario(**LINE, **fields, until=1))
    for start, end in itertools.pairwise([*np.arange(8) * 0.137, 1]):
        u = np.array([x[1] - x[0], x[0] + x[2] - 2 * x[1], x[1] - x[2]])
        x = solve_ivp(coupled, (start, end), x, args=[u], rtol=1e-11, atol=1e-12).y[:, -1]
    assert result.states(1) == pytest.approx(x, abs=1e-6)
    assert not caplog.text


@pytest.mark.parametrize("plant", [jamnet.Plant(coupled), jamnet.Plant.linear(-1, 1)])
def test_reading_states_never_changes_the_run(plant):
    async def spying(radio):
        while radio.spy().states():
            await trio.sleep(0.0031)

    plain, spied = (
        jamnet.run(jamnet.Scenario(**LINE | more, plant=plant, agent=steering, until=0.3))
        for more in ({}, {"jammer": spying, "goal": lambda t, x: x})
    )
    assert (plain.fingerprint, plain.x_final) == (spied.fingerprint, spied.x_final)


def test_t_star_of_a_plant_and_a_jump():
    """The gap of ẋ = −x is 2 exp(1 − t) after the jump."""

    async def kicked(node):
        await node.sleep(1)
        node.state = 2 * node.name

    fields = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.5, "jammer": "none", "agent": kicked}
    result = jamnet.run(jamnet.Scenario(**fields, plant=jamnet.Plant.linear(-1, 1), until=4))
    assert result.t_star == pytest.approx(1 + np.log(4), abs=1e-4)


@pytest.mark.parametrize("library", ["control", "scipy.signal"])
def test_a_state_space_system_is_a_plant(library):
    system = pytest.importorskip(library).StateSpace
    assert jamnet.Plant.linear(system(A, B, [[1, 0]], 0)) == jamnet.Plant.linear(A, [0, 1])
    with pytest.raises(jamnet.InputError, match="continuous time"):
        jamnet.Plant.linear(system(A, B, [[1, 0]], 0, dt=0.1))


@pytest.mark.parametrize("plant", [jamnet.Plant.linear(90, 1), jamnet.Plant(lambda t, x, u: x**3)])
@pytest.mark.parametrize("goal", [None, lambda t, x: x])
def test_an_unstable_plant_diverges(plant, goal):
    fields = {"x0": [1, 2, 3], "plant": plant, "agent": "leader", "goal": goal, "until": 5}
    assert jamnet.run(jamnet.Scenario(**LINE, **fields)).stop == "diverged"


@pytest.mark.parametrize(
    "plant",
    [jamnet.Plant(lambda t, x, u: -200 * x), jamnet.Plant.linear([[0, 300], [-300, 0]], B)],
)
def test_a_step_that_is_too_coarse_gets_a_better_one(plant, caplog):
    jamnet.run(jamnet.Scenario(**LINE, plant=plant, agent="leader", until=0.1))
    assert "step=0.01 is too coarse" in caplog.text
    assert "use step=0.001" in caplog.text


async def sets_rate(node):
    node.rate = 1


async def two_inputs(node):
    node.input = [1, 2]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"x0": [1, 2, 3]}, "A is 2 × 2, but each state has 1 value"),
        ({"agent": None}, "a protocol cannot drive a plant"),
        ({"agent": "liar", "params": {"value": 1}}, "only the protocol to follow"),
        ({"agent": sets_rate}, "use node.input in place of node.rate"),
        ({"agent": two_inputs}, r"an input must be a finite number, not \[1, 2\]"),
        ({"plant": coupled}, "must be a jamnet.Plant"),
        ({"plant": jamnet.Plant(lambda t, x, u: x[:2])}, r"shape, \(3,\), not the shape \(2,\)"),
        (
            {"plant": jamnet.Plant(lambda t, x, u: x * (np.nan if t > 0.052 else 1))},
            r"plant <lambda> failed at t = 0.05\d+ s: it gave NaN\n.*test_plants.py, line",
        ),
    ],
)
def test_bad_input_names_its_cause(fields, words):
    usual = {"plant": jamnet.Plant.linear(A, B), "agent": "leader", "until": 0.1}
    with pytest.raises((jamnet.InputError, jamnet.PluginError), match=words):
        jamnet.run(jamnet.Scenario(**LINE, **usual | fields))


async def test_a_live_plant_coasts_after_a_crash(virtual_clock):
    async def pushing(node):
        node.input = 1

    fields = {"x0": [0, 0, 0], "plant": jamnet.Plant.linear(-1, 1), "agent": pushing}
    async with jamnet.live(jamnet.Scenario(**LINE, **fields)) as net:
        await trio.sleep(0.505)
        net.crash(0)
        await trio.sleep(0.5)
        assert net.states()[0] == pytest.approx((1 - np.exp(-0.505)) * np.exp(-0.5), abs=1e-12)
        assert (await net.converged()).t_star == 0
