"""Runs the examples in the README and the manual, and checks what the pages say that they find.

A page's blocks run in order, in one folder. A block whose first line is ``# NAME`` is that file.
``python`` and ``sh`` blocks must succeed, and ``console`` blocks must print what they show.
``bash`` blocks install things or need other machines; ``.ci/run`` runs the README's.

On any page, a comment ``# prints TEXT`` must be a line of the output, and a picture that a block
saves must be the one shown. The README and the tutorial state nothing else: each figure in their
prose is one that the section prints or that the code was given, and each picture has its example.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import jamnet
from jamnet.results.result import SUMMARY
from tests.integration import pages, pictures
from tests.processes import ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STRICT = [ROOT / "README.md", ROOT / "docs" / "tutorial.md"]  # test_examples.py has the gallery
FIRST_PICTURE = ROOT / "docs" / "states.png"  # of a command, so it has a test of its own
SKETCHING = "from tests.integration import pictures; pictures.keep_sketches()"


def output(*words):
    done = python(*(ROOT / word if word == "runner.py" else word for word in words))
    assert done.returncode == 0, f"{words}\n{done.stdout}{done.stderr}"
    return done.stdout


def run_block(language, code):
    """Run a block in the working folder, and return what it printed."""
    named = re.match(r"# (\w+\.\w+)\n", code)
    path = Path(named[1] if named else "example.py").absolute()
    is_sketched = language == "python" and ".png" in code
    path.write_text(f"{SKETCHING}\n{code}" if is_sketched else code, "utf-8")
    if language == "python":
        printed = output(path)
        assert not pages.unprinted(code, printed), printed
        return printed
    if language == "sh":
        commands = [shlex.split(line, comments=True) for line in code.splitlines()]
        return "".join(output(*words[1:]) for words in commands)
    if language == "console":
        command, shown = code.split("\n", 1)
        printed = output(*shlex.split(command)[2:])
        if not pages.matches(shown, printed):
            assert printed == shown  # fails, and shows where they differ
        return printed
    assert named or language in ("bash", "text")
    return ""


def has_blocks(page):
    return any(section.blocks for section in pages.sections(page))


@pytest.mark.parametrize("page", list(filter(has_blocks, PAGES)), ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    given = []
    for section in pages.sections(page):
        printed = "".join(run_block(*block) for block in section.blocks)
        if page in STRICT:
            scripts = [code for language, code in section.blocks if language == "python"]
            given += [number for code in scripts for number in pages.constants(code)]
            check_that_all_is_founded(section, printed, given)
    for section in pages.sections(page):
        for shown in section.pictures:
            drawn = tmp_path / shown.name
            if drawn.exists() or (page in STRICT and shown != FIRST_PICTURE):
                pictures.check(shown, drawn)


def check_that_all_is_founded(section, printed, given):
    for _, code in section.blocks:
        for comment in pages.comments_on_prints(code):
            assert comment.startswith("prints "), "a comment on a print says what it prints"
    if not section.blocks:  # it may quote what another page measured
        printed = "".join(page.read_text("utf-8") for page in section.linked_pages)
        given = []
    assert not pages.unfounded(section.prose, pages.numbers(printed), given), printed


def test_the_first_picture_is_of_the_papers_run(tmp_path):
    figure = Figure((6.4, 4.2), dpi=120, layout="constrained")
    jamnet.figures.states(jamnet.run(jamnet.Scenario(nodes=40)), figure.add_subplot())
    pictures.savefig(figure, tmp_path / "states.png")
    pictures.check(FIRST_PICTURE, tmp_path / "states.png")


def test_the_checks_see_a_wrong_figure_and_a_wrong_line():
    prose = "In [3.5](https://doi.org/10.1109) it takes 0.24 s or 0.25 s, "
    prose += "polls every 20 ms, and loses 7%. ![−1.6 m](b)"
    assert pages.unfounded(prose, [0.2361, 1.6], given=[0.02, 0.2501]) == ["0.25 s", "7%", "-1.6 m"]
    code = "print(a)  # prints held 0.2…\nprint(b)  # prints 0.4"
    assert pages.unprinted(code, "held 0.236\n0.42\n") == ["0.4"]
    assert pages.matches("a\n…\nd…\n", "a\nb\n\nc\nde\n")
    assert not pages.matches("a\n…\nd…\n", "a\nd\ne\n")


def test_the_check_sees_a_picture_of_other_data(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "_REDRAW", False)
    for name, closest in (("shown", 0.4), ("drawn", -0.1)):
        figure = Figure()
        figure.add_subplot().plot([8, closest, 8])
        pictures.savefig(figure, tmp_path / f"{name}.png")
    with pytest.raises(AssertionError, match="not what its example draws"):
        pictures.check(tmp_path / "shown.png", tmp_path / "drawn.png")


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
