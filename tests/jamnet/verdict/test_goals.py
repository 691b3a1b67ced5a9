"""Goals, metrics and signals."""

import math

import attrs
import numpy as np
import pytest
import trio

import jamnet
from jamnet.results.result import history_of
from tests.agents.test_node import PAIR


async def rising(node):
    node.rate = 1
    for k in range(100):
        node.log(count=k // 2, **({"pair": [k, -k]} if node.name == "b" else {}))
        await node.sleep(0.01)
    node.rate = 0


def decaying(t, x):
    return [0, -math.exp(-t)]


@pytest.mark.parametrize("fields", [{"agent": rising}, {"eps": 0.1}, {"eps": 0.1, "latency": 0.01}])
@pytest.mark.parametrize(("late", "stop"), [(1.26, "converged"), (1.24, "time-limit")])
def test_a_goal_must_hold_over_the_last_fifth(fields, late, stop):
    fields = PAIR | fields
    t_star = -math.log(fields["eps"])
    scenario = jamnet.Scenario(**fields, goal=decaying, until=round(late * t_star, 3))
    result = jamnet.run(scenario)
    assert (result.stop, result.t_end, result.stuck) == (stop, scenario.until, ())
    assert result.t_star == (pytest.approx(t_star, abs=1e-5) if stop == "converged" else None)
    assert result.residual == pytest.approx(math.exp(-scenario.until))


@pytest.mark.parametrize("latency", [0, 0.01])
def test_both_engines_judge_a_goal_alike(latency):
    fields = {"nodes": 6, "eps": 0.05, "latency": latency, "until": 0.6}
    scenario = jamnet.Scenario(**fields, goal=lambda t, x: (x - x.mean()) / 3)
    ours, fast = (jamnet.run(scenario, engine) for engine in ("trio", "fast"))
    assert ours.summary() == fast.summary() | {"engine": "trio"}
    assert history_of(ours).verdict == history_of(fast).verdict
    assert ours.residual == pytest.approx(
        max(abs(x - ours.mean) for x in ours.x_final.values()) / 3
    )


async def test_a_live_test_waits_for_the_goal(virtual_clock):
    scenario = jamnet.Scenario(**PAIR, agent=rising, goal=lambda t, x: x - [1, 2], until=4)
    async with jamnet.live(scenario) as net:
        result = await net.converged()
    assert (result.t_star, result.t_end) == pytest.approx((0.999, 1.25), abs=0.002)


async def test_a_live_test_is_told_of_a_missed_goal_and_of_a_failed_metric(virtual_clock):
    missed = jamnet.Scenario(**PAIR, agent=rising, goal=lambda t, x: 7, until=1)
    async with jamnet.live(missed) as net:
        with pytest.raises(trio.TooSlowError, match=r"goal was not met.* error was 7,"):
            await net.converged()
    async with jamnet.live(attrs.evolve(missed, metrics={"odd": lambda _: math.nan})) as net:
        with pytest.raises(jamnet.PluginError, match=r"metric odd failed .* NaN"):
            await net.converged()


def test_a_result_with_a_goal_prints_its_error_and_metrics_in_place_of_the_spread():
    plain = jamnet.Scenario(**PAIR, agent=rising, until=1)
    shown = repr(jamnet.run(attrs.evolve(plain, goal=lambda t, x: 7, metrics={"two": lambda _: 2})))
    assert "t_end=1.0, residual=7.0, metrics={'two': 2.0}, attempts=" in shown
    assert "t_end=1.0, spread=1.0, delta=" in repr(jamnet.run(plain))


STUDY = """
async def rising(node):
    node.input = 1

def ahead(t, x):
    return x[1] - x[0] - 1

def highest(result):
    return result.states(result.times).max()
"""


def test_the_command_line_speaks_of_the_goal_and_the_metrics(cli, write):
    write("study.py", STUDY)
    flags = ["--topology", "line", "--nodes", 2, "--x0", write("x0.csv", "0,0\n1,1"), "--until", 2]
    flags += ["--agent", "study.py:rising", "--goal", "study.py:ahead"]
    flags += ["--metric", "top \x1b[0m=study.py:highest"]
    done = cli(*flags)
    assert (done.status, "The goal was met" in done.out, "= 3\n" in done.out) == (0, True, True)
    assert not [word for word in ("spread", "neighbours", "\x1b") if word in done.out]
    assert cli(*flags, "--json").json["metrics"] == {"top \x1b[0m": 3}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"goal": decaying, "until": None}, "a goal needs until"),
        ({"goal": lambda t, x: x[0] < 1}, "must return an error"),
        ({"goal": lambda t, x: math.sqrt(0.5 - t)}, "goal <lambda> failed at t = 0.5005 s: Value"),
        ({"goal": lambda t, x: [1, math.nan]}, r"t = 0 s: it gave NaN\n.*test_goals.py, line"),
        ({"metrics": {"m": lambda r: math.nan}}, r"metric m .* t = 1 s: it gave NaN\n.*test_goals"),
        ({"metrics": {"m": lambda r: r.states(0)}}, "must return one number"),
        ({"metrics": {"m": lambda r: r.signal("cuont", 0)}}, "did you mean 'count'"),
    ],
)
def test_bad_input_names_its_cause(fields, words):
    with pytest.raises((jamnet.InputError, jamnet.PluginError), match=words):
        jamnet.run(jamnet.Scenario(**PAIR | {"agent": rising, "until": 1} | fields))


def test_a_signal_is_the_value_last_logged_and_record_thins_it():
    scenario = jamnet.Scenario(**PAIR, agent=rising, until=1.5)
    whole, thin = (jamnet.run(attrs.evolve(scenario, record=record)) for record in (True, 0.25))
    assert whole.signal("count", [0.055, 2]).tolist() == [[2, 2], [49, 49]]
    assert np.array_equal(whole.signal("pair", 0.03), [[np.nan] * 2, [3, -3]], equal_nan=True)
    assert whole.signal("input", [0.5, 1.2]).tolist() == [[1, 1], [0, 0]]
    assert thin.signal("count", [0.25, 0.5]).tolist() == [[12, 12], [25, 25]]
    assert [len(history_of(r).signals["count"][0].times) for r in (whole, thin)] == [50, 5]


def test_logging_never_changes_a_fingerprint():
    async def quiet(node):
        node.rate = 1
        await node.sleep(1)
        node.rate = 0

    runs = (jamnet.run(jamnet.Scenario(**PAIR, agent=a, until=2)) for a in (rising, quiet))
    assert len({result.fingerprint for result in runs}) == 1


def test_states_after_the_end_get_a_notice_unless_the_nodes_are_at_rest(caplog):
    pair = {"graph": [(0, 1)], "x0": [0, 1], "jammer": "none", "eps": 0.1}
    moving = jamnet.run(jamnet.Scenario(**pair, agent="laplacian", until=0.3))
    moving.states([0.1 + 0.2])
    jamnet.run(jamnet.Scenario(**pair)).states([100])
    assert not caplog.messages
    assert moving.states([5])[0].tolist() == list(moving.x_final.values())
    assert "after the run's end" in caplog.text
