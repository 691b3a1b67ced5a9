"""The sequence diagram, and the figure of a signal of text."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet import figures
from jamnet.figures import files
from tests.jamnet.figures.test_figures_of_studies import legend

LINE = {"graph": [("a", "b"), ("b", "c")], "jammer": "none", "messages": True, "until": 10}


def run(**fields):
    return jamnet.run(jamnet.Scenario(**LINE | fields, invariant=lambda now: True))


def sequence(result, *span, height=9, **options):
    return figures.sequence(result, *span, ax=Figure((9, height)).add_subplot(), **options)


def words(ax):
    return [text.get_text() for text in ax.texts]


def arrows(ax):
    return [line.get_xydata() for line in ax.lines if line.get_gid() == "message"]


async def counting(node):
    """b tells c the time, each second."""
    while node.name == "b":
        node.send(round(node.now), to="c")
        await node.sleep(1)


async def meddling(radio):
    await radio.tamper(("b", "c"), lambda value: -1, 0.75)


@pytest.fixture(scope="module")
def counted():
    return run(
        agent=counting,
        latency=0.5,
        jammer=meddling,
        schedule=[("b", "c", 2.25, 2.75), ("c", "b", 3, 4, True)],
        absent=[("b", "c", 4, 5)],
        roles={"c": "restart"},
        params={"at": 5.25, "down": 0.5},
        until=6.25,
    )


def test_each_message_has_its_payload_and_its_fate_between_the_outages(counted):
    ax = sequence(counted)
    assert words(ax) == [
        "tampered until 0.75 s: b → c",
        "b → c (tampered): -1, sent as 0",
        "b → c: 1",
        "b → c (jammed): 2",
        "jammed until 2.75 s: b–c",
        "jammed until 4 s: c → b",
        "b → c: 3",
        "absent until 5 s: b–c",
        "b → c (absent): 4",
        "b → c (its receiver was down): 5",
        "c: down until 5.75 s",
        "c: restarts",
        "b → c (in flight): 6",
    ]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["a", "b", "c"]
    tails, heads = np.transpose(arrows(ax), (1, 0, 2))
    assert tails.tolist() == [[1, row] for row in (1, 2, 3, 6, 8, 9, 12)]
    assert (heads[:, 0] == 2).tolist() == [True, True, False, True, False, True, False]
    assert 10 < heads[5, 1] < 11  # after the crash, and before the restart
    assert legend(ax) == " | tampered | jammed | absent | node down"


def test_a_span_has_the_messages_that_were_under_way_in_it(counted):
    assert words(sequence(counted, 1.25, 2.1)) == ["b → c: 1", "b → c (jammed): 2"]
    assert "no message was under way" in legend(sequence(counted, nodes=["a", "b"]))


def test_an_answer_in_the_same_instant_stands_below_its_cause():
    async def relaying(node):
        if node.name != "c":
            await node.receive()
        node.send(node.name, to={"c": "b", "b": "a", "a": "b"}[node.name])

    assert words(sequence(run(agent=relaying))) == ["c → b: 'c'", "b → a: 'b'", "a → b: 'a'"]


def test_a_polls_states_are_in_the_users_units():
    async def asking(node):
        if node.name == "a":
            await node.poll()

    ax = sequence(run(agent=asking, x0=[[0.5, 1], [2, 3], [0, 0]]))
    assert words(ax) == ["a → b: request (0.5, 1)", "b → a: answer (2, 3)"]


def test_of_many_messages_it_shows_those_that_fit_and_says_so():
    result = run(agent=counting, until=99.5)
    for ax, note, first, last in [
        (sequence(result), "the last 40 of 100 messages", 60, 99),
        (sequence(result, 10), "the first 40 of 90 messages", 10, 49),
        (sequence(result, None, 50, height=2), "the last 12 of 51 messages", 39, 50),
    ]:
        assert note in legend(ax)
        assert words(ax) == [f"b → c: {k}" for k in range(first, last + 1)]


def test_of_many_outages_it_keeps_those_that_hit_a_message():
    idle = [("a", "b", k / 10, k / 10 + 0.05) for k in range(20, 40)]
    ax = sequence(run(agent=counting, schedule=[("b", "c", 1, 1), *idle], until=4.5))
    assert "10 of 21 outages" in legend(ax)
    assert words(ax)[1:3] == ["jammed for an instant: b–c", "b → c (jammed): 1"]


def test_a_large_network_shows_the_nodes_of_its_last_messages():
    fields = {"topology": "ring", "nodes": 30, "agent": "laplacian", "until": 0.01}
    ax = sequence(jamnet.run(jamnet.Scenario(**fields, jammer="none", messages=True)))
    assert "12 of 30 nodes" in legend(ax)


@pytest.mark.parametrize(
    ("span", "options", "cause"),
    [
        ((3, 2), {}, "start is 3 s, which is after end at 2 s"),
        ((7,), {}, "after the run's end at 6.25 s"),
        ((-1,), {}, "start must be a number"),
        ((0, "soon"), {}, "end must be a number"),
        ((), {"nodes": "a"}, "two or more"),
    ],
)
def test_bad_input(counted, span, options, cause):
    with pytest.raises(jamnet.InputError, match=cause):
        sequence(counted, *span, **options)


def test_a_run_without_a_log_says_how_to_get_one():
    with pytest.raises(jamnet.InputError, match="messages=True"):
        sequence(run(agent=counting, messages=False))


async def ruling(node):
    node.log(role="$\\frac$", ready=False)
    if node.name == "b":
        await node.sleep(4)
        node.log(role="_leader", ready=True)
        node.send("$\\frac$" + "long " * 500 + "end")


@pytest.mark.filterwarnings("error")
def test_payloads_and_signals_stay_text():
    drawn = files.drawings(run(agent=ruling))
    assert list(drawn)[:3] == ["sequence", "signal-1-ready", "signal-2-role"]
    assert b"a, b, c: ready = False, role = $\\frac$" in files.render(drawn["sequence"], "svg")
    assert "“_leader”".encode() in files.render(drawn["signal-2-role"], "svg")


@pytest.mark.parametrize(
    ("name", "values"), [("ready", "False True"), ("role", "\\$\\frac\\$ _leader")]
)
def test_a_text_or_a_truth_value_is_a_bar_for_as_long_as_it_held(name, values):
    ax = figures.signal(run(agent=ruling), name, Figure().add_subplot(), nodes="b")
    spans = [bar.get_paths()[0].get_extents().intervalx.tolist() for bar in ax.collections]
    assert spans == [[0, 4], [4, 10.4]]
    assert words(ax) == values.split()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b"]
