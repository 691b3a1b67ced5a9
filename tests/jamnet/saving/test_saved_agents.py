"""Runs of agents and runs in space open whole and replay, and no code is saved."""

import csv
from importlib.metadata import EntryPoint, EntryPoints
from pathlib import Path

import attrs
import networkx as nx
import numpy as np
import pytest
import trio

import jamnet
from jamnet.report import page
from jamnet.results.result import history_of
from jamnet.scenarios import plugins, saved_space
from tests.conftest import PAPER_BUDGET, ROOT

RING = {"topology": "ring", "nodes": 4, "eps": 0.05, "until": 0.3}
FLAGS = ["--topology", "ring", "--nodes", 4, "--eps", 0.05, "--until", 0.3]
MINE = """
async def hopping(node, share=0.5):
    while True:
        for x in (await node.poll()).values():
            node.state += share * (x - node.state) * node.rng.random()
        await node.sleep(0.03)

async def shouting(node):
    for text in ("=1+1", -0.5, {"a": [1, 2]}, 'two\\nlines, "quoted"'):
        node.send(text)
        await node.sleep(0.05)

async def placed(node, offsets):
    node.rate = offsets[node.name][0] + node.data["load"] + sum(map(node.weight, node.neighbours))

async def early(node):
    await node.sleep(0.01)
    await node.poll(1)

async def late(node):
    await node.sleep(0.01)
    await node.poll(1)
    await node.poll(3)

async def circle(radio):
    while True:
        await radio.jam_area((radio.now, 0.5), 0.3, 0.07)

async def flicker(radio, length=0.01):
    while True:
        await radio.jam(await radio.attempt(), length * radio.rng.random())
"""


@pytest.fixture(autouse=True)
def _quick_report(monkeypatch):
    monkeypatch.setattr(page, "drawings", lambda result: {})


def assert_same(loaded, result):
    assert loaded.summary() == result.summary()
    assert loaded.jamming == result.jamming
    for name in ("x0", "dims", "end", "faulty", "agents", "discs", "touched", "jammers"):
        assert getattr(history_of(loaded), name) == getattr(history_of(result), name)
    assert saved_space.to_data(history_of(loaded).space) == saved_space.to_data(
        history_of(result).space
    )
    if result.scenario.messages:
        assert loaded.messages == result.messages
    for node in result.x_final if result.scenario.record else ():
        for ours, theirs in zip(loaded.trajectory(node), result.trajectory(node), strict=True):
            assert np.array_equal(ours, theirs)


def assert_opens_and_replays(cli, result):
    result.save("run")
    assert_same(loaded := jamnet.load("run"), result)
    loaded.save("copy")
    assert_same(jamnet.load("copy"), result)
    assert jamnet.run(loaded.scenario).summary() == result.summary()
    again = cli("--scenario", "run/scenario.toml", "--json", "--out", "again")
    assert again.json == result.summary()
    replayed = cli("replay", "run", "--json")
    assert replayed.status == again.status == (0 if result.stop == "converged" else 3)
    for key in ("stop", "t_star", "fingerprint", "sent", "x_final", "spread"):
        assert replayed.json[key] == result.summary()[key]


@pytest.mark.parametrize(
    ("stop", "fields"),
    [
        ("converged", {"agent": "laplacian", "params": {"gain": 20, "duty": 0.2}, "until": None}),
        ("diverged", {"agent": "laplacian", "params": {"gain": 1e5}, "jammer": "none"}),
        ("time-limit", {"agent": "event-triggered", "roles": {0: "leader"}, "messages": True}),
        ("time-limit", {"agent": "msr", "faulty": {1: "liar"}, "params": {"value": 5}}),
        ("time-limit", {"agent": "msr", "jammer": "reactive", "budget": PAPER_BUDGET}),
        ("time-limit", {"agent": "nominal", "roles": {2: "msr"}, "record": 0.1, "latency": 1e-3}),
        ("partitioned", {"faulty": {0: "crash", 2: "crash"}, "params": {"at": 0.01}}),
        ("time-limit", {"agent": "laplacian", "record": False, "until": 0}),
    ],
)
def test_a_run_of_built_in_agents_opens_whole_and_replays(cli, stop, fields):
    result = jamnet.run(jamnet.Scenario(**RING | fields))
    assert result.stop == stop
    assert_opens_and_replays(cli, result)


