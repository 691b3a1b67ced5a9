"""One Chromium and one page for all tests of the report."""

import io
import itertools
import shutil

import numpy as np
import pytest
from matplotlib.image import imsave

import jamnet
from jamnet.report import page as report

QUIET = "gpu quic background-networking component-update sync"
FEEDERS = [f"substation-north-feeder-0{number}" for number in range(1, 5)]


def blank_picture(*_):
    imsave(file := io.BytesIO(), np.zeros((1, 1)), format="png")
    return file.getvalue()


@pytest.fixture(scope="package")
def tab():
    """The page, and a list of all that it logged, raised or asked the network for."""
    playwright = pytest.importorskip("playwright.sync_api")
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no Chromium on PATH")
    flags = ["--no-first-run", *(f"--disable-{name}" for name in QUIET.split())]
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=flags)
        page = browser.new_page(has_touch=True)
        noise = []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: noise.append(what))
        page.on("request", lambda asked: is_local(asked.url) or noise.append(asked.url))
        yield page, noise
        browser.close()


def is_local(address):
    is_report = address.startswith("file:") and address.endswith("/report.html")
    return is_report or address.startswith("data:")


@pytest.fixture
def open_report(tab, tmp_path, monkeypatch):
    """Opens a run's report, and afterwards checks that it stayed quiet and offline."""
    page, noise = tab
    folders = (tmp_path / f"run-{number}" for number in itertools.count())
    noise.clear()

    def open_report(result, draw=False, width=1280):
        if not draw:
            monkeypatch.setattr(report, "render_for_report", blank_picture)
        folder = next(folders)
        result.save(folder)
        page.set_viewport_size({"width": width, "height": 720})
        page.goto((folder / "report.html").as_uri())
        return page

    yield open_report
    assert noise == []


@pytest.fixture(scope="package")
def feeders():
    """Four long names on a ring, whose links meet every kind of outage."""
    a, b, c, d = FEEDERS

    async def mixed(radio):
        await radio.jam((b, a), 1, one_way=True)
        await radio.tamper((c, d), lambda x: x + 1, 1)
        await radio.jam((b, c), 1)

    graph = [(a, b), (b, c), (c, d), (d, a)]
    agents = {"agent": "laplacian", "params": {"period": 0.25}, "x0": [0, 1, 2, 3], "until": 4}
    return jamnet.run(
        jamnet.Scenario(graph=graph, jammer=mixed, absent=[(b, c, 2.5, 3.5)], **agents)
    )
