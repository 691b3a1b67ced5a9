"""Figures of agents, of states with several axes, and of nodes that have a place."""

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

import jamnet
from jamnet import figures
from jamnet.figures import files
from jamnet.figures.attempts import attempts
from jamnet.figures.curves import thinned

PAIR = {"graph": [("a", "b")], "x0": [0, 1], "eps": 0.1, "jammer": "none"}
LINE = PAIR | {"graph": [("a", "b"), ("b", "c")], "x0": [0, 1, 0.5]}
PLANE = PAIR | {"x0": [[0, 0], [4, 0]], "positions": "state", "until": 2}


def run(**fields):
    return jamnet.run(jamnet.Scenario(**fields))


def draw(figure, result, **options):
    return figure(result, Figure((6.4, 4.2), layout="constrained").add_subplot(), **options)


def legend(ax):
    texts = [ax.get_legend().get_title(), *ax.get_legend().get_texts()]
    return " | ".join(" ".join(text.get_text().split()) for text in texts)


def line(ax, start):
    (found,) = [a for a in ax.get_children() if str(a.get_label()).startswith(start)]
    return found


def is_equally_scaled(ax):
    ax.figure.draw_without_rendering()
    across, up = ax.transData.transform((1, 1)) - ax.transData.transform((0, 0))
    return across == pytest.approx(up, rel=0.01)


async def turning(node):
    node.rate = [1, 0]
    await node.sleep(1)
    node.rate = [0, 2]


async def fleeing(node):
    node.rate = 1e200


def test_jumps_are_upright_and_rates_are_steps():
    async def hopping(node):
        node.rate = 2
        await node.sleep(1)
        node.state, node.rate = 10, -1

    result = run(**PAIR, agent=hopping, until=3)
    ax = draw(figures.states, result)
    assert line(ax, "node a").get_xydata()[:4].tolist() == [[0, 0], [1, 2], [1, 10], [3, 8]]
    ax = draw(figures.rates, result, nodes="b")
    assert line(ax, "node b").get_xydata()[:4].tolist() == [[0, 2], [1, 2], [1, -1], [3, -1]]
    assert "node a" not in legend(ax)
    assert "also jump" in legend(ax)


def test_the_protocols_rates_are_sums_of_controls():
    ax = draw(figures.rates, run(**LINE | {"x0": [1, 0, 1]}, schedule=[("a", "b", 0, 0.1)]))
    at = [[np.interp(t, *line(ax, f"node {n}").get_data()) for n in "abc"] for t in (0.05, 0.12)]
    assert at == [[0, 1, -1], [-1, 2, -1]]


def test_a_faulty_node_is_marked_and_counts_for_nothing():
    result = run(**LINE, agent="leader", faulty={"c": fleeing}, until=1)
    ax = draw(figures.states, result)
    assert "faulty: fleeing (node c)" in legend(ax)
    assert "faulty nodes leave the view" in legend(ax)
    assert ax.get_ylim() == pytest.approx((-0.05, 1.05))
    ax = draw(figures.disagreement, result)
    assert {*line(ax, "spread").get_ydata(), *line(ax, "largest").get_ydata()} == {1}
    assert "δ" not in legend(ax)
    assert "b–c†" in [text.get_text() for text in draw(figures.timeline, result).get_yticklabels()]


def test_agreement_outside_the_starting_range_is_said():
    fields = LINE | {"agent": "laplacian", "faulty": {"c": "liar"}, "until": 20}
    for value, is_outside in ((5, True), (0.7, False)):
        result = run(**fields, params={"value": value, "period": 0.2})
        for ax in (draw(figures.states, result), draw(figures.compare, [result])):
            assert ("outside" in legend(ax)) == is_outside
    ax = draw(figures.states, result)
    assert (line(ax, "normal nodes' start").get_y(), ax.patches[0].get_height()) == (0, 1)
    assert "band" not in legend(ax)


def test_a_divergence_leaves_the_start_and_other_runs_readable():
    result = run(**PAIR, agent="laplacian", params={"period": 2})
    assert result.stop == "diverged"
    ax = draw(figures.states, result)
    zero, one = ax.transData.transform([(0, 0), (0, 1)])[:, 1]
    assert one - zero > ax.bbox.height / 20
    assert ax.get_ylim()[1] > 1e28
    assert draw(figures.compare, [result, run(**PAIR)]).get_ylim()[1] < 1000


