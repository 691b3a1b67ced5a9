"""How the world outside a run follows it, and stops it."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import attrs

from channel.topology import Topology


@attrs.define
class Watch:
    """Joins a run to the world outside it. Other threads and signal handlers may use it."""

    interrupted: bool = False
    curious: bool = False  # set this, and the run soon fills in the fields below
    stage: str = ""  # what is being done, if not the run itself
    seconds: float = 0.0
    spread: float = 0.0

    def tell(self, topology: Topology, now: int, states: Sequence[int]) -> None:
        self.seconds = topology.scale.seconds(now)
        self.spread = topology.scale.seconds(max(states) - min(states))
        self.curious = False


@contextmanager
def catching_interrupts(watch: Watch) -> Iterator[None]:
    """The first Ctrl-C asks the run to stop at the end of an instant. The second raises."""

    def on_interrupt(*_: object) -> None:
        if watch.interrupted:
            raise KeyboardInterrupt
        watch.interrupted = True

    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return
    signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
