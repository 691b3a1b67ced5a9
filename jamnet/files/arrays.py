"""Networks that are arrays: numpy's and MATLAB's files, Matrix Market, and typed matrices.

Nothing is unpickled or run, and scipy is imported only when a file needs it.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from channel.errors import InputError

from .cells import Line
from .compression import check_unpacked
from .matlab import check_variables
from .objects import from_array, from_numbered_matrix
from .parsed_graph import MOST_LINKS, ParsedGraph, check_size
from .tables import Table
from .text import FilePath, notice, some

_T = TypeVar("_T")
_TYPED = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+|/\d+)?|true|false", re.IGNORECASE)
_NOT_FINITE = re.compile(r"[-+]?((np|numpy|math)\.)?(inf|nan)|none", re.IGNORECASE)
_WRAPPERS = r"(?:(?:np\.|numpy\.)?(?:array|matrix|asarray)|sparse|logical|double|(?:di)?graph)"
_ASSIGNED = re.compile(
    rf"(?:([\w.]+)\s*=\s*)?(?:{_WRAPPERS}\(\s*)?([\[(][^=]*?[\])])(?:,\s*dtype=[\w.]+)?\)?"
    r"(?=[ \t]*(?:;|$))(?![;\s]*[-\d.\[(\]])",
    re.MULTILINE,
)


def npy(data: bytes, path: FilePath, variable: str | None, shape: str | None) -> ParsedGraph:
    return from_array(_loaded(data, path), str(path), shape)


def _loaded(data: bytes, path: FilePath) -> Any:
    if re.search(rb"'descr':[^}]*'\|O'", data[:10_000]):
        raise InputError(f"{path} holds pickled objects, which could run code, so it is not opened")
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)


def npz(data: bytes, path: FilePath, variable: str | None, shape: str | None) -> ParsedGraph:
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        check_unpacked(sum(entry.file_size for entry in packed.infolist()), path)
        found = {n.removesuffix(".npy"): _loaded(packed.read(n), path) for n in packed.namelist()}
    if {"format", "shape", "data"} <= found.keys():
        from scipy.sparse import load_npz

        check_size(str(path), int(max(found["shape"])), 0)
        return from_array(_checked(load_npz(io.BytesIO(data))), str(path), shape)
    sizes = {name: array.shape for name, array in found.items()}
    return from_array(_chosen(found, sizes, variable, path), str(path), shape)


def _checked(array: Any) -> Any:
    """scipy trusts a sparse matrix's indices, and would crash on damaged ones."""
    if hasattr(array, "check_format"):
        array.check_format(full_check=True)
    return array


def mat(data: bytes, path: FilePath, variable: str | None, shape: str | None) -> ParsedGraph:
    from scipy.io.matlab import loadmat, matfile_version

    if matfile_version(io.BytesIO(data))[0] == 1:
        check_variables(data, path)
    found = dict(_matrices(loadmat(io.BytesIO(data), simplify_cells=True), ""))
    sizes = {name: array.shape for name, array in found.items()}
    return from_array(_checked(_chosen(found, sizes, variable, path)), str(path), shape)


def _matrices(variables: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, Mapping):  # a struct, such as SuiteSparse's Problem
            yield from _matrices(value, f"{prefix}{name}.")
        elif getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biufc":
            yield prefix + name, value


def _chosen(
    found: dict[str, _T], sizes: dict[str, tuple[int, ...]], variable: str | None, path: FilePath
) -> _T:
    """The variable that was asked for, or the only one that can be a network."""
    if variable is not None:
        if variable not in found:
            raise InputError(f"{path} has no matrix {variable!r}; it has {some(list(found))}")
        return found[variable]
    tables = [name for name, size in sizes.items() if len(size) == 2 and min(size) > 1]
    fitting = [name for name in tables if sizes[name][0] == sizes[name][1]] or tables or list(found)
    if not fitting:
        raise InputError(f"{path} holds no matrix; of a MATLAB graph G, save adjacency(G)")
    if len(fitting) > 1:
        raise InputError(f"{path} holds {some(fitting)}; choose one, as in {path}:{fitting[0]}")
    if len(found) > 1:
        notice(f"{path}: {fitting[0]} was taken for the network; {path}:NAME chooses another")
    return found[fitting[0]]


def matrix_market(text: str, path: FilePath) -> ParsedGraph:
    from scipy.io import mminfo, mmread

    banner, *rest = text.strip().split("\n")
    rows = [line.strip() for line in rest if line.strip() and not line.lstrip().startswith("%")]
    words = re.sub(r"(?i)^%+\s*MatrixMarket", "", banner).lower().split()
    data = "\n".join([" ".join(["%%MatrixMarket", *words]), *rows, ""]).encode()
    height, width, entries, layout = mminfo(io.BytesIO(data))[:4]
    if height != width:
        raise InputError(f"{path} has {height:,} rows and {width:,} columns, so it is no network")
    check_size(str(path), height, (entries - height) // 2 if entries > 2 * MOST_LINKS else 0)
    if (entries if layout == "coordinate" else entries // 2 - height) > len(rows) - 1:
        raise ValueError(f"it promises {entries:,} entries, but has {len(rows) - 1:,}")
    for row in rows:
        if not re.fullmatch(r"[-+.\deE\s]+", row):
            raise ValueError(f"{row[:60]!r} is not a row of finite numbers")
    return from_numbered_matrix(mmread(io.BytesIO(data)), str(path))


def typed(text: str, path: FilePath, variable: str | None) -> Table:
    """The rows of ``A = [0 1; 1 0];``, or of the same in Python's brackets."""
    text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", lambda m: "\n" * m[0].count("\n"), text)
    text = re.sub(r"[%#].*", "", text)
    if "=" not in text:
        return Table(path, " ", _typed_rows(re.sub(rf"^\s*{_WRAPPERS}\(", "(", text), 1))
    spans = {m[1]: m for m in _ASSIGNED.finditer(text) if m[1]}
    found = {n: _typed_rows(m[2], text.count("\n", 0, m.start(2)) + 1) for n, m in spans.items()}
    cells = [(row.number, cell) for rows in found.values() for row in rows for cell in row.cells]
    for name, rows in list(found.items()):
        is_row = len(rows) < 2 and text.count("=") > 1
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
    rows = _chosen(found, sizes, variable, path)
    name = next(name for name in found if found[name] is rows)
    for change in re.finditer(rf"(?<![\w.]){re.escape(name)}\s*([(\[].*[)\]])?\s*[-+*/]?=", text):
        if change.start() != spans[name].start():
            line = text.count("\n", 0, change.start()) + 1
            raise InputError(f"{path}, line {line} also sets {name}, but no code is run")
    if len(found) == 1 and len(re.findall(r"(?m)^\s*\w+\s*=", text)) > 1:
        notice(f"{path}: {name} was taken for the network, and the other code was not run")
    return Table(path, " ", rows)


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
