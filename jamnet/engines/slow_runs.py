"""Says early that a run is slow, what it is busy with, and what would be faster."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from channel.errors import InputError
from channel.notices import notice

from ..scenarios.setup import Setup
from .fast.engine import check_fit
from .monitor import Monitor, alongside

_PATIENCE = 5.0  # seconds of work after which a run counts as slow
_COMPILING = 35.0  # what the fast engine may need before its first step


@contextmanager
def noticing_slowness(setup: Setup, engine: str, monitor: Monitor) -> Iterator[None]:
    """Give one notice if the run in this block turns out to be slow. It changes no result."""

    def wait(done: threading.Event) -> None:
        began, worked, compiling = time.monotonic(), time.process_time(), engine == "fast"
        while not done.wait(0.25) and not monitor.interrupted:
            if compiling and monitor.seconds:  # only the time from here on is the run's own
                began, worked, compiling = time.monotonic(), time.process_time(), False
            # Count CPU time, as the machine may be busy, but also some time spent blocked.
            spent = max(time.process_time() - worked, (time.monotonic() - began) / 4)
            if spent >= _PATIENCE + _COMPILING * compiling:
                notice(explanation(setup, engine, monitor))
                return
            monitor.curious = compiling or spent >= _PATIENCE / 2 or monitor.curious

    with alongside(wait):
        yield


def explanation(setup: Setup, engine: str, monitor: Monitor) -> str:
    reached, stop = monitor.seconds, "Ctrl-C stops it and reports."
    if not reached:
        return (
            "this run is slow, and no virtual time has passed yet. A strategy or an agent may be "
            f"planning very many jams, or looping without an await. {stop}"
        )
    if monitor.jams > monitor.attempts:
        remedies = ["fewer and longer jams"]
    elif setup.has_agents:
        remedies = ["agents that poll or send less often", "fewer links"]
    else:
        remedies = ["a larger --eps", "fewer links"]
    if setup.scenario.messages:
        remedies.insert(0, "no --messages")
    if engine != "fast" and not monitor.watched and _fits_fast(setup):
        remedies.insert(0, "--engine fast, which gives the same result")
    return (
        f"this run is slow, and only at t = {reached:.3g} s so far: it makes "
        f"{monitor.attempts / reached:,.0f} attempts and {monitor.jams / reached:,.0f} jams per "
        f"virtual second. Faster: {', or '.join(remedies)}, or an earlier end by --until. {stop}"
    )


def _fits_fast(setup: Setup) -> bool:
    try:
        check_fit(setup)
    except InputError:
        return False
    return True