def test_users_agents_must_be_named_again_and_keep_their_parameters(cli, write):
    write("mine.py", MINE)
    code = ["--agent", "mine.py:hopping", "--faulty", "3=mine.py:shouting"]
    params = ["--param", "share=0.3,length=0.02", "--jammer", "mine.py:flicker"]
    first = cli(*FLAGS, *code, *params, "--role", "0=leader", "--out", "run", "--json").json
    assert first["failed"]
    assert not any(b"mine.py" in path.read_bytes() for path in Path("run").iterdir())
    unnamed = cli("replay", "run")
    assert (unnamed.status, unnamed.err.count("\n")) == (2, 1)
    assert "--agent FILE.py:hopping" in unnamed.err
    assert "--faulty 3=FILE.py:shouting" in unnamed.err
    assert "--agent" in cli("--scenario", "run/scenario.toml").err
    assert "not for '3'" in cli("replay", "run", "--role", "3=leader").err
    assert "does not replay" in cli("replay", "run", *code, "--role", "0=msr").err
    for again in (["replay", "run"], ["--scenario", "run/scenario.toml"]):
        assert cli(*again, *code, "--json").json["fingerprint"] == first["fingerprint"]
    scenario = jamnet.load("run").scenario
    scenario = attrs.evolve(scenario, agent="mine.py:hopping", faulty={3: "mine.py:shouting"})
    assert jamnet.run(scenario).fingerprint == first["fingerprint"]


def test_jumps_and_payloads_come_back_and_payloads_stay_text(write):
    write("mine.py", MINE)
    agents = {"agent": "mine.py:hopping", "roles": {1: "mine.py:shouting"}}
    result = jamnet.run(jamnet.Scenario(**RING, **agents, messages=True))
    result.save("run")
    assert_same(loaded := jamnet.load("run"), result)
    assert 0 in np.diff(loaded.trajectory(0)[0])
    with open("run/messages.csv", newline="", encoding="utf-8") as file:
        payloads = {row["payload"] for row in csv.DictReader(file)}
    assert {"''=1+1'", "'-0.5", "{'a': [1, 2]}"} < payloads


@pytest.mark.parametrize("touch", [lambda net: net.set_state(0, 2.0), lambda net: net.crash(0)])
async def test_a_run_that_a_test_stepped_into_opens_and_says_why_it_cannot_replay(
    cli, virtual_clock, touch
):
    async with jamnet.live(jamnet.Scenario(**RING | {"until": None})) as net:
        await trio.sleep(0.05)
        touch(net)
        result = await net.converged()
    result.save("run")
    assert_same(jamnet.load("run"), result)
    assert "a test set a state or crashed a node" in cli("replay", "run").err
    assert Path("run/scenario.toml").read_text().startswith("# In the run, a test")


def test_a_name_keeps_its_meaning_when_an_entry_point_comes_or_goes(cli, write, monkeypatch):
    write("mine.py", MINE)
    flags = [*FLAGS, "--jammer", "stall", "--budget", PAPER_BUDGET, "--json", "--out"]
    built_in = cli(*flags, "built-in").json
    with monkeypatch.context() as patch:
        patch.syspath_prepend(write("old_stall.py", MINE).parent)
        points = EntryPoints([EntryPoint("stall", "old_stall:flicker", "jamnet.strategies")])
        patch.setattr(plugins, "_entry_points", lambda kind: points)
        own = cli(*flags, "own").json
        assert jamnet.run(jamnet.load("built-in").scenario).fingerprint == built_in["fingerprint"]
    assert own["fingerprint"] != built_in["fingerprint"]
    assert cli("--scenario", "own/scenario.toml", "--json").json["x_final"] == own["x_final"]


def arrows(keys):
    graph = nx.DiGraph()
    graph.add_nodes_from((key, {"load": i, "pos": (i / 3, i % 2)}) for i, key in enumerate(keys))
    graph.add_weighted_edges_from(zip(keys, [*keys[1:], keys[0]], [0.1, 2, 1 / 3], strict=True))
    return graph


@pytest.mark.parametrize(
    "fields",
    [
        {**RING, "dims": 3, "messages": True},
        {**RING, "x0": [(0, -1), (1, 0), ("1/3", 2), (1, 1)], "record": 0.1, "agent": "msr"},
        {**RING, "agent": "event-triggered", "positions": "state", "jammer": "patrol"},
        {"topology": "geometric", "nodes": 6, "eps": 0.05, "jammer": "patrol", "record": False},
        {"reach": 2, "positions": {"a": (0, 0), "b": (0, 1), "=c": (2, 1)}, "eps": 0.05},
        {"graph": arrows([0, 1, 2]), "agent": "laplacian", "until": 0.3},
        {"graph": arrows([(0, 0), 1.5, "x"]), "roles": {(0, 0): "laplacian"}, "until": 0.1},
        {"graph": nx.grid_2d_graph(2, 2), "params": {"links": [((0, 0), (0, 1))]}, "eps": 0.05},
    ],
)
def test_a_run_in_space_opens_whole_and_replays(cli, fields):
    assert_opens_and_replays(cli, jamnet.run(jamnet.Scenario(**fields)))


