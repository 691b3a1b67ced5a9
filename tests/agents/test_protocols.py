import itertools

import pytest

import jamnet
from agents.rules import RULES, End

PAIR = {"graph": [("a", "b")], "x0": {"a": 0, "b": 1}, "eps": 0.1}


@pytest.mark.parametrize(
    ("gap", "answer"), [(999, (0, 62)), (1000, (1, 62)), (-1000, (-1, 62)), (-8000, (-1, 500))]
)
def test_the_resilient_rule_is_the_papers(gap, answer):
    assert RULES["resilient"].heard(gap, End(eps=1000, degrees=8, stream=0)) == answer


def test_nominal_overshoots_where_resilient_does_not():
    """The attempt at 0.25 is jammed. Nominal keeps moving at rate 1 until 2, far past the other."""
    fields = {**PAIR, "schedule": [("a", "b", 0.1, 2)]}
    assert jamnet.run(jamnet.Scenario(**fields)).overshoot == 0
    assert jamnet.run(jamnet.Scenario(**fields, protocol="nominal")).overshoot == 1


def test_pulses_stop_resilient_but_not_randomized():
    fields = {"nodes": 8, "eps": 0.05, "jammer": "pulses", "until": 2}
    stopped = jamnet.run(jamnet.Scenario(**fields))
    assert (stopped.stop, stopped.failed) == ("time-limit", stopped.attempts)
    assert jamnet.run(jamnet.Scenario(**fields, protocol="randomized")).stop == "converged"


def test_randomized_never_attempts_faster_than_resilient():
    scenario = jamnet.Scenario(
        **PAIR, protocol="randomized", schedule=[("a", "b", 0, 3)], messages=True
    )
    sent = [m.sent for m in jamnet.run(scenario).messages if m.sender == "a"]
    waits = [b - a for a, b in itertools.pairwise(sent)]
    assert min(waits) >= 0.025 - 1e-12
    assert len(set(waits)) > 50


class Papers:
    def heard(self, gap, link):
        control = 0 if abs(gap) < link.eps else 1 if gap > 0 else -1
        return control, max(abs(gap), link.eps) / (2 * link.degrees)

    def missed(self, link):
        return 0, link.retry


def test_the_papers_rule_as_a_plug_in_gives_the_same_run():
    ours, theirs = (
        jamnet.run(jamnet.Scenario(nodes=8, eps=0.05, protocol=p)) for p in ("resilient", Papers())
    )
    assert theirs.fingerprint == ours.fingerprint
    assert theirs.guarantee == "none"


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("2, 1", "a control must be"),
        ("1, 0", "a wait must be"),
        ("1, float('nan')", "a wait must be"),
        ("None", "(control, wait)"),
        ("1 / 0", "ZeroDivisionError"),
    ],
)
def test_a_faulty_protocol_gets_one_message(cli, write, answer, cause):
    write("mine.py", f"class Mine:\n    def heard(self, gap, link):\n        return {answer}\n")
    done = cli("--nodes", 6, "--jammer", "none", "--protocol", "mine.py:Mine")
    assert done.status == 1
    assert "protocol Mine failed at t = 0 s" in done.err
    assert cause in done.err
    assert "mine.py, line" in done.err
