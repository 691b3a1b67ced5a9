"""What a scenario says about its values, and that users' text stays text when it does."""

import logging

import networkx as nx
import numpy as np
import pytest

import jamnet

UNSORTED = [(0, 2), (1, 2)]  # the graph's order is 0, 2, 1
POINTS = [(0, 0), (1, 0), (2, 0)]
CLEAR = "\x1b[2J"


def start(**fields):
    return jamnet.run(jamnet.Scenario(**{"jammer": "none", "until": 0.001, **fields}))


def test_a_list_in_another_order_than_the_results_gets_one_notice(caplog):
    result = start(graph=UNSORTED, x0=[10, 20, 30])
    assert result.states([0]).tolist() == [[10, 30, 20]]
    [text] = caplog.messages
    assert "given (0, 2, 1), but results are in sorted order (0, 1, 2)" in text


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"graph": UNSORTED, "x0": np.arange(6.0).reshape(3, 2)}, "x0: "),
        ({"graph": UNSORTED, "positions": POINTS}, "positions: "),
        ({"graph": UNSORTED, "x0": [1, 2, 3], "positions": POINTS}, "x0 and positions: "),
        ({"positions": dict(zip("cab", POINTS, strict=True)), "reach": 1, "x0": [1, 2, 3]}, "c, a"),
        ({"graph": nx.path_graph([*range(8), 9, 8]), "x0": range(10)}, "(…, 6, 7, 9, 8)"),
    ],
)
def test_so_does_every_other_such_list(caplog, fields, words):
    start(**fields)
    [text] = caplog.messages
    assert words in text


@pytest.mark.parametrize(
    "fields",
    [
        {"graph": UNSORTED},
        {"graph": UNSORTED, "x0": {0: 1, 2: 2, 1: 3}, "positions": dict(enumerate(POINTS))},
        {"graph": nx.path_graph(12), "x0": range(12)},
        {"topology": "ring", "nodes": 3, "x0": [1, 2, 3], "positions": POINTS},
    ],
)
def test_values_by_name_or_in_the_results_order_get_none(caplog, fields):
    start(**fields)
    assert not caplog.messages


def test_a_sweep_says_it_once(caplog):
    scenario = jamnet.Scenario(graph=UNSORTED, x0=[1, 2, 3], jammer="none", until=0.001)
    jamnet.sweep(scenario, seeds=3, workers=1, engine="trio")
    assert sum("sorted order" in text for text in caplog.messages) == 1


@pytest.mark.parametrize(
    ("name", "shown"),
    [(CLEAR, r"\x1b[2J"), ("a\nb", r"a\nb"), ("\x9b2J", r"\x9b2J"), ("\u202e%s", r"\u202e%s")],
)
def test_a_name_stays_text_in_a_notice(caplog, name, shown):
    start(graph=[(name, 0)], x0=[1, 2])
    assert f"({shown}, 0)" in caplog.messages[0]


def test_so_it_does_when_any_package_logs_it(caplog):
    jamnet.Scenario()
    logging.getLogger("jamnet").warning("node %s", CLEAR)
    logging.getLogger("jamnet").critical(f"node {CLEAR}\n  a.py, line 1")
    assert caplog.messages == [r"node \x1b[2J", "node \\x1b[2J\n  a.py, line 1"]


@pytest.mark.parametrize(
    "words",
    [
        ["--graph", f"no{CLEAR}.csv"],
        [f"--{CLEAR}"],
        ["--graph", "net.csv", "--role", "z=crash"],
        ["--graph", "net.csv", "--agent", "mine.py:fail"],
    ],
)
def test_a_name_stays_text_in_an_error(cli, write, words):
    write("net.csv", f"source,target\na{CLEAR},b\n")
    write("mine.py", "async def fail(node):\n    raise ValueError(node.name)\n")
    done = cli(*words)
    assert r"\x1b[2J" in done.err
    assert "\x1b" not in done.out + done.err


def test_so_it_does_in_an_exception_that_nobody_catches():
    async def fail(node):
        raise ValueError("no")

    with pytest.raises(jamnet.InputError) as refused:
        start(graph=[(CLEAR, 0)], x0={CLEAR: "one", 0: 1})
    with pytest.raises(jamnet.PluginError) as failed:
        jamnet.run(jamnet.Scenario(graph=[(CLEAR, 0)], roles={CLEAR: fail}, until=1))
    for text in (str(refused.value), str(failed.value)):
        assert r"node \x1b[2J" in text
        assert CLEAR not in text
    assert str(failed.value).endswith('raise ValueError("no")')
    assert str(failed.value).count("\n") == 1
