"""The command, the figure, Ctrl-C, and what ``check`` says of it all."""

import attrs
import numpy as np
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet.tolerances.bracket import Bracket
from jamnet.tolerances.record import Tolerance

from .designs import chain

RING = ("--topology", "ring", "--nodes", "3", "--agent", "laplacian")


def test_the_summary_says_exactly_what_is_proved(cli):
    said = " ".join(cli("tolerance", *RING, "--tau-f", "0.5").out.split())
    for words in ("below 0.98 is proved", "each link by itself", "for any η and κ", "not proved"):
        assert words in said
    assert (
        "all links at the same times" in cli("tolerance", *RING, "--tau-f", "1", "--together").out
    )


def test_several_values_give_a_list_and_a_figure(cli, tmp_path):
    words = ("tolerance", *RING, "--tau-f", "0.1,1", "--figure", "both.svg")
    assert [each["proved"] for each in cli(*words, "--json").json["tolerances"]] == [0.9, 0.99]
    assert (tmp_path / "both.svg").read_text().count("<svg") == 1
    assert "exists already" in cli(*words).err
    assert "proved 0.9, broken 0.9" in cli(*words[:-2]).out


def test_out_saves_the_attack_as_an_ordinary_run(cli):
    budget = "eta=1,kappa=0,tau_f=0.1,tau_d=2"
    assert "Saved" in cli("tolerance", *RING, "--budget", budget, "--out", "run").out
    saved = jamnet.load("run")
    assert saved.failed == saved.attempts - 3
    assert saved.clipped_jams == 0
    assert "one value" in cli("tolerance", *RING, "--tau-f", "1,2", "--out", "more").err


def test_ctrl_c_keeps_the_bracket_so_far(monkeypatch, caplog):
    def show(self, stage):
        if "proving" in stage:
            raise KeyboardInterrupt

    monkeypatch.setattr(Bracket, "show", show)
    first, second = jamnet.tolerance(chain(False, 2), [0.5, 2])
    assert first.proved is None
    assert 0.474 <= first.broken < 0.52
    assert (second.proved, second.broken) == (None, None)
    assert str(first).startswith("Interrupted")
    assert "interrupted" in caplog.text
    assert first.summary()["claim"] is None


def test_the_figure_shades_only_what_follows_from_its_points():
    found = [
        Tolerance(tau_f=1, together=True, period=0.1, proved=0.3, broken=0.35),
        Tolerance(tau_f=4, together=True, period=0.1, proved=0.6, broken=0.7),
    ]
    ax = jamnet.figures.tolerance(found, Figure().add_subplot())
    areas = {area.get_label(): area.get_paths()[0] for area in ax.collections}

    def region(duty, tau_f):
        return [name for name, path in areas.items() if path.contains_point((1 / duty, tau_f))]

    assert region(0.34, 2) == region(0.59, 4.5) == ["proved safe"]
    assert region(0.36, 2) == region(0.66, 2) == region(0.29, 0.9) == ["not known"]
    assert region(0.68, 2) == region(0.36, 0.9) == ["broken"]
    with pytest.raises(jamnet.InputError, match="tolerance returns"):
        jamnet.figures.tolerance([1, 2])


def test_check_points_to_tolerance_where_that_applies(cli):
    assert "tolerance can prove" in cli("check", *RING).out
    assert "if the law is linear" in jamnet.check(chain(True)).advice
    assert "tolerance" not in cli("check", *RING, "--latency", "0.001").out


@pytest.mark.parametrize("judge", ["goal", "invariant"])
def test_check_speaks_of_no_consensus_where_something_else_judges(judge, cli, write):
    write("judge.py", "goal = lambda t, x: x\ninvariant = lambda now: True\n")
    said = cli("check", f"--{judge}", f"judge.py:{judge}", "--until", "1").out
    assert f"scenario's {judge}" in said
    assert "onsensus" not in said
    scenario = attrs.evolve(jamnet.Scenario(until=1), **{judge: lambda *_: np.zeros(1)})
    assert "onsensus" not in jamnet.check(scenario)._repr_html_()
