import csv
import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import jamnet
from jamnet.report import page
from jamnet.saving.originals import write_originals
from tests.conftest import PAPER_BUDGET, ROOT

SMALL = ["--topology", "ring", "--nodes", 4, "--eps", 0.05]
NAMES = ["<script>alert(1)</script>", "$x^$", "[bold]", "=1+1", "'=2", ' a,"b"\n', "#1", "-1"]
ADAPTIVE = """
async def widest(radio):
    spy = radio.spy()
    while True:
        x = spy.states()
        link = max(radio.links, key=lambda k: abs(x[k[0]] - x[k[1]]))
        await radio.jam(link, radio.rng.random() / 50)
"""


@pytest.fixture(autouse=True)
def _quick_report(monkeypatch):
    monkeypatch.setattr(page, "drawings", lambda result: {})


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"record": 0.05, "budget": PAPER_BUDGET, "params": {"links": [(0, 1)]}},
        {"record": False, "jammer": "constant"},
        {"messages": True, "latency": {(0, 1): 0.001}, "jitter": 0.002, "drift": 0.1, "loss": 0.1},
        {"schedule": [(0, 1, 0.1, "inf")], "budget": {(1, 2): jamnet.Budget(1, 0, "1/3", 2)}},
        {"protocol": "randomized", "jammer": ["pulses", "pwm"], "until": 0.1, "eps": "1/30"},
    ],
)
def test_a_run_opens_whole_and_replays(cli, fields):
    result = jamnet.run(jamnet.Scenario(**{"topology": "ring", "nodes": 5, "eps": 0.05, **fields}))
    result.save("run")
    loaded = jamnet.load("run")
    assert loaded.summary() == result.summary()
    assert (loaded.links, loaded.jamming) == (result.links, result.jamming)
    if result.scenario.record:
        assert np.array_equal(loaded.states(loaded.times), result.states(result.times))
    if result.scenario.messages:
        assert loaded.messages == result.messages
    assert jamnet.run(loaded.scenario).fingerprint == result.fingerprint
    assert (
        cli("--scenario", "run/scenario.toml", "--json", "--out", "again").json == result.summary()
    )
    replayed = cli("replay", "run", "--json").json
    for key in ("stop", "fingerprint", "attempts", "failed", "x_final", "guarantee"):
        assert replayed[key] == result.summary()[key]


def test_an_adaptive_attack_replays_from_a_moved_folder_without_its_code(cli, write):
    strategy = write("mine.py", ADAPTIVE)
    first = cli(
        *SMALL, "--jammer", "mine.py:widest", "--budget", PAPER_BUDGET, "--out", "run", "--json"
    )
    strategy.unlink()
    shutil.move("run", "moved")
    assert first.json["failed"] > 0
    files = [
        "--graph",
        "moved/graph.csv",
        "--x0",
        "moved/x0.csv",
        "--schedule",
        "moved/jamming.csv",
    ]
    for again in (
        ["replay", "moved"],
        ["replay", "moved", "--engine", "fast"],
        [*files, "--eps", 0.05],
    ):
        done = cli(*again, "--json")
        assert (done.status, done.json["fingerprint"]) == (0, first.json["fingerprint"])


def test_a_changed_run_replays_as_it_was_saved_and_says_so(cli, write):
    first = cli(*SMALL, "--out", "run", "--json").json
    write("run/jamming.csv", "source,target,start,end\n")
    done = cli("replay", "run", "--json")
    assert (done.status, done.json["fingerprint"]) == (0, first["fingerprint"])
    assert "jamming.csv changed" in done.err


def test_a_custom_protocol_must_be_named_again(cli, write):
    write("mine.py", "class Slow:\n    def missed(self, link):\n        return 0, 3 * link.retry\n")
    cli(*SMALL, "--protocol", "mine.py:Slow", "--out", "run")
    assert "--protocol" in cli("replay", "run").err
    assert cli("replay", "run", "--protocol", "mine.py:Slow").status == 0


@pytest.mark.parametrize(("key", "old"), [("jammer", "pwm"), ("protocol", "resilient")])
def test_opening_a_run_executes_nothing(cli, write, key, old):
    cli(*SMALL, "--out", "run")
    write("run/planted.py", "open('ran', 'w').close()")
    toml = Path("run/scenario.toml")
    toml.write_text(toml.read_text().replace(f'{key} = "{old}"', f'{key} = "run/planted.py:f"'))
    assert [cli(command, "run").status for command in ("replay", "report")] == [0, 0]
    write_originals(Path("run/originals.zip"), list(Path("run").glob("*.*")))
    assert [cli(command, "run").status for command in ("replay", "report")] == [2, 2]
    assert not Path("ran").exists()


