"""A plant's noise, against closed forms."""

import math

import numpy as np
import pytest
import scipy.sparse
import scipy.stats
import trio

import jamnet
from agents.noise import Noise
from channel.topology import Topology

Q = np.array([[4, -1.2], [-1.2, 0.5]])
STILL = jamnet.Plant.linear(np.zeros((2, 2)), [0, 1], step=0.1, noise=Q)


async def idle(node):
    pass


def run(plant, x0, **fields):
    usual = {"topology": "line", "nodes": len(x0), "jammer": "none", "agent": idle, "until": 1}
    usual["goal"] = lambda t, x: 1  # never met, so that the run lasts
    return jamnet.run(jamnet.Scenario(**usual | fields, plant=plant, x0=x0))


@pytest.mark.parametrize(
    "plant",
    [
        jamnet.Plant.linear(-1, 1, step=0.25, noise=3),
        jamnet.Plant(lambda t, x, u: -x, step=0.25, noise=3),
    ],
)
def test_the_variance_over_seeds_is_that_of_the_sampled_process(plant):
    """x ← exp(−h) x + w with var(w) = 3h, four times. The estimate's deviation is 3.2%."""
    runs = [run(plant, [1] * 50, seed=seed, goal=None, eps=1e-4) for seed in range(40)]
    ends = np.array([result.states(1) for result in runs])
    variance = 3 * 0.25 * (1 - math.exp(-2)) / (1 - math.exp(-0.5))
    assert ends.var(axis=0, ddof=1).mean() == pytest.approx(variance, rel=0.1)
    assert ends.var(axis=1, ddof=1).mean() == pytest.approx(variance, rel=0.1)
    assert ends.mean() == pytest.approx(math.exp(-1), abs=0.09)


def noise_of(covariance, dims, nodes=20):
    plant = jamnet.Plant(lambda t, x, u: u, step=0.1, noise=covariance)
    return Noise(plant, dims, Topology(range(nodes), [(0, 1)], 0.01), seed=1)


@pytest.mark.parametrize("covariance", [Q, 2.5, [[1e-18, 0], [0, 1e6]], [[1, 2], [2, 4]]])
def test_the_draws_are_normal_and_independent_with_the_covariance(covariance):
    draws = noise_of(covariance, 2).draws(1, 5000)
    wanted = 0.1 * (np.array(covariance) if np.ndim(covariance) else covariance * np.eye(2))
    assert np.cov(draws.reshape(-1, 2).T) / np.sqrt(np.outer(*[np.diag(wanted)] * 2)) == (
        pytest.approx(wanted / np.sqrt(np.outer(*[np.diag(wanted)] * 2)), abs=0.02)
    )
    first = draws[:, :, 0] / math.sqrt(wanted[0, 0])
    assert scipy.stats.kstest(first.ravel(), "norm").pvalue > 0.001
    assert abs((first[1:] * first[:-1]).mean()) < 0.015
    assert abs((first[:, 1:] * first[:, :-1]).mean()) < 0.015


def test_a_singular_covariance_leaves_its_null_space_alone():
    assert not noise_of([[0, 0], [0, 1]], 2).draws(1, 9)[:, :, 0].any()
    along = noise_of(np.outer([0.1, 0.3, 0.7], [0.1, 0.3, 0.7]), 3).draws(1, 9)
    assert np.abs(along @ [3, -1, 0]).max() < 1e-14


def test_draws_do_not_depend_on_how_they_are_asked_for():
    noise = noise_of(Q, 2)
    whole = noise.draws(1, 300)
    assert np.array_equal(noise.draws(38, 7), whole[37:44])
    assert all(np.array_equal(noise.at(k), whole[k - 1]) for k in (1, 300, 2, 299, 70))


def test_draws_depend_on_the_seed_the_node_and_the_step_alone():
    async def busy(node):
        await node.wait(lambda t, x: t - 0.43, step=0.25)
        while True:
            await node.poll()
            await node.sleep(0.033)

    async def spying(radio):
        while radio.spy().states():
            await trio.sleep(0.07)

    times = np.arange(11) / 10
    plain = run(STILL, np.zeros((2, 2)), seed=5).states(times)
    others = {"agent": busy, "jammer": spying, "drift": 0.1, "topology": "ring", "eps": 1e-3}
    crowded = run(STILL, np.zeros((4, 2)), seed=5, **others).states(times)
    assert crowded[:, :2] == pytest.approx(plain, abs=1e-12)
    as_flow = jamnet.Plant(lambda t, x, u: 0 * x, step=0.1, noise=Q)
    assert np.array_equal(run(as_flow, np.zeros((2, 2)), seed=5).states(times), plain)
    assert (run(STILL, np.zeros((2, 2)), seed=6).states(times)[1:] != plain[1:]).all()


def test_a_trigger_fires_at_the_step_whose_draw_crosses_it():
    fired = {}

    async def waiting(node):
        await node.wait(lambda t, x: abs(x[0]) - 0.5, step=0.1)
        fired[node.name] = node.now

    times = np.arange(31) / 10
    beyond = np.abs(run(STILL, np.zeros((3, 2)), agent=waiting, until=3).states(times)) >= 0.5
    assert [fired[node] for node in range(3)] == pytest.approx(times[beyond[:, :, 0].argmax(0)])


def test_no_noise_is_one_plant_however_it_is_written():
    plants = {jamnet.Plant.linear(-1, 1, noise=none) for none in (None, 0, [[0]], np.array(0.0))}
    assert plants == {jamnet.Plant.linear(-1, 1)}
    assert jamnet.Plant.linear(np.zeros((2, 2)), [0, 1], 0.1, scipy.sparse.csr_array(Q)) == STILL


@pytest.mark.parametrize(
    ("noise", "words"),
    [
        (-1, "at least 0, not -1"),
        (math.nan, "at least 0, not nan"),
        ([[1, 2], [2, 1]], "positive semidefinite, but it has the eigenvalue -1"),
        ([[1e9, 0], [0, -1e-9]], "positive semidefinite"),
        ([[0, 1e-6], [1e-6, 1]], "positive semidefinite"),
        ([[1, 0.5], [0, 1]], r"symmetric, but it has 0.5 at \[0, 1\]"),
        ([1, 2], r"1 × 2; for a variance per axis, give np.diag"),
        ([[1j, 0], [0, 1]], "finite real numbers"),
        (np.eye(3), "noise is 3 × 3, .* must be 2 × 2"),
    ],
)
def test_what_is_no_covariance_is_refused(noise, words):
    with pytest.raises(jamnet.InputError, match=words):
        jamnet.Plant.linear(np.zeros((2, 2)), [0, 1], noise=noise)
    with pytest.raises(jamnet.InputError, match=words):
        run(jamnet.Plant(lambda t, x, u: x, noise=noise), np.zeros((2, 2)))


def test_noise_needs_an_end():
    with pytest.raises(jamnet.InputError, match="noise never rests, so it needs until"):
        run(STILL, np.zeros((2, 2)), goal=None, until=None)
