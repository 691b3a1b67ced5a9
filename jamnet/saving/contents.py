"""Which of a folder's files belong to the run that is saved in it. All others are the user's."""

import hashlib
import itertools
import json
import os
import re
import tomllib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

from ..files.storage import write_whole

FORMAT_VERSION = 2
SUMMARY, SCENARIO, REPORT = "summary.json", "scenario.toml", "report.html"
TRAJECTORY, SPACE, ORIGINALS = "trajectory.npz", "space.json", "originals.zip"
UNFINISHED = "unfinished"  # the key that marks a summary while the folder's files are exchanged
DRAWN = "drawn"  # the key of the digests of the report and the figures, which have no originals

_ALWAYS = [SUMMARY, SCENARIO, REPORT, "graph.csv", "x0.csv", "jamming.csv", "links.csv"]
_TABLES = "graph|x0|jamming|schedule|budgets|links|states|messages|discs"
_OTHERS = "summary|scenario|report|trajectory|originals|space"
# Whatever a list says, no other name is ever read or deleted.
_OURS = re.compile(
    rf"({_TABLES})(-\d+)?\.csv|({_OTHERS})(-\d+)?\.(json|toml|html|npz|zip)|[\w-]+\.(png|svg|pdf)"
)


def summary_in(folder: Path) -> dict[str, Any] | None:
    """The summary of the run in this folder, unchecked; None if it holds no run."""
    with suppress(OSError, ValueError, RecursionError):
        summary = json.loads((folder / SUMMARY).read_bytes())
        if isinstance(summary, dict) and {"format_version", "jamnet"} <= summary.keys():
            return summary
    return None


def written_by(summary: dict[str, Any], folder: Path) -> list[str]:
    listed = summary.get("files")
    if not isinstance(listed, list):
        listed = _of_format_1(summary, folder) if summary["format_version"] == 1 else [SUMMARY]
    return [name for name in listed if isinstance(name, str) and _OURS.fullmatch(name)]


def _of_format_1(summary: dict[str, Any], folder: Path) -> list[str]:
    """That format has no list. A scenario file may be edited, so the summary must bear it out."""
    names = list(_ALWAYS)
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        scenario = tomllib.loads((folder / SCENARIO).read_text("utf-8-sig"))
        if scenario["record"] is not False:
            names += [TRAJECTORY, "states.csv"]
        if scenario["messages"]:
            names.append("messages.csv")
        if scenario.get("schedule") == "schedule.csv" and "schedule" in summary["jammers"]:
            names.append("schedule.csv")
        declared = any(link["basis"] == "declared" for link in summary["links"])
        if scenario.get("budget") == "budgets.csv" and declared:
            names.append("budgets.csv")
    return names


def usual_name(name: str) -> str:
    """``schedule-2.csv`` stands for ``schedule.csv``."""
    return re.sub(r"-\d+(?=\.\w+$)", "", name)


def free_name(usual: str, taken: Collection[str]) -> str:
    """The usual name, unless a user's file has it. Some file systems ignore case."""
    folded, path = {name.casefold() for name in taken}, PurePath(usual)
    numbered = (f"{path.stem}-{n}{path.suffix}" for n in itertools.count(2))
    return next(name for name in itertools.chain([usual], numbered) if name not in folded)


def users_files(folder: Path) -> set[str]:
    if not folder.is_dir():
        return set()
    summary = summary_in(folder)
    ours = written_by(summary, folder) if summary else []
    return set(os.listdir(folder)) - {name for name in ours if not (folder / name).is_dir()}


def digest(path: Path) -> str:
    """Git may change the ends of lines."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]


def drawn_by(summary: dict[str, Any]) -> dict[str, str]:
    return drawn if isinstance(drawn := summary.get(DRAWN), dict) else {}


def add_to_list(folder: Path, digests: dict[str, str]) -> None:
    """Count these files, too, as the run's."""
    if summary := summary_in(folder):
        files = list(dict.fromkeys([*written_by(summary, folder), *digests]))
        listed = summary | {"files": files, DRAWN: drawn_by(summary) | digests}
        if listed != summary:
            write_whole(folder / SUMMARY, as_text(listed))


def per_axis(title: str, dims: int) -> list[str]:
    """The titles of the columns that hold a state."""
    return [title] if dims == 1 else [f"{title}{axis}" for axis in range(1, dims + 1)]


def as_text(summary: dict[str, Any]) -> str:
    return json.dumps(summary, indent=1) + "\n"
