"""Schedules and budgets lose no unit and no row."""

from fractions import Fraction

import pytest

import jamnet
from jamnet import InputError, Scenario
from jamnet.cli.options import literal, scenario_from
from jamnet.scenarios.setup import prepare

BUDGET = "source,target,eta,kappa,tau_f,tau_d\n"
ISLANDS = {"graph": [("a", "b"), ("b", "c"), ("x", "y")], "largest_component": True}


@pytest.mark.parametrize(
    ("content", "columns", "times"),
    [
        ("from,to,Begin [min],Stop [min]\na,b,1,1.5\n", None, (60, 90)),
        ("from,to,start_ms,end_ms\na,b,1,250\n", None, ("0.001", "0.25")),
        ("from,to,start (s),Duration in hours\na,b,1,2\n", None, (1, 7201)),
        ("from,to,startMs,endMs\na,b,1,2\n", None, ("0.001", "0.002")),
        ("from,to,start,end,unit\na,b,1,2,ms\n", None, ("0.001", "0.002")),
        ("from,to,start,end,unit\na,b,1,2,G7\n", None, (1, 2)),
        ("# from to start (µs) end (µs)\na b 1 2\n", None, ("1e-6", "2e-6")),
        ("p,q,down/ms,up/ms\na,b,1,2\n", "1,2,3,4", ("0.001", "0.002")),
        ("from,to,start (virtual seconds),end (sec)\na,b,1,2\n", None, (1, 2)),
    ],
)
def test_times_are_converted_to_seconds(write, content, columns, times):
    (row,) = Scenario(schedule=write("jams.csv", content), schedule_columns=columns).schedule
    assert (Fraction(row.start), Fraction(row.end)) == tuple(map(Fraction, times))


def test_a_budget_in_milliseconds_is_the_same_budget(write):
    titles = "source,target,eta,kappa [ms],tau_f_ms,tau_d\n"
    converted = Scenario(budget=write("ms.csv", titles + "0,1,3,125,250,2\n"))
    assert converted.budget == {("0", "1"): jamnet.Budget(3, 0.125, 0.25, 2)}


@pytest.mark.parametrize(
    ("field", "content", "cause"),
    [
        ("schedule", "from,to,start (ms),end\na,b,1,2\n", "'end' has none"),
        ("schedule", "from,to,start (10 ms),end (10 ms)\na,b,1,2\n", "unit .* is unknown"),
        ("budget", BUDGET.replace("kappa", "kappa (slots)") + "0,1,1,1,1,2\n", "is unknown"),
        ("budget", BUDGET.replace("tau_d", "tau_d (%)") + "0,1,1,1,1,50\n", "tau_d"),
        ("budget", BUDGET.replace("tau_d", "tau_d (ms)") + "0,1,1,1,1,50\n", "is a ratio"),
    ],
)
def test_a_unit_in_doubt_is_refused(write, field, content, cause):
    with pytest.raises(InputError, match=f"line 1.*{cause}"):
        Scenario(**{field: write("table.csv", content)})


@pytest.mark.parametrize(
    ("field", "content", "words"),
    [
        ("schedule", "", "holds no jams"),
        ("schedule", "source,target,start,end\n", "holds no jams"),
        ("budget", "# none yet\n", "holds no budgets"),
        ("budget", BUDGET, "holds no budgets"),
        ("schedule", "# times in minutes\n0,1,2,3\n", "speaks of minutes"),
    ],
)
def test_what_has_no_effect_is_told(write, caplog, field, content, words):
    Scenario(**{field: write("table.csv", content)})
    assert words in caplog.text


def test_only_rows_of_dropped_nodes_are_left_out():
    budget = jamnet.Budget(2, 0.02, 0.01, 2)
    scenario = Scenario(
        **ISLANDS, schedule=[("x", "y", 0, 1)], budget={("a", "b"): budget, ("x", "y"): budget}
    )
    assert prepare(scenario).budgets == [budget, None]
    with pytest.raises(InputError, match="'p'"):
        prepare(Scenario(**ISLANDS, schedule=[("p", "q", 0, 1)]))


def test_several_schedules_are_all_used(write):
    files = [str(write(f"{k}.csv", f"0,1,{k},{k + 1}\n")) for k in (2, 5)]
    scenario, _ = scenario_from({"schedule": files})
    assert [row.start for row in scenario.schedule] == [2, 5]


def test_a_missing_scenario_file_is_named_as_that(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        scenario_from({"scenario": tmp_path / "study.toml"})


@pytest.mark.parametrize("value", ["[" * 5000 + "]" * 5000, "9" * 5000], ids=["deep", "huge"])
def test_a_value_past_pythons_limits_is_refused(write, value):
    with pytest.raises(InputError, match=r"too large, or lists .* nested"):
        literal(value)
    with pytest.raises(InputError, match=r"too large, or lists .* nested"):
        scenario_from({"scenario": write("study.toml", f"seed = {value}\n")})
