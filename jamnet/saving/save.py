"""Writes a run to a folder."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
import tomli_w

from jammer.budget import Budget
from jammer.builtin import STRATEGIES

from ..files.text import FilePath
from ..files.writing import Numeral, write_csv
from ..results.links import LinkResult
from ..results.result import Jam, Run, Sent, record_of
from ..results.trajectory import Exact, Sampled, controls, seconds
from ..scenarios.convert import BUDGET_KEYS
from ..scenarios.plugins import CUSTOM, is_builtin_protocol
from ..scenarios.scenario import jammers_of
from ..scenarios.values import per_link
from ..version import __version__
from .contents import FORMAT_VERSION, ORIGINALS, REPORT, SCENARIO, SUMMARY, TRAJECTORY, as_text
from .folder import Draft, replacing
from .originals import keep

TICK_SPLIT = 1 << 62
_MOST_STATES = 1_000_000  # cells of states.csv


def save(result: Run, folder: FilePath, overwrite: bool) -> str:
    """Returns the name of the report."""
    from ..report.page import page

    record = record_of(result)
    names, scale = record.topology.names, record.topology.scale

    def text(ticks: int) -> Numeral:
        return Numeral(scale.text(ticks))

    with replacing(folder, overwrite) as into:
        write_csv(into.file("graph.csv"), ["source", "target"], record.topology.link_names())
        write_csv(into.file("x0.csv"), ["node", "x"], zip(names, map(text, record.x0), strict=True))
        write_csv(into.file("jamming.csv"), Jam._fields, record.jams(text))
        columns = list(attrs.fields_dict(LinkResult))
        write_csv(into.file("links.csv"), columns, map(attrs.astuple, result.links))
        if record.messages is not None:
            write_csv(into.file("messages.csv"), Sent._fields, record.sent(text))
        _trajectory(result, into)
        into.file(SCENARIO).write_text(tomli_w.dumps(_scenario(result, into)), "utf-8")
        report, summary, originals = map(into.file, (REPORT, SUMMARY, ORIGINALS))
        report.write_text(page(result), "utf-8", "backslashreplace")
        about = {"format_version": FORMAT_VERSION, "jamnet": __version__, "files": into.names}
        about |= {"jammers": record.jammers, "exact_end": text(record.end), "ending": record.ending}
        summary.write_text(as_text(about | result.summary()), "utf-8")
        keep(originals, (summary.with_name(name) for name in into.names))
    return report.name


def _trajectory(result: Run, into: Draft) -> None:
    if (trajectory := record_of(result).trajectory) is None:
        return
    if isinstance(trajectory, Exact):
        link, source, target = controls(trajectory.codes)
        np.savez_compressed(
            into.file(TRAJECTORY),
            time=seconds(trajectory.ticks, trajectory.topology),
            tick_high=(trajectory.ticks // TICK_SPLIT).astype(np.int64),
            tick_low=(trajectory.ticks % TICK_SPLIT).astype(np.int64),
            link=link.astype(np.int32),
            source_control=source.astype(np.int8),
            target_control=target.astype(np.int8),
        )
    elif isinstance(trajectory, Sampled):
        np.savez_compressed(into.file(TRAJECTORY), time=trajectory.times, states=trajectory.states)
    count = max(2, min(501, _MOST_STATES // len(result.x_final)))
    times = np.unique(np.linspace(0, result.t_end, count))
    rows = np.column_stack([times, result.states(times)]).tolist()
    write_csv(into.file("states.csv"), ["time", *result.x_final], rows)


def _scenario(result: Run, into: Draft) -> dict[str, Any]:
    """The scenario without any code: what a user's strategy did stands in for the strategy."""
    scenario, record = result.scenario, record_of(result)
    links = record.topology.link_names()
    fields: dict[str, Any] = {name: into.file(f"{name}.csv").name for name in ("graph", "x0")}
    for name in ("eps", "seed", "until", "loss", "drift", "record", "messages"):
        if (value := getattr(scenario, name)) is not None:
            fields[name] = _plain(value)
    fields["protocol"] = scenario.protocol if is_builtin_protocol(scenario.protocol) else CUSTOM
    for name in ("latency", "jitter"):
        value = getattr(scenario, name)
        if isinstance(value, Mapping):
            delays = zip(links, per_link(value, 0, record.topology, name), strict=True)
            value = [[*pair, delay] for pair, delay in delays if delay]
        fields[name] = _plain(value)
    jammers = jammers_of(scenario)
    named = all(isinstance(j, str) and (j == "none" or j in STRATEGIES) for j in jammers)
    if named and record.jammers != ("live",):
        fields["jammer"] = [str(j) for j in jammers] if len(jammers) != 1 else str(jammers[0])
        if scenario.schedule is not None:
            fields["schedule"] = into.file("schedule.csv").name
            known = (r for r in scenario.schedule if record.topology.find(r[:2]) is not None)
            rows = ((str(r.source), str(r.target), *map(Numeral, r[2:4])) for r in known)
            write_csv(into.file("schedule.csv"), Jam._fields, rows)
        if scenario.params:
            fields["params"] = {k: _plain(v) for k, v in scenario.params.items() if v is not None}
    else:
        fields["schedule"] = into.file("jamming.csv").name
        fields["recorded_until"] = record.topology.scale.text(record.end)
    if isinstance(scenario.budget, Budget):
        fields["budget"] = {key: _plain(getattr(scenario.budget, key)) for key in BUDGET_KEYS}
    elif scenario.budget is not None:
        fields["budget"] = into.file("budgets.csv").name
        budgets = per_link(scenario.budget, None, record.topology, "budget")
        listed = [(*p, *attrs.astuple(b)) for p, b in zip(links, budgets, strict=True) if b]
        write_csv(into.file("budgets.csv"), ["source", "target", *BUDGET_KEYS], listed)
    return fields


def _plain(value: Any) -> Any:
    """As TOML can hold it, with every digit."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, bool | int | str) or (isinstance(value, float) and not math.isnan(value)):
        return value
    if isinstance(value, Fraction) or not hasattr(value, "__iter__"):
        return str(value)
    return [_plain(item) for item in value]
