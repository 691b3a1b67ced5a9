"""Writes and reads the network and the nodes' starting values.

``space.json`` has what no table can hold: the ``Space``, the nodes' keys with their types, and
parameters that TOML would change.
"""

import itertools
import json
from typing import Any

from channel.notices import notice, some
from channel.ticks import number
from channel.topology import Topology, name_order

from ..files.storage import reading
from ..files.writing import Numeral, write_csv
from ..results.result import Result, history_of
from ..scenarios import saved_space, toml
from ..scenarios.assignment import has_agents
from ..scenarios.attributes import decoded, encoded
from .file_names import SPACE, SUMMARY, per_axis
from .originals import DisagreementError
from .plugin_names import has_tampered, takes_own_params
from .saved_files import SavedFiles
from .staging import Staging


def write_network(result: Result, params: dict[str, Any], into: Staging) -> dict[str, Any]:
    """Write the files, and return the scenario file's entries that point to them."""
    history = history_of(result)
    topology, dims = history.topology, history.dims
    graph, x0 = into.file("graph.csv"), into.file("x0.csv")
    write_csv(graph, ["source", "target"], topology.link_names())
    values = [Numeral(topology.scale.text(x)) for x in history.x0]
    rows = zip(topology.names, *(values[axis::dims] for axis in range(dims)), strict=True)
    write_csv(x0, ["node", *per_axis("x", dims)], rows)
    fields = {"graph": graph.name, "x0": x0.name} | ({"dims": dims} if dims > 1 else {})
    data = saved_space.to_data(history.space)
    shows_keys = (
        has_agents(result.scenario) or has_tampered(result) or history.verdict.has_invariant
    )
    if shows_keys and topology.nodes != topology.names:
        data["keys"] = [
            encoded(node if _survives_saving(node) else str(node)) for node in topology.nodes
        ]
    if params:
        data["params"] = encoded(params)
    if takes_own_params(result):
        _mention_losses(result, params)
    if data:
        fields[toml.SPACE] = (path := into.file(SPACE)).name
        path.write_text(json.dumps(data, allow_nan=False) + "\n", "utf-8")
    return fields


def _survives_saving(key: Any) -> bool:
    """True if a node's key can be saved and read back with the same name."""
    return not _has_objects(key) and str(decoded(encoded(key))) == str(key)


def _has_objects(value: Any) -> bool:
    if isinstance(value, dict):
        return _has_objects([*value.items()])
    if isinstance(value, list | tuple | set | frozenset):
        return hasattr(value, "_fields") or any(map(_has_objects, value))
    return isinstance(encoded(value), str) and not isinstance(value, str)


def _mention_losses(result: Result, params: dict[str, Any]) -> None:
    history = history_of(result)
    lost = ["the nodes' keys"] * (not all(map(_survives_saving, history.topology.nodes)))
    lost += [f"the parameter {key!r}" for key, value in params.items() if _has_objects(value)]
    owned = (item for data in history.space.node_data.values() for item in data.items())
    lost += sorted({f"the attribute {key!r}" for key, value in owned if _has_objects(value)})
    if lost:
        notice(f"objects are saved only as text, so a replay's agents will miss {some(lost)}")


def read_network(saved: SavedFiles, results: dict[str, Any]) -> dict[str, Any]:
    """The scenario's fields for the network. ``results`` are the fields of the summary."""
    with reading(saved.path("graph.csv")) as path:
        links = [(source, target) for source, target in saved.rows("graph.csv")]
        listed = [(link.source, link.target) for link in results["links"]]
        if sorted(map(sorted, links)) != sorted(map(sorted, listed)):
            raise DisagreementError(f"{path} has other links than {SUMMARY}")
        if list(results["x_final"]) != sorted({*itertools.chain(*links)}, key=name_order):
            raise DisagreementError(f"{path} has other nodes than {SUMMARY}")
    with reading(saved.path("x0.csv")):
        x0 = {}
        for node, *cells in saved.rows("x0.csv"):
            first, *others = (number(f"the value of {node}", cell) for cell in cells)
            if others and saved.version == 1:
                raise ValueError(f"node {node} has {len(cells)} values")
            x0[node] = (first, *others) if others else first
    if saved.version == 1 or not saved.has(SPACE):
        return {"graph": links, "x0": x0}
    with reading(saved.path(SPACE)):
        data = json.loads(saved.data(SPACE))
        return saved_space.saved_fields(data, Topology(x0, links, 1)) | {"x0": x0}
