"""Which of a folder's rows a sweep may keep: those for which nothing that decided them changed.

Digests settle most of that. They cannot under another jamnet, nor for users' code, which may read
anything. Then a few saved runs are made again and compared, and a notice says that the rest is
taken on trust.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from channel.errors import InputError

from ..files.text import counted, notice, some
from . import first_format, store
from .identity import Identity
from .rows import Labels, Row
from .software import differences
from .store import Rows, Saved
from .vetting import Vetted

Key = tuple[int, int]  # a point and a seed
Rerun = Callable[[list[Key]], Iterable[tuple[Key, Row]]]

_MOST_CHECKS = 6
_OUTSIDE = "your code may depend on files or other things outside it"
_COMPARED = ("stop", "fingerprint", "attempts", "failed", "sent", "guarantee", "t_star", "spread")


def kept_rows(
    folder: Path, points: Sequence[Vetted], seeds: Sequence[int], identity: Identity, rerun: Rerun
) -> Rows:
    """The rows under their new points' numbers. Raises if the folder holds another sweep."""
    saved = store.read(folder, seeds)
    had = saved.seeds or sorted({seed for _, seed in saved.rows})
    if lost := sorted(set(had) - set(seeds)):
        raise _different(folder, "seeds", f"this one lacks seed {some(list(map(str, lost)))}")
    if saved.version == 1:
        places, unknown = _match_first_format(folder, saved, points, identity)
        reason = f"format 1 did not record {some(unknown)}" if unknown else ""
    else:
        places = _match(folder, saved, points, identity)
        others = differences(saved.software, identity.software)
        reason = f"its rows were made with {some(others)}" if others else ""
    rows = {
        (places[point], seed): row | {"point": places[point]}
        for (point, seed), row in saved.rows.items()
    }
    _drop_failed(folder, rows)
    if saved.version == 1:
        _drop_outdated(folder, rows, points)
    if not rows:
        return rows
    custom = {key for key in rows if points[key[0]].code}
    if reason or custom:
        chosen = _sample(custom) + (_sample(rows.keys() - custom) if reason else [])
        reason = ", and ".join(filter(None, [reason, _OUTSIDE if custom else ""]))
        found = _check(folder, rows, chosen, custom, reason, rerun)
        notice(f"{folder}: {reason}, so that could not be checked for every row; {found}")
    elif saved.version == 1:
        notice(
            f"{folder} is of format 1, and its digests match; it did not record the versions of "
            "jamnet and its libraries, so those could not be checked"
        )
    if identity.doubts:
        notice(
            f"{folder}: your code may depend on {some(identity.doubts, 3)}, which cannot be "
            "checked; if that has changed, choose a new folder"
        )
    return rows


def _different(folder: Path, what: str, why: str = "") -> InputError:
    return InputError(
        f"{folder} holds a different sweep (it differs in {what}{why and f': {why}'}); "
        "choose a new folder"
    )


def _lacks(folder: Path, labels: Labels) -> InputError:
    point = ", ".join(f"{name}={value}" for name, value in labels.items())
    return _different(folder, "grid", f"this one lacks {point or 'its point'}")


def _match(folder: Path, saved: Saved, points: Sequence[Vetted], identity: Identity) -> list[int]:
    """For each saved point a new one with the same settings, and if possible the same labels."""
    by_labels = {frozenset(point.labels.items()): i for i, point in enumerate(points)}
    namesakes = [by_labels.get(frozenset(labels.items())) for labels in saved.points]
    places = {
        old: new
        for old, new in enumerate(namesakes)
        if new is not None and identity.settings[new] == saved.settings[old]
    }
    taken = set(places.values())
    free: dict[frozenset[tuple[str, str]], list[int]] = {}
    for new, settings in enumerate(identity.settings):
        if new not in taken:
            free.setdefault(frozenset(settings.items()), []).append(new)
    for old, settings in enumerate(saved.settings):
        if old in places:
            continue
        if twins := free.get(frozenset(settings.items())):
            places[old] = twins.pop(0)
        elif (namesake := namesakes[old]) is None:
            raise _lacks(folder, saved.points[old])
        else:
            changed = {name for name, _ in settings.items() ^ identity.settings[namesake].items()}
            python = saved.software.get("Python")
            hint = identity.compiled and python != identity.software["Python"]
            why = f"code without a source file is known only to Python {python}" if hint else ""
            raise _different(folder, ", ".join(sorted(changed)), why)
    return [places[old] for old in range(len(saved.points))]