@pytest.mark.parametrize("keys", [[0, 1, 2], [(0, 0), (0, 1), (1, 1)], [0.5, "1", 2]])
def test_an_agent_sees_the_same_keys_attributes_and_parameters_again(cli, write, keys):
    write("mine.py", MINE)
    params = {"offsets": {key: (i, None) for i, key in enumerate(keys)}}
    fields = {"agent": "mine.py:placed", "params": params, "until": 0.1}
    result = jamnet.run(jamnet.Scenario(graph=arrows(keys), **fields))
    result.save("run")
    assert jamnet.load("run").scenario.params == params
    for again in (["replay", "run"], ["--scenario", "run/scenario.toml"]):
        assert cli(*again, "--agent", "mine.py:placed", "--json").json["x_final"] == result.x_final


def test_what_cannot_be_saved_for_an_agent_is_named(write, caplog):
    async def pushed(node, force):
        node.rate = force(node.state)

    jamnet.run(jamnet.Scenario(**RING, agent=pushed, params={"force": np.sin})).save("run")
    assert "will miss the parameter 'force'" in caplog.text


def test_discs_outlive_the_strategy_that_placed_them(cli, write):
    write("mine.py", MINE)
    scenario = jamnet.Scenario(**RING, positions="state", jammer="mine.py:circle")
    (result := jamnet.run(scenario)).save("run")
    Path("mine.py").unlink()
    with open("run/discs.csv", newline="", encoding="utf-8") as file:
        rows = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
    assert rows[:2] == [[0, 0.07, 0, 0.5, 0.3], [0.07, 0.14, 0.07, 0.5, 0.3]]
    assert_same(jamnet.load("run"), result)
    assert "fingerprint matches" in cli("replay", "run").out


SAMPLE = {
    "graph": nx.DiGraph([(0, 1, {"weight": 0.5}), (1, 2, {"cable": "copper"}), (2, 0)]),
    "x0": [(0, 0), (1, 0.25), (0, -1)],
    "positions": {0: (0, 0), 1: (1, 0), 2: (2, 0)},
    "agent": "event-triggered",
    "roles": {0: "leader"},
    "faulty": {2: "crash"},
    "jammer": "patrol",
    "params": {
        "threshold": 0.05,
        "at": 0.2,
        "waypoints": [[1, 2], [1, 0]],
        "speed": 5,
        "step": 0.2,
    },
    "until": 0.5,
    "messages": True,
}


def test_the_sample_of_format_2_holds_what_it_was_made_from(cli):
    folder = ROOT / "tests" / "formats" / "run-2-agents"
    loaded = jamnet.load(folder)
    history = history_of(loaded)
    assert list(loaded.scenario.graph) == [0, 1, 2]
    assert loaded.scenario.params == SAMPLE["params"]
    assert (history.agents, history.faulty) == (("event-triggered", {0: "leader", 2: "crash"}), {2})
    assert (history.space.weight(1, 0), history.space.weight(0, 1)) == (0.5, 0)
    assert loaded.scenario.graph[1][2]["cable"] == "copper"
    assert [(disc.x, disc.y) for disc in history.discs] == [(1, 2), (1, 1), (1, 0)]
    # Node 1 sets out for the leader, at half of the way per second.
    assert loaded.states(0.05)[1] == pytest.approx([0.975, 0.24375])
    assert "0.25" in next(m.state for m in loaded.messages if m.sender == "1")
    assert cli("replay", folder, "--json").json["fingerprint"] == loaded.fingerprint


def test_odd_names_keep_their_roles(cli):
    names = [" a ", "a", "two\nlines", "e\u0301", "\u00e9", "source", "target", "x=1", 'q".', "1"]
    roles = dict.fromkeys(names[::2], "leader")
    fields = {"agent": "laplacian", "roles": roles, "dims": 2, "messages": True, "until": 0.03}
    result = jamnet.run(jamnet.Scenario(graph=nx.path_graph(names), **fields))
    assert_opens_and_replays(cli, result)


def test_a_jam_that_is_cancelled_after_it_blocked_a_message_replays(cli, write):
    write("mine.py", MINE)

    async def hasty(radio):
        async with trio.open_nursery() as nursery:
            nursery.start_soon(radio.jam, (0, 1), 1)
            await trio.sleep(0.001)
            await radio.attempt((2, 3))
            nursery.cancel_scope.cancel()

    roles = {0: "mine.py:early", 2: "mine.py:late"}
    result = jamnet.run(jamnet.Scenario(**RING, agent="leader", roles=roles, jammer=hasty))
    result.save("run")
    assert result.failed == 1
    done = cli("replay", "run", "--role", "0=mine.py:early", "--role", "2=mine.py:late")
    assert "fingerprint matches" in done.out
