"""What is known of the outages that hold a run up, so that no stall rule gives up too soon."""

from channel.ticks import FAR

from .causes import Cause, Reason
from .criterion import Run, wide_links

# A jam whose end is known is waited for this many windows, or MOST_ATTEMPTS attempts if longer.
LONGEST_WAIT = 30
MOST_ATTEMPTS = 20_000_000
_LONGEST_CHAIN = 10  # windows, for jams that follow each other, each known only once it begins
_CHEAP_SECONDS = 100  # or longer, while the wait is within both this and the next
_CHEAP_ATTEMPTS = 500_000
_LAST_TICK = 1 << 61  # leaves the fast engine's clock room for the rest of the run


class Outages:
    """Tells a stall rule until when a link that is down is worth waiting for.

    ``window`` is the stall rule's window, and ``retry`` the ticks between an idle link's attempts.
    """

    def __init__(self, run: Run, window: int, retry: int) -> None:
        self._run = run
        self._window = window
        topology = run.setup.topology
        links = len(topology.pairs)
        self.longest_wait = max(LONGEST_WAIT * window, MOST_ATTEMPTS * retry // links)
        cheap = min(_CHEAP_ATTEMPTS * retry // links, _CHEAP_SECONDS * topology.scale.per_second)
        self._longest_chain = max(_LONGEST_CHAIN * window, cheap)

    def release(self, progress: int, frozen: bool) -> int | Reason:
        """Either a tick (an int) at which an outage ends, to wait for, or a ``Reason``.

        ``progress`` is the tick of the latest progress, and ``frozen`` says that no state moves.
        """
        run = self._run
        now = run.now
        window = self._window
        wide = list(wide_links(run))
        ends = [
            (end, link)
            for link in wide
            for end in self._known_ends(link, progress, frozen)
            if end > now - window // 2
        ]
        limit = max(now + LONGEST_WAIT * window, min(now + self.longest_wait, _LAST_TICK))
        near = [end for end, _ in ends if end <= limit]
        if near:
            return max(now, *near)
        return self._reason_to_give_up(wide, min(ends, default=None))

    def _reason_to_give_up(self, wide: list[int], soonest: tuple[int, int] | None) -> Reason:
        """``soonest`` is the tick and the link of the first outage that is known to end."""
        run = self._run
        topology = run.setup.topology
        tallies = run.tallies()
        if soonest:
            end, link = soonest
            name = "–".join(topology.names[node] for node in topology.pairs[link])
            figures: dict[str, float | str] = {"link": name, "release": topology.scale.seconds(end)}
            if run.conditions[link].was_absent(end - 1, end - 1):
                return Cause.ABSENT_UNTIL, figures
            if any(tallies.failed):
                return Cause.JAMMED_UNTIL, figures
        if not any(tallies.failed):
            is_silent = not any(tallies.attempts) and not run.conditions.absent(run.now)
            return Cause.SILENT if is_silent else Cause.STALLED, {}
        is_jammed = run.jammer.running and any(map(self._was_lately_jammed, wide))
        return Cause.JAMMED if is_jammed else Cause.STALLED, {}

    def _was_lately_jammed(self, link: int) -> bool:
        now = self._run.now
        first = now - self._window
        return self._was_down(link, first) and not self._run.conditions[link].was_absent(first, now)

    def _known_ends(self, link: int, progress: int, frozen: bool) -> list[int]:
        jammer = self._run.jammer
        now = self._run.now
        condition = self._run.conditions[link]
        if condition.is_dead(now):
            return []
        if frozen and not jammer.running:  # then all the outages to come are known
            return [condition.latest_end(now, FAR)]
        if now > progress + self._longest_chain:
            return []
        if frozen and self._was_down(link, now - self._window // 2):
            return [self._end_of_outage(link), jammer.context.time_out]
        return [self._end_of_outage(link)]

    def _was_down(self, link: int, first: int) -> bool:
        down = self._run.conditions[link].since(first, self._run.now)
        return bool(down.starts) and down.last_end >= first

    def _end_of_outage(self, link: int) -> int:
        """When the link comes back, if since a window ago it is down for 90% of one; else 0."""
        now = self._run.now
        first = now - self._window
        down = self._run.conditions[link].since(first, now)
        spans = zip(down.starts, down.ends(), strict=True)
        ticks_down = sum(max(0, end - max(start, first)) for start, end in spans)
        if 10 * ticks_down < 9 * self._window:
            return 0
        if down.last_end < FAR:
            return down.last_end
        return max(now, self._run.jammer.context.time_out)
