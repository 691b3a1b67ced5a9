"""Sweeps with invariants, links that change, and noise."""

import statistics

import attrs
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet.sweeps.store import read_sweep
from tests.jamnet.sweeps.conftest import sweep
from tests.jamnet.sweeps.test_identity import settings

pytestmark = pytest.mark.usefixtures("made")

# Each of five rounds that gets through leaves 0.8 of the gap.
PAIR = jamnet.Scenario(
    graph=[(0, 1)], x0=[0, 1], until=0.5, jammer="none", agent="laplacian", params={"period": 0.1}
)
AGREEMENT = ("converged", "T*", "spread")


def below(limit):
    return lambda now: limit - now.x[0]


def test_a_held_run_is_a_success_and_nothing_speaks_of_agreement():
    """Node 0 rises by half of what the gap loses: to 0.1 after a round, and 0.18 after two."""
    done = sweep(PAIR, seeds=1, invariant={"loose": below(0.5), "tight": below(0.15)})
    assert read_sweep("study") == done
    assert [(row["stop"], row["held"]) for row in done.rows] == [("held", 1), ("violated", 0)]
    loose, tight = done.points
    assert (loose.converged, loose.held, tight.converged, tight.held) == (1, 1, 0, 0)
    assert [loose.margin, tight.margin] == pytest.approx([0.8**5 / 2, -0.03])
    assert "The first, with invariant=tight seed=0, did at t = 0.2 s." in str(done)
    for show in (None, "all"):
        figure = jamnet.figures.sweep(done, Figure().gca(), show=show).figure
        drawn = {ax.get_ylabel(): list(ax.lines[0].get_ydata()) for ax in figure.axes}
        assert drawn["runs that held (%)"] == [100, 0]
        assert drawn["least margin"] == [loose.margin, tight.margin]
        assert not any(word in f"{done}{drawn}" for word in AGREEMENT)


def test_a_truth_value_has_no_margin_and_a_goal_keeps_its_columns():
    scenario = attrs.evolve(PAIR, invariant=lambda now: bool(now.x[0] < 0.5))
    done = sweep(scenario, seeds=1, out=None)
    assert "margin" not in str(done)
    ax = jamnet.figures.sweep(done, Figure().gca())
    assert [label.get_text() for label in ax.get_xticklabels()] == ["held"]
    done = sweep(attrs.evolve(scenario, goal=lambda t, x: x[0] - x[1]), seeds=1)
    assert (done.points[0].converged, done.points[0].held) == (0, 1)
    assert str(done).split()[:3] == ["runs", "converged", "held"]


def test_absences_and_an_invariant_vary_from_the_command_line(cli, write):
    write("x0.csv", "0\n1\n")
    write("gone.csv", "source,target,start,end\n0,1,0.05,0.25\n")
    write("safe.py", "def low(now): return 0.3 - now.x[0]")
    flags = "sweep --topology line --nodes 2 --x0 x0.csv --until 0.5 --jammer none --seeds 1"
    flags += " --agent laplacian --param period=0.1 --engine trio --out rows"
    done = cli(*flags.split(), "--vary=invariant=none,safe.py:low", "--vary=absent=none,gone.csv")
    rows = read_sweep("rows").rows
    assert [row["stop"] for row in rows] == ["time-limit", "time-limit", "violated", "held"]
    assert [row["spread"] for row in rows[:2]] == pytest.approx([0.8**5, 0.8**3])
    assert done.status == 3


def test_mobile_varies():
    """The gap of 1 is out of reach, so mobile nodes never hear each other."""
    scenario = attrs.evolve(PAIR, x0=[(0, 0), (1, 0)], positions="state", reach=0.5, mobile=True)
    rows = sweep(scenario, seeds=1, mobile=[False, True]).rows
    assert [row["spread"] for row in rows] == pytest.approx([0.8**5, 1])


def test_a_flag_for_the_graph_leaves_a_files_reach_to_mobile_nodes(cli, write):
    write("x0.csv", "node,x,y\n0,0,0\n1,1,0\n")
    write("pair.csv", "source,target\n0,1\n")
    write("case.toml", 'x0 = "x0.csv"\npositions = "state"\nmobile = true\nreach = 0.5')
    flags = "--scenario case.toml --graph pair.csv --agent laplacian --until 0.1 --json"
    assert cli(*flags.split()).json["attempts"] == 0


def test_a_one_way_schedule_reaches_the_runs(write):
    """Node 1 hears nothing, so only node 0 moves, if it hears node 1."""
    for name, way in (("one.csv", "true"), ("both.csv", "false")):
        write(name, f"source,target,start,end,one_way\n0,1,0,1,{way}\n")
    rows = sweep(PAIR, seeds=1, schedule=["one.csv", "both.csv"]).rows
    alone = [jamnet.run(attrs.evolve(PAIR, schedule=row["schedule"])) for row in rows]
    assert [row["fingerprint"] for row in rows] == [run.fingerprint for run in alone]
    assert settings(graph=[(0, 1)], schedule="one.csv") != settings(
        graph=[(0, 1)], schedule="both.csv"
    )


async def forging(radio, seconds):
    await radio.tamper((0, 1), lambda value: value + 1, seconds)


def test_tampered_messages_are_counted():
    done = sweep(attrs.evolve(PAIR, jammer=forging), seeds=1, seconds=[0.15, 0.35])
    assert [row["tampered"] for row in read_sweep("study").rows] == [2, 4]
    assert "messages tampered with" in str(done)


async def idle(node):
    pass


def test_noise_varies_and_differs_by_seed(caplog):
    """With no drift, a state's variance is noise × time: four times the noise doubles each draw."""
    walk = jamnet.Plant.linear([[0]], [[1]], step=0.25)
    scenario = attrs.evolve(PAIR, x0=[0, 0], agent=idle, params={}, plant=walk)
    means = [row["mean"] for row in sweep(scenario, seeds=3, noise=["none", 1, 4]).rows]
    assert means[:3] == [0, 0, 0]
    assert statistics.stdev(means[3:6]) > 0
    assert means[6:] == pytest.approx([2 * mean for mean in means[3:6]])
    (said,) = caplog.messages
    assert "all 3 seeds are the same at noise=none," in said
    with pytest.raises(jamnet.InputError, match="to vary noise, give a --plant"):
        sweep(PAIR, noise=[1])


MOVING = {"dims": 2, "positions": "state", "reach": 2}
DIFFERENT = {
    "invariant": lambda k: {"invariant": below(k)},
    "absent": lambda k: {"absent": [(0, 1, 0, 1 + k)]},
    "absent or jammed": lambda k: {"jammer": "none", ("absent", "schedule")[k]: [(0, 1, 0, 1)]},
    "mobile": lambda k: MOVING | {"mobile": bool(k)},
    "noise": lambda k: {"agent": idle, "plant": jamnet.Plant.linear([[0]], [[1]], noise=k)},
}


@pytest.mark.parametrize("fields", DIFFERENT.values(), ids=DIFFERENT)
def test_they_are_part_of_a_rows_identity(fields):
    first, again, second = (settings(graph=[(0, 1)], until=1, **fields(k)) for k in (0, 0, 1))
    assert first == again != second


def test_where_an_absence_was_read_from_is_not(write):
    write("a.csv", "source,target,start,end\n0,1,0,1\n")
    write("b.csv", "# moved\nsource,target,start,end\n0,1,0,1\n")
    assert settings(graph=[(0, 1)], absent="a.csv") == settings(graph=[(0, 1)], absent="b.csv")
