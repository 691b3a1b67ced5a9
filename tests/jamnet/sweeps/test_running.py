import csv
import os
import shutil
import signal
import statistics
import subprocess
import time
from pathlib import Path

import pytest
import trio

import jamnet
from jamnet.sweeps.estimates import t_quantile
from jamnet.sweeps.store import read_sweep
from tests.conftest import PAPER_BUDGET, ROOT, RUNNER, environment, in_new_process
from tests.processes import python


def rows_in(folder):
    with Path(folder, "runs.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def wait_for_rows(folder, count):
    path, deadline = Path(folder, "runs.csv"), time.monotonic() + 120
    while not path.exists() or path.read_bytes().count(b"\n") <= count:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_rows_are_single_runs_whatever_the_workers(shared_workers, cli):
    flags = ["--nodes", 6, "--budget", PAPER_BUDGET, "--engine", "trio"]
    grid = ["--seeds", 3, "--vary", "eps=0.1,0.2", "--vary", "duty=0.5,1", "--vary", "tau_d=3"]
    done = [cli("sweep", *flags, *grid, "--workers", n, "--out", f"by{n}") for n in (1, 2)]
    assert "12 runs on the trio engine" in done[0].out
    assert rows_in("by1") == rows_in("by2")
    row = rows_in("by1")[7]
    assert [row[key] for key in ("eps", "duty", "tau_d", "seed")] == ["0.2", "0.5", "3", "1"]
    budget = PAPER_BUDGET.replace("tau_d=2", "tau_d=3")
    alone = cli(*f"--nodes 6 --budget {budget} --eps 0.2 --param duty=0.5 --seed 1 --json".split())
    for key in ("stop", "t_star", "attempts", "fingerprint"):
        assert row[key] == str(alone.json[key])


def test_a_sweep_on_trio_does_not_wait_for_numba():
    imports = "import sys, jamnet.cli.sweep, jamnet.workers.local; print('numba' in sys.modules)"
    assert python("-c", imports).stdout.strip() == "False"


def test_statistics_and_the_choice_of_engine(made):
    done = jamnet.sweep(
        jamnet.Scenario(nodes=6, eps=0.05, until=1), seeds=5, vary={"jammer": ["pwm", "reactive"]}
    )
    mild, hopeless = done.points
    times = [row["t_star"] for row in done.rows[:5]]
    assert (mild.converged, mild.t_star) == (1, pytest.approx(statistics.mean(times)))
    assert mild.t_star_ci == pytest.approx(2.776 * statistics.stdev(times) / 5**0.5, rel=1e-3)
    assert (hopeless.converged, hopeless.t_star) == (0, None)
    assert [row["engine"] for row in done.rows] == ["fast"] * 5 + ["trio"] * 5


@pytest.mark.parametrize(
    ("freedom", "tabled"), [(5, 2.571), (9, 2.262), (29, 2.045), (1000, 1.962)]
)
def test_students_t(freedom, tabled):
    assert t_quantile(freedom) == pytest.approx(tabled, abs=0.001)


def moody():
    calls = []

    async def strategy(radio, mood):
        calls.append(mood)
        if mood == "raises":
            raise ValueError("no\nthanks")
        if mood == "dies":
            os._exit(7)
        await radio.jam(radio.links, 0.1 * len(calls))

    return strategy


def test_a_fault_or_a_death_costs_one_row_and_closures_start_afresh(shared_workers, tmp_path):
    scenario = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer=moody())
    vary = {"mood": ["raises", "dies", "calm", "calm too"]}
    done = jamnet.sweep(scenario, seeds=1, vary=vary, out=tmp_path, workers=1, engine="trio")
    assert [row["stop"] for row in done.rows] == ["error"] * 2 + ["converged"] * 2
    assert "ValueError: no thanks" in done.rows[0]["error"]
    assert "died" in done.rows[1]["error"]
    assert [row["t_star"] for row in done.rows[2:]] == [0.1 + 15 / 32] * 2
    assert read_sweep(tmp_path) == done


