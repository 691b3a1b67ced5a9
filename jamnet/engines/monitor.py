"""Lets other threads follow a run's progress, and lets Ctrl-C or SIGTERM stop it."""

import contextvars
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import attrs

from channel.vectors import spread

from ..verdict.criterion import Run

# A second SIGTERM within this many seconds is ignored, because ``timeout`` and batch schedulers
# send one to a process and another to its group.
_ECHO = 2.0


@attrs.define
class Monitor:
    """A run's progress, and a flag that stops it. Other threads and signal handlers may use it."""

    interrupted: bool = False
    curious: bool = False  # set this, and the run soon fills in the fields below
    stage: str = ""  # what is being done, if not the run itself
    seconds: float = 0.0
    spread: float = 0.0
    attempts: int = 0
    jams: int = 0
    watched: bool = False  # whether a strategy has listened to the nodes or read their states

    def measure(self, run: Run) -> None:
        seconds = run.setup.topology.scale.seconds
        self.attempts = sum(run.tallies().attempts)
        self.jams = run.jammer.tracks.total()
        self.spread = seconds(spread(run.states(), run.setup.dims, run.faulty))
        self.seconds = seconds(run.now)
        self.curious = False


@contextmanager
def alongside(work: Callable[[threading.Event], None]) -> Iterator[None]:
    """Run ``work`` in a thread. Its event is set when the block is done, and it must then end."""
    done = threading.Event()
    # A notebook's kernel knows by the context which cell an output belongs to.
    thread = threading.Thread(target=contextvars.copy_context().run, args=[work, done], daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@attrs.define
class _Stopper:
    """A signal handler. The first signal asks the run to stop, and the next raises."""

    monitor: Monitor
    first: int = 0  # the number of the first signal
    since: float = -_ECHO

    def __call__(self, number: int, _: object) -> None:
        if not self.monitor.interrupted:
            self.monitor.interrupted, self.first, self.since = True, number, time.monotonic()
        elif number == signal.SIGINT or time.monotonic() - self.since > _ECHO:
            raise KeyboardInterrupt


def _is_ours_to_catch(number: int) -> bool:
    handler = signal.getsignal(number)
    if number == signal.SIGINT:
        return callable(handler)
    # A pool ends its workers with SIGTERM, and then waits for them.
    processes = sys.modules.get("multiprocessing")
    if processes and processes.parent_process():
        return False
    return handler in (signal.SIG_DFL, signal.default_int_handler) or isinstance(handler, _Stopper)


@contextmanager
def _handling(handler: Callable[[int, object], None]) -> Iterator[None]:
    in_main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if in_main and _is_ours_to_catch(n)]
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


@contextmanager
def catching_interrupts(monitor: Monitor) -> Iterator[None]:
    """The first Ctrl-C or SIGTERM asks the run to stop at the end of an instant. The next raises.

    A program's own handler of SIGTERM stays in place.
    """
    outer = signal.getsignal(signal.SIGTERM)
    stopper = (
        outer if isinstance(outer, _Stopper) and outer.monitor is monitor else _Stopper(monitor)
    )
    with _handling(stopper):
        yield


@contextmanager
def postponing_interrupts() -> Iterator[None]:
    """The first Ctrl-C or SIGTERM takes effect when the block is done. The next raises."""
    stopper = _Stopper(Monitor())
    with _handling(stopper):
        yield
    if stopper.first:
        signal.raise_signal(stopper.first)
