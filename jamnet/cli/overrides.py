"""What --vary lists, and what a flag overrides in a scenario file besides the key of its name."""

from typing import Any

from channel.notices import notice
from channel.ticks import number

from ..attacks.options import Options
from ..scenarios.field_checks import budget_terms
from ..scenarios.saved_space import SavedPlaces
from ..scenarios.scenario import FIELDS
from ..scenarios.toml import RECORDED
from ..sweeps.targets import ATTACK, STUDY_FIELDS
from .flags import Flags
from .parameters import still_owned

SHAPE = {"nodes", "degree", "topology", "reach"}  # the fields that describe a generated network


def split_values(text: str) -> list[str]:
    """The values of one --vary. A list, such as the matrix ``[[1,2],[3,4]]``, is one value."""
    values: list[str] = []
    for part in text.split(","):
        if values and _is_open_list(values[-1]):
            values[-1] += f",{part}"
        else:
            values.append(part)
    return text.split(",") if _is_open_list(values[-1]) else values


def _is_open_list(text: str) -> bool:
    return text.lstrip().startswith("[") and text.count("[") > text.count("]")


def still_varied(in_file: dict[str, Any], flags: Flags, params: dict[str, Any]) -> dict[str, Any]:
    """The file's ``vary`` without what a flag fixes."""
    fixed = flags.keys() & FIELDS | _displaced_by(flags, in_file) | params.keys() - FIELDS
    if flags.get("attack", in_file.get("attack")):
        options = flags.keys() & Options._fields
        fixed |= options | {ATTACK + option for option in options}
    fixed |= params.keys() & STUDY_FIELDS
    fixed |= {f"{table}.{key}" for key in params for table in ("param", "params")}
    if "budget" in in_file:  # otherwise the flag gives the budget whose terms the file varies
        terms = budget_terms(flags.get("budget"))
        fixed |= {*terms, *(f"budget.{term}" for term in terms)}
    kept = {}
    for key, values in in_file.get("vary", {}).items():
        if (name := key.replace("-", "_")) in fixed or key in fixed:
            notice(f"{key} is not varied as the scenario file says, because a flag overrides it")
        else:
            kept[name if name in FIELDS else key] = values
    return kept


def shape_of(fields: dict[str, Any]) -> set[str]:
    """The fields that describe a generated network. With ``mobile``, ``reach`` is not one."""
    return SHAPE - {"reach"} if fields.get("mobile") else SHAPE


def _displaced_by(flags: Flags, in_file: dict[str, Any]) -> set[str]:
    """The keys that describe the network in another way than these flags do."""
    shape = shape_of(in_file | flags)
    keys = {"graph"} if shape & flags.keys() else set()
    if "graph" in flags:
        keys |= shape
    if "reach" in shape & flags.keys():
        keys |= {"degree", "topology"}
    if flags.keys() & {"degree", "topology"}:
        keys |= shape & {"reach"}
    return keys


def drop_overridden(in_file: dict[str, Any], flags: Flags) -> None:
    """Remove the file's keys that the flags displace. --budget replaces only the terms it has."""
    if isinstance(in_file.get("params"), dict):
        in_file["params"] = still_owned(in_file, in_file | flags)
    for key in _displaced_by(flags, in_file) | (
        set() if "out" in in_file | flags else {"messages"}
    ):
        in_file.pop(key, None)
    if "graph" in flags or "graph" not in in_file:
        if isinstance(in_file.get("positions"), SavedPlaces):
            del in_file["positions"]
    if isinstance(in_file.get("budget"), dict) and (terms := budget_terms(flags.get("budget"))):
        flags["budget"] = in_file["budget"] | terms


def end_with_recording(in_file: dict[str, Any], chosen: set[str]) -> None:
    """End the run where a saved run's recorded jamming ends, unless a flag replaces that jamming.

    Nothing is jammed after the recording, so even a perfect attack would seem to fail there.
    """
    end = in_file.pop(RECORDED)
    if chosen & {"jammer", "schedule"}:
        in_file.pop("schedule", None)
        return
    in_file["until"] = end = number(RECORDED, end, least=0)
    after = "nothing is jammed after that" if "until" in chosen else "the run ends there"
    notice(
        f"the jamming is a recording of a strategy up to t = {float(end):.6g} s, so {after}; "
        "--jammer FILE.py:FUNCTION runs the strategy itself"
    )
