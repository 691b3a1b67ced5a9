"""Saved runs for the tests to overwrite and to edit."""

import shutil
from pathlib import Path

import pytest

import jamnet
from jamnet.cli import report
from jamnet.figures import files
from jamnet.report import page
from tests.conftest import ROOT

FORMATS = ROOT / "tests" / "formats"
OLD = sorted(path.name for path in FORMATS.glob("run-1*"))


@pytest.fixture(autouse=True)
def _quick_pictures(monkeypatch):
    monkeypatch.setattr(page, "drawings", lambda result: {})
    monkeypatch.setattr(report, "drawings", lambda result: {"states": result.fingerprint})
    monkeypatch.setattr(files, "render", lambda draw, form: str(draw).encode())


@pytest.fixture(scope="module")
def precise():
    """A run whose numbers need more than fifteen digits."""
    x0 = ["4/3", "9/7", 1.3, "1.27"]
    fields = {"topology": "ring", "nodes": 4, "x0": x0, "eps": 0.004, "messages": True}
    return jamnet.run(jamnet.Scenario(**fields, params={"period": 0.01}))


@pytest.fixture
def folder(write, precise):
    """A copy of a sample, or a newly saved run."""

    def folder(sample=None):
        if sample:
            return Path(shutil.copytree(FORMATS / sample, "run"))
        precise.save("run")
        return Path("run")

    return folder
