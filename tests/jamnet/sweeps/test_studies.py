"""Sweeps with goals, metrics and plants."""

import errno
import json
import math
import shutil
from pathlib import Path

import attrs
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet.sweeps.store import Store, read, read_sweep
from tests.conftest import ROOT
from tests.jamnet.sweeps.conftest import sweep
from tests.jamnet.sweeps.test_running import rows_in

pytestmark = pytest.mark.usefixtures("made")

FORMATS = ROOT / "tests" / "formats"
CODE = FORMATS / "study.py"
ODD = "=$below$,\nx"
# ẋ = push - x from 0
STUDY = jamnet.Scenario(
    graph=[(0, 1)],
    x0=[0, 0],
    jammer="none",
    plant=f"{CODE}:leaky",
    agent=f"{CODE}:pushing",
    goal=f"{CODE}:at_one",
    metrics={ODD: f"{CODE}:below", "never": f"{CODE}:never"},
    eps=0.1,
    until=4,
)
PAIR = jamnet.Scenario(graph=[(0, 1)], eps=0.1, jammer="none")
LEFT = math.exp(-4)
NEWEST = ["invariant", "absent", "mobile", "noise", "margin", "tries", "objective"]


def test_metrics_and_the_residual_are_columns_with_means():
    done = sweep(STUDY, seeds=1, push=[1, 0.5])
    assert read_sweep("study") == done
    assert [row[ODD] for row in done.rows] == pytest.approx([-LEFT, -0.5 - LEFT / 2])
    first, second = done.points
    assert (first.converged, second.converged, first.residual) == (1, 0, pytest.approx(LEFT))
    assert first.metrics == {ODD: pytest.approx(-LEFT), "never": -math.inf}
    assert "final error" in str(done)
    assert "spread" not in str(done)
    assert "-0.0183" in str(done)
    assert ",\"'=$below$" in Path("study/runs.csv").read_text().splitlines()[0]

    ax = jamnet.figures.sweep("study", Figure().add_subplot(), show=ODD)
    assert list(ax.lines[0].get_ydata()) == pytest.approx([-0.5 - LEFT / 2, -LEFT])
    assert ax.get_ylim()[0] < -0.5
    panels = jamnet.figures.sweep(done, Figure().add_subplot(), show="all").figure.axes
    assert panels[3].get_ylabel() == "final error"


def test_a_metric_sees_the_trajectory_and_has_an_interval():
    scenario = attrs.evolve(PAIR, metrics={"start": lambda run: run.states(0)[0]})
    a, b = (jamnet.run(attrs.evolve(PAIR, seed=seed)).states(0)[0] for seed in (0, 1))
    (point,) = sweep(scenario).points
    assert point.metrics["start"] == pytest.approx((a + b) / 2)
    assert point.metrics_ci["start"] == pytest.approx(12.7062 * abs(a - b) / 2)
    with pytest.raises(jamnet.InputError, match="differs in record"):
        sweep(attrs.evolve(scenario, record=0.5))


@pytest.mark.parametrize("name", ["spread", "eps", "converged", "checksum"])
def test_a_metric_cannot_take_a_column(name):
    with pytest.raises(jamnet.InputError, match=f"uses the name '{name}' already"):
        sweep(attrs.evolve(PAIR, metrics={name: len}), eps=[0.1])


def test_a_metric_that_fails_costs_only_its_row():
    done = sweep(attrs.evolve(PAIR, metrics={"odd": lambda run: 1 / run.scenario.seed}))
    assert [row["odd"] for row in read_sweep("study").rows] == [None, 1]
    assert "metric odd failed" in done.rows[0]["error"]


def study_travels(**where):
    """Goals and plants vary, from closures and from a file."""

    def at_two(t, x):
        return x - 2

    plants = {
        "slow": jamnet.Plant.linear([[-0.5]], [[1]], step=0.5),
        "free": jamnet.Plant(lambda t, x, u: u / 2, step=0.5),
    }
    done = jamnet.sweep(
        STUDY, seeds=1, vary={"goal": [at_two, "none"], "plant": plants}, engine="trio", **where
    )
    residuals = [row["residual"] for row in done.rows]
    assert residuals == [pytest.approx(2 * math.exp(-2)), pytest.approx(0), None, None]
    assert "final error" in str(done)
    assert "final spread" in str(done)
    assert done.rows[1][ODD] == pytest.approx(1)


def test_goals_and_plants_vary():
    study_travels()


@pytest.mark.parametrize(
    "change",
    [
        {"goal": lambda t, x: x - 2},
        {"plant": jamnet.Plant.linear([[-1]], [[1]], step=0.2)},
        {"metrics": {ODD: f"{CODE}:never", "never": f"{CODE}:below"}},
        {"at_once": 1},
    ],
)
def test_a_changed_study_does_not_resume(change):
    brief = attrs.evolve(STUDY, until=0)
    sweep(brief, seeds=1)
    with pytest.raises(jamnet.InputError, match=f"differs in {next(iter(change))}\\)"):
        sweep(attrs.evolve(brief, **change), seeds=1)


def test_a_metric_that_reads_a_changed_file_does_not_resume(write):
    scenario = attrs.evolve(PAIR, metrics={"price": lambda run: int(Path("price").read_text())})
    write("price", "1")
    sweep(scenario)
    write("price", "2")
    with pytest.raises(jamnet.InputError, match=r"had price 1\.0 now has price 2\.0"):
        sweep(scenario)


