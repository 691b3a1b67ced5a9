"""Reads what a page of the manual states, so that a test needs no copy of its figures."""

import ast
import re
from pathlib import Path
from typing import NamedTuple

_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
_UNITS = {"%": 0.01, "ms": 0.001, "cm": 0.01, "s": 1, "m": 1, "times": 1, "messages": 1}
_FIGURE = re.compile(rf"(?<![\w.])({_NUMBER})(?:\s?({'|'.join(_UNITS)})(?!\w))?")
_NO_FIGURES = re.compile(
    r"""`[^`]*`                           # code
    | (?<!!)\[[^\]]*\] | (?<=\])\([^)]*\) # a link's words and target; a picture's words count
    | (?:Python|arXiv)\s[\d.]+""",
    re.VERBOSE,
)


class Section(NamedTuple):
    """The part of a page from one ``##`` heading to the next."""

    page: Path
    text: str

    @property
    def blocks(self):
        """The language and the code of each block."""
        return _BLOCK.findall(self.text)

    @property
    def prose(self):
        return _BLOCK.sub("", self.text)

    @property
    def pictures(self):
        targets = re.findall(r"!\[[^\]]*\]\(([^)]+)\)", self.prose)
        return [self.page.parent / target for target in targets]

    @property
    def linked_pages(self):
        targets = re.findall(r"\]\((?!http)([^)#]+\.md)", self.prose)
        return [self.page.parent / target for target in targets]


def sections(page):
    text = page.read_text("utf-8")
    return [Section(page, part) for part in re.split(r"^(?=## )", text, flags=re.MULTILINE)]


def matches(shown, printed):
    """Whether this is what was printed.

    In ``shown``, "…" stands for any part of a line, and alone on its line for any number of lines.
    """
    pattern = ""
    for line in shown.splitlines(keepends=True):
        if line.strip() == "…" and line.endswith("\n"):
            pattern += r"(?:.*\n)*"
        else:
            pattern += ".*".join(map(re.escape, line.split("…")))
    return re.fullmatch(pattern, printed) is not None


def comments_on_prints(code):
    return re.findall(r"^ *print\(.*\) +# (.*)$", code, re.MULTILINE)


def unprinted(code, printed):
    """The lines that comments such as ``# prints 0.23…`` promise, and that were not printed."""
    lines = printed.splitlines()
    promised = re.findall(r"# prints (.*)$", code, re.MULTILINE)
    return [shown for shown in promised if not any(matches(shown, line) for line in lines)]


def constants(code):
    """The numbers in Python code. Those in its comments and texts do not count."""
    values = [node.value for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Constant)]
    return [value for value in values if isinstance(value, int | float)]


def numbers(text):
    found = re.findall(rf"(?<![\w.]){_NUMBER}", text.replace("−", "-"))
    return [float(number.replace(",", "")) for number in found]


def unfounded(prose, found, given=()):
    """The figures in prose that are neither a ``found`` number, rounded, nor a ``given`` one.

    A figure is a number with a decimal point, a comma or a unit.
    """
    missing = []
    for figure in _FIGURE.finditer(_NO_FIGURES.sub(" ", prose).replace("−", "-")):
        digits, unit = figure.groups()
        if digits.lstrip("-").isdigit() and not unit:
            continue
        value = float(digits.replace(",", ""))
        rounding = 0.5 * 10 ** -len(digits.partition(".")[2])
        scales = {1, _UNITS.get(unit, 1)}  # 20 ms may be printed as 20 or as 0.02
        is_found = any(abs(x / scale - value) <= rounding for x in found for scale in scales)
        is_given = any(abs(x / scale - abs(value)) < 1e-9 for x in given for scale in scales)
        if not is_found and not is_given:
            missing.append(figure[0])
    return missing
