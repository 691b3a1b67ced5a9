"""The names of a saved run's files, and which files the run in a folder lists as its own."""

import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

FORMAT_VERSION = 4
SUMMARY = "summary.json"
SCENARIO = "scenario.toml"
REPORT = "report.html"
TRAJECTORY = "trajectory.npz"
SPACE = "space.json"
ORIGINALS = "originals.zip"
SIGNALS = "signals.npz"
# The key that marks a summary while a new run replaces the old one. It names the scratch folder.
UNFINISHED = "unfinished"
SCRATCH = r"\.saving-[0-9a-f]{8}"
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


def pending_run(folder: Path) -> Path | None:
    """The subfolder with the whole new run, if the folder's files are only partly swapped."""
    name = (summary_in(folder) or {}).get(UNFINISHED)
    if not isinstance(name, str) or not re.fullmatch(SCRATCH, name):
        return None
    pending = folder / name
    return pending if pending.is_dir() and not pending.is_symlink() else None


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
