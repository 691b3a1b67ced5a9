"""Resuming and growing a sweep's folder."""

import csv
import json
import shutil
from pathlib import Path
from unittest import mock

import attrs
import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet.sweeps import checks, runs, store
from jamnet.sweeps.store import read_sweep
from jamnet.workers import software
from tests.conftest import ROOT
from tests.jamnet.sweeps.conftest import SMALL, sweep
from tests.jamnet.sweeps.test_running import rows_in

FORMATS = ROOT / "tests" / "formats"
BUILT_IN = (
    "sweep --engine trio --graph old/square.csv --x0 old/start.csv --schedule old/outage.csv "
    "--jammer pwm --budget eta=2,kappa=0.02,tau_f=0.01,tau_d=2 --eps 0.05 --vary latency=0,0.001"
)
AGENTS = (
    "sweep --engine trio --graph old/square.csv --x0 old/start.csv --positions old/places.csv "
    "--until 1 --eps 0.05 --vary agent=old/mean.py:mean,laplacian,resilient"
)
CUSTOM = "sweep --engine trio --nodes 6 --eps 0.05 --jammer old/pause.py:pause"


def test_more_seeds_and_values_run_only_what_is_new(made):
    sweep(eps=[0.05, 0.2], duty=[0.5])
    made.clear()
    grid = {"seeds": 4, "duty": [0.2, 0.5], "eps": [0.05, 0.1, 0.2]}
    grown = sweep(**grid)
    assert len(made) == len(set(made)) == 4 * 6 - 4
    assert grown == sweep(**grid, out="whole") == read_sweep("study")
    for name in ("runs.csv", "sweep.json"):
        assert Path("study", name).read_bytes() == Path("whole", name).read_bytes()


def test_a_setting_can_become_an_axis(made):
    sweep()
    sweep(eps=[0.1, 0.05])
    assert made[2:] == [(0, 0), (0, 1)]


@pytest.mark.parametrize(
    ("change", "cause"), [({"seeds": 1}, "lacks seed 1"), ({"eps": [0.1]}, "lacks eps=0.2")]
)
def test_a_sweep_does_not_shrink(made, change, cause):
    before = sweep(eps=[0.1, 0.2])
    with pytest.raises(jamnet.InputError, match=cause):
        sweep(**{"eps": [0.1, 0.2]} | change)
    assert read_sweep("study") == before


@pytest.mark.parametrize("moves", [0, 1, 2, 3])
def test_a_kill_while_a_folder_grows_mixes_up_no_rows(made, monkeypatch, moves):
    before, replace, left = sweep(eps=[0.2]), Path.replace, iter(range(moves))

    def dying(path, target):
        if next(left, None) is None:
            raise SystemExit
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", dying)
        with pytest.raises(SystemExit):
            sweep(eps=[0.1, 0.2])
    assert [row | {"point": 0} for row in read_sweep("study").rows] == before.rows
    assert sweep(eps=[0.1, 0.2]) == sweep(eps=[0.1, 0.2], out="whole")


@pytest.mark.parametrize(
    ("sample", "flags", "new"),
    [
        ("sweep-1-builtin", f"{BUILT_IN} --vary tau_d=2,4 --seeds 2", 4),
        ("sweep-1-builtin", f"{BUILT_IN} --vary tau_d=2,3,4 --seeds 3", 14),
        ("sweep-1-custom", f"{CUSTOM} --vary seconds=0.01,0.03 --seeds 3", 3 + 3),
        ("sweep-1-custom", f"{CUSTOM} --vary seconds=0.02,0.01,0.03 --seeds 4", 9 + 3),
    ],
)
def test_the_first_releases_half_done_sweeps_resume_and_grow(cli, made, sample, flags, new):
    shutil.copytree(FORMATS / sample, "old")
    unknown = {row["fingerprint"] for row in read_sweep("old").rows if row.get("latency")}
    done = cli(*flags.split(), "--out", "old")
    assert (done.status, len(made)) == (0, new)
    assert "could not be checked" in done.err
    assert ("did not count the messages" in done.out) == bool(unknown)
    cli(*flags.split(), "--out", "whole")
    whole = read_sweep("whole").rows
    blank = {"sent": None, "sent_by_t_star": None}
    expected = [row | blank if row["fingerprint"] in unknown else row for row in whole]
    assert read_sweep("old").rows == expected


ON_SQUARE = CUSTOM.replace("--nodes 6", "--graph old/square.csv")
OLD = {
    "sweep-1-custom": f"{CUSTOM} --vary seconds=0.01,0.03 --seeds 3",
    "sweep-2": f"{ON_SQUARE} --vary seconds=0.01,0.03 --seeds 2",
    "sweep-2-agents": f"{AGENTS} --seeds 2",
    "sweep-3": f"{ON_SQUARE} --vary seconds=0.01,0.03 --seeds 2",
    "sweep-4": f"{ON_SQUARE} --vary seconds=0.01,0.03 --seeds 2",
}


