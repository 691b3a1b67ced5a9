"""Reads a network from a file: in the format that it announces, or else as a table."""

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from channel.errors import InputError, suggest

from . import arrays, formats, markup, nodelink, records
from .columns import Wanted
from .labels import labelled
from .parsed_graph import ParsedGraph
from .readings import COLUMNS, FORMAT
from .shapes import SHAPES, from_table
from .tables import parse_table
from .text import FilePath, decode, notice, read_bytes
from .verbatim import saved_rows

_TEXTS: dict[str, Callable[[str, FilePath], ParsedGraph]] = {
    "graphml": markup.graphml,
    "gexf": markup.gexf,
    "gml": markup.gml,
    "json": nodelink.from_json,
    "pajek": records.pajek,
    "dimacs": records.dimacs,
    "konect": records.konect,
    "graph6": records.graph6,
    "mtx": arrays.matrix_market,
}
_BINARIES = {"npy": arrays.npy, "npz": arrays.npz, "mat": arrays.mat}
_TITLES = {"mtx": "Matrix Market", "pajek": "Pajek"}
FORMATS = (*SHAPES, *_TEXTS, *_BINARIES, "typed")


def read_graph(
    path: FilePath, wanted: Wanted | None = None, form: str | None = None
) -> ParsedGraph:
    if form is not None and form not in FORMATS:
        raise InputError(f"unknown graph format {form!r}; {suggest(str(form), FORMATS)}")
    variable = None
    if not os.path.exists(os.path.expanduser(path)):
        if found := re.fullmatch(r"(.+\.(?:mat|m|npz)(?:\.gz)?):([\w.]+)", str(path)):
            path, variable = found[1], found[2]
    content = read_bytes(path)
    if not (wanted or form) and (rows := saved_rows(content, path)) and rows[0][1][0] == "source":
        edges = [(row[0], row[1]) for _, row in rows[1:]]
        return ParsedGraph(list({end: None for edge in edges for end in edge}), edges)
    shape = form if form in SHAPES else None
    kind = (None if shape else form) or formats.of_bytes(content, path)
    text = "" if kind in _BINARIES else decode(content, path)
    if kind is None:
        kind = formats.of_text(text, path)
        if (shape and kind != "typed") or (wanted and kind in ("adjacency", "konect")):
            kind = None
    if kind in _BINARIES:
        with _blaming(path, kind):
            return labelled(_BINARIES[kind](content, path, variable, shape), path)
    if kind == "typed":
        return from_table(arrays.typed(text, path, variable), wanted, shape)
    if kind is None or kind == "adjacency":
        if "adjacency" in (kind, shape):
            text = _without_colons(text)
        return from_table(parse_table(text, path), wanted, shape or kind)
    if kind not in _TEXTS:
        raise InputError(
            f"{path} is in the {kind} format, which is not read; save it as GraphML, or with one "
            f"link per row. If it is such a table, give {FORMAT} edges"
        )
    if wanted is not None:
        notice(f"{COLUMNS} is not used, because {path} is no table")
    with _blaming(path, kind):
        return labelled(_TEXTS[kind](text, path), path)


def _without_colons(text: str) -> str:
    """From "a: b, c" to "a b c"."""
    if not re.search(r"^\s*[^\s:,;#]+ ?:(\s|$)", text, re.MULTILINE):
        return text
    return re.sub(r":(?=\s|$)|[,\[\]]", " ", text)


@contextmanager
def _blaming(path: FilePath, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries' readers raise many kinds, for many kinds of damage
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        if isinstance(error, RecursionError):
            cause = "it is nested too deeply"
        title = _TITLES.get(kind, kind.upper())
        raise InputError(f"{path} is not valid {title}: {cause[:200]}") from None
