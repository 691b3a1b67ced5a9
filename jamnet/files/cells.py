"""Splits a table's text into rows of cells. It finds the delimiter, comments and remarks.

A comment is a whole line, and a remark is the end of one, after " # ". Quoted text is neither.
"""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from channel.errors import InputError
from channel.notices import notice

from .sheet_errors import AFTER_HASH
from .text import FilePath
from .writing import unescape

COMMENT = re.compile(rf"\s*(#(?!{AFTER_HASH})|%|//|```\w*\s*$)")  # the last is Markdown's fence
TUPLE_ROW = re.compile(r"\([^()]*,[^()]*\)[ \t]+[^\s,;]")  # as networkx names a grid's nodes
_TUPLE = re.compile(r'(?<!\S)\([^()"]*\)(?!\S)')
_REMARK = re.compile(r"\s#(\s|$)")
_NUMBERED = re.compile(r" # [^\W_]*\d[^\W_]*\s*($|[,;|\t])")  # as in "Bus # 4"
_ATTRIBUTES = re.compile(r"[\s,;](\{('.*)?\})\s*$")  # what networkx writes after a link
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?(e[-+]?\d+)?", re.IGNORECASE)


class Line(NamedTuple):
    """One row of a table, with its line number in the file."""

    number: int
    cells: list[str]
    attributes: str = ""  # a Python dict, as text

    @classmethod
    def trimmed(cls, number: int, cells: list[str], attributes: str = "") -> "Line":
        """The row without the empty cells at its end."""
        while cells and not cells[-1]:
            cells.pop()
        return cls(number, cells, attributes)

    def at(self, column: int) -> str:
        """The cell in a column, which is empty past the row's end."""
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


class Split(NamedTuple):
    """A table's text, divided into rows and comments."""

    delimiter: str
    lines: list[Line]
    comments: list[tuple[int, str]]


def split(text: str, path: FilePath) -> Split:
    """Divide the text. Blank rows, padding and empty cells at a row's end are left out."""
    texts, delimiter = text.split("\n"), ""
    for at, line in enumerate(texts):
        if re.fullmatch(r'"?sep=."?', line, re.IGNORECASE):
            delimiter, texts[at] = line.strip('"')[-1], ""
        if line.strip() and not COMMENT.match(line):
            if TUPLE_ROW.match(line):
                texts = [_TUPLE.sub(r'"\g<0>"', row) for row in texts]
            break
    sample = _sample(texts)
    if not delimiter and _ends_rows_with_semicolons(sample):
        texts = [line.rstrip().removesuffix(";") for line in texts]
        sample = _sample(texts)
    delimiter = delimiter or _delimiter(sample)
    found, remarks = _rows(texts, delimiter, path, ())
    if remarks or found.comments:
        if literal := _not_comments(found, remarks, texts, path):
            found, _ = _rows(texts, delimiter, path, literal)
    return found


def _sample(texts: list[str]) -> list[str]:
    """The first and last rows, without quoted text and remarks, to find the delimiter in."""
    kept = [line for line in texts[:2000] + texts[2000:][-100:] if not COMMENT.match(line)]
    rows = [line for line in _QUOTED.sub("q", "\n".join(kept)).split("\n") if line.strip()]
    bare = []
    for row in rows[:100] + rows[100:][-100:]:
        row = _ATTRIBUTES.sub("", row)
        remark = _REMARK.search(row)
        bare.append(row[: remark.start()] if remark and not _NUMBERED.search(row) else row)
    return bare


def _ends_rows_with_semicolons(sample: list[str]) -> bool:
    """Whether a semicolon only ends each row, as in MATLAB, and divides no cells."""
    rows = [row.strip().removesuffix(";") for row in sample]
    if any(";" in row for row in rows) or all(map(_NUMBER.fullmatch, rows[1:])):
        return False
    return 2 * sum(row.rstrip().endswith(";") for row in sample) >= len(sample) > 1


