"""The report's table of links, in a real browser."""

import numpy as np

import jamnet
from jamnet.report.table import Table
from tests.jamnet.report.conftest import FEEDERS

# Link k–(k + 1) of a line is jammed k times, for a hundredth of a second each.
JAMS = [(k, k + 1, j / 40, j / 40 + 0.01) for k in range(30) for j in range(k)]


async def idle(node):
    pass


def line(nodes, schedule):
    fields = {"topology": "line", "nodes": nodes, "agent": idle, "until": 1}
    return jamnet.run(jamnet.Scenario(**fields, schedule=schedule))


def bars(page):
    """The left and right edges of the chosen row's bars, as shares of their strip."""
    script = """all => all.map(bar => {
        const [own, strip] = [bar, bar.parentElement].map(it => it.getBoundingClientRect());
        return [own.left, own.right].map(x => (x - strip.left) / strip.width);
    })"""
    return np.array(page.locator("#outages rect").evaluate_all(script))


def test_sorting_puts_the_most_on_top_and_a_row_shows_its_jams(open_report):
    page = open_report(line(31, JAMS))
    frame = page.locator(".table")
    names = page.locator("tbody th")
    most_first = [f"{k}–{k + 1}" for k in reversed(range(30))]
    frame.evaluate("frame => { frame.scrollTop = 200; }")
    page.get_by_role("button", name="jams").click()
    assert names.all_text_contents() == most_first
    assert frame.evaluate("frame => frame.scrollTop") == 0
    assert page.locator("#meaning").text_content() == "jams: How many jams began."
    page.keyboard.press("Enter")
    assert names.all_text_contents() == most_first[::-1]
    page.keyboard.press("Tab")
    assert page.locator("#meaning").text_content().startswith("attempts: How many exchanges")
    for key in ("Tab", "Tab", "Tab", "Enter"):  # past "failed" and "final gap"
        page.keyboard.press(key)
    assert page.locator("#outages").text_content() == "It was never jammed."
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    words = " ".join(page.locator("#outages p").first.text_content().split())
    assert words == "jammed, 2 times: 0 to 0.01 s, 0.025 to 0.035 s"
    np.testing.assert_allclose(bars(page), [(0, 0.01), (0.025, 0.035)], atol=1e-3)
    assert page.locator("#network line[data-chosen]").count() == 1
    page.get_by_role("button", name="link", exact=True).click()
    assert (names.first.text_content(), page.locator("#outages").count()) == ("0–1", 0)


def test_on_a_phone_a_row_keeps_its_name_and_its_outages_in_view(open_report, feeders):
    page = open_report(feeders, width=390)
    page.get_by_role("button", name="failed").tap()
    assert page.locator(".table").evaluate("frame => frame.scrollLeft") > 100
    assert page.locator("#meaning").text_content() == "failed: How many of those failed."
    name = page.get_by_role("button", name=f"{FEEDERS[1]}–{FEEDERS[2]}")
    name.tap()
    for shown in (name, page.locator("#outages div")):
        box = shown.bounding_box()
        assert 0 < box["x"] < box["x"] + box["width"] < 390
    assert page.locator("#outages svg.absent").count() == 1
    np.testing.assert_allclose(bars(page), [(2.5 / 4, 3.5 / 4), (2 / 4, 3 / 4)], atol=2e-3)
    page.get_by_role("button", name=f"{FEEDERS[0]}–{FEEDERS[1]}").tap()
    assert f"jammed {FEEDERS[1]} → {FEEDERS[0]} only" in page.locator("#outages").text_content()


def test_very_many_jams_are_shown_as_shares_of_time_and_no_pulse_is_lost():
    third = [(0, 1, k / 3000, k / 3000 + 1 / 9000) for k in range(1500)]
    ((strip,),) = Table(line(2, [*third, (0, 1, 0.7505, 0.7505)])).strips().values()
    assert strip["shares"] == "3" * 500 + "0" * 250 + "1" + "0" * 249
    assert strip["count"] == 1501