def _match_first_format(
    folder: Path, saved: Saved, points: Sequence[Vetted], identity: Identity
) -> tuple[list[int], list[str]]:
    """The new points' numbers, and what of the user's code the old digests do not hold."""
    by_labels = {frozenset(point.labels.items()): i for i, point in enumerate(points)}
    places = []
    for labels in saved.points:
        if (place := by_labels.get(frozenset(labels.items()))) is None:
            raise _lacks(folder, labels)
        places.append(place)
    changed, unseen = first_format.compare([points[i].scenario for i in places], saved.settings[0])
    if changed:
        is_code = any(name in points[i].code for name in changed for i in places)
        why = "format 1 also takes another version of Python for changed code" if is_code else ""
        raise _different(folder, ", ".join(sorted(changed)), why)
    return places, [*sorted(unseen), *(f"the module {name}" for name in sorted(identity.modules))]


def _drop_failed(folder: Path, rows: Rows) -> None:
    """What made a run fail, such as a lack of memory or a missing module, is in no digest."""
    if failed := [key for key, row in rows.items() if row["stop"] == "error"]:
        notice(f"{folder}: trying again the {counted(len(failed), 'run')} that failed")
    for key in failed:
        del rows[key]


def _drop_outdated(folder: Path, rows: Rows, points: Sequence[Vetted]) -> None:
    """The jamnet of format 1 could give up too early, and call a user's protocol at rest.

    Its ``radio.graph`` was bare, and networkx's algorithms heed weights unasked.
    """
    causes = {}
    for key, row in rows.items():
        point, space = points[key[0]], points[key[0]].space
        gave_up = row["stop"] == "time-limit" and point.scenario.until is None
        data = (*space.node_data.values(), *space.link_data.values())
        if gave_up or "protocol" in point.code:
            causes[key] = "could stop such a run too early"
        elif "jammer" in point.code and (space.weights or space.directed or any(data)):
            causes[key] = "did not show the graph's weights and attributes to your strategy"
    for cause, count in Counter(causes.values()).items():
        notice(
            f"{folder}: making {counted(count, 'run')} again, as the jamnet that wrote "
            f"format 1 {cause}"
        )
    for key in causes:
        del rows[key]


def _sample(keys: Iterable[Key]) -> list[Key]:
    """One run at each of a few points."""
    firsts = list({point: (point, seed) for point, seed in sorted(keys, reverse=True)}.values())
    return firsts[:: math.ceil(len(firsts) / _MOST_CHECKS) or 1]


def _check(
    folder: Path, rows: Rows, chosen: list[Key], custom: set[Key], reason: str, rerun: Rerun
) -> str:
    """Makes the chosen runs again. Raises if they have changed, and else says what it found."""
    made = _made(chosen, rerun)
    changes = {key: text for key in chosen if (text := _change(rows[key], made[key]))}
    if not changes:
        return f"{counted(len(chosen), 'run')} made again gave the same, and the rest are kept"
    # Code that never gives the same twice has not changed by giving something else.
    twice = _made([key for key in changes if key in custom and "error" not in made[key]], rerun)
    for key, change in changes.items():
        if key not in twice or "error" in twice[key] or not _change(made[key], twice[key]):
            raise InputError(
                f"{folder} holds a different sweep ({reason}, and a run of seed {key[1]} "
                f"{change}); choose a new folder"
            )
    return (
        "the rows are kept, but cannot be repeated: your code gives another run each time, as it "
        "does if it draws from other generators than radio.rng and node.rng"
    )


def _made(keys: list[Key], rerun: Rerun) -> Rows:
    made = dict(rerun(keys)) if keys else {}
    if len(made) < len(keys):
        raise KeyboardInterrupt
    return made


def _change(before: Row, now: Row) -> str:
    for name in _COMPARED:
        if not _is_same(old := before[name], new := now.get(name)):
            found = f"fails: {now['error']}" if "error" in now else f"has {name} {new}"
            return f"that had {name} {old} now {found}"
    return ""


def _is_same(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):  # a spreadsheet may have rounded it
        return math.isclose(old, new, rel_tol=1e-5, abs_tol=1e-9) or str(old) == str(new)
    return old is None or old == new
