"""What each release gave, and what it saved, stay as they were."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import jamnet
from tests.conftest import ROOT
from tests.integration import released_2, released_3
from tests.integration.released import PINNED, SCENARIOS, pinned

GAVE = json.loads(Path(__file__).with_name("released.json").read_text("utf-8"))
GAVE_2 = json.loads(Path(__file__).with_name("released_2.json").read_text("utf-8"))
GAVE_3 = json.loads(Path(__file__).with_name("released_3.json").read_text("utf-8"))
# The second release ran these for a time that grew with ε. They now end sooner, but are the same.
ENDED_BY_EPS = (
    "laplacian",
    "laplacian directed",
    "laplacian with a leader",
    "laplacian cut in two",
    "laplacian in three axes",
    "restless",
)
FOLDERS = [f"run-1-{kind}" for kind in ("strategy", "budget", "jitter", "thinned")]


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


@pytest.mark.parametrize("name", GAVE)
def test_a_scenario_keeps_its_fingerprint_and_counts(name):
    assert pinned(jamnet.run(jamnet.Scenario(**SCENARIOS[name]))) == GAVE[name]


@pytest.mark.parametrize("name", GAVE_2["runs"])
def test_agents_and_vector_states_keep_their_results(name):
    fields, gave = released_2.SCENARIOS[name], GAVE_2["runs"][name]
    if name in ENDED_BY_EPS:
        assert jamnet.run(jamnet.Scenario(**fields)).t_end < gave["t_end"]
        fields = fields | {"until": gave["t_end"]}
    assert released_2.pinned(jamnet.run(jamnet.Scenario(**fields))) == gave


@pytest.mark.parametrize("name", GAVE_3["runs"])
def test_plants_laws_and_triggers_keep_their_results(name):
    result = jamnet.run(jamnet.Scenario(**released_3.SCENARIOS[name]))
    assert released_3.pinned(result) == GAVE_3["runs"][name]


@pytest.mark.parametrize("name", GAVE_3["goals"])
def test_a_goal_keeps_its_results_and_its_t_star_to_one_look(name):
    fields = released_3.GOALS[name]
    gave = GAVE_3["goals"][name]
    t_star = pytest.approx(gave["t_star"], abs=fields["until"] / 2000)
    assert released_3.pinned(jamnet.run(jamnet.Scenario(**fields))) == gave | {"t_star": t_star}


@pytest.mark.parametrize("name", GAVE_2["attacks"])
def test_an_attack_keeps_its_answer(name):
    assert released_2.attacked(name) == GAVE_2["attacks"][name]


@pytest.mark.parametrize("name", FOLDERS)
def test_a_saved_folder_opens_whole(name):
    folder = ROOT / "tests" / "formats" / name
    loaded, saved = jamnet.load(folder), json.loads((folder / "summary.json").read_bytes())
    summary = loaded.summary()
    for key in saved.keys() - {"format_version", "jamnet", "jammers", "exact_end", "links"}:
        assert summary[key] == saved[key]
    for link, saved_link in zip(summary["links"], saved["links"], strict=True):
        assert link.items() >= saved_link.items()
    jams = [(a, b, float(start), float(end)) for a, b, start, end in rows(folder / "jamming.csv")]
    assert loaded.jamming == jams
    table = np.array(rows(folder / "states.csv"), dtype=float)
    assert np.allclose(loaded.states(table[:, 0]), table[:, 1:], rtol=0, atol=1e-12)
    if loaded.scenario.messages:
        fates = [row[-1] for row in rows(folder / "messages.csv")]
        assert [message.fate for message in loaded.messages] == fates


@pytest.mark.parametrize("name", FOLDERS)
def test_a_saved_folder_replays_and_runs_again(cli, name):
    folder = ROOT / "tests" / "formats" / name
    saved = json.loads((folder / "summary.json").read_bytes())
    replayed = cli("replay", folder, "--json")
    assert replayed.status == (0 if saved["stop"] == "converged" else 3)
    assert [replayed.json[key] for key in PINNED] == [saved[key] for key in PINNED]
    again = cli("--scenario", folder / "scenario.toml", "--json").json
    assert (again["fingerprint"], again["failed"]) == (saved["fingerprint"], saved["failed"])
