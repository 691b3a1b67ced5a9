"""Decides among the ways in which a bare table can be read as a network.

Each way is graded on its own, so their order decides nothing. The best grade wins. A tie is a
question for the user, and a rival that is usual in itself is named in a notice.
"""

from collections.abc import Callable, Iterable
from enum import IntEnum

import attrs

from channel.errors import InputError
from channel.notices import notice

from . import columns
from .cells import Line
from .parsed_graph import ParsedGraph
from .tables import Table

COLUMNS, FORMAT = "--graph-columns", "--graph-format"


class Grade(IntEnum):
    """How well a table fits a reading."""

    REMOTE = 0  # only the table's shape allows it
    ODD = 1  # with blemishes, such as self-loops or repeated links
    USUAL = 2
    STRIKING = 3  # with a pattern that does not come by chance, such as a diagonal of zeros
    DECLARED = 4  # by the table's own header or labels


@attrs.frozen
class Reading:
    """One way to read a table as a network, such as "a link per row"."""

    grade: Grade
    what: str  # completes "the table is …"
    flag: str  # that chooses it
    parse: Callable[[], ParsedGraph] | None  # None if the user must ask for it
    needs_notice: bool = False  # whether taking it needs a notice even without a rival

    def __str__(self) -> str:
        return f"{self.what} ({self.flag})" if self.flag else self.what


def refusal(grade: Grade, what: str, flag: str, cause: str) -> Reading:
    """A reading that is refused with ``cause`` if it wins."""

    def refuse() -> ParsedGraph:
        raise InputError(cause)

    return Reading(grade, what, flag, refuse)


def decide(table: Table, first: Line, readings: Iterable[Reading]) -> ParsedGraph:
    best, *rivals = sorted(readings, key=lambda reading: -reading.grade)
    if best.parse is None or (rivals and rivals[0].grade == best.grade):
        likely = [best, *(r for r in rivals if r.grade >= min(best.grade, Grade.ODD))]
        raise InputError(
            f"{table.where(first)} has {columns.listed(first)}, so the table could be "
            f"{' or '.join(dict.fromkeys(map(str, likely)))}; say which"
        )
    parsed = best.parse()
    usual = [str(r) for r in rivals if r.grade >= (Grade.USUAL if r.parse else Grade.ODD)]
    if usual and best.grade < Grade.DECLARED:
        notice(
            f"{table.path}, from line {first.number}, was read as {best.what}, not as "
            f"{' or '.join(usual)}"
        )
    elif best.needs_notice:
        notice(f"{table.path} was read as {best.what}; {FORMAT} or {COLUMNS} can say otherwise")
    return parsed
