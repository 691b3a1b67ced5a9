"""The names of a saved run's files, and which files the run in a folder lists as its own."""

import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

FORMAT_VERSION = 3
SUMMARY, SCENARIO, REPORT = "summary.json", "scenario.toml", "report.html"
TRAJECTORY, SPACE, ORIGINALS = "trajectory.npz", "space.json", "originals.zip"
SIGNALS = "signals.npz"
UNFINISHED = "unfinished"  # the key that marks a summary while a new run replaces the old one
DRAWN = "drawn"  # the summary's key for the digests of the report and the figures

# A listed name counts only if it looks like this, so that a list cannot reach outside the folder.
_PLAIN_NAME = re.compile(r"[\w-]+\.(csv|json|toml|html|npz|zip|png|svg|pdf)")


def summary_in(folder: Path) -> dict[str, Any] | None:
    """The summary of the run in this folder, unchecked; None if it holds no run."""
    with suppress(OSError, ValueError, RecursionError):
        summary = json.loads((folder / SUMMARY).read_bytes())
        if isinstance(summary, dict) and {"format_version", "jamnet"} <= summary.keys():
            return summary
    return None


def summary_text(summary: dict[str, Any]) -> str:
    return json.dumps(summary, indent=1) + "\n"


def listed_files(summary: dict[str, Any], folder: Path) -> list[str]:
    """The names of the files that were written for the run with this summary."""
    listed = summary.get("files")
    if not isinstance(listed, list):
        listed = _of_format_1(summary, folder) if summary["format_version"] == 1 else [SUMMARY]
    return [name for name in listed if isinstance(name, str) and _PLAIN_NAME.fullmatch(name)]


def _of_format_1(summary: dict[str, Any], folder: Path) -> list[str]:
    """Format 1 has no list of files, but its scenario tells which ones were written."""
    names = [SUMMARY, SCENARIO, REPORT, "graph.csv", "x0.csv", "jamming.csv", "links.csv"]
    with suppress(OSError, ValueError, LookupError, RecursionError):
        scenario = tomllib.loads((folder / SCENARIO).read_text("utf-8-sig"))
        if scenario["record"] is not False:
            names += [TRAJECTORY, "states.csv"]
        if scenario["messages"]:
            names.append("messages.csv")
        names += [name for name in ("schedule.csv", "budgets.csv") if name in scenario.values()]
    return names


def drawn_digests(summary: dict[str, Any] | None) -> dict[str, str]:
    drawn = (summary or {}).get(DRAWN)
    return drawn if isinstance(drawn, dict) else {}


def usual_name(name: str) -> str:
    """The name without its number: ``schedule.csv`` for ``schedule-2.csv``."""
    return re.sub(r"-\d+(?=\.\w+$)", "", name)


def per_axis(title: str, dims: int) -> list[str]:
    """The titles of the columns that hold a state."""
    return [title] if dims == 1 else [f"{title}{axis}" for axis in range(1, dims + 1)]
