"""Finds the titles of x, y and a height among a table's columns, and compares their units."""

from collections.abc import Iterable
from typing import Any

from channel.errors import InputError
from channel.notices import notice

from .columns import plain, words_in

AXES = [
    ({"x", "posx", "xpos", "xcoord", "coordx"}, {"y", "posy", "ypos", "ycoord", "coordy"}),
    ({"longitude", "lon", "long", "lng"}, {"latitude", "lat"}),
    ({"easting", "east"}, {"northing", "north"}),
]
_HEIGHTS = {"z", "posz", "zpos", "zcoord", "coordz", "alt", "altitude", "elevation", "height"}
_SPELLINGS = (
    "nm, μm um, mm millimetre millimeter, cm centimetre centimeter, m metre meter, "
    "km kilometre kilometer, in inch inches, ft foot feet, yd yard, mi mile, nmi, px pixel, "
    "deg degree dd °, rad radian"
)
_UNITS = {
    name + plural: names.split()[0]
    for names in _SPELLINGS.split(",")
    for name in names.split()
    for plural in ("", "s")[: 1 + (len(name) > 2)]
}


def axes_among(labels: Iterable[Any], loosely: bool = False) -> list[Any]:
    """The two labels that stand for x and y, or none. ``loosely``, one word of each is enough."""
    labels = list(labels)
    for names in (_whole, _bare, words_in) if loosely else (_whole, _bare):
        said = [(label, names(str(label))) for label in labels]
        for axes in AXES:
            x, y = ([label for label, words in said if axis.intersection(words)] for axis in axes)
            if len(x) == len(y) == 1 and x != y:
                return x + y
    return []


def prefixed_axes(labels: Iterable[Any]) -> list[Any]:
    """The only two labels that differ just in an axis, as "vehicle_x" and "vehicle_y"; or none."""
    labels = list(labels)
    axes = axes_among(labels, loosely=True)
    if not axes:
        return []
    x, y = (set(words_in(str(label))) for label in axes)
    return axes if len(x ^ y) == 2 else []


def is_height(label: Any) -> bool:
    return not _HEIGHTS.isdisjoint(_whole(str(label)) + _bare(str(label)))


def mention_height(where: str, label: Any, heights: Iterable[Any]) -> None:
    """Say that heights are left out, unless they are all the same."""
    if len(set(heights)) > 1:
        notice(f"{where}: {label!r} is not used; positions and distances are in the plane")


def check_units(where: str, labels: Iterable[Any]) -> None:
    units = {label: unit for label in labels if (unit := _unit(str(label)))}
    if len(set(units.values())) > 1:
        raise InputError(
            f"{where}: {' and '.join(map(repr, units))} differ in their units; give both in one"
        )


def _whole(title: str) -> list[str]:
    return [plain(title)]


def _bare(title: str) -> list[str]:
    return ["".join(word for word in words_in(title) if word not in _UNITS)]


def _unit(title: str) -> str:
    return next((_UNITS[word] for word in reversed(words_in(title)[1:]) if word in _UNITS), "")
