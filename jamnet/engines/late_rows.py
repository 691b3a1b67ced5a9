"""Says so if a table of jams or absences had no effect, because all of it lay after the run."""

from collections.abc import Iterable

from channel.notices import notice
from channel.ticks import Scale
from jammer.schedule import Row

from ..scenarios.setup import Setup


def mention_late_rows(setup: Setup, end: int) -> None:
    """``end`` is the run's last tick."""
    scale = setup.topology.scale
    for rows, noun in ((setup.scenario.schedule, "jam"), (setup.scenario.absent, "absence")):
        for table, start in _first_starts(rows or (), scale, end).items():
            if start > end:
                notice(
                    f"{table}: no {noun} began before the run ended, at t = "
                    f"{scale.seconds(end):.6g} s; the first starts at {scale.seconds(start):.12g} "
                    "s, and times are seconds from the run's start"
                )


def _first_starts(rows: Iterable[Row], scale: Scale, end: int) -> dict[str, int]:
    """By table, its earliest start, or else some start up to ``end``."""
    starts: dict[str, int] = {}
    for row in rows:
        if not row.where[-1:].isdecimal():  # a search or a replay made it
            continue
        table = row.where.rsplit(" ", 2)[0].removesuffix(",")  # from "jams.csv, line 2"
        if table not in starts or starts[table] > end:
            start = scale.ticks(row.start)
            starts[table] = min(start, starts.get(table, start))
    return starts
