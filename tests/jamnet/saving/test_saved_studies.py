"""A saved run holds its goal's curve, its metrics and its signals, but none of their code."""

import json
import math
import shutil
import zipfile
from pathlib import Path

import attrs
import numpy as np
import pytest

import jamnet
from jamnet.report.page import page
from jamnet.results.result import PYTHON, history_of
from jamnet.saving.confirming import confirmed
from jamnet.saving.originals import DisagreementError
from tests.conftest import ROOT

SAMPLE = ROOT / "tests" / "formats" / "run-3-study"
CODE = SAMPLE.with_name("study.py")
PLANT, AGENT, GOAL = (f"{CODE}:{name}" for name in ("leaky", "pushing", "at_one"))
NAMED = ("--plant", PLANT, "--agent", AGENT)
# ẋ = 1 - x from 0, so that the error is exp(-t).
STUDY = jamnet.Scenario(
    graph=[(0, 1), (1, 2)],
    x0=[0, 0, 0],
    plant=PLANT,
    agent=AGENT,
    goal=GOAL,
    metrics={"=below, ../x": f"{CODE}:below", "never": f"{CODE}:never"},
    schedule=[(0.1, 0.2)],
    at_once=1,
    eps=0.1,
    until=4,
)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    result = jamnet.run(STUDY)
    result.save(folder)
    return folder, result


@pytest.mark.parametrize("is_sample", [True, False])
def test_a_study_opens_whole_without_its_code(fresh, is_sample):
    loaded = jamnet.load(SAMPLE if is_sample else fresh[0])
    history, scenario = history_of(loaded), loaded.scenario
    assert (loaded.stop, loaded.t_star) == ("converged", pytest.approx(math.log(10), abs=0.01))
    assert loaded.residual == pytest.approx(math.exp(-4))
    assert loaded.metrics == {"=below, ../x": pytest.approx(-math.exp(-4)), "never": -math.inf}
    times, errors = np.array(history.verdict.errors).T
    assert (times[0], times[-1], errors) == (0, 4, pytest.approx(np.exp(-times), abs=2e-3))
    assert loaded.signal("=push/../x", [0.25, 0.75])[:, 2].tolist() == [[1, 2], [0, 2]]
    assert loaded.signal("input", 1).tolist() == [1, 1, 1]
    assert {node: list(t) for node, t in history.transmissions.items()} == {0: [0], 1: [0], 2: [0]}
    assert (history.plant, scenario.at_once, len(loaded.jamming)) == ("linear", 1, 1)
    assert {scenario.goal, scenario.plant, *scenario.metrics.values()} == {"custom"}
    assert [row.on_every_link for row in scenario.schedule] == [True]
    assert "goal was met" in page(loaded)


def test_a_loaded_study_is_saved_as_it_was(fresh, tmp_path):
    folder, result = fresh
    jamnet.load(folder).save(tmp_path)
    again = jamnet.load(tmp_path)
    assert again.summary() == result.summary()
    assert history_of(again).verdict == history_of(result).verdict
    assert not any(b"study.py" in path.read_bytes() for path in folder.iterdir())


def test_a_replay_needs_the_plant_but_not_the_goal_or_the_metrics(cli):
    saved = jamnet.load(SAMPLE).summary()
    assert "--agent FILE.py:pushing, --plant FILE.py:NAME" in cli("replay", SAMPLE).err
    assert cli("replay", SAMPLE, *NAMED, "--json").json == saved
    judged_again = cli("replay", SAMPLE, *NAMED, "--goal", GOAL, "--json").json
    assert judged_again == saved | {"t_star": pytest.approx(saved["t_star"], abs=4 / 2000)}
    assert "not computed again: the verdict" in " ".join(cli("replay", SAMPLE, *NAMED).out.split())


