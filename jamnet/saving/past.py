"""Writes and reads the tables of what befell links and nodes, each row from a start to an end."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from channel.intervals import Intervals
from channel.past import Past
from channel.ticks import NEVER
from channel.topology import Topology
from jammer.schedule import Row, intervals_by_link, ways_by_link

from ..files.storage import reading
from ..files.writing import Numeral, write_csv
from ..results.result import Downtime, History
from ..results.rows import Jam, OneWayJam
from .saved_files import SavedFiles
from .staging import Staging

JAMMING = "jamming.csv"
_ABSENCES = "absences.csv"
_TAMPERING = "tampering.csv"
_DOWNTIMES = "downtimes.csv"


def write_past(history: History, into: Staging) -> None:
    past = history.past
    topology = history.topology
    names = topology.link_names()

    def exact(ticks: int) -> Numeral:
        return Numeral(topology.scale.text(ticks))

    def rows(ends: Sequence[str], intervals: Intervals) -> Iterator[tuple[str, ...]]:
        return ((*ends, exact(start), exact(end)) for start, end in intervals.jams())

    _write_jams(into, JAMMING, history.jams(exact), bool(past.one_way))
    if past.absences:
        by_link = zip(names, past.absences, strict=True)
        absences = (row for ends, intervals in by_link for row in rows(ends, intervals))
        write_csv(into.file(_ABSENCES), Jam._fields, absences)
    if past.tampering:
        tampering = (
            row
            for (link, side), intervals in past.tampering.items()
            for row in rows((names[link][side], names[link][1 - side]), intervals)
        )
        write_csv(into.file(_TAMPERING), Jam._fields, tampering)
    if history.downtimes:
        downtimes = (
            (topology.names[node], exact(start), exact(NEVER if end is None else end))
            for node, start, end in history.downtimes
        )
        write_csv(into.file(_DOWNTIMES), Downtime._fields, downtimes)


def write_schedule(rows: Sequence[Row], topology: Topology, into: Staging, name: str) -> None:
    """Write the rows that a scenario was given, but for those of links that it does not have."""
    known = [row for row in rows if row.on_every_link or topology.find(row[:2]) is not None]

    def as_jam(row: Row) -> Any:
        ends = ("", "") if row.on_every_link else (str(row.source), str(row.target))
        times: Any = Numeral(row.start), Numeral(row.end)
        return OneWayJam(*ends, *times) if row.one_way else Jam(*ends, *times)

    _write_jams(into, name, map(as_jam, known), any(row.one_way for row in known))


def _write_jams(
    into: Staging, name: str, jams: Iterable[Jam | OneWayJam], has_one_way: bool
) -> None:
    if has_one_way:
        rows = ((*jam[:4], "true" if jam.one_way else "false") for jam in jams)
        write_csv(into.file(name), OneWayJam._fields, rows)
    else:
        write_csv(into.file(name), Jam._fields, jams)


def read_rows(saved: SavedFiles, name: str) -> list[Row]:
    """A table of source, target, start and end, and perhaps ``one_way``."""
    rows = []
    with reading(saved.path(name)) as path:
        for line, (source, target, start, end, *one_way) in enumerate(saved.rows(name), 2):
            if one_way not in ([], ["true"], ["false"]):
                raise ValueError(f"line {line} has too many cells")
            row = Row(source, target, start, end, f"{path}, line {line}", one_way == ["true"])
            rows.append(row if source or target else row._replace(source=None, target=None))
    return rows


def read_past(saved: SavedFiles, topology: Topology, tampered: int) -> Past:
    def on_each_link(rows: list[Row]) -> list[Intervals]:
        by_link = intervals_by_link(rows, topology)
        return [by_link.get(link) or Intervals() for link in range(len(topology.pairs))]

    jams = read_rows(saved, JAMMING)
    return Past(
        jamming=on_each_link(jams),
        absences=on_each_link(read_rows(saved, _ABSENCES)) if saved.has(_ABSENCES) else (),
        one_way=ways_by_link(jams, topology),
        tampering=_read_tampering(saved, topology) if saved.has(_TAMPERING) else {},
        tampered=tampered,
    )


def _read_tampering(saved: SavedFiles, topology: Topology) -> dict[tuple[int, int], Intervals]:
    rows = [row._replace(one_way=True) for row in read_rows(saved, _TAMPERING)]
    return {
        (link, side): intervals
        for link, ways in ways_by_link(rows, topology).items()
        for side, intervals in enumerate((ways.forth, ways.back))
        if intervals.starts
    }


def read_downtimes(saved: SavedFiles, topology: Topology) -> list[Downtime]:
    if not saved.has(_DOWNTIMES):
        return []
    index = {name: node for node, name in enumerate(topology.names)}
    downtimes = []
    with reading(saved.path(_DOWNTIMES)):
        for name, *times in saved.rows(_DOWNTIMES):
            start, end = topology.scale.many(times)
            downtimes.append(Downtime(index[name], start, None if end == NEVER else end))
    return downtimes
