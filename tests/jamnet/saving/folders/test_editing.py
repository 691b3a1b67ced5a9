"""An edited run opens as it was saved, or its changed file is named."""

import csv
import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import jamnet
from tests.jamnet.saving.folders.conftest import FORMATS, OLD


def with_cell(row, column, change):
    def edit(text):
        rows = [line.split(",") for line in text.splitlines()]
        rows[row][column] = str(change(float(rows[row][column])))
        return "".join(",".join(row) + "\n" for row in rows)

    return edit


def with_key(key, value):
    return lambda text: json.dumps(json.loads(text) | {key: value})


def cut(text):
    return "".join(text.splitlines(keepends=True)[:-1])


EDITS = [
    ("scenario.toml", lambda text: text.replace("eps = 0.", "eps = 0.3")),
    ("scenario.toml", lambda text: text.replace('"pwm"', '"constant"')),
    ("x0.csv", with_cell(1, 1, lambda x: x + 1e-9)),
    ("x0.csv", cut),
    ("graph.csv", cut),
    ("jamming.csv", cut),
    ("jamming.csv", with_cell(1, 3, lambda end: end + 1e-6)),
    ("messages.csv", lambda text: "".join(text.splitlines(keepends=True)[:20])),
    ("summary.json", with_key("t_star", "soon")),
    ("summary.json", with_key("stop", "finished")),
    ("summary.json", with_key("attempts", None)),
    ("summary.json", lambda text: "[" * 100_000),
]


EDITS_OF_UNREAD_TABLES = [
    ("links.csv", cut),
    ("links.csv", with_cell(1, 12, lambda attempts: int(attempts) + 1)),
    ("states.csv", cut),
    ("states.csv", with_cell(9, 1, lambda x: x + 0.01)),
]


def assert_opens_unchanged(folder, sample, name, edit):
    before, path = jamnet.load(folder(sample)), Path("run", name)
    path.write_text(edit(path.read_text()))
    after = jamnet.load("run")
    assert (after.summary(), after.jamming) == (before.summary(), before.jamming)
    assert (after.scenario.eps, after.messages) == (before.scenario.eps, before.messages)
    assert np.array_equal(after.states(after.times), before.states(before.times))


@pytest.mark.parametrize(("name", "edit"), EDITS + EDITS_OF_UNREAD_TABLES)
def test_an_edited_run_is_read_from_its_originals_with_a_notice(folder, caplog, name, edit):
    assert_opens_unchanged(folder, "run-2", name, edit)
    (notice,) = caplog.messages
    assert notice.startswith(f"{name} changed")


@pytest.mark.parametrize(("name", "edit"), EDITS_OF_UNREAD_TABLES)
def test_format_1_opens_whatever_its_unread_tables_hold(folder, name, edit):
    assert_opens_unchanged(folder, "run-1-jitter", name, edit)


@pytest.mark.parametrize(
    ("name", "edit"), [*EDITS, ("summary.json", with_key("format_version", "1"))]
)
def test_a_file_of_format_1_that_disagrees_is_named(cli, folder, name, edit):
    path = folder("run-1-jitter") / name
    path.write_text(edit(path.read_text()))
    with pytest.raises(jamnet.InputError, match=name):
        jamnet.load("run")
    done = cli("report", "run")
    assert (done.status, done.err.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("space.json", lambda text: text.replace("0.5]", "0.6]")),
        ("space.json", lambda text: "[]"),
        ("scenario.toml", lambda text: text.replace('"leader"', '"planted.py:f"')),
        ("summary.json", with_key("faulty", {})),
        ("x0.csv", with_cell(2, 2, lambda x: x + 0.01)),
        ("discs.csv", cut),
        ("messages.csv", lambda text: text.replace("array", "list", 1)),
    ],
)
def test_an_edited_file_of_agents_or_space_is_named(folder, caplog, name, edit):
    assert_opens_unchanged(folder, "run-2-agents", name, edit)
    assert f"{name} changed" in caplog.text


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("summary.json", with_key("mean", [0.5, 0.5])),
        ("x0.csv", lambda text: text.replace("\n", ",0\n")),
        ("scenario.toml", lambda text: f'agent = "msr"\n{text}'),
    ],
)
def test_the_first_format_had_no_vectors_and_no_agents(folder, name, edit):
    path = folder("run-1-jitter") / name
    path.write_text(edit(path.read_text()))
    with pytest.raises(jamnet.InputError, match=name):
        jamnet.load("run")


@pytest.mark.parametrize("sample", ["run-2", "run-2-agents", "run-1-strategy"])
def test_another_runs_trajectory_is_named(folder, sample):
    shutil.copy(FORMATS / "run-1-budget" / "trajectory.npz", folder(sample))
    with pytest.raises(jamnet.InputError, match=r"trajectory\.npz"):
        jamnet.load("run")


def test_any_change_of_the_scenario_is_named_and_can_be_undone(folder, caplog):
    path = folder() / "scenario.toml"
    path.write_text(path.read_text().replace("seed = 0", "seed = 1"))
    assert jamnet.load("run").scenario.seed == 0
    with zipfile.ZipFile("run/originals.zip") as originals:
        originals.extract("scenario.toml", "run")
    jamnet.load("run")
    assert caplog.text.count("scenario.toml changed") == 1


def saved_again(path, separator, point, quoting, encoding):
    def cell(text):
        try:
            return f"{float(text):.15G}".replace(".", point).replace("INF", "inf")
        except ValueError:
            return text.upper() if text in ("True", "False") else text

    with path.open(newline="", encoding="utf-8") as file:
        rows = [[*map(cell, row), ""] for row in csv.reader(file)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([*rows, [""] * len(rows[0])])
    path.write_bytes(text.getvalue().encode(encoding))


@pytest.mark.parametrize("sample", [None, "run-2-agents", *OLD])
@pytest.mark.parametrize(
    "style",
    [
        (",", ".", csv.QUOTE_ALL, "utf-8-sig"),
        (";", ",", csv.QUOTE_MINIMAL, "cp1252"),
        ("\t", ".", csv.QUOTE_MINIMAL, "utf-16"),
    ],
)
def test_a_folder_that_a_spreadsheet_saved_again_opens_and_replays(cli, folder, sample, style):
    before = jamnet.load(folder(sample))
    for path in Path("run").glob("*.csv"):
        saved_again(path, *style)
    after = jamnet.load("run")
    assert (after.summary(), after.jamming) == (before.summary(), before.jamming)
    assert np.array_equal(after.states(after.times), before.states(before.times))
    assert cli("replay", "run", "--json").json["fingerprint"] == before.fingerprint


def test_sorted_rows_an_added_column_and_a_deleted_view_leave_the_run_as_it_was(folder):
    before = jamnet.load(folder())
    header, *rows = Path("run/links.csv").read_text().splitlines()
    Path("run/links.csv").write_text("".join(f"mine,{row}\n" for row in [header, *rows[::-1]]))
    Path("run/states.csv").unlink()
    assert jamnet.load("run").links == before.links
