"""Writes and reads ``summary.json``: a result's fields, and the small parts of its history."""

import functools
import math
import types
import typing
from collections.abc import Mapping
from typing import Any, Literal

import attrs
import numpy as np

from channel.topology import Topology

from ..results.attack import Attack, Outcome
from ..results.links import LinkResult
from ..results.result import SUMMARY, History, Result, history_of
from ..verdict.causes import Cause
from ..verdict.record import CriterionName, Verdict
from .file_names import FORMAT_VERSION

_NAMES_OF_LINKS = ("weakest", "stuck", "beyond_phi")


def about(result: Result) -> dict[str, Any]:
    """What the summary holds besides the result's fields."""
    history = history_of(result)
    names = history.topology.names
    data: dict[str, Any] = {"jammers": history.jammers, "verdict": _verdict_data(history)}
    data["python"] = history.python
    data["exact_end"] = history.topology.scale.text(history.end)
    data["signals"] = list(history.signals)
    data["plant"] = history.plant
    # As text, because JSON's null stands for an infinity of either sign, and for no residual.
    data["exact_metrics"] = {name: str(float(value)) for name, value in result.metrics.items()}
    data["exact_residual"] = None if result.residual is None else str(float(result.residual))
    data["exact_margin"] = None if result.margin is None else str(float(result.margin))
    if history.first_format not in (None, FORMAT_VERSION):
        data["first_format"] = history.first_format
    if history.attack:
        data["attack"] = _record_data(history.attack)
    if history.unjammed:
        data["unjammed"] = _record_data(history.unjammed)
    if history.agents:
        data["agent"], parts = history.agents
        data["roles"] = {names[i]: name for i, name in parts.items() if i not in history.faulty}
        data["faulty"] = {names[i]: name for i, name in parts.items() if i in history.faulty}
    if history.touched:
        data["touched"] = True
    if history.is_live:
        data["live"] = True
    return data


def history_fields_of(summary: Mapping[str, Any], topology: Topology) -> dict[str, Any]:
    """The fields of a ``History``, from what ``about`` wrote into the summary."""
    fields = {
        "jammers": tuple(map(str, summary["jammers"])),
        "verdict": _verdict(summary, topology),
        "end": topology.scale.ticks(summary["exact_end"]),
        "python": str(summary.get("python", "")),
        "plant": _checked(str | None, summary.get("plant"), "plant"),
        "touched": bool(summary.get("touched")),
        "is_live": bool(summary.get("live")),
        "first_format": _checked(
            int, summary.get("first_format", summary["format_version"]), "first_format"
        ),
    }
    if "attack" in summary:
        fields["attack"] = _record(Attack, summary["attack"])
    if "unjammed" in summary:
        fields["unjammed"] = _record(Outcome, summary["unjammed"])
    if "agent" in summary:
        index = {name: i for i, name in enumerate(topology.names)}
        parts = {index[n]: str(name) for n, name in (summary["roles"] | summary["faulty"]).items()}
        fields["agents"] = str(summary["agent"]), dict(sorted(parts.items()))
        fields["faulty"] = frozenset(index[node] for node in summary["faulty"])
    return fields