def test_a_replay_computes_what_is_named_again(cli, write):
    write("new.py", "def far(t, x): return x - 2\ndef when(run): return run.t_star or -1")
    words = ["replay", SAMPLE, *NAMED, "--metric", "when=new.py:when", "--json"]
    metrics = cli(*words).json["metrics"]  # the metric sees the saved verdict
    assert (metrics["when"], len(metrics)) == (pytest.approx(math.log(10), abs=0.01), 3)
    other = cli(*words, "--goal", "new.py:far")
    assert (other.status, other.json["metrics"]["when"]) == (3, -1)
    assert other.json["residual"] == pytest.approx(1 + math.exp(-4))


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_a_protocol_with_a_goal_is_replayed_to_its_end(cli, engine):
    pair = {"graph": [(0, 1)], "x0": [0, 1], "eps": 0.1, "jammer": "none", "until": 2}
    result = jamnet.run(jamnet.Scenario(**pair, goal=lambda t, x: x - 5))
    result.save("run")
    replayed = cli("replay", "run", "--engine", engine, "--json")
    assert (replayed.status, replayed.json) == (3, result.summary() | {"engine": engine})
    assert "had no --plant" in cli("replay", "run", "--plant", PLANT).err


def test_the_scenario_file_says_what_to_name_again(cli):
    file = SAMPLE / "scenario.toml"
    assert "# --agent, --goal, --plant, --metric.\n" in file.read_text()
    words = ["--scenario", file, *NAMED]
    assert "name it with --goal FILE.py:FUNCTION" in cli(*words).err
    words += ["--goal", GOAL, *(f"--metric={n}={CODE}:below" for n in ["never"])]
    assert "--metric =below, ../x=FILE.py:FUNCTION" in cli(*words).err


@pytest.mark.parametrize("key", ["goal", "plant", "never"])
def test_a_saved_run_cannot_name_code(write, key):
    archive = Path(shutil.copytree(SAMPLE, "run"), "originals.zip")
    with zipfile.ZipFile(archive) as packed:
        entries = {name: packed.read(name) for name in packed.namelist()}
    edit = (f'{key} = "{value}"'.encode() for value in ("custom", "os:getcwd"))
    entries["scenario.toml"] = entries["scenario.toml"].replace(*edit)
    with zipfile.ZipFile(archive, "w") as packed:
        for name, content in entries.items():
            packed.writestr(name, content)
    with pytest.raises(jamnet.InputError, match="cannot be 'os:getcwd'"):
        jamnet.load("run")


def test_missing_signals_are_named(write):
    Path(shutil.copytree(SAMPLE, "run"), "signals.npz").unlink()
    with pytest.raises(jamnet.InputError, match=r"signals\.npz is missing"):
        jamnet.load("run")


def test_a_schedule_for_every_link_runs_again_from_its_file(cli):
    rows = [(0, 0.1), (1, 2, 0.2, 0.3)]
    result = jamnet.run(
        jamnet.Scenario(graph=[(0, 1), (1, 2)], x0=[0, 1, 2], schedule=rows, eps=0.1, until=0.4)
    )
    result.save("run")
    assert {("0", "1", 0, 0.1), ("1", "2", 0, 0.1)} < set(result.jamming)
    assert jamnet.run(jamnet.load("run").scenario).jamming == result.jamming
    for words in (["--scenario", "run/scenario.toml"], ["replay", "run"]):
        assert cli(*words, "--json").json["fingerprint"] == result.fingerprint
    assert json.loads(Path("run/summary.json").read_text())["format_version"] == 4


@pytest.mark.parametrize(
    ("python", "cause"),
    [
        ("3.0", f"it ran on Python 3.0 and this is {PYTHON}, .* likely cause"),
        ("", "either it ran on another Python"),
        (PYTHON, "0; a file in it, or your own code, has changed$"),
    ],
)
def test_a_failed_replay_names_the_other_python(python, cause):
    saved = jamnet.load(SAMPLE)
    saved = attrs.evolve(saved, history=attrs.evolve(history_of(saved), python=python))
    with pytest.raises(DisagreementError, match=cause):
        confirmed(attrs.evolve(saved, fingerprint="0"), saved)
