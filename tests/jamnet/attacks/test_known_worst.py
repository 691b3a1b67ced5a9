"""The search against exact answers. ``benchmarks.exact_attack`` has more, with three seeds each."""

import attrs
import pytest

import jamnet
from benchmarks import attack_problems as problems
from jamnet.attacks.general import effort
from jamnet.results.result import history_of

WORST = [0.0217106, 0.0260263, 0.272113, 0.806845]  # of problems.OSCILLATORS


@pytest.fixture(scope="module")
def law():
    numba = pytest.importorskip("numba")
    return jamnet.sampled(period=0.1, memory=1)(numba.njit(problems.damping))


@pytest.fixture
def compiled(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(effort, "_COMPILING", 0)


def swung(scenario, tries):
    return jamnet.attack(scenario, maximize=problems.swing, tries=tries, workers=1)


def test_the_separate_model_gives_the_known_worst_cases():
    found = [problem.worst() for problem in problems.OSCILLATORS[:2]]
    assert found == pytest.approx(WORST[:2], rel=1e-5)


@pytest.mark.parametrize(("number", "seed"), [(0, 0), (1, 1), (2, 2)])
def test_it_finds_nearly_the_worst_swing(number, seed, law, compiled):
    result = swung(problems.OSCILLATORS[number].scenario(law, seed=seed), 1000)
    assert 0.95 <= problems.swing(result) / WORST[number] <= 1.00001
    assert result.clipped_jams == 0
    assert history_of(result).attack.tries <= 1000


def test_on_eight_jams_a_short_search_does_not_claim_to_have_levelled_off(law, compiled):
    scenario = problems.OSCILLATORS[3].scenario(law)
    brief = swung(scenario, 300)
    assert history_of(brief).attack.is_rising is not False
    assert problems.swing(brief) < 0.9 * WORST[3] <= problems.swing(swung(scenario, 6000))


def test_on_the_ring_it_beats_the_best_periodic_jammer(compiled):
    given = {"maximize": problems.growth, "together": True, "tries": 300, "workers": 1}
    assert problems.growth(jamnet.attack(problems.ring(), **given)) >= 3.58


def test_pulses_follow_the_polls_that_earlier_pulses_have_moved():
    problem = problems.Oscillator(36, 3, 1, problems.burst(3, 0))
    result = swung(problem.scenario(problems.damp_when_needed, step=0.05), 150)
    assert problems.swing(result) == pytest.approx(problem.worst_when_needed(), rel=0.05)
    assert result.failed == len(result.jamming)


def test_a_bug_with_no_slope_is_found_as_three_pulses():
    found = jamnet.attack(problems.courier(), minimize=problems.delivered, tries=80, workers=1)
    assert problems.delivered(found) == 0
    assert [jam[2:] for jam in found.jamming] == [(3.37, 3.37), (3.57, 3.57), (3.77, 3.77)]


def arrives(now):
    return now.t < 4.9 or now.logged[1]["delivered"] == 1


@pytest.mark.parametrize("latency", [0, 0.01])
def test_a_retry_is_seen_even_at_the_tick_of_a_heartbeat(latency):
    found = jamnet.attack(problems.courier(at=3.3, latency=latency, invariant=arrives), workers=1)
    assert found.stop == "violated"
    assert [jam[2:] for jam in found.jamming] == [(3.3, 3.3), (3.5, 3.5), (3.7, 3.7)]


def test_with_too_few_jams_for_a_pulse_each_one_long_jam_does_it():
    scenario = problems.courier(invariant=arrives, budget=problems.burst(1, 0.45))
    [jam] = jamnet.attack(scenario, workers=1).jamming
    assert 3.37 <= jam.start <= 3.38
    assert 3.77 < jam.end < 3.78


def test_one_way_it_jams_the_data_and_not_the_acknowledgements():
    scenario = attrs.evolve(problems.courier(invariant=arrives), graph=[(1, 0)])
    found = jamnet.attack(scenario, one_way=True, workers=1)
    assert found.stop == "violated"
    assert [(jam.source, jam.target, jam.one_way) for jam in found.jamming] == [
        ("0", "1", True)
    ] * 3
    assert found.clipped_jams == 0
