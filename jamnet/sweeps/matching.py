"""Finds each point of a saved sweep among the points of the one that is to resume it."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from channel.errors import InputError

from . import format_1
from .checks import CheckedPoint
from .identity import Identity, Settings
from .rows import Labels
from .software import differences
from .store import Saved


def refusal(folder: Path, what: str, why: str = "") -> InputError:
    return InputError(
        f"{folder} holds a different sweep (it differs in {what}{why and f': {why}'}); "
        "choose a new folder"
    )


def _lacks(folder: Path, labels: Labels) -> InputError:
    point = ", ".join(f"{name}={value}" for name, value in labels.items())
    return refusal(folder, "grid", f"this one lacks {point or 'its point'}")


def match_points(
    folder: Path, saved: Saved, points: Sequence[CheckedPoint], identity: Identity
) -> tuple[list[int], dict[int, set[str]]]:
    """For each saved point a new one with the same settings, and if possible the same labels.

    Also, by new point, the fields whose digests differ but prove nothing: those of code, saved
    by an older format, or with other versions of jamnet, Python or a library.
    """
    if saved.version == 1:
        return _match_format_1(folder, saved, points, identity)
    is_comparable = saved.version > 2 and not differences(saved.software, identity.software)

    def changed(old: int, new: int) -> set[str]:
        return {name for name, _ in saved.settings[old].items() ^ identity.settings[new].items()}

    def fits(old: int, new: int) -> bool:
        excused = set() if is_comparable else identity.not_plain(new) & saved.settings[old].keys()
        return changed(old, new) <= excused

    by_labels = {frozenset(point.labels.items()): i for i, point in enumerate(points)}
    namesakes = [by_labels.get(frozenset(labels.items())) for labels in saved.points]
    places = {old: new for old, new in enumerate(namesakes) if new is not None and fits(old, new)}
    loose = set() if is_comparable else set().union(*map(identity.not_plain, range(len(points))))

    def firm(settings: Settings) -> frozenset[tuple[str, str]]:
        return frozenset(item for item in settings.items() if item[0] not in loose)

    free = defaultdict(list)
    for new in sorted(set(range(len(points))) - set(places.values())):
        free[firm(identity.settings[new])].append(new)
    for old, namesake in enumerate(namesakes):
        if old in places:
            continue
        labels, candidates = saved.points[old].items(), free[firm(saved.settings[old])]
        if twins := [new for new in candidates if fits(old, new)]:
            places[old] = max(twins, key=lambda new: len(labels & points[new].labels.items()))
            candidates.remove(places[old])
        elif namesake is None:
            raise _lacks(folder, saved.points[old])
        else:
            fields = changed(old, namesake)
            sure = fields if is_comparable else fields - identity.not_plain(namesake)
            raise refusal(folder, ", ".join(sorted(sure or fields)))
    unsure = {new: changed(old, new) for old, new in places.items()}
    return [places[old] for old in range(len(saved.points))], unsure


def _match_format_1(
    folder: Path, saved: Saved, points: Sequence[CheckedPoint], identity: Identity
) -> tuple[list[int], dict[int, set[str]]]:
    """The same for format 1, whose points are known only by their labels."""
    by_labels = {frozenset(point.labels.items()): i for i, point in enumerate(points)}
    places = []
    for labels in saved.points:
        if (place := by_labels.get(frozenset(labels.items()))) is None:
            raise _lacks(folder, labels)
        places.append(place)
    changed = format_1.changed_fields([points[i].scenario for i in places], saved.settings[0])
    unsure = changed & saved.settings[0].keys() & set().union(*map(identity.not_plain, places))
    if changed - unsure:
        raise refusal(folder, ", ".join(sorted(changed - unsure)))
    return places, dict.fromkeys(places, unsure)
