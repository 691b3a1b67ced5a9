"""What a sweep varies, and how it shows what it found."""

import itertools
from xml.etree import ElementTree

import attrs
import pandas
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import jamnet
from jamnet.cli.overrides import split_values
from jamnet.figures import style
from jamnet.sweeps.estimates import share_interval
from jamnet.sweeps.table import Sweep
from tests.jamnet.sweeps.conftest import SMALL, sweep

pytestmark = pytest.mark.usefixtures("made")
PAIR = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer="none")


@pytest.fixture
def known():
    """Two of each agent's three runs converge."""
    rows = [
        {"agent": agent, "point": point, "seed": seed, "engine": "trio", "t_star": 1.0 + seed}
        | {"stop": "converged" if seed < 2 else "time-limit"}
        | {"sent": 100 * (seed + 1) * (point + 1), "spread": 0.1 * (seed + 1)}
        for point, agent in enumerate(["ours", "<b>theirs</b>"])
        for seed in range(3)
    ]
    return Sweep(("agent",), rows, 0)


@pytest.mark.parametrize(
    ("hits", "count", "ends"),
    [(0, 10, (0, 0.2775)), (5, 10, (0.2366, 0.7634)), (20, 20, (0.8389, 1))],
)
def test_wilsons_interval(hits, count, ends):
    assert share_interval(hits, count) == pytest.approx(ends, abs=1e-4)


def test_the_table_has_four_measures_with_intervals(known):
    point = known.points[0]
    assert (point.t_star, point.sent, point.spread) == pytest.approx((1.5, 200, 0.2))
    assert point.sent_ci == pytest.approx(4.3027 * 100 / 3**0.5)
    line = "ours 3 66.7% (21–94) 1.500 ± 6.353 200 ± 248 0.200 ± 0.248"
    assert str(known).splitlines()[1].split() == line.split()
    table = ElementTree.fromstring(known._repr_html_().replace("<br>", " "))
    cells = [cell.text.strip() for cell in table.iter("td")]
    assert (" ".join(cells[:6]), cells[6]) == (line, "<b>theirs</b>")


def test_messages_are_compared_up_to_t_star_where_there_is_one(known):
    rows = [row | {"sent_by_t_star": 30 if row["seed"] < 2 else None} for row in known.rows]
    done = Sweep(("agent",), rows, 0)
    assert [(point.sent, point.sent_by_t_star) for point in done.points] == [(200, 120), (400, 220)]
    assert "120 ±" in str(done)
    ax = jamnet.figures.sweep(done, Figure().gca(), show="sent")
    assert list(ax.lines[0].get_ydata()) == [120, 220]


def test_the_figure_has_a_panel_per_measure(known):
    figure = jamnet.figures.sweep(known).figure
    pyplot.close(figure)
    drawn = {ax.get_ylabel(): list(ax.lines[0].get_ydata()) for ax in figure.axes}
    assert drawn == {
        "runs that converged (%)": pytest.approx([200 / 3] * 2),
        "T* (s), if converged": [1.5, 1.5],
        "messages sent by T*": [200, 400],
        "final spread": pytest.approx([0.2, 0.2]),
    }


def test_agents_get_a_curve_each_and_are_never_pooled(known):
    rows = [row | {"duty": row["seed"] / 4} for row in known.rows]
    ax = jamnet.figures.sweep(Sweep(("agent", "duty"), rows, 0), Figure().gca(), show="sent")
    curves = {bars.get_label(): list(bars[0].get_ydata()) for bars in ax.containers}
    assert curves == {"ours": [100, 200, 300], "<b>theirs</b>": [200, 400, 600]}


def test_long_labels_stay_apart_and_inside_the_figure(known):
    names = {"ours": f"studies/{'long_' * 9}one", "<b>theirs</b>": f"studies/{'long_' * 9}two"}
    rows = [row | {"agent": names[row["agent"]], "stop": "diverged"} for row in known.rows]
    figure = Figure(style.SIZE, layout="constrained")
    first = jamnet.figures.sweep(Sweep(("agent",), rows, 0), figure.gca())
    figure.draw_without_rendering()
    assert [text.get_text() for text in first.texts] == ["no run converged"]
    assert [text.get_text() for text in figure.axes[-1].get_xticklabels()] == ["…one", "…two"]
    boxes = [ax.get_tightbbox() for ax in figure.axes]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


