"""Saving and overwriting lose no data."""

import json
import os
import shutil
import signal
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import jamnet
from jamnet.files.keeping import digest
from jamnet.report import page
from tests.jamnet.saving.folders.conftest import OLD

SMALL = ["--topology", "ring", "--nodes", 4, "--eps", 0.2]
JAMS = "source,target,start,end\n0,1,0,0.1\n"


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


@pytest.mark.parametrize("sample", [None, "run-2", "run-2-agents"])
def test_overwriting_leaves_nothing_of_the_old_run_or_its_figures(cli, folder, sample):
    folder(sample)
    assert cli("report", "run", "--figures", "svg").status == 0
    assert cli("report", "run", "--figures", "png").status == 0
    for out in ("run", "fresh"):
        assert cli(*SMALL, "--record", "off", "--out", out, "--overwrite").err == ""
    assert contents("run").keys() == contents("fresh").keys()


def test_figures_that_a_summary_lists_are_replaced_unless_they_changed(cli, write, folder):
    """That is how the second release noted what ``report --figures`` wrote."""
    summary = json.loads((folder() / "summary.json").read_text())
    for name in ("states.png", "graph.png"):
        summary["files"].append(name)
        summary["drawn"][name] = digest(write(f"run/{name}", "drawn").read_bytes())
    write("run/summary.json", json.dumps(summary, indent=1) + "\n")
    write("run/graph.png", "mine")
    assert cli("report", "run", "--figures", "png").err == ""
    cli(*SMALL, "--out", "run", "--overwrite")
    assert contents("run/kept") == {"graph.png": b"mine"}
    assert not list(Path("run").glob("*.png"))


@pytest.mark.parametrize("sample", OLD)
def test_overwriting_keeps_a_whole_run_of_format_1_as_any_file_may_be_edited(cli, folder, sample):
    before = contents(folder(sample))
    assert "kept" in cli(*SMALL, "--out", "run", "--overwrite").err
    assert contents("run/kept") == before
    assert jamnet.load("run").scenario.eps == 0.2


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("links.csv", lambda data: data.replace(b"\n", b",mine\n")),
        ("links.csv", lambda data: data.replace(b",", b";")),
        ("jamming.csv", lambda data: data.rstrip() + b",mine\n"),
        ("states.csv", lambda _: b"my own text"),
        ("scenario.toml", lambda data: data + b"# mine\n"),
        ("summary.json", lambda data: data.replace(b"{", b'{"mine": 1,', 1)),
        ("trajectory.npz", lambda _: b"mine"),
        ("report.html", lambda _: b"my own page"),
        ("states.svg", lambda data: data + b"mine"),
    ],
)
def test_overwriting_moves_a_changed_file_aside(cli, folder, name, edit):
    path = folder() / name
    cli("report", "run", "--figures", "svg")
    path.write_bytes(mine := edit(path.read_bytes()))
    done = cli(*SMALL, "--out", "run", "--overwrite", "--json")
    assert contents("run/kept") == {name: mine}
    assert name in done.err
    assert jamnet.load("run").fingerprint == done.json["fingerprint"]


def test_what_was_moved_aside_is_not_replaced_by_the_next_time(folder, write, precise):
    folder()
    for text in ("first", "second"):
        write("run/links.csv", text)
        precise.save("run", overwrite=True)
    assert contents("run/kept") == {"links.csv": b"first"}
    assert contents("run/kept-2") == {"links.csv": b"second"}


def test_a_file_that_was_put_into_the_archive_is_kept(folder, precise):
    with zipfile.ZipFile(folder() / "originals.zip", "a") as archive:
        archive.writestr(zipfile.ZipInfo("notes.txt"), "mine")
    precise.save("run", overwrite=True)
    assert list(contents("run/kept")) == ["originals.zip"]


@pytest.mark.parametrize("sample", [None, "run-1", "run-2"])
def test_report_replaces_no_file_of_the_users(cli, write, folder, sample):
    folder(sample)
    cli("report", "run", "--figures", "svg")
    for name in ("report.html", "states.svg", "states.png"):
        write(f"run/{name}", "mine")
    before = contents("run")
    del before[".jamnet-report.json"]
    for form in ("svg", "png", "png"):
        done = cli("report", "run", "--figures", form)
        assert done.out.split()[1::2] == ["run/report-2.html", f"run/states-2.{form}"]
        assert "report.html" in done.err
    assert before.items() < contents("run").items()


