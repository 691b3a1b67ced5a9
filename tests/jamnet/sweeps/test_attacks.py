"""Sweeps in which each row is the worst attack found."""

import math
import shutil
from pathlib import Path

import attrs
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet.sweeps.store import read_sweep
from tests.conftest import ROOT
from tests.jamnet.sweeps.test_running import rows_in


def gap(result):
    return abs(result.x_final[0] - result.x_final[1])


def one_jam(seconds):
    return jamnet.Budget(eta=1, kappa=seconds, tau_f=math.inf, tau_d=math.inf)


# Each of five rounds that gets through leaves 1 - gain / 5 of the gap. One jam can destroy two.
PAIR = jamnet.Scenario(
    graph=[(0, 1)],
    x0=[0, 1],
    eps=0.01,
    until=0.5,
    agent="laplacian",
    params={"period": 0.1},
    budget=one_jam(0.15),
    metrics={"gap": gap},
)
WIDEST = {"maximize": "gap", "tries": 12}
FLAGS = (
    "sweep --topology line --nodes 2 --until 0.5 --agent laplacian --param period=0.1 "
    "--budget eta=1,kappa=0.15,tau_f=inf,tau_d=inf"
)


def test_each_row_is_the_worst_attack_and_the_table_and_figure_show_it(made):
    done = jamnet.sweep(PAIR, vary={"gain": [1, 2]}, attack=WIDEST, out="study")
    worst, unjammed = [0.8**3, 0.6**3], [0.8**5, 0.6**5]
    assert [row["objective"] for row in done.rows] == pytest.approx(worst)
    assert [point.unjammed for point in done.points] == pytest.approx(unjammed)
    assert read_sweep("study") == done
    header, first, *_ = str(done).splitlines()
    assert header.count("gap") == 2
    assert "worst gap   gap without jamming" in header
    assert " 0.512 " in first
    assert "under the worst attack found" in str(done)
    ax = jamnet.figures.sweep("study", Figure().gca())
    assert ax.get_ylabel() == "gap"
    assert list(ax.lines[0].get_ydata()) == pytest.approx(worst)
    assert list(ax.lines[-1].get_ydata()) == pytest.approx(unjammed)


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        (PAIR, {"minimize": lambda run: run.states(0.3)[0], "together": True, "tries": 6}),
        (jamnet.Scenario(nodes=6, eps=0.1, budget=one_jam(0.2)), {"links": 2, "tries": 3}),
    ],
    ids=["general", "ideal"],
)
def test_a_row_is_what_attack_finds_for_its_seed(made, scenario, options):
    (row,) = jamnet.sweep(scenario, seeds=[3], attack=options).rows
    alone = jamnet.attack(attrs.evolve(scenario, seed=3), **options, workers=1)
    assert (row["fingerprint"], row["t_star"]) == (alone.fingerprint, alone.t_star)
    assert row["objective"] == (alone.states(0.3)[0] if scenario is PAIR else alone.t_star)


def attacks_travel(write, **where):
    """An objective from a file that the workers do not have."""
    file = write("far/aim.py", "def apart(run): return run.x_final[1] - run.x_final[0]")
    options = {"maximize": f"{file}:apart", "tries": 12}
    done = jamnet.sweep(PAIR, vary={"kappa": [0.05, 0.15]}, attack=options, **where)
    assert done.objective == "apart"
    assert [row["objective"] for row in done.rows] == pytest.approx([0.8**4, 0.8**3])


def test_attacks_reach_workers(shared_workers, write):
    attacks_travel(write, workers=1)


def test_it_resumes_and_grows_but_only_as_the_same_attack(made):
    plain = attrs.evolve(PAIR, metrics={})
    options = {"maximize": "spread", "tries": 4}
    jamnet.sweep(plain, attack=options | {"together": False}, out="study")
    jamnet.sweep(plain, vary={"tries": [2, 4]}, attack=options, out="study")
    assert made == [(0, 0), (0, 0)]
    for other in ({"minimize": "spread"}, options | {"one_way": True}):
        with pytest.raises(jamnet.InputError, match=r"differs in attack\)"):
            jamnet.sweep(plain, vary={"tries": [2, 4]}, attack=other, out="study")


def test_a_sweep_of_runs_does_not_become_one_of_attacks(made):
    clear = attrs.evolve(PAIR, jammer="none")
    jamnet.sweep(clear, seeds=1, engine="trio", out="study")
    with pytest.raises(jamnet.InputError, match=r"differs in attack\)"):
        jamnet.sweep(clear, attack=True, out="study")


def test_an_edited_objective_is_another_sweep(made, write):
    options = {"maximize": "aim.py:aim", "tries": 1}
    write("aim.py", "def aim(run): return run.spread")
    jamnet.sweep(PAIR, attack=options, out="study")
    write("aim.py", "def aim(run): return -run.spread")
    with pytest.raises(jamnet.InputError, match=r"differs in attack\)"):
        jamnet.sweep(PAIR, attack=options, out="study")


def test_the_jammers_parameters_are_set_aside_with_it(made, caplog):
    scenario = attrs.evolve(PAIR, jammer="periodic", params={"period": 0.1, "duty": 1})
    (row,) = jamnet.sweep(scenario, attack=WIDEST).rows
    assert row["objective"] == pytest.approx(0.8**3)
    assert "takes the place of the scenario's own jammer" in caplog.text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--maximize spread", "--maximize needs --attack"),
        ("--attack --maximize spred", "did you mean 'spread'"),
        ("--attack --tries 0", "tries must be"),
        ("--attack --vary tries=5,0", "tries must be"),
        ("--attack --vary trys=5", "did you mean 'tries'"),
        ("--attack --vary until=1,inf", "needs until"),
        ("--attack --vary jammer=pwm,none", "takes the place of the jammer"),
        ("--attack --jammer pwm --vary duty=0.1,0.2", "the budget's tau_d"),
    ],
)
def test_a_bad_attack_is_refused_before_any_run(cli, made, flags, cause):
    done = cli(*FLAGS.split(), *flags.split(), "--out", "rows")
    assert (done.status, made, Path("rows").exists()) == (2, [], False)
    assert cause in done.err


@pytest.mark.parametrize(
    ("attack", "cause"),
    [("gap", "takes True, or options"), ({"trys": 1}, "'tries'"), ({"workers": 2}, "sweep itself")],
)
def test_so_are_bad_options(attack, cause):
    with pytest.raises(jamnet.InputError, match=cause):
        jamnet.sweep(PAIR, attack=attack)


SAMPLE = (
    "sweep --scenario old/study.toml --attack --tries 12 --vary kappa=0.05,0.15 --out old --json"
)


def test_the_sample_resumes_and_a_violation_ends_it_with_status_3(cli, made):
    """The gap is 0.8 after the first round, or 1 until a round gets through."""
    shutil.copytree(ROOT / "tests" / "formats" / "sweep-4-attack", "old")
    done = cli(*SAMPLE.split())
    assert "has 1 of the sweep's 2 runs" in done.err
    assert (done.status, done.json["objective"]) == (3, "margin")
    assert [row["stop"] for row in rows_in("old")] == ["held", "violated"]
    found = [(point["objective"], point["unjammed"]) for point in done.json["points"]]
    assert found == [pytest.approx((1.05 - 1, 1.05 - 0.8)), pytest.approx((0.9 - 1, 1.05 - 0.8))]
