"""Runs the examples in the README, the manual and examples/.

A page's blocks run in order, in one folder. A block whose first line is ``# NAME`` is that file.
``python`` and ``sh`` blocks must succeed, and ``console`` blocks must print what they show.
``bash`` blocks install things or need other machines; ``.ci/run`` runs the README's.
"""

import re
import shlex
import shutil

import pytest

import jamnet
from jamnet.results.result import SUMMARY
from tests.processes import ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def output(*words):
    done = python(*(ROOT / word if word == "runner.py" else word for word in words))
    assert done.returncode == 0, f"{words}\n{done.stdout}{done.stderr}"
    return done.stdout


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for language, code in blocks(page):
        named = re.match(r"# (\w+\.\w+)\n", code)
        path = tmp_path / (named[1] if named else "example.py")
        path.write_text(code, "utf-8")
        if language == "python":
            output(path)
        elif language == "sh":
            for line in code.splitlines():
                output(*shlex.split(line, comments=True)[1:])
        elif language == "console":
            command, shown = code.split("\n", 1)
            assert output(*shlex.split(command)[2:]) == shown
        else:
            assert named or language in ("bash", "text")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_what_a_page_points_to_exists(page):
    text = page.read_text("utf-8")
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists()
    for path in re.findall(r"`(\w+/[\w/]+\.py)`", text):
        assert (ROOT / path).exists()
    for name in re.findall(r"`(test_\w+)`", text):
        assert f"def {name}(" in tests


def test_every_public_name_and_field_is_in_the_manual():
    text = (ROOT / "docs" / "results.md").read_text("utf-8")
    assert [name for name in (*jamnet.__all__, *SUMMARY) if f"`{name}" not in text] == []
    assert all(getattr(jamnet, name) for name in jamnet.__all__)