def _record_data(record: Attack | Outcome) -> dict[str, Any]:
    """A record as strict JSON. A number that is not finite becomes text."""

    def plain(_: object, __: object, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    return attrs.asdict(record, value_serializer=plain)


def _record(kind: Any, data: Mapping[str, Any]) -> Any:
    """The ``Attack`` or ``Outcome`` that ``_record_data`` wrote."""
    fields = {}
    for name, value in data.items():
        declared: Any = attrs.fields_dict(kind)[name].type
        if isinstance(value, dict) and Outcome in _alternatives(declared):
            fields[name] = _record(Outcome, value)
        elif isinstance(value, str) and float in _alternatives(declared):
            fields[name] = float(value)
        else:
            fields[name] = _checked(declared, value, name)
    return kind(**fields)


def _verdict_data(history: History) -> dict[str, Any]:
    """The parts of the verdict that are not among the result's own fields."""
    verdict = history.verdict
    tick = verdict.margin_tick
    return {
        "criterion": verdict.criterion,
        "cause": verdict.cause.name.lower(),
        "figures": dict(verdict.figures),
        "sent_by_t_star": verdict.sent_by_t_star,
        "invariant": verdict.invariant,
        "margin_time": None if tick is None else history.topology.scale.text(tick),
    }


def _verdict(summary: Mapping[str, Any], topology: Topology) -> Verdict:
    data = summary.get("verdict") or _verdict_of_old_format(summary)
    t_star = summary["t_star"]
    cause = Cause[data["cause"].upper()]
    figures = dict(data["figures"])
    margin_time = data.get("margin_time")
    cause.value.format(nodes="", mean="", cutters="", end=0, t_star=t_star, **figures)  # may raise
    return Verdict(
        criterion=_checked(CriterionName, data["criterion"], "criterion"),
        stop=summary["stop"],
        cause=cause,
        t_star=None if t_star is None else topology.scale.ticks(t_star),
        sent_by_t_star=_checked(int | None, data.get("sent_by_t_star"), "sent_by_t_star"),
        stuck=tuple(topology.link(tuple(ends)) for ends in summary["stuck"]),
        figures=figures,
        invariant=_checked(str | None, data.get("invariant"), "invariant"),
        margin=_exact(summary, "margin"),
        margin_tick=None if margin_time is None else topology.scale.ticks(margin_time),
    )


def _exact(summary: Mapping[str, Any], name: str) -> float | None:
    text = summary.get(f"exact_{name}")
    return None if text is None else float(text)


def _verdict_of_old_format(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The verdict of a run in format 1 or 2, which save no cause, worked out from its stop."""
    agents, stop = "agent" in summary, summary["stop"]
    parts = "parts_agreed" if agents else "parts_at_rest"
    parts = "parts_unsettled" if summary["t_star"] is None else parts
    cause = {"converged": "agreed", "partitioned": parts, "time-limit": "as_saved"}.get(stop, stop)
    words = summary.get("ending") or f"The nodes had not converged at t = {summary['t_end']:.6g} s."
    figures = {"words": words} if cause == "as_saved" else {}
    return {"criterion": "agreement" if agents else "rest", "cause": cause, "figures": figures}


def fields_of(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a ``Result``. Raises ValueError or KeyError. Absent ones keep any default."""
    own = ("links", "x_final", "metrics", "notices", *_NAMES_OF_LINKS)
    fields = _scalars(Result, summary, [name for name in SUMMARY if name not in own])
    for name in _NAMES_OF_LINKS:
        fields[name] = tuple(
            (_checked(str, a, name), _checked(str, b, name)) for a, b in summary[name]
        )
    fields["x_final"] = {
        node: [_checked(float, v, "x_final") for v in x]
        if type(x) is list
        else _checked(float, x, "x_final")
        for node, x in summary["x_final"].items()
    }
    fields["metrics"] = {name: float(x) for name, x in summary.get("exact_metrics", {}).items()}
    fields["residual"] = _exact(summary, "residual")
    fields["margin"] = _exact(summary, "margin")
    fields["notices"] = tuple(_checked(str, text, "notices") for text in summary.get("notices", ()))
    names = list(attrs.fields_dict(LinkResult))
    fields["links"] = tuple(LinkResult(**_scalars(LinkResult, k, names)) for k in summary["links"])
    if fields["t_star"] is None and fields["stop"] == "converged":
        raise ValueError("t_star is null, though the run converged")
    return fields


def _scalars(owner: Any, given: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    declared = attrs.fields_dict(owner)
    return {
        name: _checked(declared[name].type, given[name], name)
        for name in names
        if name in given or declared[name].default is attrs.NOTHING
    }


def _checked(kind: Any, value: Any, name: str) -> Any:
    """A value from JSON, checked against the type ``kind``. For a float, null is infinity."""
    if type(value) is kind and value == value:
        return value
    kinds = _alternatives(kind)
    if value is None and types.NoneType not in kinds and float in kinds:
        return math.inf
    if type(value) is int and float in kinds:
        return float(value)
    if (type(value) in kinds and value == value) or (type(value) is str and value in kinds):
        return value
    if type(value) is list and list[float] in kinds:
        return [_checked(float, item, name) for item in value]
    raise ValueError(f"{name} cannot be {value!r:.40}")


@functools.cache
def _alternatives(kind: Any) -> tuple[Any, ...]:
    several = typing.get_origin(kind) in (Literal, typing.Union, types.UnionType)
    return typing.get_args(kind) if several else (kind,)