@pytest.mark.parametrize("sample", OLD)
def test_a_saved_sweep_resumes_as_if_it_were_new(cli, made, sample):
    shutil.copytree(FORMATS / sample, "old")
    before = read_sweep("old")
    done = cli(*OLD[sample].split(), "--out", "old")
    cli(*OLD[sample].split(), "--out", "whole")
    assert (done.status, rows_in("old")) == (0, rows_in("whole"))
    assert before.missing
    assert {row["fingerprint"] for row in before.rows} < {r["fingerprint"] for r in rows_in("old")}
    assert f"has {1 if sample == 'sweep-2-agents' else 3} of the sweep's" in done.err
    if sample == "sweep-2-agents":
        assert (
            Path("old/runs-format-2.csv").read_text() == (FORMATS / sample / "runs.csv").read_text()
        )


@pytest.mark.parametrize("sample", OLD)
def test_a_saved_sweep_knows_its_code_and_its_settings(cli, made, sample):
    shutil.copytree(FORMATS / sample, "old")
    assert "differs in eps)" in cli(*OLD[sample].split(), "--eps", 0.2, "--out", "old").err
    (code,) = Path("old").glob("*.py")
    code.write_text(code.read_text().replace("0.02", "0.03"))
    field = "jammer" if code.name == "pause.py" else "agent"
    assert f"differs in {field}" in cli(*OLD[sample].split(), "--out", "old").err
    assert rows_in("old") == rows_in(FORMATS / sample)


NAMES = (
    "sweep --engine trio --topology line --nodes 2 --until 1 --agent old/names.py:drifting "
    "--metric margin=old/names.py:margin --vary mobile=1,2 --vary tampered=3 --seeds 1"
)


def test_a_saved_metric_and_parameters_keep_names_that_jamnet_took_later(cli, made):
    """Each state grows at the rate mobile × tampered, and the metric is that growth."""
    shutil.copytree(FORMATS / "sweep-3-names", "old")
    done = cli(*NAMES.split(), "--out", "old")
    assert "has 1 of the sweep's 2 runs" in done.err
    assert "least margin" not in done.out
    names = ("mobile", "tampered", "margin", "result.margin", "result.tampered")
    found = [[row[name] for name in names] for row in read_sweep("old").rows]
    assert found == [[1, 3, pytest.approx(3), None, 0], [2, 3, pytest.approx(6), None, 0]]
    ax = jamnet.figures.sweep("old", Figure().gca(), x="mobile", show="margin")
    assert list(ax.lines[0].get_ydata()) == pytest.approx([3, 6])


def test_agents_that_format_2_judged_otherwise_are_run_again_and_not_refused(made, caplog):
    scenario = attrs.evolve(SMALL, agent="laplacian", jammer="none", params={"gain": 10})
    before = sweep(scenario)
    old = [row | {"t_star": row["t_star"] / 2, "t_end": 0.01} for row in before.rows]
    saved = attrs.evolve(
        store.read(Path("study")),
        version=2,
        software={"jamnet": "older"},
        rows={(0, row["seed"]): row for row in old},
    )
    with mock.patch.object(store, "read", return_value=saved):
        assert sweep(scenario) == before
    assert "making 2 runs again" in caplog.text


def test_under_another_python_code_is_checked_by_its_runs(made, write, caplog):
    def saved_by_another_python():
        about = json.loads(Path("study/sweep.json").read_text())
        about["software"]["Python"], about["settings"][0]["jammer"] = "3.0", "other bytecode"
        Path("study/sweep.json").write_text(json.dumps(about))

    text = "async def mine(radio):\n    await radio.jam(radio.links, {})"
    write("mine.py", text.format(0.1))
    before = sweep(attrs.evolve(SMALL, jammer="mine.py:mine"), seeds=3)
    saved_by_another_python()
    assert sweep(attrs.evolve(SMALL, jammer="mine.py:mine"), seeds=3) == before
    assert made[3:] == [(0, 0), (0, 2)]
    assert "made with Python 3.0" in caplog.text
    saved_by_another_python()
    write("mine.py", text.format(0.2))
    with pytest.raises(jamnet.InputError, match=r"differs in jammer.* now has"):
        sweep(attrs.evolve(SMALL, jammer="mine.py:mine"), seeds=3)


def test_a_run_that_format_1_gave_up_on_is_made_again(cli, made):
    shutil.copytree(FORMATS / "sweep-1-custom", "old")
    file = Path("old/runs.csv")
    file.write_text(file.read_text().replace("converged", "time-limit", 1))
    done = cli(*f"{CUSTOM} --vary seconds=0.01,0.03 --seeds 3 --out old".split())
    assert "making 1 run again" in done.err
    assert {row["stop"] for row in rows_in("old")} == {"converged"}


