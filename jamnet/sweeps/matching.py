"""Finds each point of a saved sweep among the points of the one that is to resume it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from channel.errors import InputError

from . import format_1
from .checks import CheckedPoint
from .identity import Identity, Settings
from .rows import Labels
from .software import differences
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
    """For each saved point a new one with the same settings, and if possible the same labels.

    Also, by new point, the fields whose digests differ but prove nothing: those of code, saved
    by an older format, or with other versions of jamnet, Python or a library.
    """
    by_labels = {frozenset(point.labels.items()): i for i, point in enumerate(points)}
    namesakes = [by_labels.get(frozenset(labels.items())) for labels in saved.points]
    is_comparable = saved.version > 2 and not differences(saved.software, identity.software)
    loose = [set() if is_comparable else identity.not_plain(i) for i in range(len(points))]
    any_loose = set().union(*loose)

    if saved.version == 1:  # it knows its points by their labels, and has digests of all together
        if None in namesakes:
            raise _lacks(folder, saved.points[namesakes.index(None)])
        same = [new for new in namesakes if new is not None]
        fields = format_1.changed_fields([points[new].scenario for new in same], saved.settings[0])
        if sure := fields - set().union(*(loose[new] & saved.settings[0].keys() for new in same)):
            raise refusal(folder, sure)
        return same, dict.fromkeys(same, fields)

    def changed(old: int, new: int) -> set[str]:
        return {name for name, _ in saved.settings[old].items() ^ identity.settings[new].items()}

    def surely_changed(old: int, new: int) -> set[str]:
        return changed(old, new) - (loose[new] & saved.settings[old].keys())

    def firm(settings: Settings) -> frozenset[tuple[str, str]]:
        return frozenset(item for item in settings.items() if item[0] not in any_loose)

    places = {
        old: new
        for old, new in enumerate(namesakes)
        if new is not None and not surely_changed(old, new)
    }
    free = defaultdict(list)  # the other new points, by their firm settings
    for new in sorted(set(range(len(points))) - set(places.values())):
        free[firm(identity.settings[new])].append(new)
    for old in sorted(set(range(len(saved.points))) - places.keys()):
        labels, candidates = saved.points[old], free[firm(saved.settings[old])]
        if twins := [new for new in candidates if not surely_changed(old, new)]:
            places[old] = max(twins, key=lambda i: len(labels.items() & points[i].labels.items()))
            candidates.remove(places[old])
        elif (namesake := namesakes[old]) is None:
            raise _lacks(folder, labels)
        else:
            raise refusal(folder, surely_changed(old, namesake))
    unsure = {new: changed(old, new) for old, new in places.items()}
    return [places[old] for old in sorted(places)], unsure
