import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet import figures
from jamnet.figures import files
from jamnet.sweeps.table import Sweep

PAIR = {"graph": [("a", "b")], "x0": [0, 1], "eps": 0.1}


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture(scope="module")
def paused():
    """Jammed from 0.25 to 0.3, so the closed form is 0.05 late from there on."""
    return jamnet.run(jamnet.Scenario(**PAIR, schedule=[("a", "b", 0.25, 0.3)]))


def labelled(ax, start):
    (artist,) = [a for a in ax.get_children() if str(a.get_label()).startswith(start)]
    return artist


def test_states(paused, ax):
    assert figures.states(paused, ax) is ax
    corners = [[0, 0], [0.25, 0.25], [0.3, 0.25], [0.51875, 0.46875]]
    assert ax.lines[0].get_xydata()[:4].tolist() == corners
    assert labelled(ax, "T*").get_xdata()[0] == 0.51875
    assert labelled(ax, "consensus band").get_height() == pytest.approx(0.1)


def test_disagreement(paused, ax):
    times, spread = labelled(figures.disagreement(paused, ax), "spread").get_data()
    np.testing.assert_allclose(
        spread, np.interp(times, [0, 0.25, 0.3, 0.51875], [1, 0.5, 0.5, 0.0625])
    )
    assert ax.get_yscale() == "log"


def test_timeline(paused, ax):
    bars, through, failed = figures.timeline(paused, ax, links=("b", "a")).collections
    assert bars.get_paths()[0].get_extents().intervalx.tolist() == [0.25, 0.3]
    assert [s[0, 0] for s in through.get_segments()] == [0, 0.3, 0.425, 0.4875, 0.51875]
    assert [s[0, 0] for s in failed.get_segments()] == [0.25, 0.275]


def test_plane_and_graph(paused, ax):
    tau_d, tau_f = labelled(figures.plane(paused, ax), "α = 1").get_data()
    np.testing.assert_allclose(1 / tau_d + 0.025 / tau_f, 1)
    np.testing.assert_allclose(labelled(ax, "links").get_offsets(), [[0.51875 / 0.05, 0.51875]])
    coloured = figures.graph(paused, Figure().add_subplot()).collections[0]
    assert coloured.get_array().tolist() == pytest.approx([(0.05 + 0.025) / 0.51875])


def test_a_large_network_is_sampled_and_says_so():
    result = jamnet.run(jamnet.Scenario(nodes=2000, eps=0.05, until=0.02), "fast")
    for draw, note in [
        (figures.states, "30 of 2,000 nodes"),
        (figures.timeline, "6 of 4,000 links"),
        (figures.plane, "3,000 of 4,000 links"),
        (figures.graph, "250 of 2,000 nodes"),
    ]:
        assert note in draw(result, Figure().add_subplot()).get_legend().get_title().get_text()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "fields",
    [
        {"x0": [1, 1], "jammer": "none"},
        {"jammer": "constant"},
        {"loss": 1, "until": 1, "record": 0.1},
        {"latency": 0.5, "until": 20, "record": False},
    ],
)
def test_odd_runs_draw_without_warnings(fields):
    result = jamnet.run(jamnet.Scenario(**PAIR | fields))
    assert all(files.render_for_report(draw, 30) for draw in files.drawings(result).values())


def test_names_are_not_formulas_in_any_format():
    result = jamnet.run(jamnet.Scenario(graph=[("$x^$", r"\$y$_"), ("$x^$", "北京\n")], eps=0.1))
    for form, mark in {"png": b"PNG", "pdf": b"%PDF", "svg": b"<!-- $x^$ -->"}.items():
        assert mark in files.render(files.drawings(result)["graph"], form)
    assert files.render_for_report(files.drawings(result)["timeline"], 30)


def test_the_same_figure_gives_the_same_file(monkeypatch):
    def render(form, date):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", date)
        return files.render(lambda ax: (ax.plot([0, 1]), ax.set_axis_off()), form)

    assert all(render(form, "0") == render(form, "1700000000") for form in ("svg", "pdf"))


@pytest.fixture
def grid():
    """T* is a × b, and nothing converges at the last point."""
    rows = [
        {
            "a": a,
            "b": b,
            "point": i,
            "t_star": a * b,
            "stop": "converged" if i < 3 else "time-limit",
        }
        for i, (a, b) in enumerate(itertools.product([2, 1], [10, 30]))
    ]
    return Sweep(("a", "b"), rows, 0)


def test_a_sweep_over_two_parameters_is_a_heat_map(grid, ax):
    assert figures.sweep(grid, ax).images[0].get_array().tolist() == [[10, 20], [None, 60]]
    assert [text.get_text() for text in ax.texts] == ["100%", "100%", "100%", "0%"]


def test_a_sweep_against_one_parameter_pools_the_other(grid, ax):
    assert figures.sweep(grid, ax, x="a").lines[0].get_xydata().tolist() == [[1, 10], [2, 40]]
    assert ax.figure.axes[1].lines[0].get_ydata().tolist() == [50, 100]
    assert ax.get_legend().get_title().get_text() == "pooled over b"
