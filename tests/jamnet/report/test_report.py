import io
import itertools
import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imsave

import jamnet
from jamnet.figures import files
from jamnet.report import page as report
from jamnet.report.frames import frames

QUIET = "gpu quic background-networking component-update sync"
NAMES = ["</script><script>alert(1)</script>", "<img src=x>", "$x^$", "[bold]", "=1+1", "$data"]


def blank_picture(*_):
    imsave(file := io.BytesIO(), np.zeros((1, 1)), format="png")
    return file.getvalue()


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no Chromium on PATH")
    flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET.split())]
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def open_report(browser, tmp_path, monkeypatch):
    """Opens a run's report, and afterwards checks that it stayed quiet and offline."""
    page, noise = browser.new_page(), []
    address = (tmp_path / "run" / "report.html").as_uri()
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: noise.append(what))
    page.on("request", lambda r: r.url == address or r.url[:5] == "data:" or noise.append(r.url))

    def open_report(result, draw=False):
        if not draw:
            monkeypatch.setattr(report, "render_for_report", blank_picture)
        result.save(tmp_path / "run")
        page.goto(address)
        return page

    yield open_report
    page.close()
    assert noise == []


def test_the_player_and_the_table(open_report, tmp_path):
    result = jamnet.run(jamnet.Scenario(nodes=8))
    page = open_report(result, draw=True)
    assert (tmp_path / "run" / "report.html").stat().st_size < 3_000_000
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 500).length") == 5
    before = page.locator("#network").screenshot()
    page.locator("#slider").fill("120")
    assert page.locator("#network").screenshot() != before
    half, frame = result.t_end / 2, result.t_end / 240
    jammed = {jam[:2] for jam in result.jamming if jam.start <= half and jam.end > half - frame}
    assert page.locator("#network line.jammed").count() == len(jammed) > 0
    now = {jam[:2] for jam in result.jamming if jam.start <= half < jam.end}
    assert page.locator("#network line.earlier").count() == len(jammed - now) > 0
    shown = dict(text.split(": ") for text in page.locator("circle title").all_text_contents())
    assert [float(shown[name]) for name in result.x_final] == pytest.approx(
        result.states(half), abs=1e-5
    )
    page.locator("#slider").fill("230")
    page.get_by_role("button", name="Play").click()
    page.locator("#time", has_text=f"{result.t_end:.4g}").wait_for()
    for descending in (False, True):
        page.get_by_role("button", name="failed").click()
        column = page.locator("td:nth-child(9)").all_text_contents()
        counts = sorted((link.failed for link in result.links), reverse=descending)
        assert column == [f"{count:,}" for count in counts]


def test_names_stay_text(open_report):
    page = open_report(jamnet.run(jamnet.Scenario(graph=itertools.pairwise(NAMES), eps=0.1)))
    assert set(page.locator("td:nth-child(-n + 2)").all_text_contents()) == set(NAMES)
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 5)


def test_a_run_that_ended_at_once_and_recorded_nothing(open_report):
    page = open_report(jamnet.run(jamnet.Scenario(nodes=6, jammer="constant", record=False)))
    assert "did not converge" in page.locator("h1").text_content()
    assert page.locator("#network line.jammed").count() == 12


def circles(page, kind):
    """The x, y and radius of each, with y upwards."""
    script = "all => all.map(c => [c.cx, c.cy, c.r].map(length => length.baseVal.value))"
    return np.array(page.locator(f"#network circle.{kind}").evaluate_all(script)) * [1, -1, 1]


def test_the_disc_and_the_nodes_move_as_they_did(open_report):
    async def rising(node):
        node.rate = [0, 1 + node.name]

    disc = {"waypoints": [(0, 0), (8, 0)], "speed": 2, "radius": 1, "step": 0.5}
    fields = {"graph": [(0, 1)], "x0": [[0, 0], [4, 0]], "positions": "state", "until": 2}
    page = open_report(
        jamnet.run(jamnet.Scenario(**fields, agent=rising, jammer="patrol", params=disc))
    )
    origin, other = circles(page, "node")[:, :2]
    scale = (other[0] - origin[0]) / 4
    for frame, time, centre, jammed in [(30, 0.25, 0, 1), (150, 1.25, 2, 0), (240, 2, 3, 0)]:
        page.locator("#slider").fill(str(frame))
        nodes = (circles(page, "node")[:, :2] - origin) / scale
        np.testing.assert_allclose(nodes, [[0, time], [4, 2 * time]], atol=1e-3)
        discs = (circles(page, "disc") - [*origin, 0]) / scale
        np.testing.assert_allclose(discs, [[centre, 0, 1]], atol=1e-3)
        assert page.locator("#network line.jammed").count() == jammed
    page.get_by_label("follow the nodes").check()
    assert circles(page, "node")[:, 0].mean() == pytest.approx(500)
    assert page.locator("figcaption").first.text_content().startswith("Each node's path")


def test_a_liar_is_marked_and_its_success_is_said(open_report):
    graph = nx.DiGraph([("<i>", "b"), ("b", "c")])
    fields = {"graph": graph, "x0": {"<i>": 0, "b": 0, "c": 1}, "eps": 0.1, "jammer": "none"}
    agents = {
        "agent": "laplacian",
        "faulty": {"<i>": "liar"},
        "params": {"value": 9, "period": 0.2},
    }
    page = open_report(jamnet.run(jamnet.Scenario(**fields, **agents, until=20)))
    assert "outside the range" in page.locator("header.bad h1").text_content()
    assert page.locator("circle.faulty title").text_content() == "<i> (liar): 0"
    assert page.get_by_text("faulty node", exact=True).is_visible()
    assert not page.get_by_text("jammed area").is_visible()
    tail = page.locator(".arrow").first.get_attribute("points").split(",")[:2]
    assert list(map(float, tail)) == pytest.approx(circles(page, "faulty")[0, :2] * [1, -1])
    assert not {"α", "Φ", "Lemma"} & {*page.locator("body").inner_text().split()}


def test_the_players_data_is_bounded_for_a_long_patrol_of_a_large_network():
    fields = {"topology": "geometric", "nodes": 600, "eps": 0.2, "jammer": "patrol"}
    result = jamnet.run(jamnet.Scenario(**fields, params={"step": 1e-4, "radius": 0.02}), "fast")
    assert len(result._history.discs) > 2000
    assert len(json.dumps(frames(result), separators=(",", ":"))) < 1_200_000


def test_figures_give_way_to_the_limit_on_a_reports_size(monkeypatch):
    monkeypatch.setattr(report, "_MOST_BYTES", 120_000)
    text = report.page(jamnet.run(jamnet.Scenario(nodes=6, eps=0.1, record=False)))
    assert len(text.encode()) <= 120_000
    assert text.count("<img") == 3


def test_the_report_and_figures_can_be_made_from_a_saved_run(cli, monkeypatch):
    """Each picture stands for the data of its lines, which is far quicker to get."""

    def lines(draw, _):
        draw(ax := Figure().add_subplot())
        return repr([line.get_xydata().tolist() for line in ax.lines]).encode()

    monkeypatch.setattr(report, "render_for_report", lines)
    monkeypatch.setattr(files, "render", lambda draw, form: form.encode())
    cli("--nodes", 6, "--eps", 0.05, "--out", "run")
    first = Path("run/report.html").read_bytes()
    Path("run/report.html").unlink()
    assert cli("report", "run", "--figures", "pdf").status == 0
    assert Path("run/report.html").read_bytes() == first
    assert len(list(Path("run").glob("*.pdf"))) == 5