def test_thinning_keeps_every_peak():
    times, values = np.linspace(0, 1, 100_001), np.zeros(100_001)
    values[[777, 54_321]] = 5, -3
    fewer, kept = thinned(times, values)
    assert len(fewer) < 5100
    assert np.interp(times[[0, 777, 54_321, -1]], fewer, kept).tolist() == [0, 5, -3, 0]


@pytest.mark.parametrize("agent", ["laplacian", "event-triggered"])
def test_logged_attempts_fail_as_the_links_counted_them(agent):
    """A poll of a silent node fails, though the request arrives."""
    fields = LINE | {"jammer": "pwm", "faulty": {"c": "crash"}, "messages": True}
    result = run(**fields, agent=agent, until=1)
    for index, link in enumerate(result.links):
        sent = [m for m in result.messages if {m.sender, m.receiver} == {link.source, link.target}]
        made = attempts(result, index)
        assert len(made) == len({m.sent for m in sent})
        failed = (
            link.failed if agent == "laplacian" else len({m.sent for m in sent if m.fate != "used"})
        )
        assert sum(not through for _, through in made) == failed > 0


def test_each_axis_has_a_panel():
    result = run(**PLANE, agent=turning)
    first, second = draw(figures.states, result).figure.axes
    assert line(first, "node b").get_xydata()[:3].tolist() == [[0, 4], [1, 5], [2, 5]]
    assert line(second, "node b").get_xydata()[:3].tolist() == [[0, 0], [1, 0], [2, 2]]
    (only,) = draw(figures.rates, result, axis=1).figure.axes
    assert line(only, "node a").get_ydata()[:4].tolist() == [0, 0, 2, 2]
    assert set(line(draw(figures.disagreement, result), "spread").get_ydata().round(9)) == {4}


def test_paths_and_the_disc():
    result = run(**PLANE | {"jammer": "patrol"}, agent=turning, params={"waypoints": [3, 1]})
    ax = draw(figures.paths, result)
    assert line(ax, "node b").get_xydata().tolist() == [[4, 0], [5, 0], [5, 2]]
    (disc,) = ax.patches
    assert (disc.center, disc.radius) == ((3, 1), 0.8)
    assert is_equally_scaled(ax)
    turned = draw(figures.paths, result, axes=(1, 0))
    assert line(turned, "node a").get_xydata().tolist() == [[0, 0], [0, 1], [2, 1]]
    assert not turned.patches
    assert next(iter(files.drawings(result))) == "paths"


def test_a_network_is_drawn_where_it_is_with_weights_and_directions():
    graph = nx.DiGraph([("b", "a", {"weight": 3}), ("b", "c", {"weight": 1})])
    nx.set_node_attributes(graph, {"a": (0, 0), "b": (10, 0), "c": (10, 2)}, "pos")
    fields = LINE | {"graph": graph, "schedule": [("a", "b", 0, 0.25)], "until": 1}
    ax = draw(figures.graph, run(**fields, agent="laplacian", roles={"b": "leader"}))
    links = ax.collections[0]
    assert np.array(links.get_segments()).tolist() == [[[0, 0], [10, 0]], [[10, 0], [10, 2]]]
    assert links.get_array().tolist() == [0.25, 0]
    assert links.get_linewidths()[0] > 2 * links.get_linewidths()[1]
    (arrows,) = [c for c in ax.collections if isinstance(c, Quiver)]
    assert (arrows.U.tolist(), arrows.V.tolist()) == ([-1, 0], [0, 1])
    assert "role: leader (node b)" in legend(ax)
    assert is_equally_scaled(ax)


@pytest.mark.parametrize(
    ("figure", "options", "cause"),
    [
        (figures.paths, {}, "two axes or more"),
        (figures.states, {"axis": 1}, "only the axis 0"),
        (figures.rates, {"nodes": ["a", "z"]}, "'z' is not among the nodes"),
    ],
)
def test_bad_input(figure, options, cause):
    with pytest.raises(jamnet.InputError, match=cause):
        draw(figure, run(**PAIR), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "fields",
    [
        PLANE | {"x0": [[1, 1], [1, 1]], "agent": "leader", "jammer": "patrol", "until": 0},
        PLANE | {"agent": "laplacian", "params": {"period": 2}, "until": None},
        PLANE | {"x0": [[0] * 5, [1] * 5], "faulty": {"a": "crash"}, "record": 0.1},
    ],
)
def test_odd_runs_draw_without_warnings(fields):
    assert all(files.render_for_report(d, 30) for d in files.drawings(run(**fields)).values())