@pytest.mark.parametrize(("looks", "is_kept"), [(1, True), (5, False)])
def test_a_goals_saved_t_star_may_be_off_by_one_look(looks, is_kept):
    t_star = sweep(STUDY, seeds=1).rows[0]["t_star"]
    file, moved = Path("study/runs.csv"), t_star + looks * 4 / 2000
    file.write_text(file.read_text().replace(str(t_star), str(moved)))
    if is_kept:
        assert sweep(STUDY, seeds=1).rows[0]["t_star"] == moved
    else:
        with pytest.raises(jamnet.InputError, match="now has t_star"):
            sweep(STUDY, seeds=1)


@pytest.mark.parametrize("name", ["goal", "at_once", "plant", "residual", *NEWEST])
@pytest.mark.parametrize("field", ["agent", "roles", "varied", "jammer"])
def test_a_parameter_keeps_the_name_of_a_newer_field(write, name, field):
    write("mine.py", f"async def mine(_, {name}=0):\n    raise ValueError(f'got {{{name}}}')")
    code, vary = "mine.py:mine", {name: [7]}
    fields = {"roles": {"roles": {0: code}}, "varied": {}}.get(field, {field: code})
    vary |= {"agent": [code]} if field == "varied" else {}
    (row,) = sweep(attrs.evolve(PAIR, **fields), seeds=1, **vary).rows
    assert (row[name], "got 7" in row["error"]) == (7, True)


def test_the_sample_of_a_study_resumes(cli):
    shutil.copytree(FORMATS / "sweep-3-study", "old")
    assert read_sweep("old").missing == 1
    words = "sweep --topology line --nodes 3 --eps 0.1 --until 4 --seeds 1 --jammer constant"
    named = {"plant": "leaky", "agent": "pushing", "goal": "at_one"}
    code = [f"--{flag}={CODE}:{name}" for flag, name in named.items()]
    code += [f"--metric={name}={CODE}:{name}" for name in ("below", "never")]
    done = cli(*words.split(), *code, "--vary", "at-once=1,none", "--out", "old", "--json")
    assert "has 1 of the sweep's 2 runs" in done.err
    for point in done.json["points"]:
        assert point["metrics"] == {"below": pytest.approx(-point["residual"]), "never": None}
    assert [float(row["clipped_seconds"]) > 0 for row in rows_in("old")] == [True, False]


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("runs.csv", lambda text: text + "a note of mine"),
        ("runs.csv", lambda text: text.replace("eps,", "tolerance,")),
        ("runs.csv", lambda text: text.replace("True", "TRUE")),
        ("runs.csv", lambda text: "".join(text.splitlines(True)[i] for i in (0, 2, 1))),
        ("sweep.json", lambda text: json.dumps(json.loads(text) | {"why": "a note"}, indent=1)),
    ],
)
def test_resuming_keeps_a_copy_of_an_edited_file(caplog, name, edit):
    sweep(PAIR, eps=[0.1])
    file = Path("study", name)
    file.write_text(edited := edit(written := file.read_text()))
    for _ in range(2):
        sweep(PAIR, eps=[0.1])
    assert [path.read_text() for path in Path("study").glob("kept*/*")] == [edited]
    assert file.read_text() == written
    assert f"{name} may hold changes of yours; copied to" in caplog.text


def test_so_does_trying_again_a_failed_run_with_a_note_in_its_error():
    scenario = attrs.evolve(PAIR, metrics={"odd": lambda run: 1 / run.scenario.seed})
    for _ in range(2):
        sweep(scenario)
    assert not Path("study/kept").exists()
    file = Path("study/runs.csv")
    file.write_text(file.read_text().replace("metric odd failed", "ask why: metric odd failed"))
    assert read_sweep("study").rows[0]["error"].startswith("ask why")
    sweep(scenario)
    assert "ask why" in Path("study/kept/runs.csv").read_text()


def test_so_does_a_sweep_whose_rows_are_edited_while_it_runs(monkeypatch):
    def add_and_edit(store, point, seed, figures):
        add(store, point, seed, figures)
        file.write_text(file.read_text().replace("converged", "noted"))

    add, file = Store.add, Path("study/runs.csv")
    monkeypatch.setattr(Store, "add", add_and_edit)
    assert sweep(PAIR) == read_sweep("study")
    assert Path("study/kept/runs.csv").read_text().count("noted") == 2


def test_rows_of_an_old_format_are_kept_beside_a_file_of_that_name(cli):
    shutil.copytree(FORMATS / "sweep-1", "old")
    Path("old/runs-format-1.csv").write_text("mine")
    flags = "sweep --topology ring --nodes 4 --seeds 2 --vary eps=0.05,0.1 --engine trio --out old"
    assert "runs-format-1-2.csv has the old rows" in cli(*flags.split()).err
    kept = [Path(f"old/runs-format-1{number}.csv").read_text() for number in ("", "-2")]
    assert kept == ["mine", (FORMATS / "sweep-1/runs.csv").read_text()]


def test_files_as_jamnet_wrote_them_need_no_copy():
    assert [read(folder).edited for folder in FORMATS.glob("sweep-*")] == [[]] * 10


def test_a_sweep_runs_where_files_cannot_be_locked(monkeypatch, caplog):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "no locks here")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported)
    assert len(sweep(PAIR).rows) == 2
    assert "cannot be locked" in caplog.text


def test_a_failed_run_quotes_the_users_file_and_line():
    def goal(t, x):
        return [1 / 0 for _ in x]

    (row,) = sweep(attrs.evolve(STUDY, goal=goal), seeds=1).rows
    assert f"{__file__}, line {goal.__code__.co_firstlineno + 1}: return [1 / 0" in row["error"]
