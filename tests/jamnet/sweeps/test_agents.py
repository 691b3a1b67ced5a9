"""Sweeps that compare agents, also in space."""

import functools
import math
from pathlib import Path

import attrs
import networkx as nx
import pytest

import jamnet
from jamnet.sweeps.store import read_sweep
from tests.jamnet.sweeps.conftest import sweep
from tests.jamnet.sweeps.test_identity import settings

PAIR = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer="none")
IN_FILE = "async def jump(node):\n    node.state = {}"


def jumping(to):
    async def jump(node):
        node.state = to

    return jump


async def halving(node, wait=0.1):
    """On a pair, each round halves the gap."""
    while True:
        await node.sleep(wait)
        (other,) = (await node.poll()).values()
        node.state += (other - node.state) / 4


def reaches_workers(write, **where):
    """One node ends at each end of ``spread``, and both have their place from users' code."""
    file = f"{write('far/mine.py', IN_FILE.format(5))}:jump"
    scenario = jamnet.Scenario(
        graph=[(0, 1), (1, 2)], x0=[0, 1, 2], until=0.1, faulty={2: jumping(99)}, jammer="none"
    )
    vary = {"agent": [jumping(1), file], "roles": [{0: jumping(-1)}, {0: file}]}
    done = jamnet.sweep(scenario, seeds=1, vary=vary, engine="trio", **where)
    assert [row["spread"] for row in done.rows] == [2, 4, 6, 0]


def test_closures_and_files_reach_workers(shared_workers, write):
    reaches_workers(write, workers=1)


def test_each_agent_gets_the_same_network_and_jamming(cli, made):
    flags = ["--nodes", 5, "--eps", 0.1, "--until", 0.6, "--engine", "trio"]
    agents = "resilient,laplacian,event-triggered"
    done = cli("sweep", *flags, "--seeds", 2, "--vary", f"agent={agents}", "--out", "study")
    assert [line.split()[0] for line in done.out.splitlines()[1:4]] == agents.split(",")
    for row in read_sweep("study").rows[1::2]:
        alone = cli(*flags, "--seed", 1, "--agent", row["agent"], "--json").json
        for name in ("stop", "t_star", "sent", "spread", "fingerprint"):
            assert row[name] == alone[name]


def test_a_parameter_goes_to_the_agents_that_have_it_and_the_others_run_once(made):
    done = sweep(PAIR, seeds=1, agent=["resilient", halving], wait=[0.1, 0.2])
    found = [(row["agent"], row["t_star"]) for row in done.rows]
    assert found == [("resilient", 15 / 32)] * 2 + [("halving", 0.4), ("halving", 0.8)]
    assert len(made) == 3
    grown = {"seeds": 2, "agent": ["resilient", halving], "wait": [0.3, 0.1, 0.2]}
    assert sweep(PAIR, **grown) == sweep(PAIR, **grown, out="whole")


def test_a_study_of_the_protocol_grows_into_a_comparison(made):
    sweep(PAIR, seeds=1)
    sweep(PAIR, seeds=1, agent=[halving, "resilient"])
    assert made == [(0, 0), (0, 0)]


def test_labels_are_readable_or_chosen(made):
    slow = functools.partial(halving, wait=0.2)
    for agents, labels in (
        ([halving, slow], ["halving", "halving(wait=0.2)"]),
        ({"ours": slow, "the paper's": "resilient"}, ["ours", "the paper's"]),
    ):
        assert [row["agent"] for row in sweep(PAIR, 1, None, agent=agents).rows] == labels


def test_faulty_nodes_and_roles_vary_from_the_command_line(cli, made):
    flags = "sweep --topology line --nodes 3 --eps 0.1 --seeds 1 --jammer none --engine trio"
    cli(*flags.split(), "--vary", "faulty=none,1=crash", "--vary", "role=0=leader", "--out", "rows")
    found = [(row["faulty"], row["role"], row["stop"]) for row in read_sweep("rows").rows]
    assert found == [("none", "0=leader", "converged"), ("1=crash", "0=leader", "partitioned")]


def test_a_run_that_diverges_is_a_row_and_no_failure(made):
    """On a pair, λ_max is 2, so the periods that converge end at 1."""
    scenario = attrs.evolve(PAIR, agent="laplacian", until=1000)
    done = sweep(scenario, seeds=1, period=[0.9, 3])
    assert [row["stop"] for row in done.rows] == ["converged", "diverged"]
    assert (done.points[1].errors, done.points[1].t_star) == (0, None)
    assert "Not converged: 1 diverged." in str(done)
    assert read_sweep("study") == done


def test_vector_states_have_a_mean_per_axis(made):
    done = sweep(
        attrs.evolve(PAIR, x0=[(0, -2), (1, -3)], until=0.5), agent=["resilient", "laplacian"]
    )
    assert [row["mean"] for row in done.rows] == [pytest.approx([0.5, -2.5])] * 4
    assert read_sweep("study") == done


