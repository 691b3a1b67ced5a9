"""Says early that a run is slow, what it is busy with, and what would be faster."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from agents.plant import LinearFlow
from channel.notices import notice

from ..scenarios.features import DRIFT, JITTER, LATENCY
from ..scenarios.setup import Setup
from .fast.scope import is_fit
from .monitor import Monitor, alongside

_PATIENCE = 5.0  # seconds of work after which a run counts as slow
_COMPILING = 35.0  # what the fast engine may need before its first step


@contextmanager
def noticing_slowness(setup: Setup, engine: str, monitor: Monitor) -> Iterator[None]:
    """Give one notice if the run in this block turns out to be slow. It changes no result."""

    def wait(done: threading.Event) -> None:
        began = time.monotonic()
        worked = time.process_time()
        compiling = engine == "fast"
        while not done.wait(0.25) and not monitor.interrupted:
            if compiling and monitor.seconds:  # only the time from here on is the run's own
                began = time.monotonic()
                worked = time.process_time()
                compiling = False
            # Count CPU time, as the machine may be busy, but also some time spent blocked.
            spent = max(time.process_time() - worked, (time.monotonic() - began) / 4)
            if spent >= _PATIENCE + _COMPILING * compiling:
                notice(explanation(setup, engine, monitor))
                return
            monitor.curious = compiling or spent >= _PATIENCE / 2 or monitor.curious

    with alongside(wait):
        yield


def explanation(setup: Setup, engine: str, monitor: Monitor) -> str:
    reached = monitor.seconds
    stop = "Ctrl-C stops it and reports."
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
    cause, for_plant = _cost_of_plant(setup, reached, monitor.attempts)
    remedies = for_plant + remedies
    if setup.scenario.messages:
        remedies.insert(0, "no --messages")
    if engine != "fast" and not monitor.watched and is_fit(setup):
        remedies.insert(0, "--engine fast, which gives the same result")
    return (
        f"this run is slow, and only at t = {reached:.3g} s so far: it makes "
        f"{monitor.attempts / reached:,.0f} attempts and {monitor.jams / reached:,.0f} jams per "
        f"virtual second. {cause}Faster: {', or '.join(remedies)}, or an earlier end by --until. "
        f"{stop}"
    )


def _cost_of_plant(setup: Setup, seconds: float, attempts: int) -> tuple[str, list[str]]:
    """What the plant adds to a slow run, if anything, and the remedies for that."""
    plant = setup.plant
    if plant is None:
        return "", []
    nodes = len(setup.topology.nodes)
    remedies = ["a longer step for the plant"] if nodes * seconds / plant.step > attempts else []
    if isinstance(plant.flow, LinearFlow):
        return "", remedies
    cause = f"Its plant's flow moves all {nodes:,} nodes at each instant of any one of them"
    scattering = [feature for feature in (DRIFT, JITTER, LATENCY) if feature in setup.features]
    if scattering:
        cause += f", and with {' and '.join(scattering)} the nodes have instants of their own"
        remedies.append(f"no {' or '.join(scattering)}")
    return f"{cause}. ", ["Plant.linear, which moves each node by itself", *remedies]
