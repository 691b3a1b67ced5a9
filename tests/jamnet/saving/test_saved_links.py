"""Invariants, failures, texts, absences, one-way jams and tampering, in saved runs and replays."""

import csv
import math
import random
from pathlib import Path

import attrs
import numpy as np
import pytest
import trio

import jamnet
from jamnet.report import page
from jamnet.results.attack import Attack, Outcome
from jamnet.results.attack_wording import attack_headline, attack_lines
from jamnet.results.result import history_of, with_history
from tests.conftest import ROOT

FORMATS = ROOT / "tests" / "formats"
AGENT, JAMMER, INVARIANT = (
    f"{FORMATS / 'study.py'}:{name}" for name in ("reporting", "deceiving", "in_time")
)
LINKS = jamnet.Scenario(
    graph=[(0, 1), (1, 2)],
    x0=[0, 0, 0],
    agent=AGENT,
    jammer=JAMMER,
    params={"suffix": (1, 2)},
    invariant=INVARIANT,
    absent=[(1, 2, 0.1, 0.3)],
    messages=True,
    until=2,
)
CODE = """
import jamnet, trio

async def commit(node):
    node.send("commit")
    node.log(decided=1)

async def other_payload(node):
    node.send("abort!")
    node.log(decided=1)

async def other_signal(node):
    node.send("commit")
    node.log(decided=1)
    await node.sleep(0.25)
    node.log(decided=0)

async def silent(node):
    node.send("commit")

async def brittle(node):
    node.log(role="up")
    await node.sleep(0.5)
    raise ValueError("=boom")

async def brittle_jammer(radio):
    await radio.jam((0, 1), 0.5)
    raise ValueError("boom")

async def doubling(radio):
    await radio.tamper((0, 1), lambda x: 2 * x, 0.25)

def brittle_metric(result):
    raise ValueError("boom")

def apart(now):
    return now.x[1] - now.x[0] - 0.5

def ordered(now):
    return now.x[1] - now.x[0]

def early(now):
    return now.t < 0.15

def far(t, x):
    return 0

noisy = jamnet.Plant.linear([[-1]], [[1]], step=0.05, noise=0.1)
"""
PAIR = ("--topology", "line", "--nodes", 2, "--until", 1, "--out", "run")
LAW = ("--x0", "x0.csv", "--agent", "laplacian", "--param", "laplacian.period=0.1")


@pytest.fixture(autouse=True)
def _files(monkeypatch, write):
    monkeypatch.setattr(page, "drawings", lambda result: {})
    write("code.py", CODE)
    write("x0.csv", "node,x\n0,0\n1,1\n")


def facts(result):
    """All that a result says of its links and messages."""
    history = history_of(result)
    times = np.linspace(0, result.t_end, 41)
    return {
        "summary": result.summary(),
        "jamming": result.jamming,
        "up": result.up(times).tolist(),
        "messages": [(*message, message.original) for message in result.messages],
        "waves": sorted((m.sent, m.link, m.side, m.serial, m.wave) for m in history.messages),
        "tampering": {way: list(own.jams()) for way, own in history.past.tampering.items()},
        "downtimes": sorted(history.downtimes),
        "verdict": history.verdict.cause,
    }


@pytest.mark.parametrize("is_sample", [True, False])
def test_a_run_with_all_that_befalls_links_opens_whole_and_replays(cli, is_sample):
    folder = FORMATS / "run-4-links"
    if not is_sample:
        folder = Path("run")
        jamnet.run(LINKS).save(folder)
    loaded = jamnet.load(folder)
    assert (loaded.stop, loaded.t_end, loaded.margin) == ("violated", 0.6, pytest.approx(-0.1))
    assert loaded.jamming == [("1", "0", 0.3, 0.5, True)]
    assert loaded.up([0, 0.2, 0.4]).tolist() == [[True, True], [True, False], [False, True]]
    assert loaded.signal("mood", [0, 0.6])[:, 0].tolist() == ["=calm", "tense,\n"]
    assert loaded.signal("even", 0).tolist() == [1, 0, 0]
    forged = [message for message in loaded.messages if message.original]
    assert [(m.sent, m.state) for m in forged] == [(t, "('forged', 1, 2)") for t in (0, 0.2)]
    assert forged[0].original == "{'at': 0.0, 'from': [0, 0, 0, 0, 0, 0, 0, 0]}"
    assert loaded.tampered == 2

    asked = cli("replay", folder, "--agent", AGENT)
    assert (asked.status, "--jammer FILE.py:deceiving" in asked.err) == (2, True)
    named = ("--agent", AGENT, "--jammer", JAMMER)
    for more in ((), ("--invariant", INVARIANT)):
        replayed = cli("replay", folder, *named, *more, "--json")
        assert (replayed.status, replayed.json) == (3, loaded.summary())
    again = ("--scenario", folder / "scenario.toml", "--invariant", INVARIANT, "--json")
    assert "--jammer" in cli(*again, "--agent", AGENT, "--out", "again").err
    assert cli(*again, *named, "--out", "again").json == loaded.summary()