def test_weights_and_directions_reach_the_runs(made):
    """Node 1 alone listens, with weight w, so each period takes w / 100 off the gap."""
    graphs = {str(w): nx.DiGraph([(0, 1, {"weight": w})]) for w in (10, 20)}
    done = sweep(attrs.evolve(PAIR, agent="laplacian", until=0.1), seeds=1, graph=graphs)
    assert [row["spread"] for row in done.rows] == pytest.approx([0.9**10, 0.8**10])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--vary agent=resilient,laplacian --vary gain=1,x", "gain must be"),
        ("--vary agent=laplacian,msr --vary f=1,1.5", "f must be a whole number"),
        ("--agent event-triggered --vary threshold=0.1,0", "threshold must be"),
        ("--agent laplacian --vary laplacian.period=0.1,-1", "period must be"),
        ("--faulty 3=crash --vary at=1,-1", "at must be"),
        ("--faulty 3=liar --vary value=1,high", "value must be"),
        ("--vary agent=resilient,laplacian --vary period=0.1,1", "write laplacian.period"),
        ("--vary agent=resilient,laplacian --vary gian=1,2", "did you mean 'gain'"),
        ("--vary agent=resilient,laplace", "did you mean 'laplacian'"),
        ("--vary faulty=crash", "like 3=crash"),
        ("--vary faulty=none,99=crash", "not among the nodes"),
        ("--vary jammer=none,patrol", "positions"),
        ("--topology geometric --jammer patrol --vary radius=0.1,-1", "radius must be"),
    ],
)
def test_a_bad_agent_or_parameter_is_refused_before_any_run(cli, made, flags, cause):
    done = cli("sweep", "--nodes", 5, *flags.split(), "--out", "rows")
    assert (done.status, made, Path("rows").exists()) == (2, [], False)
    assert cause in done.err


def test_a_patrols_parameters_vary(made):
    """The pair is jammed for good if the disc between them reaches them."""
    scenario = attrs.evolve(PAIR, positions=[(0, 0), (2, 0)], jammer="patrol", params={"speed": 0})
    done = sweep(attrs.evolve(scenario, until=1), seeds=1, radius=[0.9, 1.1])
    assert [row["stop"] for row in done.rows] == ["converged", "partitioned"]


def with_node(**data):
    graph = nx.Graph([(0, 1)])
    graph.nodes[0].update(data)
    return graph


def namesake():
    async def crash(node):
        node.state = 1

    return crash


PATH, CORNER = [(0, 1), (1, 2)], {0: (0, 0), 1: (1, 0), 2: (1, 1)}
DIFFERENT = {
    "an agent's closure": lambda k: {"agent": jumping(k)},
    "a role's": lambda k: {"roles": {0: jumping(k)}},
    "a faulty node's": lambda k: {"faulty": {0: jumping(k)}},
    "which node": lambda k: {"faulty": {k: "crash"}},
    "whether it is faulty": lambda k: {("roles", "faulty")[k]: {0: "crash"}},
    "who has which closure": lambda k: {"roles": {k: jumping(1), 1 - k: jumping(2)}},
    "who has the built-in one": lambda k: {"roles": {k: "crash", 1 - k: namesake()}},
    "a protocol as the agent": lambda k: {"agent": ("resilient", "nominal")[k]},
    "a weight": lambda k: {"graph": [(0, 1, 2 + k)]},
    "a direction": lambda k: {"graph": nx.DiGraph([(k, 1 - k)])},
    "a node's attribute": lambda k: {"graph": with_node(load=k)},
    "a link's": lambda k: {"graph": nx.Graph([(0, 1, {"load": k})])},
    "a position": lambda k: {"positions": CORNER | {2: (k, 1)}},
    "positions' nodes": lambda k: {
        "graph": nx.path_graph([[0, 1, 2], [2, 1, 0]][k]),
        "positions": list(CORNER.values()),
    },
    "the order that x0 follows": lambda k: {
        "graph": None,
        "reach": 1,
        "positions": dict(sorted(CORNER.items(), reverse=bool(k))),
        "x0": [0, 0, 1],
    },
    "reach": lambda k: {"graph": None, "positions": CORNER, "reach": (1, math.sqrt(3))[k]},
    "moving": lambda k: {"dims": 2, "positions": (None, "state")[k]},
    "dims": lambda k: {"dims": 2 + k},
    "a state's axis": lambda k: {"x0": [(0, 0), (1, 0), (1, k)]},
}


@pytest.mark.parametrize("fields", DIFFERENT.values(), ids=DIFFERENT)
def test_agents_and_space_are_part_of_a_rows_identity(fields):
    first, again, second = (settings(**{"graph": PATH} | fields(k)) for k in (0, 0, 1))
    assert first == again != second


@pytest.mark.parametrize("field", ["agent", "roles", "faulty"])
def test_an_edited_agent_is_another_sweep(made, write, field):
    given = {field: "mine.py:jump" if field == "agent" else {0: "mine.py:jump"}}
    write("mine.py", IN_FILE.format(1))
    sweep(attrs.evolve(PAIR, until=0.1, **given), seeds=1)
    write("mine.py", IN_FILE.format(2))
    with pytest.raises(jamnet.InputError, match=f"differs in {field}"):
        sweep(attrs.evolve(PAIR, until=0.1, **given), seeds=1)


def test_a_comparison_says_how_far_agents_ran_past_t_star(made):
    """The gap of 1 closes at rate 2 until it is ε = 0.1, at 0.45 s; the run goes on to 9 s."""

    async def closing(node):
        node.rate = 1 - 2 * node.state
        await node.sleep(0.5)
        node.rate = 0

    scenario = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer="none", until=9)
    done = jamnet.sweep(scenario, seeds=1, vary={"agent": ["resilient", closing]}, engine="trio")
    assert "whole runs, which lasted up to 20 times T*" in str(done)


def test_messages_are_counted_up_to_t_star_however_long_a_run_goes_on(made):
    """Two messages every 0.1 s, and the fourth round brings the gap below ε."""
    done = sweep(attrs.evolve(PAIR, agent=halving), seeds=1, until=[0.25, 1.05, 2.05])
    assert [(row["sent"], row["sent_by_t_star"]) for row in done.rows] == [
        (4, None),
        (20, 8),
        (40, 8),
    ]
    assert [point.sent_by_t_star for point in done.points] == [4, 8, 8]
    assert "The spread is of whole runs" in str(done)
