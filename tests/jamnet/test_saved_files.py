"""Saved data is not lost, and not taken for what it is not."""

import csv
import io
import json
import os
import shutil
import signal
import zipfile
from pathlib import Path

import numpy as np
import pytest

import jamnet
from jamnet.cli import report
from jamnet.report import page
from tests.conftest import ROOT

FORMATS = ROOT / "tests" / "formats"
OLD = sorted(path.name for path in FORMATS.glob("run-1*"))
SMALL = ["--topology", "ring", "--nodes", 4, "--eps", 0.05]
JAMS = "source,target,start,end\n0,1,0,0.1\n"


@pytest.fixture(autouse=True)
def _quick_pictures(monkeypatch):
    def draw(result, folder, form):
        (folder / f"states.{form}").write_text(result.fingerprint)
        return [folder / f"states.{form}"]

    monkeypatch.setattr(page, "drawings", lambda result: {})
    monkeypatch.setattr(report, "save_run_figures", draw)


@pytest.fixture
def folder(write):
    """A copy of a sample, or a new run whose numbers need more than fifteen digits."""

    def folder(sample=None):
        if sample:
            return Path(shutil.copytree(FORMATS / sample, "run"))
        x0 = ["4/3", "9/7", 1.3, "1.27"]
        fields = {"topology": "ring", "nodes": 4, "x0": x0, "eps": 0.004, "messages": True}
        jamnet.run(jamnet.Scenario(**fields, params={"period": 0.01})).save("run")
        return Path("run")

    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("sample", [None, "run-1-thinned"])
def test_overwriting_spares_a_users_files_of_any_name(cli, write, folder, sample):
    folder(sample)
    mine = {"schedule.csv": JAMS, "budgets.csv": "mine", "graph.png": "mine", "sub/x0.csv": "mine"}
    for name, text in mine.items():
        write(f"run/{name}", text)
    for flags in (["--schedule", "run/schedule.csv"], []):
        done = cli(*SMALL, *flags, "--out", "run", "--overwrite", "--json")
        assert {name: Path("run", name).read_text() for name in mine} == mine
        assert Path("run/schedule-2.csv").exists() == bool(flags) == ("schedule-2" in done.err)
        assert jamnet.load("run").fingerprint == done.json["fingerprint"]
        assert cli("--scenario", "run/scenario.toml", "--json").json == done.json


@pytest.mark.parametrize("sample", [None, *OLD])
def test_overwriting_leaves_nothing_of_the_old_run_or_its_figures(cli, folder, sample):
    folder(sample)
    assert cli("report", "run", "--figures", "svg").status == 0
    assert cli("report", "run", "--figures", "png").status == 0
    for out in ("run", "fresh"):
        cli(*SMALL, "--record", "off", "--out", out, "--overwrite")
    assert contents("run").keys() == contents("fresh").keys()


@pytest.mark.parametrize("sample", [None, "run-1-budget"])
@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("links.csv", lambda text: text.replace("\n", ",mine\n")),
        ("jamming.csv", lambda text: text.rstrip() + ",mine\n"),
        ("states.csv", lambda _: "my own text"),
        ("scenario.toml", lambda text: text + "# mine\n"),
        ("report.html", lambda _: "my own page"),
        ("states.svg", lambda text: text + "mine"),
    ],
)
def test_overwriting_refuses_to_lose_what_a_user_put_into_a_runs_file(
    cli, folder, sample, name, edit
):
    path = folder(sample) / name
    cli("report", "run", "--figures", "svg")
    path.write_text(edit(path.read_text()))
    before, done = contents("run"), cli(*SMALL, "--out", "run", "--overwrite")
    assert (done.status, contents("run")) == (2, before)
    assert name in done.err


@pytest.mark.parametrize("sample", [None, "run-1-budget"])
def test_a_table_that_was_only_saved_again_or_moved_away_is_replaced(cli, folder, sample):
    path = folder(sample) / "links.csv"
    path.write_text(path.read_text().replace(",", ";").replace("\n", ";\r\n"), "utf-8-sig")
    Path("run/states.csv").unlink()
    assert cli(*SMALL, "--out", "run", "--overwrite").status == 0