def _delimiter(sample: list[str]) -> str:
    """The first of tab, ";", "|" and "," that divides most rows, or else a space."""
    sample = [
        re.sub(r"(?<=[,;|])\t+(?=\S)", "", row) if "\t\t" not in row else row for row in sample
    ]
    counts = {mark: [row.count(mark) for row in sample] for mark in "\t;|,"}
    divided = {mark: len(sample) - each.count(0) for mark, each in counts.items()}
    marks = [mark for mark in counts if 2 * divided[mark] > len(sample)]
    if not marks and 0 < len(sample) < 5:  # titles may outnumber the rows
        marks = [mark for mark in counts if counts[mark][-1]]
    if not marks and not any(" " in row.strip() for row in sample):  # most rows have one cell
        marks = [mark for mark in counts if max(counts[mark], default=0) > 1]
    body = sample[1:] or sample
    if "," in marks and not any(re.search(r"(?<!\d),|,(?!\d)", row) for row in body):
        cells = [row.split() for row in body]
        if marks[1:] or all(row[1:] and all(map(_NUMBER.fullmatch, row)) for row in cells):
            marks.remove(",")  # they are decimal
    even = [mark for mark in marks if len(set(counts[mark])) == 1]
    if even and not counts[marks[0]][0]:
        return even[0]
    return marks[0] if marks else " "


def _rows(
    texts: list[str], delimiter: str, path: FilePath, literal: Collection[int]
) -> tuple[Split, dict[int, str]]:
    """The rows, and the remarks by line. In the lines ``literal``, # and % are ordinary text."""
    found, remarks = Split(delimiter, [], []), {}
    gap = r"\s" if delimiter == " " else re.escape(delimiter)
    quoted = re.compile(rf'(?<![^{gap}]) *"(?:[^"]|"")*+("|$)')
    start, attributes = 0, ""  # of the row that the reader is in

    def feed() -> Iterator[str]:
        nonlocal start, attributes
        for number, line in enumerate(texts, 1):
            opened = '"' if start else ""
            if not start and COMMENT.match(line) and number not in literal:
                found.comments.append((number, line))
                continue
            if not start and not line.strip():
                continue
            start = start or number
            if "#" in line or "{" in line:
                bare = quoted.sub(lambda cell: "q" * len(cell[0]), opened + line)[len(opened) :]
                if tail := _ATTRIBUTES.search(bare):
                    line, attributes = line[: tail.start()], line[tail.start(1) :]
                elif (tail := _REMARK.search(bare)) and number not in literal:
                    line, remarks[number] = line[: tail.start()], line[tail.start() :]
            if delimiter == " ":
                line = line.replace("\t", " ").replace("\u00a0", " ").strip()
            yield line + "\n"
        if start:
            raise InputError(f"{path}, line {start}: a quote is never closed")

    try:
        for row in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
            cells = [unescape(cell.replace("\u00a0", " ").strip().strip("\u200b")) for cell in row]
            if any(cells):
                found.lines.append(Line.trimmed(start, cells, attributes))
            start, attributes = 0, ""
    except csv.Error as error:
        raise InputError(f"{path}, line {start}: {error}") from None
    return found, remarks


def _not_comments(
    found: Split, remarks: dict[int, str], texts: list[str], path: FilePath
) -> set[int]:
    """The lines in which # or % belongs to a name."""
    delimiter, lines = found.delimiter, found.lines
    known = {
        cell for line in lines for cell in line.cells[: -1 if line.number in remarks else None]
    }
    widths = Counter(len(line.cells) for line in lines[:1000] if line.number not in remarks)
    width = max(widths, key=widths.__getitem__, default=2)
    literal = set()
    doubts = []
    for number, text in found.comments:
        cells = [cell.strip() for cell in text.split(None if delimiter == " " else delimiter)]
        if len(cells) == width and re.match(r"[#%]\w", cells[0]):
            if cells[0] in known:
                literal.add(number)
            elif cells[0][1].isdigit() and lines and number > lines[0].number:
                doubts.append(f"line {number} was taken for a comment; quote a name with # or %")
    cut = [line for line in lines if line.number in remarks and delimiter != " "]
    whole = {line.number for line in cut if len(line.cells) < width}
    literal |= (whole := {number for number in whole if delimiter in remarks[number]})
    known |= {cell.strip() for number in whole for cell in texts[number - 1].split(delimiter)}
    for line in cut:
        last, remark = line.cells[-1], remarks[line.number]
        if line.number in whole or last + remark.rstrip() in known:
            literal.add(line.number)
        elif _NUMBER.fullmatch(last) or not texts[line.number - 1].endswith(last + remark):
            continue
        elif _NUMBERED.fullmatch(remark) and last not in known:
            literal.add(line.number)
            doubts.append(f"line {line.number}: {last + remark!r} was taken whole, with no remark")
        elif last not in known:
            doubts.append(
                f"line {line.number}: {remark.strip()[:40]!r} was taken for a remark; quote a "
                "name that holds #"
            )
    for doubt in doubts[:1]:
        notice(f"{path}, {doubt}")
    return literal
