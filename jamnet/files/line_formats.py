"""Graph formats with a record on each line: Pajek, DIMACS, KONECT, graph6 and Matrix Market.

networkx's reader of Pajek merges nodes with one label, and takes ``*Arcs`` after ``*Edges`` for
edges, so it is not used.
"""

import io
import re
from typing import Any

import attrs
import networkx as nx

from channel.errors import InputError
from channel.notices import notice

from .graph_tables import from_table
from .objects import from_networkx, from_square
from .parsed_graph import MOST_LINKS, Data, ParsedGraph, check_size, from_links
from .tables import parse_table, to_number
from .text import FilePath

_Link = tuple[int, int, Data, bool]
_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"(?!\S)|"([^"]*)"|(\S+)')
_LABEL_WITH_QUOTES = re.compile(r'\s*(\d+)\s+"(.*?)"(\s+[-\d.]+\s+[-\d.].*|\s*)')
_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def pajek(text: str, path: FilePath) -> ParsedGraph:
    nodes: dict[int, dict[str, Any]] = {}
    links: list[_Link] = []
    section, row, promised = "", 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = _words(line)
        if not words or line.lstrip().startswith(("%", "#")):
            continue
        try:
            if line.lstrip().startswith("*"):
                _check_count(promised, row, "rows")
                section, row, promised = words[0].lower(), 0, 0
                if section == "*matrix":
                    promised = len(nodes)
                elif section in ("*edges", "*arcs") and "".join(words[1:2]).isdecimal():
                    promised = int(words[1])
                if section == "*vertices" and not nodes:
                    check_size(str(path), int(words[1]), 0)
                    nodes = {i: {} for i in range(1, int(words[1]) + 1)}
                elif section in ("*partition", "*vector", "*permutation", "*cluster"):
                    notice(f"{path}: from line {number} on it holds no links, and was not read")
                    break
                elif section not in _SECTIONS and (section != "*network" or nodes):
                    raise ValueError(f"{words[0]} does not belong in a file of one network")
            elif section == "*vertices":
                nodes[_vertex(words[0], nodes)] = _described(words[1:])
            else:
                row += 1
                links += _pajek_links(section, words, row, nodes)
        except InputError:
            raise
        except (ValueError, IndexError) as error:
            cause = "it is cut short" if isinstance(error, IndexError) else error
            raise ValueError(f"line {number}: {cause}") from None
    _check_count(promised, row, "rows")
    return from_links(nodes, links)


def _words(line: str) -> list[str]:
    r"""In quotes, \" and \\ are escapes. networkx before 3.7 leaves a label's own quotes bare."""
    parts = _WORD.findall(line)
    words = [re.sub(r'\\(["\\])', r"\1", quoted) or raw or bare for quoted, raw, bare in parts]
    if '"' in "".join(bare for *_, bare in parts) and (found := _LABEL_WITH_QUOTES.fullmatch(line)):
        if to_number("".join(words[2:3])) is None:
            return [found[1], found[2], *found[3].split()]
    return words


def _check_count(promised: int, found: int, noun: str) -> None:
    if found < promised:
        raise ValueError(f"it promises {promised:,} {noun}, but has {found:,}; is it cut short?")


def _vertex(word: str, nodes: dict[int, Any]) -> int:
    if not word.isdecimal() or int(word) not in nodes:
        raise ValueError(f"{word!r} is not among the nodes 1 to {len(nodes)}")
    return int(word)


def _described(words: list[str]) -> dict[str, Any]:
    data: dict[str, Any] = {"label": words[0]} if words else {}
    if len(place := [n for n in map(to_number, words[1:3]) if n is not None]) == 2:
        data |= {"x": float(place[0]), "y": float(place[1])}
    return data


def _pajek_links(section: str, words: list[str], row: int, nodes: dict[int, Any]) -> list[_Link]:
    if section == "*matrix":
        if len(words) != len(nodes) or row > len(nodes):
            raise ValueError(f"the matrix needs {len(nodes)} rows of as many numbers")
        return [(row, j, {"weight": w}, True) for j, w in enumerate(map(float, words), 1) if w]
    source, one_way = _vertex(words[0], nodes), section.startswith("*arcs")
    if section.endswith("list"):
        return [(source, _vertex(word, nodes), {}, one_way) for word in words[1:]]
    return [(source, _vertex(words[1], nodes), _weight(words[2:]), one_way)]


def _weight(words: list[str]) -> Data:
    return {"weight": float(n)} if words and (n := to_number(words[0])) is not None else {}


def dimacs(text: str, path: FilePath) -> ParsedGraph:
    nodes: dict[int, Data] = {}
    links: list[_Link] = []
    promised = 0
    for number, line in enumerate(text.split("\n"), 1):
        match line.split():
            case ["p", _, count, total] if not nodes:
                promised = int(total) if total.isdecimal() else 0
                check_size(str(path), int(count), 0)
                nodes = {i: {} for i in range(1, int(count) + 1)}
            case ["e" | "a" as kind, a, b, *more]:
                links.append((_vertex(a, nodes), _vertex(b, nodes), _weight(more), kind == "a"))
            case [kind, *_] if kind not in ("c", "n"):
                raise ValueError(f"line {number} is neither a comment, a node nor an edge")
    if promised == 2 * len(links):
        notice(f"{path} promises {promised:,} edges, so it was taken to count each at both ends")
    else:
        _check_count(promised, len(links), "edges")
    return from_links(nodes, links)


def konect(text: str, path: FilePath) -> ParsedGraph:
    kind = text.split(None, 2)[1].lower()
    found = from_table(parse_table(text, path), "1,2", "directed" if kind == "asym" else "edges")
    if counts := re.match(r"\s*%.*\n% (\d+) \d+ \d+ *\n", text):
        _check_count(int(counts[1]), len(found.edges), "edges")
    if kind != "bip":
        return found
    notice(f"{path} is a bipartite KONECT file, so its nodes are named L1, L2, … and R1, R2, …")
    edges = [(f"L{a}", f"R{b}") for a, b in found.edges]
    return attrs.evolve(found, nodes=list({n: 0 for e in edges for n in e}), edges=edges, hint="")


def graph6(text: str, path: FilePath) -> ParsedGraph:
    if len(lines := text.split()) != 1:
        raise ValueError(f"it holds {len(lines):,} graphs, but a network is one")
    code = re.sub(r"^>>\w+<<", "", lines[0]).encode()
    if code.lstrip(b":").startswith(b"~~"):
        raise ValueError("it has over 258,047 nodes; give one link per row")
    read: Any = nx.from_sparse6_bytes if code[:1] == b":" else nx.from_graph6_bytes
    return from_networkx(read(code))


def matrix_market(text: str, path: FilePath) -> ParsedGraph:
    from scipy.io import mminfo, mmread

    banner, *rest = text.strip().split("\n")
    rows = [line.strip() for line in rest if line.strip() and not line.lstrip().startswith("%")]
    words = re.sub(r"(?i)^%+\s*MatrixMarket", "", banner).lower().split()
    data = "\n".join([" ".join(["%%MatrixMarket", *words]), *rows, ""]).encode()
    height, width, entries, layout, field, symmetry = mminfo(io.BytesIO(data))
    if height != width:
        raise InputError(f"{path} has {height:,} rows and {width:,} columns, so it is no network")
    check_size(str(path), height, (entries - height) // 2 if entries > 2 * MOST_LINKS else 0)
    if layout == "array" and symmetry != "general":  # it holds only the lower triangle
        entries = height * (height - 1 if symmetry == "skew-symmetric" else height + 1) // 2
    _check_count(entries, len(rows) - 1, "entries")
    cells = 2 * (layout == "coordinate") + (field != "pattern")
    for row in rows[1:]:
        if len(row.split()) < cells:
            raise ValueError(f"the row {row[:60]!r} is cut short")
    for row in rows:
        if not re.fullmatch(r"[-+.\deE\s]+", row):
            raise ValueError(f"{row[:60]!r} is not a row of finite numbers")
    return from_square(mmread(io.BytesIO(data)), str(path), range(1, height + 1))
