"""Opens a saved run. It reads only data, from files with fixed names in the folder itself."""

import itertools
import tomllib
from typing import Any, cast

import numpy as np

from agents.rules import RULES
from channel.messages import Fate, Message
from channel.ticks import number
from channel.topology import Topology, name_order
from jammer.budget import Budget
from jammer.builtin import STRATEGIES
from jammer.schedule import Row, signals
from jammer.signal import Signal

from ..files.storage import reading
from ..files.text import FilePath
from ..results.result import Record, Run
from ..results.trajectory import IDLE, Exact, Sampled, Trajectory
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import Scenario
from ..scenarios.toml import per_link_rows
from ..scenarios.values import delays, ground_of
from .agreement import check_agreement
from .contents import SCENARIO, SUMMARY, TRAJECTORY, usual_name
from .originals import DisagreementError, Saved
from .save import TICK_SPLIT
from .summary import fields_of

_PLAIN_FIELDS = ("eps", "seed", "until", "loss", "drift", "record", "messages", "params")


def read_run(folder: FilePath) -> Run:
    saved = Saved(folder)
    summary = saved.summary
    with reading(saved.path(SUMMARY)):
        fields, jammers = fields_of(summary), tuple(map(str, summary["jammers"]))
    scenario = _scenario(saved, fields)
    with reading(saved.path("x0.csv")):
        topology, space, dims, x0 = ground_of(scenario)
    with reading(saved.path(SUMMARY)):
        end = topology.scale.ticks(summary["exact_end"])
    jams = signals(_jams(saved, "jamming.csv"), topology)
    record = Record(
        topology=topology,
        x0=x0,
        end=end,
        signals=[jams.get(link) or Signal() for link in range(len(topology.pairs))],
        trajectory=_trajectory(saved, topology, x0, end) if scenario.record else None,
        messages=_messages(saved, topology) if scenario.messages else None,
        jammers=jammers,
        space=space,
        dims=dims,
        ending=str(summary.get("ending", "")),
    )
    if saved.version > 1:
        return Run(**fields, scenario=scenario, record=record)
    fields["sent"] = _sent(fields["attempts"], scenario, record)
    run = Run(**fields, scenario=scenario, record=record)
    check_agreement(run, saved)
    return run


def _sent(attempts: int, scenario: Scenario, record: Record) -> int | None:
    """Format 1 does not say, but it can often be known."""
    delayed = any(any(delays(d, record.topology, "")) for d in (scenario.latency, scenario.jitter))
    if scenario.protocol != CUSTOM and not delayed and not scenario.drift:
        return 2 * attempts
    return None if record.messages is None else len(record.messages)


def _jams(saved: Saved, name: str) -> list[Row]:
    with reading(saved.path(name)) as path:
        rows = enumerate(saved.rows(name), 2)
        return [Row(a, b, start, end, f"{path}, line {i}") for i, (a, b, start, end) in rows]


def _scenario(saved: Saved, results: dict[str, Any]) -> Scenario:
    with reading(saved.path("graph.csv")) as path:
        graph = [(source, target) for source, target in saved.rows("graph.csv")]
        listed = [(link.source, link.target) for link in results["links"]]
        if sorted(map(sorted, graph)) != sorted(map(sorted, listed)):
            raise DisagreementError(f"{path} has other links than {SUMMARY}")
        if list(results["x_final"]) != sorted({*itertools.chain(*graph)}, key=name_order):
            raise DisagreementError(f"{path} has other nodes than {SUMMARY}")
    with reading(saved.path("x0.csv")):
        x0 = {node: number(f"the value of {node}", x) for node, x in saved.rows("x0.csv")}
    with reading(saved.path(SCENARIO)):
        filed = tomllib.loads(saved.data(SCENARIO).decode("utf-8-sig"))
        fields = {name: filed[name] for name in _PLAIN_FIELDS if name in filed}
        jammer = filed.get("jammer", "none")
        for name in [jammer] if isinstance(jammer, str) else jammer:
            _only(name, ["none", *STRATEGIES], "jammer")
        fields["protocol"] = _only(filed["protocol"], [CUSTOM, *RULES], "protocol")
        for name in ("latency", "jitter"):
            value = filed[name]
            fields[name] = per_link_rows(value, name) if isinstance(value, list) else value
        if "schedule" in filed:
            file = _only(usual_name(filed["schedule"]), ["schedule.csv", "jamming.csv"], "schedule")
            fields["schedule"] = _jams(saved, file)
        if isinstance(budget := filed.get("budget"), str):
            with reading(saved.path(file := _only(usual_name(budget), ["budgets.csv"], "budget"))):
                fields["budget"] = {(a, b): Budget(*terms) for a, b, *terms in saved.rows(file)}
        elif budget is not None:
            fields["budget"] = Budget(**budget)
        return Scenario(graph=graph, x0=x0, jammer=jammer, **fields)


def _only(value: str, allowed: list[str], name: str) -> str:
    if value not in allowed:
        raise ValueError(f"a saved run's {name} cannot be {value!r}")
    return value


def _trajectory(saved: Saved, topology: Topology, x0: list[int], end: int) -> Trajectory:
    with (
        reading(saved.path(TRAJECTORY)) as path,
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


def _messages(saved: Saved, topology: Topology) -> list[Message]:
    messages = []
    with reading(saved.path("messages.csv")):
        for sender, receiver, serial, answers, *numbers, fate in saved.rows("messages.csv"):
            link = topology.link((sender, receiver))
            side = topology.links[link].index(sender)
            state, sent, arrives = topology.scale.many(numbers)
            request = int(float(answers)) if answers else None
            messages.append(
                Message(link, side, int(serial), request, state, sent, arrives, cast("Fate", fate))
            )
    return messages
