"""Which format a file announces, by its first bytes, its banner, its root or its suffix."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath

from channel.errors import InputError

from .cells import COMMENT, TUPLE_ROW
from .text import FilePath

_MARKS = {b"\x93NUMPY": "npy", b"MATLAB 5.0": "mat"}
_BANNERS = {
    "mtx": r"%+\s*MatrixMarket",
    "konect": r"% (sym|asym|bip) \w+ *\n",
    "adjacency": r"#.*\n# GMT \w{3} \w{3} ",  # as networkx writes it
    "graph6": r">>(graph|sparse)6<<",
    "LEDA": r"LEDA\.GRAPH",
}
_STARTS = {  # after any comments
    "json": r'\{\s*["}]|\[\s*(\{|\[\s*")',
    "Graphviz DOT": r'(/\*[^*]*\*/\s*)?(strict\s+)?(di)?graph\s*("[^"\n]*"|\w+)?\s*\{(?![\'}])',
    "gml": r"(?m:(.*\n)*?\s*graph\s*\[)",
    "pajek": r"\*(vertices\s+\d|network\b)",
    "dimacs": r"(c( .*)?\n\s*)*p +(edges?|col|sp) +\d+ +\d+",
    "UCINET DL": r"dl[\s,]+n\s*=",
    "GDF": r"nodedef>",
    "typed": r"(.*\n)*?[ \t]*[\w.]+\s*=\s*([\w.]+\(\s*)?\[|([\w.]+\()?[\[(][\s\[(]*[-\d.]+[\s,;]",
}
_SUFFIXES = {".graphml": "graphml", ".xml": "graphml", ".gml": "gml", ".json": "json"}
_SUFFIXES |= {".gexf": "gexf", ".adjlist": "adjacency", ".npy": "npy", ".npz": "npz"}
_SUFFIXES |= {".g6": "graph6", ".s6": "graph6", ".dot": "Graphviz DOT", ".gv": "Graphviz DOT"}
_SUFFIXES |= dict.fromkeys((".pkl", ".pickle", ".gpickle"), "pickle")
_SUFFIXES |= {".metis": "METIS", ".tgf": "TGF"}


def suffix_of(path: FilePath) -> str:
    return PurePath(re.sub(r"\.(gz|bz2|xz)$", "", str(path).lower())).suffix


def of_bytes(data: bytes, path: FilePath) -> str | None:
    """The binary format that the file is in, or None."""
    if data.startswith(b"PK") and suffix_of(path) == ".npz":
        return "npz"
    if data.startswith(b"PK\3\4") and b"xl/workbook.xml" in data:
        return "xlsx"
    if suffix_of(path) == ".mat" and data[:20].count(0) > 12:  # version 4 has no banner
        return "mat"
    return next((form for mark, form in _MARKS.items() if data.startswith(mark)), None)


def of_text(text: str, path: FilePath) -> str | None:
    """The text format that the content or else the suffix announces. None for a plain table."""
    return of_content(text, path) or _SUFFIXES.get(suffix_of(path))


def of_content(text: str, path: FilePath) -> str | None:
    head = text[:20_000].lstrip()
    if head.startswith("<") and re.search(r"<(\?xml|graphml|gexf|!DOCTYPE|html)", head, re.I):
        root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"<!--.*?(-->|$)", "", head, flags=re.DOTALL))
        if root and root[1] not in ("graphml", "gexf"):
            raise InputError(f"{path} is XML with the root <{root[1][:40]}>, not GraphML or GEXF")
        return root[1] if root else "graphml"
    rows = [line[:500] for line in head.split("\n") if line.strip() and not COMMENT.match(line)]
    body = "\n".join(rows[:200]).lstrip()
    for patterns, where in ((_BANNERS, head), (_STARTS, body)):
        for form, pattern in patterns.items():
            if re.match(pattern, where, re.IGNORECASE) and not TUPLE_ROW.match(where):
                return form
    if len(rows) == 1 and re.fullmatch(r"([-\d.]+[ ,]+[-\d., ]+;\s*)+[-\d., ;]+", body):
        return "typed"
    if len(rows) > 1 and all(re.match(r"\s*[^\s:,;]+ ?:(\s|$)", row) for row in rows):
        return "adjacency"
    return None


def title(kind: str) -> str:
    """A format's name in messages."""
    return {"mtx": "Matrix Market", "pajek": "Pajek"}.get(kind, kind.upper())


@contextmanager
def naming_damage(path: FilePath, kind: str, verdict: str = "") -> Iterator[None]:
    """Turn whatever a reader raises on a damaged file into one message."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        if isinstance(error, RecursionError):
            cause = "it is nested too deeply"
        verdict = verdict or f"not valid {title(kind)}"
        raise InputError(f"{path} is {verdict}: {cause[:200]}") from None