async def brittle(radio, strength):
    await radio.jam(radio.links, 0.01 / strength)


def test_rows_make_a_data_frame_with_proper_types():
    scenario = attrs.evolve(SMALL, jammer=brittle)
    for strengths, whole in (([1], "i"), ([1], "i"), ([1, 0], "f")):  # new, resumed, with failures
        frame = pandas.DataFrame(sweep(scenario, strength=strengths).rows)
        kinds = {name: frame[name].dtype.kind for name in frame}
        assert {kinds[name] for name in ("strength", "seed", "point")} == {"i"}
        assert {kinds[name] for name in ("attempts", "sent", "clipped_jams")} == {whole}
        assert {kinds[name] for name in ("t_star", "spread", "clipped_seconds", "alpha")} == {"f"}
        assert kinds["within_delta"] == "b"


@pytest.mark.parametrize(
    "name",
    [
        "agent",
        "role",
        "roles",
        "faulty",
        "dims",
        "positions",
        "reach",
        "sent",
        "alpha",
        "checksum",
        "sent_by_t_star",
    ],
)
@pytest.mark.parametrize("signature", ["{0}): seconds = {0}", "**given): seconds = given['{0}']"])
def test_a_strategys_parameter_keeps_a_name_that_jamnet_took_later(write, name, signature):
    text = f"async def mine(radio, {signature.format(name)}; await radio.jam(radio.links, seconds)"
    scenario = attrs.evolve(PAIR, jammer=f"{write('mine.py', text)}:mine")
    for _ in ("new", "resumed"):
        done = sweep(scenario, seeds=1, **{name: [0.1, 0.2]})
        found = [(row[name], row["t_star"]) for row in done.rows]
        assert found == [(0.1, 0.1 + 15 / 32), (0.2, 0.2 + 15 / 32)]
        assert done.points[0].sent == 2 * done.rows[0]["attempts"]


def test_a_files_columns_vary_only_with_the_file(cli, write):
    write("starts.csv", "a,b\n0,0\n1,0.05\n")
    flags = "sweep --topology line --nodes 2 --eps 0.1 --jammer none --seeds 1 --engine trio"
    flags = f"{flags} --x0 starts.csv --x0-columns a --vary x0-columns=a,b --json".split()
    assert "--vary x0=FILE" in cli(*flags).err
    points = cli(*flags, "--vary", "x0=starts.csv").json["points"]
    assert [point["t_star"] for point in points] == [15 / 32, 0]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2", ["1", "2"]),
        ("[[1,2],[3,4]], [5,6],7", ["[[1,2],[3,4]]", " [5,6]", "7"]),
        ("[a.csv,b.csv", ["[a.csv", "b.csv"]),
        ("a[.csv,b].csv", ["a[.csv", "b].csv"]),
    ],
)
def test_a_list_is_one_value_on_the_command_line(text, values):
    assert split_values(text) == values


def test_a_flag_overrides_what_a_scenario_file_varies(cli, write):
    write("case.toml", "nodes = 6\neps = 0.1\nseeds = 1\n[vary]\nduty = [0.1, 0.2]")
    flags = ["--param", "duty=0.9", "--engine", "trio", "--json"]
    (point,) = cli("sweep", "--scenario", "case.toml", *flags).json["points"]
    assert point["t_star"] == cli("--nodes", 6, "--eps", 0.1, *flags).json["t_star"]


def test_runs_that_are_the_same_are_pointed_out(caplog):
    sweep(seeds=2, out=None, eps=[0.1, 0.2])
    assert not caplog.messages
    sweep(seeds=1, out=None, topology=["ring", "regular"], degree=[2, 4])
    assert caplog.messages == ["the runs are the same for degree = 2, 4 at topology=ring"]
    sweep(PAIR, seeds=3, out=None)
    assert "the runs of all 3 seeds are the same" in caplog.messages[-1]
