"""Says early why a run is slow, and what would be faster. It changes no result."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from channel.vectors import spread

from ..files.text import notice
from ..scenarios.setup import Setup
from .costs import causes_of, own_code
from .monitor import Monitor, alongside
from .trio.stall import first_window

# Seconds of work: a run that seems to need _LONG is slow after _EARLY, and any run after _LATE.
_EARLY, _LATE, _LONG = 2.0, 5.0, 20.0
_COMPILING = 15.0  # what the fast engine may need before its first step


@contextmanager
def noticing_slowness(setup: Setup, engine: str, monitor: Monitor) -> Iterator[None]:
    """Give one notice if the run in this block turns out to be slow."""
    began, worked = time.monotonic(), time.process_time()

    def mind(done: threading.Event) -> None:
        while not done.wait(0.25) and not monitor.interrupted:
            # A busy machine is no slow run, but a strategy that blocks makes one.
            spent = max(time.process_time() - worked, (time.monotonic() - began) / 4)
            if spent >= _EARLY and is_slow(setup, engine, monitor.seconds, spent):
                notice(explanation(setup, engine, monitor.seconds, spent))
                return
            monitor.curious = spent >= _EARLY / 2 or monitor.curious

    with alongside(mind):
        yield


def is_slow(setup: Setup, engine: str, reached: float, spent: float) -> bool:
    """Whether a run is slow that has ``reached`` a virtual time in ``spent`` seconds of work."""
    horizon = _horizon(setup)
    if engine == "fast" and not reached:
        return spent >= _COMPILING or horizon * causes_of(setup, engine)[0].cost > _LONG
    return spent >= _LATE or spent * horizon > _LONG * reached


def explanation(setup: Setup, engine: str, reached: float, spent: float) -> str:
    causes = causes_of(setup, engine)
    expected = reached * sum(cause.cost for cause in causes)
    chief = [cause for cause in causes if cause.cost >= causes[0].cost / 3]
    if (own := own_code(setup, reached)) and spent > 3 * expected:
        # Before time has moved, the built-in causes count only if they are slow by themselves.
        chief = chief + own if not reached and chief and chief[0].cost > _LONG else own
    whys, remedies = [c.why for c in chief], [r for c in chief for r in c.remedies]
    horizon, until = _horizon(setup), setup.until
    if setup.has_agents and horizon > reached:
        whys.append(f"agents run until t = {horizon:.3g} s{' at least' * (until is None)}")
    elif horizon > max(100, reached):
        whys.append(f"it may have to reach t = {horizon:.3g} s, as states move about 1 per second")
        remedies.append("starting values and --eps in a larger unit")
    if setup.has_agents or until is None or setup.topology.scale.seconds(until) > 100:
        remedies.append("an earlier end by --until")
    return (
        f"this run is slow, and only at t = {reached:.3g} s so far: {'; '.join(whys)}. "
        f"Faster: {', or '.join(dict.fromkeys(remedies))}. Ctrl-C stops it and reports."
    )


def _horizon(setup: Setup) -> float:
    """A guess at the virtual time that the run needs."""
    seconds = setup.topology.scale.seconds
    if setup.has_agents:
        return seconds(first_window(setup) if setup.until is None else setup.until)
    ticks = spread(setup.x0, setup.dims) // 2
    return seconds(ticks if setup.until is None else min(ticks, setup.until))
