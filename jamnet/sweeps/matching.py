"""Finds each point of a saved sweep among the points of the one that is to resume it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from channel.errors import InputError

from ..workers.software import differences
from . import format_1
from .checks import CheckedPoint
from .identity import ATTACK, Identity, Settings
from .rows import Labels
from .store import Saved


def refusal(folder: Path, fields: Iterable[str], why: str = "") -> InputError:
    differs = ", ".join(sorted(fields))
    cause = ": ".join(filter(None, [differs and f"it differs in {differs}", why]))
    return InputError(f"{folder} holds a different sweep ({cause}); choose a new folder")


def _lacks(folder: Path, labels: Labels) -> InputError:
    point = ", ".join(f"{name}={value}" for name, value in labels.items())
    return refusal(folder, ["grid"], f"this one lacks {point or 'its point'}")


def match_points(
    folder: Path, saved: Saved, points: Sequence[CheckedPoint], identity: Identity
) -> tuple[list[int], dict[int, set[str]]]:
    """For each saved point, the index of a new one with its settings, and if possible its labels.

    Also returns, by new point, the fields whose digests differ but are *unreliable*. Those hold
    more than plain data, and were saved in an older format or with other versions of the software.
    """
    by_labels = {frozenset(point.labels.items()): i for i, point in enumerate(points)}
    same_labels = [by_labels.get(frozenset(labels.items())) for labels in saved.points]
    is_comparable = saved.version > 2 and not differences(saved.software, identity.software)
    unreliable = [set() if is_comparable else identity.not_plain(i) for i in range(len(points))]
    unreliable_anywhere = set().union(*unreliable)

    if saved.version == 1:  # it has one digest per field for all points, so match by labels
        if None in same_labels:
            raise _lacks(folder, saved.points[same_labels.index(None)])
        same = [new for new in same_labels if new is not None]
        fields = format_1.changed_fields([points[new].scenario for new in same], saved.settings[0])
        if points[0].attack is not None:
            fields.add(ATTACK)
        excused = set().union(*(unreliable[new] & saved.settings[0].keys() for new in same))
        if certain := fields - excused:
            raise refusal(folder, certain)
        return same, dict.fromkeys(same, fields)

    def changed(old: int, new: int) -> set[str]:
        return {name for name, _ in saved.settings[old].items() ^ identity.settings[new].items()}

    def surely_changed(old: int, new: int) -> set[str]:
        return changed(old, new) - (unreliable[new] & saved.settings[old].keys())

    def reliable(settings: Settings) -> frozenset[tuple[str, str]]:
        return frozenset(item for item in settings.items() if item[0] not in unreliable_anywhere)

    matches = {
        old: new
        for old, new in enumerate(same_labels)
        if new is not None and not surely_changed(old, new)
    }
    unmatched = defaultdict(list)  # the other new points, by their reliable digests
    for new in sorted(set(range(len(points))) - set(matches.values())):
        unmatched[reliable(identity.settings[new])].append(new)
    for old in sorted(set(range(len(saved.points))) - matches.keys()):
        labels = saved.points[old]
        candidates = unmatched[reliable(saved.settings[old])]
        if same_settings := [new for new in candidates if not surely_changed(old, new)]:
            matches[old] = max(
                same_settings, key=lambda i: len(labels.items() & points[i].labels.items())
            )
            candidates.remove(matches[old])
        elif (same_label := same_labels[old]) is None:
            raise _lacks(folder, labels)
        else:
            raise refusal(folder, surely_changed(old, same_label))
    unreliable_changes = {new: changed(old, new) for old, new in matches.items()}
    return [matches[old] for old in sorted(matches)], unreliable_changes
