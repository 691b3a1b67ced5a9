"""What stood in each link's way, by kind, so that all figures and the report tell them apart."""

from enum import Enum

from channel.intervals import Intervals

from ..results.result import Result, history_of


class Kind(Enum):
    """What befell a link's messages. *Forth* is from its source to its target."""

    ABSENT = "absent"
    JAMMED = "jammed"
    JAMMED_FORTH = "jammed forth"
    JAMMED_BACK = "jammed back"
    TAMPERED_FORTH = "tampered forth"
    TAMPERED_BACK = "tampered back"

    @property
    def word(self) -> str:
        """The kind without its direction."""
        return self.value.split()[0]

    @property
    def side(self) -> int | None:
        """The end whose messages it befalls: 0 for the source, 1 for the target, None for both."""
        return {"forth": 0, "back": 1}.get(self.value.split()[-1])


def outages(result: Result, link: int) -> dict[Kind, Intervals]:
    """A link's intervals of each kind that it had."""
    past = history_of(result).past
    ways = past.ways(link)
    by_kind = {
        Kind.ABSENT: past.absent(link),
        Kind.JAMMED: ways.both,
        Kind.JAMMED_FORTH: ways.forth,
        Kind.JAMMED_BACK: ways.back,
        Kind.TAMPERED_FORTH: past.tampering.get((link, 0)),
        Kind.TAMPERED_BACK: past.tampering.get((link, 1)),
    }
    return {kind: found for kind, found in by_kind.items() if found and found.starts}


def absent_share(result: Result, link: int) -> float:
    """The share of the run for which a link was absent."""
    history = history_of(result)
    if not history.past.absences:
        return 0.0
    absences = history.past.absent(link)
    if not history.end:
        return float(absences.status(0)[0])
    return absences.duration(history.end) / history.end


def ever_present(result: Result) -> list[int]:
    """The links that were there at some time. Among mobile nodes, most never are."""
    links = range(len(history_of(result).topology.pairs))
    return [link for link in links if absent_share(result, link) < 1]


def kind_at(result: Result, link: int, tick: int) -> Kind | None:
    """What stood in a link's way at a tick. An absent link is absent, even if it is jammed too."""
    found = outages(result, link)
    kinds = [kind for kind, intervals in found.items() if intervals.status(tick)[0]]
    if Kind.ABSENT not in kinds and {Kind.JAMMED_FORTH, Kind.JAMMED_BACK}.issubset(kinds):
        return Kind.JAMMED
    return kinds[0] if kinds else None
