"""Matrices that are typed as code, as in ``A = [0 1; 1 0];``. The code is never run."""

import re

from channel.errors import InputError
from channel.notices import notice

from .arrays import choose
from .cells import Line
from .tables import Table
from .text import FilePath

_TYPED = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+|/\d+)?|true|false", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?((np|numpy|math)\.)?(inf|nan)|none", re.IGNORECASE)
_WRAPPERS = r"(?:(?:np\.|numpy\.)?(?:array|matrix|asarray)|sparse|logical|double|(?:di)?graph)"
_TRANSPOSED = r"\.?'|\.T"
_ASSIGNED = re.compile(
    rf"(?:([\w.]+)\s*=\s*)?(?:{_WRAPPERS}\(\s*)?([\[(][^=]*?[\])])"
    rf"({_TRANSPOSED})?(?:,\s*dtype=[\w.]+)?\)?({_TRANSPOSED})?"
    r"(?=[ \t]*(?:;|$))(?![;\s]*[-\d.\[(\]])",
    re.MULTILINE,
)


def to_table(text: str, path: FilePath, variable: str | None, network: bool) -> Table:
    """The rows of ``A = [0 1; 1 0];``, or of the same in Python's brackets."""
    text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", lambda m: "\n" * m[0].count("\n"), text)
    text = re.sub(r"[%#].*", "", text)
    if "=" not in text:
        if text.count("[") > text.count("]") or text.count("(") > text.count(")"):
            raise InputError(f"{path} is cut short: a bracket is never closed")
        if "..." in re.sub(r"\.\.\.[ \t]*\n", "", text):
            raise InputError(f"{path} leaves entries out, at '...'; write the whole matrix")
        text, turns = re.subn(rf"(?<=[\])])({_TRANSPOSED})(?=[\s;)]*$)", "", text)
        rows = _typed_rows(re.sub(rf"^\s*{_WRAPPERS}\(", "(", text), 1)
        return Table(path, " ", _transposed(rows, path) if turns else rows)
    spans = {m[1]: m for m in _ASSIGNED.finditer(text) if m[1]}
    found = {n: _typed_rows(m[2], text.count("\n", 0, m.start(2)) + 1) for n, m in spans.items()}
    cells = [(row.number, cell) for rows in found.values() for row in rows for cell in row.cells]
    for name, rows in list(found.items()):
        is_row = network and len(rows) < 2 and text.count("=") > 1
        if is_row or not all(_TYPED.fullmatch(cell) for row in rows for cell in row.cells):
            del found[name]
    if not found:
        for line, cell in cells:
            if _NOT_FINITE.fullmatch(cell):
                raise InputError(f"{path}, line {line}: the entry {cell!r} is not a finite number")
        raise InputError(f"{path} is code, which is not run; type the matrix, as in A = [0 1; 1 0]")
    sizes: dict[str, tuple[int, ...]] = {
        name: (len(rows), len(rows[0].cells) if rows else 0) for name, rows in found.items()
    }
    name = choose(sizes, variable, path, network)
    for change in re.finditer(rf"(?<![\w.]){re.escape(name)}\s*([(\[].*[)\]])?\s*[-+*/]?=", text):
        if change.start() != spans[name].start():
            line = text.count("\n", 0, change.start()) + 1
            raise InputError(f"{path}, line {line} also sets {name}, but no code is run")
    if network and len(found) == 1 and len(re.findall(r"(?m)^\s*\w+\s*=", text)) > 1:
        notice(f"{path}: {name} was taken for the network, and the other code was not run")
    is_turned = bool(spans[name][3]) != bool(spans[name][4])
    rows = _transposed(found[name], path) if is_turned else found[name]
    return Table(path, " ", rows, "text" if network else "array")


def _transposed(rows: list[Line], path: FilePath) -> list[Line]:
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise InputError(f"{path}, line {row.number}: the matrix's rows differ in length")
    columns = zip(*(row.cells for row in rows), strict=True)
    return [Line(rows[0].number + at, list(cells)) for at, cells in enumerate(columns)]


def _typed_rows(text: str, first: int) -> list[Line]:
    nested = re.match(r"\s*[\[(]+\s*[\[(]", text)
    rows, number = [], first
    for part in re.split(
        r"(?<=[\])])" if nested else r"(?<=[;\])])|(?<=\n)(?<!\.\.\.\n)",
        re.sub(r"\.\.\.[ \t]+\n", "...\n", text),
    ):
        if cells := re.findall(r"[^\s,;\[\]()]+", part.replace("...\n", " ")):
            lead = part[: part.index(cells[0])].count("\n")
            rows.append(Line(number + lead, [cell.strip("'\"") for cell in cells]))
        number += part.count("\n")
    return rows