def test_report_on_a_sweep_keeps_a_users_picture(cli, write, folder):
    folder("sweep-2")
    write("run/sweep.png", "mine")
    assert [cli("report", "run").out.strip() for _ in range(2)] == ["wrote run/sweep-2.png"] * 2
    assert Path("run/sweep.png").read_text() == "mine"


def test_a_date_before_1980_does_not_stop_a_save(folder, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    monkeypatch.setattr(time, "time", lambda: 0.0)
    assert jamnet.load(folder()).stop == "converged"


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
    write("run/links.csv", "mine")
    before, rename = contents("run"), Path.rename
    monkeypatch.setattr(os, "fsync", lambda _: None)
    new = jamnet.run(jamnet.Scenario(topology="line", nodes=2, eps=0.1))
    for failing in range(30):
        steps = iter(range(100))

        def failing_rename(path, target, failing=failing, steps=steps):
            # What a power cut would leave here is the new run.
            assert jamnet.load("run").fingerprint == new.fingerprint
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


@pytest.mark.parametrize("has_old_run", [True, False])
def test_a_kill_at_any_step_of_the_swap_leaves_one_whole_run(
    write, folder, precise, monkeypatch, has_old_run
):
    """A copy of the folder just before a step is what a kill at that moment leaves."""
    if has_old_run:
        folder()
        write("run/links.csv", "mine")
    write("run/.gitkeep", "")
    new = jamnet.run(jamnet.Scenario(topology="line", nodes=2, eps=0.1, record=False))
    left = []

    def copying_first(step):
        def watched(path, target):
            left.append(Path(shutil.copytree("run", f"killed-{len(left)}")))
            return step(path, target)

        return watched

    monkeypatch.setattr(os, "fsync", lambda _: None)
    with monkeypatch.context() as patch:
        for name in ("rename", "replace"):
            patch.setattr(Path, name, copying_first(getattr(Path, name)))
        new.save("run", overwrite=True)
    first, *later = left
    assert len(later) > 6
    assert not has_old_run or jamnet.load(first).fingerprint == precise.fingerprint
    assert {jamnet.load(killed).fingerprint for killed in later} == {new.fingerprint}
    for killed in later[::3]:
        new.save(killed, overwrite=True)
        assert {path.name for path in killed.iterdir() if path.is_file()} == {
            path.name for path in Path("run").iterdir() if path.is_file()
        }
        assert not list(killed.glob(".saving-*"))
        assert any(path.read_bytes() == b"mine" for path in killed.glob("kept*/*")) == has_old_run


@pytest.mark.parametrize("has_old_run", [True, False])
def test_saves_and_loads_at_once_see_only_whole_runs(folder, precise, monkeypatch, has_old_run):
    if has_old_run:
        folder()
    runs = [jamnet.run(jamnet.Scenario(topology="line", nodes=n, eps=0.1)) for n in (2, 3)]
    whole = {(run.fingerprint, run.states(0).size) for run in (*runs, precise)}
    together = threading.Barrier(2, timeout=60)
    monkeypatch.setattr(page, "drawings", lambda result: (together.wait(), {})[1])
    monkeypatch.setattr(os, "fsync", lambda _: time.sleep(0.001))  # lets the others in
    with ThreadPoolExecutor(2) as pool:
        saves = [pool.submit(run.save, "run", overwrite=True) for run in runs]
        is_last = False
        while not is_last:
            is_last = all(save.done() for save in saves)
            if is_last or has_old_run:
                loaded = jamnet.load("run")
                assert (loaded.fingerprint, loaded.states(0).size) in whole
            time.sleep(0.002)
    assert [save.result() for save in saves] == [None, None]
    assert loaded.fingerprint != precise.fingerprint
    listed = json.loads(Path("run/summary.json").read_text())["files"]
    assert (sorted(os.listdir("run")), os.listdir()) == (sorted(listed), ["run"])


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