def test_nothing_is_overwritten_unasked_and_users_files_stay(cli, write):
    first = cli(*SMALL, "--out", "run", "--messages", "--json")
    write("run/notes.txt", "mine")
    assert "--overwrite" in cli(*SMALL, "--seed", 1, "--out", "run").err
    assert jamnet.load("run").fingerprint == first.json["fingerprint"]
    cli(*SMALL, "--seed", 1, "--out", "run", "--overwrite")
    assert jamnet.load("run").scenario.seed == 1
    assert Path("run/notes.txt").read_text() == "mine"
    assert not Path("run/messages.csv").exists()
    write("other/graph.csv", "mine")
    assert cli(*SMALL, "--out", "other", "--overwrite").status == 2


def test_the_empty_working_folder_can_be_the_destination(cli):
    assert cli(*SMALL, "--out", ".").status == 0
    assert jamnet.load(".").stop == "converged"


def test_a_failed_save_leaves_the_old_run_and_no_litter(cli, monkeypatch, tmp_path):
    cli(*SMALL, "--out", "run")

    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(np, "savez_compressed", full)
    done = cli(*SMALL, "--seed", 1, "--out", "run", "--overwrite")
    assert done.status == 2
    assert "No space left" in done.err
    assert "The nodes agreed" in done.out
    assert jamnet.load("run").scenario.seed == 0
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_odd_names_stay_text_and_replay(cli):
    result = jamnet.run(jamnet.Scenario(graph=itertools.pairwise(NAMES), eps=0.1, messages=True))
    result.save("run")
    for path in Path("run").glob("*.csv"):
        with path.open(newline="", encoding="utf-8") as file:
            cells = {cell for row in csv.reader(file) for cell in row}
        assert "'=1+1" in cells
        assert "=1+1" not in cells
    assert set(jamnet.load("run").x_final) == set(NAMES)
    assert cli("replay", "run", "--json").json["fingerprint"] == result.fingerprint


@pytest.mark.parametrize(
    ("sample", "name"),
    [
        *(("run-1", name) for name in ("summary.json", "scenario.toml", "trajectory.npz")),
        *(("run-1", name) for name in ("graph.csv", "x0.csv", "jamming.csv")),
        *(("run-2", name) for name in ("originals.zip", "trajectory.npz")),
    ],
)
def test_a_damaged_or_missing_file_is_named(write, sample, name):
    shutil.copytree(ROOT / "tests" / "formats" / sample, "run")
    path = write(f"run/{name}", "a\nb,c,d\n")
    for _ in range(2):
        with pytest.raises(jamnet.InputError, match=name):
            jamnet.load("run")
        path.unlink(missing_ok=True)


def test_a_newer_format_asks_for_an_upgrade(cli, write):
    write("run/summary.json", json.dumps({"format_version": 99}))
    assert "upgrade" in cli("replay", "run").err


def test_a_run_saved_in_format_1_opens_and_replays(cli):
    folder = Path(__file__).parents[2] / "formats" / "run-1"
    loaded = jamnet.load(folder)
    # Two nodes at 0 and 1, jammed until 0.5, and then the closed form.
    assert (loaded.t_star, loaded.jamming) == (0.5 + 15 / 32, [("a", "b", 0, 0.5)])
    assert loaded.states(0.75).tolist() == [0.25, 0.75]
    assert len(loaded.messages) == 2 * (20 + 5)
    assert cli("replay", folder).status == 0


def test_a_recording_does_not_pass_for_its_strategy_after_it_ends(cli, write):
    write("wall.py", "async def wall(radio):\n while True: await radio.jam(radio.links, 5)\n")
    write("x0.csv", "0,0\n1,1\n")
    flags = "--topology line --nodes 2 --x0 x0.csv --eps 0.1 --jammer wall.py:wall"
    first = cli(*flags.split(), "--out", "run", "--json").json
    again = cli("--scenario", "run/scenario.toml", "--json")
    assert (again.json["stop"], again.json["t_end"]) == ("time-limit", first["t_end"])
    assert "a recording" in again.err
    longer = cli("--scenario", "run/scenario.toml", "--until", 2 * first["t_end"])
    assert longer.status == 0
    assert "nothing is jammed after that" in longer.err
    clear = cli("--scenario", "run/scenario.toml", "--jammer", "none", "--json")
    assert (clear.json["t_star"], clear.err) == (15 / 32, "")