@pytest.mark.parametrize("seed", range(8))
def test_changing_links_survive_saving_and_replay(cli, seed):
    rng = random.Random(seed)

    def spans(count):
        starts = (rng.randrange(10) / 10 for _ in range(count))
        return [(start, start + rng.choice([0, 0.125, 0.25, math.inf])) for start in starts]

    links = [(0, 1), (1, 0), (1, 2), (2, 1), (0, 2)]
    fields = {
        "schedule": [(*rng.choice(links), *span, rng.random() < 0.6) for span in spans(5)],
        "absent": [(*rng.choice(links), *span) for span in spans(2)],
        "budget": rng.choice([None, jamnet.Budget(2, 0.2, 0.3, 2)]),
        "latency": rng.choice([0, 0.01]),
        "jammer": "code.py:doubling" if seed % 4 == 3 else "none",
        "x0": [[0, 0], [1, 0], [0, 1.5]] if seed % 2 else [0, 1, 2],
    }
    if seed % 2:
        fields |= {"agent": "laplacian", "params": {"period": 0.1, "at": 0.2, "down": 0.3}}
        fields |= {"roles": {2: "restart"}, "mobile": True, "reach": 1.2, "positions": "state"}
    result = jamnet.run(
        jamnet.Scenario(graph=links[::2], eps=0.2, until=1, messages=True, **fields)
    )
    result.save("run")
    loaded = jamnet.load("run")
    assert facts(loaded) == facts(result)
    named = ("--jammer", fields["jammer"]) if seed % 4 == 3 else ()
    assert cli("replay", "run", *named, "--json").json == result.summary()
    again = cli("--scenario", "run/scenario.toml", *named, "--out", "again", "--json").json
    assert again | {"notices": 0} == result.summary() | {"notices": 0}
    if not named:
        recorded = attrs.evolve(result.scenario, schedule="run/jamming.csv", budget=None)
        assert jamnet.run(recorded).fingerprint == result.fingerprint


def test_noise_replays_from_the_seed(cli):
    plant = ("--plant", "code.py:noisy")
    saved = cli(*PAIR, *LAW, *plant, "--seed", 5, "--json").json
    assert cli("replay", "run", *plant, "--json").json["x_final"] == saved["x_final"]


@pytest.mark.parametrize(
    ("agent", "cause"),
    [
        ("other_payload", "has the payload 'commit' in the saved run, but 'abort!' in the replay"),
        ("other_signal", "the signal 'decided' of node 0 differs from the saved run's at t = 0.25"),
        ("silent", "only the saved run has the signal 'decided' of node 0"),
    ],
)
def test_a_replay_compares_signals_and_messages(cli, agent, cause):
    cli(*PAIR, "--agent", "code.py:commit", "--messages")
    assert "matches" in cli("replay", "run", "--agent", "code.py:commit").out
    done = cli("replay", "run", "--agent", f"code.py:{agent}")
    assert (done.status, cause in done.err) == (2, True)


@pytest.mark.parametrize("goal", [(), ("--goal", "code.py:far")])
def test_an_invariant_stands_as_saved_unless_it_is_named_again(cli, goal):
    # The gap is 0.8 ** rounds, and so is 0.8 ** 10 at the end.
    saved = cli(*PAIR, *LAW, "--jammer", "none", "--invariant", "code.py:ordered", *goal, "--json")
    assert (saved.status, saved.json["stop"]) == (0, "converged" if goal else "held")
    assert saved.json["margin"] == pytest.approx(0.8**10)
    for named in ((), goal, ("--invariant", "code.py:ordered")):
        replayed = cli("replay", "run", *named, "--json")
        assert (replayed.status, replayed.json) == (0, saved.json)
    assert "the invariant's verdict" in " ".join(cli("replay", "run").out.split())
    stricter = cli("replay", "run", "--invariant", "code.py:early")
    assert "violated at t = 0.2 s, but the saved run went on to t = 1 s" in stricter.err


def test_a_violated_run_is_judged_anew_by_another_invariant(cli):
    saved = cli(*PAIR, *LAW, "--jammer", "none", "--invariant", "code.py:apart", "--json").json
    assert (saved["stop"], saved["t_end"]) == ("violated", 0.4)  # 0.8 ** 4 < 0.5
    replayed = cli("replay", "run", "--invariant", "code.py:ordered", "--json")
    assert (replayed.status, replayed.json["stop"]) == (0, "held")
    assert replayed.json["margin"] == pytest.approx(0.8**4)