def test_rows_of_another_jamnet_are_tried_before_they_are_kept(made, monkeypatch, caplog):
    sweep()
    monkeypatch.setattr(software, "_release", lambda: "next")
    sweep(seeds=3)
    assert made[2:] == [(0, 0), (0, 2)]
    assert "(here next), so that could not be checked for every row" in caplog.text
    before, prepare = Path("study/sweep.json").read_bytes(), runs.prepare
    monkeypatch.setattr(software, "_release", lambda: "lossy")
    monkeypatch.setattr(runs, "prepare", lambda given: prepare(attrs.evolve(given, loss=0.5)))
    with pytest.raises(jamnet.InputError, match=r"made with jamnet next .* now has fingerprint"):
        sweep(seeds=4)
    assert Path("study/sweep.json").read_bytes() == before


def test_a_failed_run_is_tried_again(made, write):
    write("mine.py", "async def fussy(radio):\n    open('needed').close()")
    scenario = attrs.evolve(SMALL, jammer="mine.py:fussy")
    assert sweep(scenario).points[0].errors == 2
    write("needed", "")
    assert sweep(scenario).points[0].converged == 1


def test_rows_of_users_code_are_tried_before_they_are_kept(made, write, caplog):
    write(
        "mine.py",
        "import networkx as nx\nasync def listed(radio):\n"
        "    await radio.jam(list(nx.read_edgelist('targets.txt', nodetype=int).edges), 0.3)",
    )
    write("targets.txt", "0 1")
    line, jammers = attrs.evolve(SMALL, topology="line"), ["none", "mine.py:listed"]
    before = sweep(line, jammer=jammers)
    assert sweep(line, jammer=jammers) == before
    assert made[4:] == [(1, 0)]
    assert "outside it, so that could not be checked for every row" in caplog.text
    write("targets.txt", "2 3")
    with pytest.raises(jamnet.InputError, match=r"may depend on files .* now has"):
        sweep(line, jammer=jammers)
    assert read_sweep("study") == before


def test_code_that_never_repeats_itself_resumes_with_a_notice(made, write, caplog):
    write(
        "mine.py",
        "import os\nasync def restless(radio):\n"
        "    open('count', 'a').close() or os.truncate('count', os.path.getsize('count') + 1)\n"
        "    await radio.jam(radio.links, os.path.getsize('count') / 10)",
    )
    scenario = attrs.evolve(SMALL, jammer="mine.py:restless")
    before = sweep(scenario)
    assert sweep(scenario, seeds=3).rows[:2] == before.rows
    assert "cannot be repeated" in caplog.text


def test_format_1_rows_of_a_strategy_that_now_sees_weights_are_made_again(cli, made, monkeypatch):
    shutil.copytree(FORMATS / "sweep-1-custom", "old")
    prepare = checks.prepare

    def weighted(scenario):  # the digests of format 1 hold no weights
        setup = prepare(scenario)
        space = attrs.evolve(setup.space, link_data={0: {"weight": 2}})
        return attrs.evolve(setup, space=space)

    monkeypatch.setattr(checks, "prepare", weighted)
    done = cli(*f"{CUSTOM} --vary seconds=0.01,0.03 --seeds 3 --out old".split())
    assert (done.status, len(set(made))) == (0, 6)
    assert "did not show the graph's weights" in done.err


def edit(folder, line, **cells):
    rows = rows_in(folder)
    rows += [dict.fromkeys(rows[0], "")] * (line - 1 - len(rows))
    rows[line - 2] |= cells
    with Path(folder, "runs.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])


@pytest.mark.parametrize("sample", ["sweep-1", "sweep-2", "sweep-3", "sweep-4"])
@pytest.mark.parametrize(
    ("line", "cells"),
    [
        (2, {"t_star": ""}),
        (3, {"spread": ""}),
        (3, {"seed": ""}),
        (3, {"seed": "7"}),
        (3, {"seed": "0"}),
        (4, {"point": "-1"}),
        (4, {"point": "0"}),
        (2, {"attempts": "many"}),
        (5, {}),
    ],
)
def test_a_damaged_row_is_named_by_its_line(write, sample, line, cells):
    shutil.copytree(FORMATS / sample, "old")
    edit("old", line, **cells)
    with pytest.raises(jamnet.InputError, match=f"runs.csv, line {line}: "):
        read_sweep("old")


def test_a_seed_that_was_changed_to_one_still_to_do_is_found(write):
    shutil.copytree(FORMATS / "sweep-2", "old")
    edit("old", 4, seed="1")
    with pytest.raises(jamnet.InputError, match=r"line 4: .* checksum"):
        read_sweep("old")


def test_a_spreadsheet_may_round_and_requote(write):
    shutil.copytree(FORMATS / "sweep-2", "old")
    edit("old", 2, t_star="0.25", within_delta="TRUE", seconds="1.00E-02", overshoot="0")
    assert read_sweep("old").rows[0]["t_star"] == 0.25


@pytest.mark.parametrize("change", [{"points": []}, {"runs": 3}, {"seeds": [[0]]}, {"settings": 1}])
def test_a_damaged_description_is_named(write, change):
    about = Path(shutil.copytree(FORMATS / "sweep-2", "old"), store.ABOUT)
    about.write_text(json.dumps(json.loads(about.read_text()) | change))
    with pytest.raises(jamnet.InputError, match=r"sweep\.json is damaged"):
        read_sweep("old")
