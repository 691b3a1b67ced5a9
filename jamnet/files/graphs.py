"""Reads a network from a file: in the format that it announces, or else as a table."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable

import attrs

from channel.errors import InputError, suggest
from channel.notices import counted, notice, some

from . import arrays, formats, json_graphs, line_formats, markup, sources, typed_matrices
from .columns import Wanted
from .graph_tables import TABLE_FORMATS, from_table
from .objects import from_array
from .parsed_graph import ParsedGraph
from .readings import COLUMNS, FORMAT
from .spreadsheets import read_sheet
from .tables import parse_table
from .text import FilePath, decode, read_bytes
from .verbatim import saved_rows

_TEXTS: dict[str, Callable[[str, FilePath], ParsedGraph]] = {
    "graphml": markup.graphml,
    "gexf": markup.gexf,
    "gml": markup.gml,
    "json": json_graphs.from_json,
    "pajek": line_formats.pajek,
    "dimacs": line_formats.dimacs,
    "konect": line_formats.konect,
    "graph6": line_formats.graph6,
    "mtx": line_formats.matrix_market,
}
_BINARY = (*arrays.FORMATS, "xlsx")
FORMATS = (*TABLE_FORMATS, *_TEXTS, *_BINARY, "typed")


def read_graph(
    path: FilePath, wanted: Wanted | None = None, form: str | None = None
) -> ParsedGraph:
    if form is not None and form not in FORMATS:
        raise InputError(f"unknown graph format {form!r}; {suggest(str(form), FORMATS)}")
    path, part = sources.split_part(path)
    content = read_bytes(path)
    if not (wanted or form) and (rows := saved_rows(content, path)) and rows[0][1][0] == "source":
        edges = [(row[0], row[1]) for _, row in rows[1:]]
        return ParsedGraph(list({end: None for edge in edges for end in edge}), edges)
    parsed = _parse(content, path, part, wanted, form)
    _mention_spellings(path, parsed)
    return parsed


def _parse(
    content: bytes, path: FilePath, part: str | None, wanted: Wanted | None, form: str | None
) -> ParsedGraph:
    shape = form if form in TABLE_FORMATS else None
    kind = (None if shape else form) or formats.of_bytes(content, path)
    text = "" if kind in _BINARY else decode(content, path)
    if kind is None:
        kind = formats.of_text(text, path)
        if (shape and kind != "typed") or (wanted and kind in ("adjacency", "konect")):
            kind = None
    if kind in _BINARY:
        with formats.naming_damage(path, kind):
            if kind == "xlsx":
                table = read_sheet(content, path, part)
            else:
                array = arrays.load(content, path, kind, part, network=True)
                if wanted is None or array.ndim != 2 or array.shape[0] == array.shape[1]:
                    return _labelled(from_array(array, str(path), shape), path)
                table = sources.from_numbers(array, path)
        return from_table(table, wanted, shape)
    if kind == "typed":
        return from_table(typed_matrices.to_table(text, path, part, network=True), wanted, shape)
    if part is not None and kind != "json":
        raise InputError(f"{path} has no variables, sheets or keys, so it has no {part!r}")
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
    with formats.naming_damage(path, kind):
        if kind == "json":
            return _labelled(json_graphs.from_json(text, path, part), path)
        return _labelled(_TEXTS[kind](text, path), path)


def _mention_spellings(path: FilePath, parsed: ParsedGraph) -> None:
    """Say so if two names differ only in case, width, padding, or a final "." or ".0"."""
    seen: dict[str, str] = {}
    for name in map(str, parsed.nodes):
        loose = unicodedata.normalize("NFKC", name).casefold().strip()
        loose = loose.removesuffix(".0").removesuffix(".")
        if (other := seen.setdefault(loose, name)) != name:
            notice(f"{path}: {other!r} and {name!r} were taken for different nodes")
            return


def _without_colons(text: str) -> str:
    """From "a: b, c" to "a b c"."""
    if not re.search(r"^\s*[^\s:,;#]+ ?:(\s|$)", text, re.MULTILINE):
        return text
    return re.sub(r":(?=\s|$)|[,\[\]]", " ", text)


def _labelled(parsed: ParsedGraph, path: FilePath) -> ParsedGraph:
    """A node's label, or else its id. Nodes that share a label are told apart by their ids."""
    labels = {}
    for node in parsed.nodes:
        data = parsed.node_data.get(node, {})
        label = next((data[key] for key in ("label", "name") if data.get(key) is not None), "")
        labels[node] = str(label).strip() or str(node)
    uses = Counter(labels.values())
    if shared := sorted(label for label, count in uses.items() if count > 1):
        total = counted(sum(uses[label] for label in shared), "node")
        notice(f"{path}: {total} share a label ({some(shared)}), so their names end in their ids")
    names = {n: f"{label} ({n})" if uses[label] > 1 else label for n, label in labels.items()}
    if len(set(names.values())) < len(names):
        names = {node: repr(node) for node in names}
    return attrs.evolve(
        parsed,
        nodes=list(names.values()),
        edges=[(names[a], names[b]) for a, b in parsed.edges],
        node_data={names[node]: data for node, data in parsed.node_data.items()},
    )