def test_a_figure_does_not_replace_a_users_picture(cli, write, folder):
    folder()
    write("run/states.png", "mine")
    for _ in range(2):
        assert "states-2.png" in cli("report", "run", "--figures", "png").out
    assert Path("run/states.png").read_text() == "mine"


def test_an_edited_list_cannot_reach_other_files(cli, write, folder):
    summary = json.loads((folder() / "summary.json").read_text())
    summary["files"] += ["notes.txt", "../graph.csv"]
    write("run/summary.json", json.dumps(summary))
    mine = [write("run/notes.txt", "mine"), write("graph.csv", "mine")]
    assert cli(*SMALL, "--out", "run", "--overwrite").status == 0
    assert all(path.exists() for path in mine)


@pytest.mark.parametrize("name", [".DS_Store", "Thumbs.db", "desktop.ini", ".gitkeep"])
def test_a_folder_with_only_a_systems_clutter_is_empty(cli, write, name):
    path = write(f"run/{name}", "")
    assert cli(*SMALL, "--out", "run").status == 0
    assert path.exists()


def test_a_failure_at_any_step_of_overwriting_leaves_the_old_run(write, folder, monkeypatch):
    folder()
    write("run/notes.txt", "mine")
    before, rename = contents("run"), Path.rename
    new = jamnet.run(jamnet.Scenario(topology="line", nodes=2, eps=0.1))
    for failing in range(30):
        steps = iter(range(100))

        def failing_rename(path, target, failing=failing, steps=steps):
            # What a power cut would leave here passes for no run.
            with pytest.raises(jamnet.InputError, match="cut short"):
                jamnet.load("run")
            if next(steps) == failing:
                raise OSError(5, "Input/output error")
            return rename(path, target)

        monkeypatch.setattr(Path, "rename", failing_rename)
        try:
            new.save("run", overwrite=True)
            break
        except jamnet.InputError:
            assert contents("run") == before
    assert failing > 10
    assert jamnet.load("run").fingerprint == new.fingerprint


@pytest.mark.skipif(os.name != "posix", reason="folders cannot be synced")
def test_every_file_is_on_the_disk_before_the_folder_appears(folder, monkeypatch):
    synced = {}
    monkeypatch.setattr(os, "fsync", lambda f: synced.update({os.fstat(f).st_ino: os.listdir()}))
    run = folder()
    assert all("run" not in synced[path.stat().st_ino] for path in [run, *run.iterdir()])
    assert "run" in synced[Path().stat().st_ino]


def test_ctrl_c_while_saving_waits_for_the_folder(folder, monkeypatch):
    monkeypatch.setattr(page, "drawings", lambda result: signal.raise_signal(signal.SIGINT) or {})
    with pytest.raises(KeyboardInterrupt):
        folder()
    assert os.listdir() == ["run"]
    assert jamnet.load("run").stop == "converged"


def with_cell(row, column, change):
    def edit(text):
        rows = [line.split(",") for line in text.splitlines()]
        rows[row][column] = str(change(float(rows[row][column])))
        return "".join(",".join(row) + "\n" for row in rows)

    return edit


def with_key(key, value):
    return lambda text: json.dumps(json.loads(text) | {key: value})


def cut(text):
    return "".join(text.splitlines(keepends=True)[:-1])


EDITS = [
    ("scenario.toml", lambda text: text.replace("eps = 0.", "eps = 0.3")),
    ("scenario.toml", lambda text: text.replace('"pwm"', '"constant"')),
    ("x0.csv", with_cell(1, 1, lambda x: x + 1e-9)),
    ("x0.csv", cut),
    ("graph.csv", cut),
    ("jamming.csv", cut),
    ("jamming.csv", with_cell(1, 3, lambda end: end + 1e-6)),
    ("links.csv", with_cell(1, 12, lambda attempts: int(attempts) + 1)),
    ("states.csv", cut),
    ("states.csv", with_cell(9, 1, lambda x: x + 0.01)),
    ("messages.csv", lambda text: "".join(text.splitlines(keepends=True)[:20])),
    ("summary.json", with_key("t_star", "soon")),
    ("summary.json", with_key("stop", "finished")),
    ("summary.json", with_key("attempts", None)),
    ("summary.json", with_key("format_version", "1")),
    ("summary.json", lambda text: "[" * 100_000),
]


