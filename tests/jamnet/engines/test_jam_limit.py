"""Jams that are far shorter than the run."""

import pytest

import jamnet
from jammer import planning
from jamnet.engines.jam_limit import refuse_too_many_jams
from jamnet.scenarios.setup import prepare

SLOW = {"graph": [(0, 1)], "x0": [0, 2e7 + 1e5], "eps": 1e5}  # the gap needs 1e7 s to close


def foresee(**fields):
    return refuse_too_many_jams(prepare(jamnet.Scenario(**fields)))


@pytest.mark.parametrize(
    ("fields", "jams"),
    [
        ({}, "133,333,333"),
        ({"jammer": "periodic"}, "100,000,000"),
        ({"jammer": "random", "params": {"on": 0.01}}, "200,000,000"),
    ],
)
def test_a_run_that_must_keep_too_many_jams_is_refused_with_the_cause(fields, jams):
    with pytest.raises(jamnet.InputError, match=rf"lasts 1e\+07 s or more.* {jams} jams.*--param"):
        jamnet.run(jamnet.Scenario(**SLOW, **fields))


def test_the_command_refuses_it_too(cli, write):
    write("x0.csv", "node,x\n0,0\n1,2e7\n")
    done = cli("--topology", "line", "--nodes", 2, "--x0", "x0.csv", "--eps", 1e5)
    assert (done.status, done.err.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"nodes": 2000},
        {"params": {"period": 1e-6}},
        {"params": {"period": "soon"}},
        {**SLOW, "until": 1000},
        {**SLOW, "params": {"period": 1e4}},
        {**SLOW, "params": {"duty": 0}},
        {**SLOW, "jammer": ["pwm", "constant"]},
    ],
)
def test_other_runs_are_let_through(fields):
    assert foresee(**fields) is None


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_the_jams_of_any_run_are_bounded(engine, monkeypatch):
    monkeypatch.setattr(planning, "MOST_JAMS", 900)
    with pytest.raises(jamnet.InputError, match="over 1,000 jams have been planned"):
        jamnet.run(jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], params={"period": 1e-4}), engine)
