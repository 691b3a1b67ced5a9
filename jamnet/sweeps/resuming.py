"""Decides which saved rows a resumed sweep may keep: those whose settings have not changed.

Comparing digests settles most cases. It is not enough with another version of jamnet or Python, nor
for the user's code, which may read any file. Then some saved runs are made again and compared, and
a notice says that the others were not checked.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from channel.notices import counted, notice, some

from ..verdict.goal import LOOKS
from ..workers.software import differences
from . import store
from .checks import CheckedPoint
from .identity import Identity
from .matching import match_points, refusal
from .rows import Row
from .runs import DRAWN
from .store import Rows

Key = tuple[int, int]  # a point and a seed
Rerun = Callable[[list[Key]], Iterable[tuple[Key, Row]]]

_MOST_CHECKS = 6
_REPEATS = 4
_OUTSIDE = "your code may depend on files or other things outside it"
_UNREPEATABLE = (
    "the rows are kept, but cannot be repeated: your code gives another run each time, as it "
    "does if it draws from other generators than radio.rng and node.rng"
)
_COMPARED = ("stop", "fingerprint", "attempts", "failed", "sent", "guarantee", "t_star", "spread")
_MEASURED = ("residual", "margin", "objective", "unjammed")  # by the user's code


def kept_rows(
    folder: Path,
    points: Sequence[CheckedPoint],
    seeds: Sequence[int],
    identity: Identity,
    rerun: Rerun,
) -> Rows:
    """The saved rows to keep, under the new points' numbers. Raises if it is a different sweep."""
    saved = store.read(folder, seeds)
    had = saved.seeds or sorted({seed for _, seed in saved.rows})
    if lost := sorted(set(had) - set(seeds)):
        raise refusal(folder, ["seeds"], f"this one lacks seed {some(list(map(str, lost)))}")
    matches, unreliable_changes = match_points(folder, saved, points, identity)
    rows = {
        (matches[point], seed): row | {"point": matches[point]}
        for (point, seed), row in saved.rows.items()
        if row["stop"] != "error"  # the cause, such as a lack of memory, is in no digest
    }
    if failed := len(saved.rows) - len(rows):
        notice(f"{folder}: trying again the {counted(failed, 'run')} that failed")
    causes = {key: _why_outdated(saved.version, row, points[key[0]]) for key, row in rows.items()}
    outdated = {key: cause for key, cause in causes.items() if cause}
    # An outdated row of format 2 can still show whether the code changed. One of format 1 cannot.
    evidence = {key: row for key, row in rows.items() if saved.version > 1 or key not in outdated}
    custom = {key for key in evidence if points[key[0]].code or identity.has_code(key[0])}
    reasons = []
    chosen = _sample(custom)
    if saved.version == 1:
        reasons.append("format 1 did not record the versions of jamnet and its libraries")
    elif others := differences(saved.software, identity.software):
        reasons.append(f"its rows were made with {some(others)}")
        chosen += _sample(evidence.keys() - custom)
    if fields := set().union(*unreliable_changes.values()):
        reasons.append(f"its digest of {', '.join(sorted(fields))} cannot be compared")
        chosen += _first_and_last(key for key in evidence if unreliable_changes.get(key[0]))
    reason = ", and ".join([*reasons, _OUTSIDE] if custom else reasons)
    if chosen:
        has_changed, found = _spot_check({k: rows[k] for k in chosen}, custom, outdated, rerun)
        if has_changed:
            raise refusal(folder, fields, f"{reason}, and {found}")
        notice(f"{folder}: {reason}, so that could not be checked for every row; {found}")
    elif reason and rows:
        notice(f"{folder}: {reason}, so that could not be checked")
    if rows and (doubts := sorted(set().union(*(f.doubts for f in identity.all_findings())))):
        notice(
            f"{folder}: your code may depend on {some(doubts, 3)}, which cannot be "
            "checked; if that has changed, choose a new folder"
        )
    if saved.edited:
        store.keep_edits(folder, saved.edited)
    if saved.version == store.FORMAT_VERSION:
        return rows
    store.keep_old_rows(folder, saved.version)
    return _up_to_date(folder, saved.version, rows, outdated)