@pytest.mark.parametrize(
    ("flags", "end", "status"),
    [
        (("--agent", "code.py:brittle"), 0.5, 1),
        ((*LAW, "--jammer", "code.py:brittle_jammer"), 0.5, 3),
        ((*LAW, "--metric", "m=code.py:brittle_metric"), 1, 3),
    ],
)
def test_a_run_whose_code_fails_is_saved_up_to_there(cli, flags, end, status):
    done = cli(*PAIR, *flags)
    assert (done.status, "boom" in done.err, "is saved in run" in done.err) == (1, True, True)
    loaded = jamnet.load("run")
    assert (loaded.t_end, loaded.stop == "failed") == (end, end < 1)
    named = flags if flags[0] == "--agent" else ()
    assert cli("replay", "run", *named).status == status


def test_a_failure_in_python_has_a_result_that_saves():
    with pytest.raises(jamnet.PluginError) as caught:
        jamnet.run(jamnet.Scenario(graph=[(0, 1)], agent="code.py:brittle", until=1))
    caught.value.result.save("run")
    assert jamnet.load("run").signal("role", 0.5).tolist() == ["up", "up"]


def test_a_payload_stays_text_in_a_spreadsheet():
    class Formula:
        def __repr__(self):
            return '=HYPERLINK("x")'

    async def sending(node):
        node.send(Formula())

    result = jamnet.run(jamnet.Scenario(graph=[(0, 1)], agent=sending, messages=True, until=1))
    result.save("run")
    with Path("run/messages.csv").open(newline="") as file:
        assert {row["payload"] for row in csv.DictReader(file)} == {'\'=HYPERLINK("x")'}
    assert jamnet.load("run").messages == result.messages


def test_an_attack_is_saved_with_its_search(cli):
    rival = Outcome("diverged", 1.0, value=-math.inf)
    attack = Attack(objective="=lag", value=2.5, tries=7, strategy="pwm", under_strategy=rival)
    clear = Outcome("converged", 1.0, 0.5, 0.0, value=np.float64(1))
    run = jamnet.run(jamnet.Scenario(graph=[(0, 1)], eps=0.1, schedule=[(0, "1/3")]))
    run = with_history(run, attack=attack, unjammed=clear)
    run.save("run")
    loaded = jamnet.load("run")
    assert (history_of(loaded).attack, history_of(loaded).unjammed) == (attack, clear)
    assert attack_headline(loaded) == "The worst attack found gives =lag = 2.5."
    assert attack_lines(loaded) == attack_lines(run)
    assert ("Jams", "all links: 0 to 0.333333 s") in attack_lines(loaded)


def test_the_report_of_an_ordinary_run_knows_it_without_jamming(cli):
    printed = cli(
        "--topology", "line", "--nodes", 2, "--x0", "x0.csv", "--eps", 0.1, "--out", "run"
    )
    clear = jamnet.run(attrs.evolve(jamnet.load("run").scenario, jammer="none"))
    assert history_of(jamnet.load("run")).unjammed.t_star == clear.t_star
    for text in (printed.out, cli("replay", "run").out):
        assert f"No jamming     T* = {clear.t_star:.6g} s, so under jamming" in text


def test_the_sample_of_an_attack_opens_whole_and_replays(cli):
    loaded = jamnet.load(FORMATS / "run-4-attack")
    history = history_of(loaded)
    assert (history.attack.objective, history.attack.value) == ("lost", loaded.failed)
    assert history.unjammed.value < loaded.failed
    per_second = history.topology.scale.per_second
    assert history.downtimes == [(1, per_second // 4, per_second // 2)]
    assert loaded.notices == ("the graph: dropped 1 self-loop",)
    assert cli("replay", FORMATS / "run-4-attack", "--json").json == loaded.summary()


@pytest.mark.parametrize("invariant", [None, "code.py:ordered"])
def test_a_result_that_a_test_took_before_the_nodes_acted_replays(cli, invariant):
    fields = {"agent": "laplacian", "params": {"period": 0.1}, "invariant": invariant}
    scenario = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], jammer="none", **fields)

    async def main():
        async with jamnet.live(scenario) as net:
            net.jam((0, 1), 0.2, one_way=True)
            await trio.sleep(0.5)
            return net.result()

    result = trio.run(main, clock=jamnet.VirtualClock())
    result.save("run")
    replayed = cli("replay", "run", "--json").json
    for name in ("stop", "t_end", "fingerprint", "attempts"):
        assert replayed[name] == getattr(result, name)


def test_a_run_of_a_recording_keeps_the_notice_that_it_is_one(cli, write):
    write("mine.py", "async def brief(radio):\n    await radio.jam((0, 1), 0.1)\n")
    cli(*PAIR, "--jammer", "mine.py:brief")
    [text] = cli("--scenario", "run/scenario.toml", "--json").json["notices"]
    assert text.startswith("the jamming is a recording")
