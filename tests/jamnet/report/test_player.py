"""The report's player, in a real browser."""

import json

import networkx as nx
import numpy as np
import pytest

import jamnet
from jamnet.report.frames import frames
from jamnet.results.result import history_of
from tests.jamnet.report.conftest import FEEDERS


def test_the_player_shows_the_states_and_the_jams(open_report, tmp_path):
    result = jamnet.run(jamnet.Scenario(nodes=8))
    page = open_report(result, draw=True)
    assert (tmp_path / "run-0" / "report.html").stat().st_size < 3_000_000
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
    assert page.locator("#slider").get_attribute("aria-valuetext") == f"t = {result.t_end:.4g} s"


def test_a_run_that_ended_at_once_and_recorded_nothing(open_report):
    page = open_report(jamnet.run(jamnet.Scenario(nodes=6, jammer="constant", record=False)))
    assert "did not converge" in page.locator("h1").text_content()
    assert page.locator("#network line.jammed").count() == 12


def circles(page, kind):
    """The x, y and radius of each, with y upwards."""
    script = "all => all.map(c => [c.cx, c.cy, c.r].map(length => length.baseVal.value))"
    return np.array(page.locator(f"#network circle.{kind}").evaluate_all(script)) * [1, -1, 1]


def middle_of(page):
    return page.locator("#network").bounding_box()["width"] / 2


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
    assert circles(page, "node")[:, 0].mean() == pytest.approx(middle_of(page))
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
    assert len(history_of(result).discs) > 2000
    assert len(json.dumps(frames(result), separators=(",", ":"))) < 1_200_000


async def meeting(node):
    node.rate = -0.95 * node.state


MEETING = jamnet.Scenario(
    graph=[(0, 1)], x0=[[-4, 0], [4, 0]], positions="state", agent=meeting, jammer="none", until=1
)


def test_following_zooms_in_and_coming_back_leaves_the_controls_true(open_report):
    page = open_report(jamnet.run(MEETING))
    start = np.ptp(circles(page, "node")[:, 0])
    page.locator("#slider").fill("240")
    assert np.ptp(circles(page, "node")[:, 0]) == pytest.approx(start / 20)
    page.get_by_label("follow the nodes").check()
    assert np.ptp(circles(page, "node")[:, 0]) > start / 2
    page.locator("#axis").select_option("x[1]")
    page.goto("data:text/html,elsewhere")
    page.go_back()
    time = int(page.locator("#slider").input_value()) / 240
    assert page.locator("#time").text_content() == f"t = {time:g} s"
    lowest = {"x[0]": "-4", "x[1]": "0"}[page.locator("#axis").input_value()]
    assert page.locator("#colours").text_content().startswith(lowest)
    is_whole = np.ptp(circles(page, "node")[:, 0]) == pytest.approx(start * (1 - 0.95 * time))
    assert is_whole != page.get_by_label("follow the nodes").is_checked()


def test_on_a_phone_names_are_readable_and_a_tap_or_a_key_reads_a_node(open_report, feeders):
    page = open_report(feeders, width=390)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("#slider").bounding_box()["width"] > 340
    labels = page.locator("#network text")
    assert [label[-2:] for label in labels.all_text_contents()] == ["01", "02", "03", "04"]
    assert min(label.bounding_box()["height"] for label in labels.all()) >= 12
    page.locator("circle.node").nth(2).tap()
    assert page.locator("#reading").text_content() == f"{FEEDERS[2]}: 2"
    page.locator("#slider").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert page.locator("#reading").text_content() == f"{FEEDERS[3]}: 3"
    page.locator("#slider").fill("15")  # a round later: its gaps were −3 and −1
    assert page.locator("#reading").text_content() == f"{FEEDERS[3]}: 2"
    page.locator("img").first.tap()
    assert page.locator("img").first.bounding_box()["width"] > 700
    page.set_viewport_size({"width": 1000, "height": 720})
    page.wait_for_function("() => document.getElementById('network').viewBox.baseVal.width > 900")


def test_absence_jamming_tampering_and_their_directions_look_different(open_report, feeders):
    page = open_report(feeders)
    places = circles(page, "node")[:, :2] * [1, -1]

    def ends(points):
        return [int(np.hypot(*(places - point).T).argmin()) for point in points]

    def outages(time):
        page.locator("#slider").fill(str(round(60 * time)))
        script = """all => all.map(line => [line.classList.value,
            ...[line.x1, line.y1, line.x2, line.y2].map(length => length.baseVal.value)])"""
        lines = page.locator("#network line:not([class=''])").evaluate_all(script)
        found = [(look, *ends(np.reshape(points, (2, 2)))) for look, *points in lines]
        for arrow in page.locator("#network .way").all():
            points = np.reshape(json.loads(f"[{arrow.get_attribute('points')}]"), (3, 2))
            found.append(("from, to", *ends(points[::2])))
        return found

    assert outages(0.5) == [("jammed", 0, 1), ("from, to", 1, 0)]
    assert outages(1.5) == [("tampered", 2, 3), ("from, to", 2, 3)]
    assert outages(2.25) == [("jammed", 1, 2)]
    assert outages(2.75) == outages(3.25) == [("absent", 1, 2)]
    assert outages(3.75) == []
    assert all(page.locator(f"#key-{name}").is_visible() for name in ("absent", "tampered", "way"))


def test_a_mobile_run_draws_only_the_links_in_range(open_report):
    async def leaving(node):
        node.rate = [node.name == 0 and -1, 0]
        while True:
            await node.sleep(0.1)
            await node.poll()

    places = [[k, 0] for k in range(70)]  # 2,415 possible links, more than the player takes
    fields = {"x0": places, "positions": "state", "mobile": True, "reach": 1.25, "until": 0.5}
    page = open_report(jamnet.run(jamnet.Scenario(**fields, agent=leaving, jammer="none")))
    shown = "all => all.filter(line => getComputedStyle(line).display !== 'none').length"
    assert page.locator("#network line").evaluate_all(shown) == 69
    page.locator("#slider").fill("240")
    assert page.locator("#network line").evaluate_all(shown) == 68
    assert page.locator("tbody tr").first.locator("th").text_content() == "0–1"
