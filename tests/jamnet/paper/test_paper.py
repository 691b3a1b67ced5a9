import csv
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet.figures import files
from jamnet.paper import alpha
from jamnet.paper import redraw as paper


def labelled(ax, start):
    (artist,) = [a for a in ax.get_children() if str(a.get_label()).startswith(start)]
    return artist


def test_paper_plots_the_run(cli, monkeypatch):
    drawn = {}

    def figure_files(figures, form):
        for name, draw in figures.items():
            draw(drawn.setdefault(name, Figure().add_subplot()))
        return files.figure_files({"alpha": figures["alpha"]}, form)

    monkeypatch.setattr(paper, "figure_files", figure_files)
    monkeypatch.setattr(paper, "ALPHAS", ("0.2", "1.1"))
    small = partial(jamnet.Scenario, nodes=8)  # the paper's 40 would take five times as long
    monkeypatch.setattr(paper, "Scenario", small)
    monkeypatch.setattr(alpha, "Scenario", small)
    done = cli("paper", "--out", "out", "--figures", "svg")
    assert (done.status, done.out.count("wrote")) == (0, 4)
    assert "in kind" in done.out
    for name, jammer in (("figure1", "none"), ("figure2", "pwm")):
        run = jamnet.run(small(jammer=jammer), "fast")
        assert labelled(drawn[name], "T*").get_xdata()[0] == run.t_star
        lines = [line.get_ydata() for line in drawn[name].lines[:8]]
        starts_and_ends = zip(run.states(0), run.x_final.values(), strict=True)
        np.testing.assert_allclose([(y[0], y[-1]) for y in lines], sorted(starts_and_ends))
    # The jamming does not depend on the states, and these take longer than 3 s to agree.
    long = jamnet.run(small(x0=range(0, 400, 50), until=3), "fast")
    points = labelled(drawn["figure4"], "links").get_offsets()
    np.testing.assert_allclose(points, [(link.tau_d, link.tau_f) for link in long.links])
    duties = {(link.source, link.target): 100 * link.duty for link in long.links}
    with open("out/table1.csv") as file:
        table = list(csv.reader(file))[1:]
    for (source, target, duty), bars in zip(table, drawn["figure3"].collections, strict=True):
        grey = sum(path.get_extents().width for path in bars.get_paths())
        assert float(duty) == pytest.approx(duties[source, target], abs=0.005)
        assert float(duty) == pytest.approx(100 * grey / 3, abs=0.2)
    phi = (0.02 + 3 * 3.125e-4) / 0.8
    np.testing.assert_allclose(labelled(drawn["alpha"], "Φ").get_ydata(), [phi, np.nan])
    mild, endless = labelled(drawn["alpha"], "longest").get_ydata()
    assert 0.9 * phi < mild <= phi
    assert endless == 1
    naive, attack, bound = (
        labelled(drawn["alpha"], start).get_ydata()[0]
        for start in ("T*, worst", "T*, att", "Lemma")
    )
    assert 1.2 * naive < attack < bound
    with open("out/alpha.csv") as file:
        assert [row["t_star_attack"] for row in csv.DictReader(file)] == [str(attack), ""]
    assert "--overwrite" in cli("paper", "--out", "out").err


def test_overwrite_replaces_only_what_paper_wrote(cli, write, monkeypatch):
    result = jamnet.run(jamnet.Scenario(topology="line", nodes=2, eps=0.1))
    monkeypatch.setattr(paper, "example", lambda seed: (result, result))
    monkeypatch.setattr(paper, "experiment", lambda seed, alphas: [])
    monkeypatch.setattr(files, "render", lambda draw, form: b"drawn")
    assert cli("paper", "--out", "out").out.count("wrote") == 8
    mine = [write(f"out/{name}", "mine") for name in ("figure2.png", "table1.csv")]
    done = cli("paper", "--out", "out", "--overwrite", "--seed", 7)
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert "figure2-2.png" in done.err
    assert "Seed 7" in Path("out/README.txt").read_text()
