"""``runner.py attack``: its summary, its files, Ctrl-C, and life without numba."""

import os
import re
import signal
from contextlib import contextmanager

import pytest

import jamnet
from jamnet.attacks.ideal import search
from jamnet.report import page
from tests.conftest import ROOT, in_new_process, strict_json
from tests.jammer.hostile import excess

NETWORK = ("--nodes", 6, "--degree", 3, "--eps", 0.05)
SCENARIO = (*NETWORK, "--budget", "eta=2,kappa=0.2,tau_f=0.04,tau_d=2")


def test_the_summary_puts_four_figures_side_by_side(cli):
    done = cli("attack", *SCENARIO, "--tries", 50)
    data = cli("attack", *SCENARIO, "--tries", 50, "--json").json
    clear, naive = (cli(*SCENARIO, "--jammer", j, "--json").json for j in ("none", "worst-case"))
    bound = cli("check", *SCENARIO, "--json").json["t_star_bound"]
    assert (done.status, done.err) == (0, "")
    assert (
        f"  No jamming     T* = {clear['t_star']:.6g} s\n"
        f"  worst-case     T* = {naive['t_star']:.6g} s\n"
        f"  Attack found   T* = {data['t_star']:.6g} s\n"
        f"  Lemma 1        T* ≤ {bound:.3g} s\n"
        "                 The true worst case lies between the last two.\n"
    ) in done.out
    assert clear["t_star"] < naive["t_star"] < data["t_star"] < bound
    assert data.keys() == clear.keys() | {"attack"}
    links = data["attack"].pop("links")
    assert data["attack"] == {
        "t_star_unjammed": clear["t_star"],
        "t_star_worst_case": naive["t_star"],
        "t_star_bound": bound,
        "tries": 50,
        "interrupted": False,
    }
    most = max(data["links"], key=lambda link: link["failed"])  # all have the same Δ*
    assert links[0] == [most["source"], most["target"]]
    assert f"Mattered most  {'–'.join(links[0])}: held up for" in done.out


def test_the_saved_attack_is_a_schedule_that_anyone_can_replay(cli, monkeypatch):
    monkeypatch.setattr(page, "drawings", lambda result: {})
    found = cli("attack", *SCENARIO, "--tries", 50, "--out", "found", "--json").json
    for engine in ("trio", "fast"):
        again = cli(*SCENARIO, "--schedule", "found/jamming.csv", "--engine", engine, "--json").json
        assert (again["t_star"], again["fingerprint"]) == (found["t_star"], found["fingerprint"])
        assert again["clipped_jams"] == again["clipped_seconds"] == 0
    unchecked = jamnet.run(
        jamnet.Scenario(nodes=6, degree=3, eps=0.05, schedule="found/jamming.csv")
    )
    for link in range(9):
        jams, time = excess(unchecked, link, 0.04, 2)
        assert jams <= 2
        assert 5 * time <= 1
    assert cli("replay", "found").status == 0
    assert jamnet.load("found").t_star == found["t_star"]
    assert "--overwrite" in cli("attack", *SCENARIO, "--out", "found").err
    anew = cli("attack", "--scenario", "found/scenario.toml", "--tries", 50, "--json").json
    assert anew["fingerprint"] == found["fingerprint"]


def test_a_cut_that_splits_the_network_is_the_answer(cli):
    done = cli("attack", "--graph", ROOT / "examples" / "campus.csv", "--links", 1)
    assert done.status == 3
    assert "splits the network into parts of 5 and 1 nodes" in done.out
    assert "Cut            Observatory–Workshop\n" in done.out


def test_with_neither_a_budget_nor_links_it_says_what_is_needed(cli):
    done = cli("attack", *NETWORK)
    assert (done.status, done.out) == (2, "")
    assert re.fullmatch(r"error: .*--budget eta=.*--links 3.*\n", done.err)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ((*SCENARIO, "--until", 0.6), "past the time limit of 0.6 s"),
        ((*SCENARIO, "--until", 0.01), "Even without jamming"),
        ((*NETWORK, "--budget", "eta=1,kappa=0,tau_f=1,tau_d=1", "--until", 1), "allows α ≥ 1"),
    ],
)
def test_an_attack_that_outlasts_the_run_says_why(cli, words, said):
    done = cli("attack", *words)
    assert done.status == 3
    assert said in " ".join(done.out.split())
    assert "Attack found   not converged at" in done.out


def test_an_endless_attack_ends_and_replays(cli, monkeypatch):
    monkeypatch.setattr(page, "drawings", lambda result: {})
    pair = ("--topology", "line", "--nodes", 2, "--budget", "eta=1,kappa=0,tau_f=1,tau_d=1")
    data = cli("attack", *pair, "--out", "found", "--json").json
    assert (data["stop"], data["failed"]) == ("time-limit", data["attempts"])
    assert data["attack"]["t_star_bound"] is None
    assert cli("replay", "found", "--json").json["t_end"] == data["t_end"]


@pytest.mark.parametrize("links", [(), ("--links", 4)])
def test_ctrl_c_gives_the_best_so_far(cli, monkeypatch, links):
    @contextmanager
    def counting(done, total, what):
        tries = iter(range(done, total))
        yield lambda: next(tries) == 200 and signal.raise_signal(signal.SIGINT)

    first = cli("attack", *SCENARIO, *links, "--tries", 1, "--json").json
    monkeypatch.setattr(search, "counting", counting)
    monkeypatch.setattr(page, "drawings", lambda result: {})
    done = cli("attack", *SCENARIO, *links, "--tries", 100_000, "--out", "found", "--json")
    assert (done.status, done.json["stop"], done.json["clipped_jams"]) == (130, "converged", 0)
    assert done.json["attack"]["interrupted"]
    assert 200 < done.json["attack"]["tries"] < 10_000
    assert jamnet.load("found").t_star == done.json["t_star"] > first["t_star"]
    assert cli("attack", *SCENARIO, *links).out.startswith("Interrupted. The worst attack so far")


def test_without_numba_it_finds_the_same_and_says_what_to_install(cli, write, tmp_path):
    words = ("attack", *SCENARIO, "--loss", 0.1, "--links", 3, "--tries", 40, "--json")
    compiled = cli(*words).json
    write("hidden/numba.py", "raise ModuleNotFoundError(name='llvmlite')")
    done = in_new_process(*words, PYTHONPATH=f"{tmp_path / 'hidden'}{os.pathsep}{ROOT}")
    assert strict_json(done.stdout) == compiled | {"engine": "trio"}
    assert 'pip install ".[fast]"' in done.stderr


def test_a_files_own_jammer_is_set_aside_with_a_notice_and_may_get_parameters(cli, write):
    write("spoof.py", "async def spoof(radio, bias=1):\n    await radio.tamper((0, 1), abs)\n")
    fields = 'topology = "line"\nnodes = 2\nagent = "laplacian"\nuntil = 0.1\n'
    write("study.toml", fields + 'jammer = "spoof.py:spoof"\n')
    words = "--scenario study.toml --param bias=3 --at-once 1 --tries 2 --workers 1"
    done = cli("attack", *words.split())
    assert done.status == 3
    assert "the search is without its false data" in " ".join(done.err.split())
