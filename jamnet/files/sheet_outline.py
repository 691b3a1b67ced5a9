"""Looks through a worksheet's XML for what openpyxl's streaming reader does not tell.

That is which cells hold anything, which of them are formulas or errors, and which are merged.
"""

from typing import IO, Any, TypeAlias

import attrs

Place: TypeAlias = tuple[int, int]  # row and column, from 1


@attrs.frozen
class Outline:
    """Where a sheet has what."""

    filled: dict[int, list[int]] = attrs.Factory(dict)  # columns by row
    formulas: list[Place] = attrs.Factory(list)
    unsaved: list[Place] = attrs.Factory(list)  # formulas without a value
    errors: set[Place] = attrs.Factory(set)
    merged: list[tuple[int, int, int, int]] = attrs.Factory(list)  # left, top, right, bottom


def outline_of(xml: IO[bytes]) -> Outline:
    from openpyxl.utils import range_boundaries
    from openpyxl.xml.functions import iterparse

    outline = Outline()
    number = 0
    for _, element in iterparse(xml):
        if element.tag.endswith("}row"):
            number = int(float(element.get("r", number + 1)))
            _add_row(outline, element, number)
            element.clear()
        elif element.tag.endswith("}mergeCell"):
            bounds = range_boundaries(element.get("ref"))
            if None not in bounds:
                outline.merged.append(bounds)
    return outline


def _add_row(outline: Outline, row: Any, number: int) -> None:
    from openpyxl.utils import coordinate_to_tuple

    column = 0
    for cell in row:
        name = cell.get("r")
        column = coordinate_to_tuple(name)[1] if name else column + 1
        parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
        kind = cell.get("t", "n")
        if parts.get("v") or "is" in parts:
            outline.filled.setdefault(number, []).append(column)
        if kind == "e":
            outline.errors.add((number, column))
        if "f" in parts:
            outline.formulas.append((number, column))
            if kind == "n" and not parts.get("v"):
                outline.unsaved.append((number, column))
