"""Opens a saved run. It reads only data, from files with fixed names in the folder itself."""

import json
import math
import tomllib
from pathlib import Path
from typing import Any, cast

import attrs
import numpy as np

from agents.rules import RULES
from channel.errors import InputError
from channel.messages import Fate, Message
from channel.ticks import number
from channel.topology import Topology
from jammer.budget import Budget
from jammer.builtin import STRATEGIES
from jammer.schedule import Row, signals
from jammer.signal import Signal

from ..files.storage import check_version, reading
from ..files.text import FilePath
from ..files.writing import read_csv
from ..results import result as results
from ..results.links import LinkResult
from ..results.result import Record, Run
from ..results.trajectory import IDLE, Exact, Sampled, Trajectory
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import Scenario
from ..scenarios.toml import per_link_rows
from ..scenarios.values import starting_values, topology_of
from .folder import FORMAT_VERSION, SUMMARY
from .save import TICK_SPLIT

_PLAIN_FIELDS = ("eps", "seed", "until", "loss", "drift", "record", "messages", "params")


def read_run(folder: FilePath) -> Run:
    folder = Path(folder).expanduser()
    if not (folder / SUMMARY).is_file():
        cause = f"it has no {SUMMARY}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a saved run: {cause}")
    with reading(folder / SUMMARY) as path:
        summary = json.loads(path.read_bytes())
        check_version(summary["format_version"], FORMAT_VERSION, folder)
    scenario = _scenario(folder)
    topology = topology_of(scenario)
    with reading(folder / "x0.csv"):
        x0 = starting_values(scenario, topology)
    with reading(folder / SUMMARY):
        end = topology.scale.ticks(summary["exact_end"])
        fields, jammers = _fields(summary, topology), tuple(map(str, summary["jammers"]))
    jams = signals(read_jams(folder / "jamming.csv"), topology)
    record = Record(
        topology=topology,
        x0=x0,
        end=end,
        signals=[jams.get(link) or Signal() for link in range(len(topology.pairs))],
        trajectory=_trajectory(folder, topology, x0, end) if scenario.record else None,
        messages=_messages(folder, topology) if scenario.messages else None,
        jammers=jammers,
    )
    return Run(**fields, scenario=scenario, record=record)


def _body(path: Path) -> list[list[str]]:
    return list(read_csv(path))[1:]


def read_jams(path: Path) -> list[Row]:
    with reading(path):
        rows = enumerate(_body(path), 2)
        return [Row(a, b, start, end, f"{path}, line {i}") for i, (a, b, start, end) in rows]


def _scenario(folder: Path) -> Scenario:
    with reading(folder / "graph.csv") as path:
        graph = [(source, target) for source, target in _body(path)]
    with reading(folder / "x0.csv") as path:
        x0 = {node: number(f"the value of {node}", x) for node, x in _body(path)}
    with reading(folder / "scenario.toml") as path:
        saved = tomllib.loads(path.read_text("utf-8"))
        fields = {name: saved[name] for name in _PLAIN_FIELDS if name in saved}
        jammer = saved.get("jammer", "none")
        for name in [jammer] if isinstance(jammer, str) else jammer:
            _only(name, ["none", *STRATEGIES], "jammer")
        fields["protocol"] = _only(saved["protocol"], [CUSTOM, *RULES], "protocol")
        for name in ("latency", "jitter"):
            value = saved[name]
            fields[name] = per_link_rows(value, name) if isinstance(value, list) else value
        if "schedule" in saved:
            file = _only(saved["schedule"], ["schedule.csv", "jamming.csv"], "schedule")
            fields["schedule"] = read_jams(folder / file)
        if isinstance(budget := saved.get("budget"), str):
            with reading(folder / _only(budget, ["budgets.csv"], "budget")) as table:
                fields["budget"] = {(a, b): Budget(*terms) for a, b, *terms in _body(table)}
        elif budget is not None:
            fields["budget"] = Budget(**budget)
        return Scenario(graph=graph, x0=x0, jammer=jammer, **fields)


def _only(value: str, allowed: list[str], name: str) -> str:
    if value not in allowed:
        raise ValueError(f"a saved run's {name} cannot be {value!r}")
    return value


def _fields(summary: dict[str, Any], topology: Topology) -> dict[str, Any]:
    def figure(value: Any) -> Any:
        return math.inf if value is None else value

    fields = {name: figure(summary[name]) for name in results.SUMMARY if name != "sent"}
    fields["sent"] = summary.get("sent")
    fields["t_star"] = summary["t_star"]
    for name in ("weakest", "stuck", "beyond_phi"):
        fields[name] = tuple((a, b) for a, b in summary[name])
    names = attrs.fields_dict(LinkResult)
    fields["links"] = tuple(LinkResult(*(figure(k[n]) for n in names)) for k in summary["links"])
    listed = [(link.source, link.target) for link in fields["links"]]
    if list(fields["x_final"]) != topology.names or listed != list(topology.links):
        raise ValueError("its nodes and links are not those of graph.csv")
    return fields


def _trajectory(folder: Path, topology: Topology, x0: list[int], end: int) -> Trajectory:
    with (
        reading(folder / "trajectory.npz") as path,
        path.open("rb") as file,
        np.load(file, allow_pickle=False) as arrays,
    ):
        if "states" in arrays:
            return Sampled(arrays["time"], arrays["states"].reshape(len(arrays["time"]), len(x0)))
        ticks, high = arrays["tick_low"], arrays["tick_high"]
        if high.any():
            ticks = high.astype(object) * TICK_SPLIT + ticks.astype(object)
        link = arrays["link"].astype(np.int64)
        new = 3 * arrays["source_control"].astype(np.int64) + arrays["target_control"] + IDLE
        if len(link) and not 0 <= link.min() <= link.max() < len(topology.pairs):
            raise ValueError("it names a link that graph.csv does not have")
        order, old = np.argsort(link, kind="stable"), np.full(len(link), IDLE)
        follows = link[order[1:]] == link[order[:-1]]
        old[order[1:][follows]] = new[order[:-1][follows]]
        return Exact(topology, x0, end, ticks, 81 * link + 9 * old + new)


def _messages(folder: Path, topology: Topology) -> list[Message]:
    messages = []
    with reading(folder / "messages.csv") as path:
        for sender, receiver, serial, answers, *numbers, fate in _body(path):
            link = topology.link((sender, receiver))
            side = topology.links[link].index(sender)
            state, sent, arrives = topology.scale.many(numbers)
            request = int(answers) if answers else None
            messages.append(
                Message(link, side, int(serial), request, state, sent, arrives, cast("Fate", fate))
            )
    return messages
