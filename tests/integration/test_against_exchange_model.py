"""Imperfect links, the other protocols and polling agents, against a separate model."""

import random
from fractions import Fraction

import pytest

import jamnet
from channel.streams import bits, uniform
from jamnet.results.result import history_of
from tests import exchange_model, model

BILLION = 10**9


class Luck:
    """The random numbers of a run's seed, which are all that the model takes from jamnet."""

    def __init__(self, result, drift):
        self.topology, self.seed = history_of(result).topology, result.scenario.seed
        self.most, self.streams = int(Fraction(drift) * BILLION), {}

    def stream(self, end, purpose, sided=False):
        if (end, purpose) not in self.streams:
            link = self.topology.link(end)
            side = [self.topology.links[link].index(end[0])] if sided else []
            self.streams[end, purpose] = int(
                self.topology.link_streams(self.seed, purpose, *side)[link]
            )
        return self.streams[end, purpose]

    def pace(self, node, neighbour):
        if neighbour is None:
            stream = int(self.topology.node_streams(self.seed, "drift")[self.topology.node(node)])
        else:
            stream = self.stream((node, neighbour), "drift", sided=True)
        return Fraction(BILLION - self.most + bits(stream, 0) % (2 * self.most + 1), BILLION)

    def delay(self, node, neighbour, n):
        return Fraction(bits(self.stream((node, neighbour), "jitter", sided=True), n), 2**64)

    def wait(self, link, n):
        return uniform(self.stream(link, "protocol"), n)

    def coin(self, link, n):
        return Fraction(bits(self.stream(link, "loss"), n - 1) % BILLION, BILLION)


def random_case(seed):
    """The delays are on the grid of the jams, so that there are many ties."""
    rng = random.Random(f"links {seed}")
    case = model.random_case(seed) | {"until": rng.choice(["0.15", "0.15", "0.5"])}
    links = {
        "latency": rng.choice(["0", "0.0025", "0.005", "0.005", "0.02"]),
        "jitter": rng.choice(["0", "0", "0.002", "0.02"]),
        "loss": rng.choice(["0", "0", "0.2", "0.6"]),
    }
    return case, links, rng.choice(["0", "0", "0.3"])


def tallies(result):
    return [link.attempts for link in result.links], [link.failed for link in result.links]


@pytest.mark.parametrize("seed", range(32))
def test_protocols_tick_for_tick(seed):
    case, links, drift = random_case(seed)
    links["protocol"] = ["resilient", "resilient", "nominal", "randomized"][seed % 4]
    scenario = jamnet.Scenario(**model.as_fields(case), **links, drift=drift, seed=seed)
    results = [jamnet.run(scenario, engine) for engine in ("trio", "fast")]
    expected = exchange_model.simulate(**case, **links, luck=Luck(results[0], drift))
    for result in results:
        assert (result.stop != "time-limit", result.t_end) == (
            expected.at_rest,
            float(expected.end),
        )
        assert result.x_final == {str(node): float(x) for node, x in expected.x.items()}
        assert tallies(result) == (expected.attempts, expected.failed)


@pytest.mark.parametrize("seed", range(16))
def test_laplacian(seed):
    case, links, drift = random_case(seed)
    if seed < 4:  # perfect links, on which polls take a short cut
        links, drift = {}, "0"
    params = {"period": ["0.01", "0.015"][seed % 2], "gain": 1 + seed % 3}
    fields = {**model.as_fields(case), **links, "drift": drift, "seed": seed}
    result = jamnet.run(jamnet.Scenario(**fields, agent="laplacian", params=params))
    expected = exchange_model.simulate(**case, **links, **params, luck=Luck(result, drift))
    states = {str(node): float(x) for node, x in expected.x.items()}
    assert result.x_final == pytest.approx(states, rel=0, abs=1e-11)
    assert tallies(result) == (expected.attempts, expected.failed)
