import asyncio
import signal

import networkx as nx
import numpy as np
import pytest
import trio

import jamnet

PAIR = {"graph": [("a", "b")], "x0": {"a": 0, "b": 1}, "eps": 0.1}


def test_two_nodes_follow_the_closed_form():
    """The gap closes at rate 2, and halves at each exchange until it is below ε."""
    result = jamnet.run(jamnet.Scenario(**PAIR, jammer="none"))
    assert (result.stop, result.t_star, result.attempts) == ("converged", 15 / 32, 5)
    assert result.times.tolist() == [0, 15 / 32]
    assert result.states([0.25, 9]).tolist() == [[0.25, 0.75], [15 / 32, 17 / 32]]
    assert [part.tolist() for part in result.trajectory("b")] == [[0, 15 / 32], [1, 17 / 32]]
    with pytest.raises(jamnet.InputError, match="0 or later"):
        result.states([-1])


def test_each_node_is_a_trio_task():
    names = []

    async def look(radio):
        def walk(task):
            names.append(task.name)
            for child in (c for nursery in task.child_nurseries for c in nursery.child_tasks):
                walk(child)

        walk(trio.lowlevel.current_root_task())

    jamnet.run(jamnet.Scenario(**PAIR, jammer=look))
    assert {"node a", "node b"} <= set(names)


def test_it_runs_inside_other_event_loops():
    async def inside():
        return jamnet.run(jamnet.Scenario(**PAIR, jammer="none")).t_star

    assert asyncio.run(inside()) == trio.run(inside) == 15 / 32


def test_until_ends_the_run_at_that_instant():
    result = jamnet.run(jamnet.Scenario(**PAIR, jammer="none", until=0.25))
    assert (result.stop, result.t_star, result.attempts) == ("time-limit", None, 2)
    assert result.x_final == {"a": 0.25, "b": 0.75}


def test_a_hopeless_run_ends_by_itself_and_names_the_stuck_link():
    fields = {"graph": nx.path_graph(4), "x0": [0, 0.1, 0.9, 1], "eps": 0.02}
    result = jamnet.run(jamnet.Scenario(**fields, jammer="pulses", params={"links": (1, 2)}))
    assert (result.stop, result.stuck) == ("time-limit", (("1", "2"),))


def test_a_run_that_oscillates_for_ever_ends_by_itself():
    """Each end acts on a state that is older than the time it takes to close the gap."""
    result = jamnet.run(jamnet.Scenario(**PAIR, jammer="none", latency=0.2))
    assert result.stop == "time-limit"


def test_the_stall_rule_waits_for_a_jam_that_is_known_to_end():
    result = jamnet.run(jamnet.Scenario(**PAIR, schedule=[("a", "b", 0, 300)]))
    assert result.t_star == 300 + 15 / 32


def test_the_stall_rule_never_cuts_a_proved_run_short():
    """The blackout of 600 s is twelve windows long, and its end is not known ahead."""

    async def in_pieces(radio):
        for _ in range(600):
            await radio.jam(radio.links, 1)

    budget = jamnet.Budget(1, 600, 1000, 10)
    assert jamnet.run(jamnet.Scenario(**PAIR, jammer=in_pieces, budget=budget)).stop == "converged"
    assert jamnet.run(jamnet.Scenario(**PAIR, jammer=in_pieces)).stop == "time-limit"


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_ctrl_c_gives_the_results_so_far(engine):
    async def impatient(radio):
        await trio.sleep(0.05)
        signal.raise_signal(signal.SIGINT)

    before = signal.getsignal(signal.SIGINT)
    result = jamnet.run(jamnet.Scenario(jammer=impatient), engine)
    assert result.stop == "interrupted"
    assert result.t_end < 0.06
    same = jamnet.run(jamnet.Scenario(jammer="none", until=result.t_end))
    assert (result.fingerprint, result.attempts) == (same.fingerprint, same.attempts)
    assert signal.getsignal(signal.SIGINT) is before


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_a_thinned_trajectory_lies_on_the_exact_one(engine):
    exact, thin, off = (
        jamnet.run(jamnet.Scenario(nodes=10, record=record), engine)
        for record in (True, 0.01, False)
    )
    assert thin.times[:3].tolist() == [0, 0.01, 0.02]
    np.testing.assert_allclose(thin.states(thin.times), exact.states(thin.times), atol=1e-12)
    with pytest.raises(jamnet.InputError, match="recording was off"):
        off.states([0])