NOTED = """
import os, time

async def noted(radio):
    with open("runs.log", "a") as log:
        log.write(".")
    if os.path.getsize("runs.log") > int(os.environ.get("HOLD_AFTER", 1000)):
        time.sleep(100)  # so that the test's signal comes before the end
"""


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_a_sweep_that_is_interrupted_and_then_killed_ends_as_one_left_alone(cli, made, write):
    write("mine.py", NOTED)
    flags = "sweep --nodes 6 --eps 0.05 --seeds 30 --engine trio --workers 1"
    flags = [*flags.split(), "--jammer", "pwm", "--jammer", "mine.py:noted", "--out"]
    assert cli(*flags, "alone").status == 0
    for rows, number, status in ((3, signal.SIGINT, 130), (15, signal.SIGKILL, -9)):
        log = write("runs.log", "")
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        pipes["env"] = environment(HOLD_AFTER=str(rows + 1))
        with subprocess.Popen([*RUNNER, *flags, "cut"], start_new_session=True, **pipes) as process:
            wait_for_rows("cut", rows)
            assert "another sweep is running" in cli(*flags, "cut").err
            (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
            _, err = process.communicate(timeout=60)  # ends only when the workers are gone too
        assert process.returncode == status
        assert "Traceback" not in err
        assert len(rows_in("cut")) < 30
    missing, before = 30 - len(rows_in("cut")), len(log.read_text())
    with open("cut/runs.csv", "a") as file:
        file.write("29,conver")
    assert cli(*flags, "cut").status == 0
    assert len(log.read_text()) - before == missing + 1  # one saved run is checked
    assert Path("cut/runs.csv").read_bytes() == Path("alone/runs.csv").read_bytes()


def pausing(seconds):
    async def pause(radio):
        await trio.sleep(seconds)

    return pause


@pytest.mark.parametrize(
    ("change", "differs"),
    [({"eps": 0.06}, "eps"), ({"jammer": pausing(2)}, "jammer"), ({"seed": 1}, "seeds")],
)
def test_a_different_sweep_is_refused(made, tmp_path, change, differs):
    fields = {"nodes": 6, "eps": 0.05, "jammer": pausing(1)}
    jamnet.sweep(jamnet.Scenario(**fields), seeds=1, out=tmp_path, engine="trio")
    before = rows_in(tmp_path)
    with pytest.raises(jamnet.InputError, match=f"different sweep .it differs in {differs}"):
        jamnet.sweep(jamnet.Scenario(**fields | change), seeds=1, out=tmp_path)
    assert rows_in(tmp_path) == before


def test_a_sweep_saved_in_format_1_resumes(cli, made):
    shutil.copytree(ROOT / "tests" / "formats" / "sweep-1", "old")
    flags = "sweep --topology ring --nodes 4 --seeds 2 --vary eps=0.05,0.1 --engine trio --out old"
    before, done = rows_in("old"), cli(*flags.split())
    assert "has 3 of the sweep's 4 runs" in done.err
    for old, new in zip(before, rows_in("old"), strict=False):
        assert old.items() <= new.items()
        assert int(new["sent"]) == 2 * int(old["attempts"])
    assert len(rows_in("old")) == 4


def test_a_parameter_goes_to_the_points_whose_strategy_has_it(made):
    scenario = jamnet.Scenario(
        graph=[(0, 1)], x0=[0, 1], eps=0.1, until=1, params={"together": True}
    )
    vary = {"jammer": ["none", "periodic"], "duty": [0, 1]}
    done = jamnet.sweep(scenario, seeds=1, vary=vary, workers=1, engine="trio")
    assert [row["t_star"] for row in done.rows] == [15 / 32] * 3 + [None]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--vary duty=0.1:0.9", "'0.1:0.9'"),
        ("--vary duty=0.5,2", "duty must be"),
        ("--vary jammer=none,pwm --vary dutty=1", "did you mean 'duty'"),
        ("--vary jammer=none,pwm --param dutty=1", "did you mean 'duty'"),
    ],
)
def test_a_bad_parameter_is_refused_before_any_run(cli, flags, cause):
    done = cli("sweep", *flags.split(), "--out", "rows")
    assert done.status == 2
    assert cause in done.err
    assert not Path("rows").exists()


def test_the_figure_of_an_unfinished_sweep_says_so():
    axes = jamnet.figures.sweep(ROOT / "tests" / "formats" / "sweep-1")
    assert axes.get_legend().get_title().get_text() == "unfinished: 3 of 4 runs"


WEDGED = """
import trio

async def stubborn(radio, wedged):
    while wedged:
        try:
            await trio.sleep(1)
        except:
            pass
"""


def test_workers_notices_are_heard_once_and_a_wedged_run_costs_its_row(write):
    write("broken/numba.py", "raise ImportError('built for another numpy')")
    write("mine.py", WEDGED)
    flags = "sweep --nodes 6 --eps 0.1 --seeds 1 --jammer mine.py:stubborn --vary wedged=1,0"
    done = in_new_process(*flags.split(), "--workers", 1, "--out", "rows", PYTHONPATH="broken")
    assert done.stderr.count("built for another numpy") == 1
    assert all(line.startswith("note: ") for line in done.stderr.splitlines())
    wedged, fine = rows_in("rows")
    assert "catches trio.Cancelled" in wedged["error"]
    assert (fine["stop"], fine["engine"]) == ("converged", "trio")
