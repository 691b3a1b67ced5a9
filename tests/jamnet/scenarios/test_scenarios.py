from pathlib import Path

import attrs
import networkx as nx
import pytest

import jamnet


def network(**fields):
    return nx.Graph((k.source, k.target) for k in jamnet.check(jamnet.Scenario(**fields)).links)


@pytest.mark.parametrize(
    ("nodes", "degree"), [(2, 1), (40, 4), (200, 2), (12, 11), (30, 27), (8, 3)]
)
def test_a_random_regular_graph_is_regular_and_connected(nodes, degree):
    graph = network(nodes=nodes, degree=degree)
    assert [d for _, d in graph.degree] == [degree] * nodes
    assert nx.is_connected(graph)


@pytest.mark.parametrize(
    ("topology", "shape"),
    [
        ("ring", nx.cycle_graph(12)),
        ("line", nx.path_graph(12)),
        ("star", nx.star_graph(11)),
        ("grid", nx.grid_2d_graph(3, 4)),
        ("complete", nx.complete_graph(12)),
    ],
)
def test_named_shapes(topology, shape):
    assert nx.is_isomorphic(network(topology=topology, nodes=12), shape)


@pytest.mark.parametrize("topology", ["grid", "geometric", "small-world"])
@pytest.mark.parametrize("nodes", [5, 23, 300])
def test_other_shapes_are_connected(topology, nodes):
    graph = network(topology=topology, nodes=nodes)
    assert (len(graph), nx.is_connected(graph)) == (nodes, True)


def test_any_networkx_graph_is_copied_and_simplified(caplog):
    graph = nx.MultiDiGraph([((0, 0), "b"), ((0, 0), "b"), ("b", "b"), ("b", 3.5)])
    scenario = jamnet.Scenario(graph=graph, x0={(0, 0): 0, "b": 0, 3.5: 0})
    graph.add_node("late")
    assert list(jamnet.run(scenario).x_final) == ["(0, 0)", "3.5", "b"]
    for change in ("1 self-loop", "1 parallel link"):
        assert change in caplog.text


def test_a_schedule_replaces_only_the_default_jammer():
    rows = [(0, 1, 0, 1)]
    assert attrs.evolve(jamnet.Scenario(), schedule=rows).jammer == "none"
    assert jamnet.Scenario(jammer="pwm", schedule=rows).jammer == "pwm"


def test_a_scenario_is_frozen():
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        jamnet.Scenario().eps = 1


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"graph": [(1, "1")]}, "all written '1'"),
        ({"graph": 5}, "must be a networkx graph"),
        ({"nodes": 2.5}, "whole number"),
        ({"x0": [1, 2]}, "2 starting values for 40 nodes"),
        ({"x0": [float("nan")] * 40}, "not nan"),
        ({"x0": [0] * 39 + [10**7]}, "limit of 1e\\+08"),
        ({"schedule": [(0, 1, 2)]}, "schedule row 1"),
        ({"latency": {(0, 0): 1}}, "not a link"),
        ({"jammer": 5}, "a name or an async function"),
    ],
)
def test_bad_fields(fields, cause):
    with pytest.raises(jamnet.InputError, match=cause):
        jamnet.run(jamnet.Scenario(**fields))


def test_a_scenario_file_holds_the_flags_and_flags_win(cli, write):
    write("study/net.csv", "a,b\nb,c\nc,a\n")
    write("study/mine.py", "async def attack(radio, long):\n    await radio.jam(radio.links, long)")
    write(
        "study/case.toml",
        'graph = "net.csv"\neps = 0.02\nseed = 3\njammer = "mine.py:attack"\njson = true\n'
        "[params]\nlong = 0.1\n[budget]\neta = 1\nkappa = 0.05\ntau_f = inf\ntau_d = 4\n",
    )
    flags = "--graph study/net.csv --eps 0.02 --jammer study/mine.py:attack --param long=0.1"
    flags += " --budget eta=1,kappa=0.05,tau_f=inf,tau_d=4 --json --seed"
    assert cli("--scenario", "study/case.toml").out == cli(*flags.split(), 3).out != ""
    assert cli("--scenario", "study/case.toml", "--seed", 4).out == cli(*flags.split(), 4).out
    write("engine.toml", 'engine = "quick"')
    assert "unknown engine 'quick'" in cli("--scenario", "engine.toml").err


def test_a_scenario_file_can_hold_a_sweep(cli, write):
    write("study/net.csv", "a,b\nb,c\n")
    write(
        "study/case.toml", 'seeds = 2\nout = "rows"\n[vary]\ngraph = ["net.csv"]\neps = [0.1, 0.2]'
    )
    done = cli(
        "sweep", "--scenario", "study/case.toml", *["--engine", "trio", "--workers", "1", "--json"]
    )
    assert [(p["values"]["eps"], p["runs"]) for p in done.json["points"]] == [(0.1, 2), (0.2, 2)]
    assert Path("study/rows/runs.csv").exists()


def test_a_misspelt_key_gets_a_suggestion(cli, write):
    done = cli("--scenario", write("case.toml", "latancy = 0.1"))
    assert done.status == 2
    assert "'latancy'; did you mean 'latency'?" in done.err


def test_a_flag_overrides_single_terms_of_a_files_budget(cli, write):
    write("case.toml", "[budget]\neta = 2\nkappa = 0.02\ntau_f = 0.003125\ntau_d = 2")
    done = cli("check", "--scenario", "case.toml", "--budget", "tau_d=4", "--json")
    assert done.json["links"][0]["alpha"] == pytest.approx(1 / 4 + 0.1)


def test_parameters_may_share_a_flag(cli, write):
    write("mine.py", "async def show(radio, a, b, c):\n    print(repr((a, b, c)))\n")
    params = ["--param", "a=0-1,2-3,b=2", "--param", 'c="x,y=z"']
    done = cli("--nodes", 6, "--jammer", "mine.py:show", *params, "--json")
    assert "('0-1,2-3', 2, 'x,y=z')" in done.err


def test_a_protocols_misspelt_method_gets_a_notice(cli, write):
    write("mine.py", "class Mine:\n hear = None\n def missed(self, link): return 0, link.retry\n")
    done = cli("--nodes", 6, "--protocol", "mine.py:Mine", "--until", 0)
    assert "has 'hear' but no 'heard'" in done.err