@pytest.mark.parametrize("sample", ["run-2", "run-1-jitter"])
@pytest.mark.parametrize(("name", "edit"), EDITS)
def test_a_file_that_disagrees_is_named(cli, folder, sample, name, edit):
    path = folder(sample) / name
    path.write_text(edit(path.read_text()))
    with pytest.raises(jamnet.InputError, match=name):
        jamnet.load("run")
    done = cli("report", "run")
    assert (done.status, done.err.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("space.json", lambda text: text.replace("0.5]", "0.6]")),
        ("space.json", lambda text: "[]"),
        ("scenario.toml", lambda text: text.replace('"leader"', '"planted.py:f"')),
        ("summary.json", with_key("faulty", {})),
        ("x0.csv", with_cell(2, 2, lambda x: x + 0.01)),
        ("discs.csv", cut),
        ("messages.csv", lambda text: text.replace("array", "list", 1)),
    ],
)
def test_a_file_of_agents_or_space_that_disagrees_is_named(folder, name, edit):
    path = folder("run-2-agents") / name
    path.write_text(edit(path.read_text()))
    with pytest.raises(jamnet.InputError, match=name):
        jamnet.load("run")


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("summary.json", with_key("mean", [0.5, 0.5])),
        ("x0.csv", lambda text: text.replace("\n", ",0\n")),
        ("scenario.toml", lambda text: f'agent = "msr"\n{text}'),
    ],
)
def test_the_first_format_had_no_vectors_and_no_agents(folder, name, edit):
    path = folder("run-1-jitter") / name
    path.write_text(edit(path.read_text()))
    with pytest.raises(jamnet.InputError, match=name):
        jamnet.load("run")


@pytest.mark.parametrize("sample", ["run-2", "run-2-agents", "run-1-strategy"])
def test_another_runs_trajectory_is_named(folder, sample):
    shutil.copy(FORMATS / "run-1-budget" / "trajectory.npz", folder(sample))
    with pytest.raises(jamnet.InputError, match=r"trajectory\.npz"):
        jamnet.load("run")


def test_any_change_of_the_scenario_is_named_and_can_be_undone(folder):
    path = folder() / "scenario.toml"
    path.write_text(path.read_text().replace("seed = 0", "seed = 1"))
    with pytest.raises(jamnet.InputError, match="seed is 1, but was 0"):
        jamnet.load("run")
    with zipfile.ZipFile("run/originals.zip") as originals:
        path.write_bytes(b"# a comment is no change\r\n" + originals.read("scenario.toml"))
    assert jamnet.load("run").scenario.seed == 0


def saved_again(path, separator, point, quoting, encoding):
    def cell(text):
        try:
            return f"{float(text):.15G}".replace(".", point).replace("INF", "inf")
        except ValueError:
            return text.upper() if text in ("True", "False") else text

    with path.open(newline="", encoding="utf-8") as file:
        rows = [[*map(cell, row), ""] for row in csv.reader(file)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([*rows, [""] * len(rows[0])])
    path.write_bytes(text.getvalue().encode(encoding))


@pytest.mark.parametrize("sample", [None, "run-2-agents", *OLD])
@pytest.mark.parametrize(
    "style",
    [
        (",", ".", csv.QUOTE_ALL, "utf-8-sig"),
        (";", ",", csv.QUOTE_MINIMAL, "cp1252"),
        ("\t", ".", csv.QUOTE_MINIMAL, "utf-16"),
    ],
)
def test_a_folder_that_a_spreadsheet_saved_again_opens_and_replays(cli, folder, sample, style):
    before = jamnet.load(folder(sample))
    for path in Path("run").glob("*.csv"):
        saved_again(path, *style)
    after = jamnet.load("run")
    assert (after.summary(), after.jamming) == (before.summary(), before.jamming)
    assert np.array_equal(after.states(after.times), before.states(before.times))
    assert cli("replay", "run", "--json").json["fingerprint"] == before.fingerprint


def test_sorted_rows_an_added_column_and_a_deleted_view_are_no_change(folder):
    before = jamnet.load(folder())
    header, *rows = Path("run/links.csv").read_text().splitlines()
    Path("run/links.csv").write_text("".join(f"mine,{row}\n" for row in [header, *rows[::-1]]))
    Path("run/states.csv").unlink()
    assert jamnet.load("run").links == before.links