def _up_to_date(folder: Path, version: int, rows: Rows, outdated: dict[Key, str]) -> Rows:
    """The rows in the present format, without the outdated ones. A notice gives each cause."""
    for cause, count in Counter(outdated.values()).items():
        notice(
            f"{folder}: making {counted(count, 'run')} again, as the jamnet that wrote format "
            f"{version} {cause}"
        )
    kept = {key: row for key, row in rows.items() if key not in outdated}
    for row in kept.values():
        if version < 3 and row["stop"] == "converged":  # a protocol, which sends nothing after T*
            row["sent_by_t_star"] = row["sent"]
    return kept


def _why_outdated(version: int, row: Row, point: CheckedPoint) -> str:
    """Why a row that was saved in an older format must be made again, or "" if it need not."""
    space = point.space
    is_open_ended = point.scenario.until is None
    if version == 1:
        if (row["stop"] == "time-limit" and is_open_ended) or "protocol" in point.code:
            return "could stop such a run too early"
        data = (*space.node_data.values(), *space.link_data.values())
        if "jammer" in point.code and (space.weights or space.directed or any(data)):
            return "did not show the graph's weights and attributes to your strategy"
    if version == 2 and point.has_agents:
        return "judged agents by other rules, and did not count their messages up to T*"
    return ""


def _sample(keys: Iterable[Key]) -> list[Key]:
    """One run at each of a few points."""
    firsts = list({point: (point, seed) for point, seed in sorted(keys, reverse=True)}.values())
    return firsts[:: math.ceil(len(firsts) / _MOST_CHECKS) or 1]


def _first_and_last(keys: Iterable[Key]) -> list[Key]:
    """Two runs at every point."""
    by_point = defaultdict(list)
    for key in sorted(keys):
        by_point[key[0]].append(key)
    return [key for runs in by_point.values() for key in (runs[0], runs[-1])]


def _spot_check(
    rows: Rows, custom: Collection[Key], outdated: Collection[Key], rerun: Rerun
) -> tuple[bool, str]:
    """Makes these runs again. Returns whether the sweep has changed, and what was found."""
    made = _run_again(list(rows), rerun)
    found = f"{counted(len(rows), 'run')} made again gave the same, and the rest are kept"
    for key, row in rows.items():
        if change := _change(row, made[key], key in outdated):
            # A different result proves no change if the code gives a different one each time.
            if key not in custom or _is_repeatable(key, made[key], rerun):
                return True, f"a run of seed {key[1]} {change}"
            found = _UNREPEATABLE
    return False, found


def _is_repeatable(key: Key, row: Row, rerun: Rerun) -> bool:
    """Whether a run that was just made comes out the same again.

    Random runs may agree by chance. ``DRAWN`` reveals draws from ``random`` and ``numpy.random``,
    but any other source of chance shows only in further runs.
    """
    for _ in range(0 if "error" in row else _REPEATS):
        again = _run_again([key], rerun)[key]
        if "error" not in again and (again[DRAWN] != row[DRAWN] or _change(row, again)):
            return False
    return True


def _run_again(keys: list[Key], rerun: Rerun) -> Rows:
    """Make these runs again. If some are missing, Ctrl-C has stopped the pool."""
    made = dict(rerun(keys))
    if len(made) < len(keys):
        raise KeyboardInterrupt
    return made


def _change(before: Row, now: Row, is_outdated: bool = False) -> str:
    """How a run differs from its saved row, or "". An outdated row's end and verdict may differ."""
    names: Sequence[str] = _COMPARED
    if is_outdated and "error" not in now:
        names = ["fingerprint"] if _is_same(before["t_end"], now["t_end"]) else []
    if _is_within_a_look(before, now):
        names = [name for name in names if name != "t_star"]
    metrics = before.get("metrics", {})
    cells = [(name, before.get(name), now.get(name)) for name in (*names, *_MEASURED)]
    cells += [(name, old, now.get("metrics", {}).get(name)) for name, old in metrics.items()]
    for name, old, new in cells:
        if not _is_same(old, new):
            found = f"fails: {now['error']}" if "error" in now else f"has {name} {new}"
            return f"that had {name} {old} now {found}"
    return ""


def _is_within_a_look(before: Row, now: Row) -> bool:
    """Whether a goal's T* is as it was, given that versions look at a goal at different times."""
    if None in (before.get("residual"), before["t_star"], now.get("t_star")):
        return False
    longest_step = 2 * before["t_end"] / LOOKS
    return bool(abs(now["t_star"] - before["t_star"]) <= longest_step)


def _is_same(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):  # a spreadsheet may have rounded it
        return math.isclose(old, new, rel_tol=1e-5, abs_tol=1e-9) or str(old) == str(new)
    return old is None or old == new
