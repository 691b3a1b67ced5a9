"""How the report opens, what it says, and that users' text stays text in it."""

import itertools
import re
from pathlib import Path

import attrs
import numpy as np
import pytest
from matplotlib.figure import Figure

import jamnet
from channel.notices import notice
from jamnet.figures import files
from jamnet.report import page as report

NAMES = ["</script><script>alert(1)</script>", "<img src=x>", "$x^$", "[bold]", "=1+1", "$data"]


def facts(page):
    """Each label's first line."""
    script = "all => all.map(label => [label.textContent, label.nextSibling.textContent])"
    return dict(page.locator("#facts dt").evaluate_all(script))


def test_names_stay_text(open_report):
    page = open_report(jamnet.run(jamnet.Scenario(graph=itertools.pairwise(NAMES), eps=0.1)))
    rows = page.locator("tbody th").all_text_contents()
    assert {name for row in rows for name in row.split("–")} == set(NAMES)
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 5)


async def counting(node):
    """Moves by 1 for each of its ten polls that fails."""
    for _ in range(10):
        if not await node.poll():
            node.state += 1
        await node.sleep(0.1)


def test_an_attack_opens_as_the_terminal_does(open_report):
    budget = jamnet.Budget(eta=1, kappa=0.25, tau_f=np.inf, tau_d=np.inf)
    fields = {"graph": [(0, 1)], "x0": [0, 0], "jammer": "none", "budget": budget, "until": 1.5}
    scenario = jamnet.Scenario(**fields, agent=counting, metrics={"missed": lambda run: run.mean})
    worst = jamnet.attack(scenario, maximize="missed", tries=20, workers=1)
    page = open_report(worst)
    assert worst.stop == "converged"
    assert (
        page.locator("header.bad h1").text_content() == "The worst attack found gives missed = 3."
    )
    assert "attack" in page.title()
    shown = facts(page)
    assert list(shown)[:3] == ["Attacker", "Search", "No jamming"]
    assert shown["No jamming"] == "missed = 0"
    assert shown["Attack found"].startswith("missed = 3")
    assert shown["Jams"].startswith("0–1: ")


def test_an_ordinary_run_shows_the_run_without_jamming(cli, monkeypatch):
    monkeypatch.setattr(report, "render_for_report", lambda draw, dpi: b"")
    printed = cli("--nodes", 6, "--eps", 0.05, "--out", "run").out
    line = re.search("No jamming +(.*)", printed)[1]
    assert f"<dt>No jamming</dt><dd>{line}</dd>" in Path("run/report.html").read_text("utf-8")


async def claiming(node):
    """Node 1 takes the odd role of node 0 as soon as it hears of it."""
    node.log(role="$x^$", busy=False)
    if node.name == 0:
        notice(NAMES[1])
        await node.sleep(1)
        node.send(NAMES[0])
    else:
        await node.receive()
    node.log(role=NAMES[1], busy=True)


def one_claim(now):
    return sum(log.get("busy", False) for log in now.logged.values()) <= 1


CLAIMS = jamnet.Scenario(
    graph=[(0, 1)], agent=claiming, invariant=one_claim, jammer="none", latency=0.5, until=2
)


@pytest.mark.filterwarnings("ignore:<img")
def test_a_violation_opens_with_what_led_to_it_and_all_of_that_stays_text(open_report):
    page = open_report(jamnet.run(attrs.evolve(CLAIMS, messages=True)))
    assert "one_claim was violated at t = 1.5 s" in page.locator("header.bad h1").text_content()
    assert page.locator("#notices li").all_text_contents() == [NAMES[1]]
    assert page.locator("h2").all_text_contents()[:3] == ["Notices", "What led up to it", "The run"]
    assert page.locator("#story dd").all_text_contents()[1:] == [
        "0: busy = True, role = <img src=x>",
        f"0 → 1: {NAMES[0]!r}",
        "1: busy = True, role = <img src=x>",
    ]
    assert page.locator("script").count() == 2
    assert page.locator("img").count() == page.locator("figure").count()
    page.locator("#axis").select_option("role")
    page.locator("#slider").fill("200")
    assert page.locator("#colours").text_content() == " $x^$ <img src=x>"
    titles = page.locator("circle title").all_text_contents()
    assert titles == ["0: busy = True; role = <img src=x>", "1: busy = False; role = $x^$"]
    fills = page.locator("circle.node").evaluate_all("all => all.map(node => node.style.fill)")
    assert len(set(fills)) == 2


@pytest.mark.filterwarnings("ignore:<img")
def test_a_violation_without_a_log_says_how_to_get_one(monkeypatch):
    monkeypatch.setattr(report, "render_for_report", lambda draw, dpi: b"")
    assert "run it again with <code>--messages" in report.page(jamnet.run(CLAIMS))


@pytest.mark.parametrize("agent", ["resilient", "laplacian"])
def test_a_run_that_held_speaks_nowhere_of_agreement(open_report, agent):
    fields = {"topology": "line", "nodes": 3, "eps": 0.1, "until": 0.3, "agent": agent}
    result = jamnet.run(jamnet.Scenario(**fields, invariant=lambda now: True))
    page = open_report(result)
    assert page.locator("header.good").get_attribute("data-stop") == "held"
    words = [page.locator("body").inner_text()]
    for draw in [*files.drawings(result).values(), lambda ax: jamnet.figures.compare([result], ax)]:
        figure = Figure()
        draw(figure.add_subplot())
        words += [text.get_text() for text in figure.findobj(lambda it: hasattr(it, "get_text"))]
    assert re.findall(r"agree|consensus|converge|spread|gap|apart|T\*|δ", " ".join(words)) == []


def test_a_node_that_is_down_is_marked_and_tells_no_signal(open_report):
    async def serving(node):
        node.log(role="server")
        await node.sleep(9)

    restart = {"roles": {1: "restart"}, "params": {"at": 1, "down": 1}, "until": 4}
    page = open_report(
        jamnet.run(jamnet.Scenario(graph=[(0, 1)], x0=[0, 5], agent=serving, **restart))
    )
    for frame, facts in ((30, "role = server"), (90, "down"), (150, "role = server")):
        page.locator("#slider").fill(str(frame))
        assert page.locator("circle.role title").text_content().endswith(f": 5; {facts}")
        assert page.locator("circle.down").count() == (facts == "down")


@pytest.mark.filterwarnings("ignore:<img")
def test_a_saved_run_gives_the_same_page_of_outages_and_messages(feeders, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "render_for_report", lambda draw, dpi: b"")
    for result in (feeders, jamnet.run(attrs.evolve(CLAIMS, messages=True))):
        result.save(tmp_path / result.stop)
        assert report.page(jamnet.load(tmp_path / result.stop)) == report.page(result)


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
