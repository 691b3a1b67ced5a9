"""Progress on a terminal. Anywhere else it shows nothing, and imports nothing."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .emulator.watch import Watch

_QUIET = 1.0  # seconds before a run shows progress


def _on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def following(watch: Watch) -> Iterator[None]:
    """Show a run's virtual time and spread. How long it will take is not known."""
    done = threading.Event()

    def show() -> None:
        watch.curious = True
        if done.wait(_QUIET):
            return
        from rich.console import Console
        from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

        columns = SpinnerColumn(), "{task.description}", TimeElapsedColumn()
        with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
            task = progress.add_task("setting up")
            while not done.is_set():
                watch.curious = True
                done.wait(0.2)
                if watch.stage:
                    progress.update(task, description=watch.stage)
                elif watch.seconds or watch.spread:
                    state = f"t = {watch.seconds:.4g} s, spread {watch.spread:.4g}"
                    progress.update(task, description=f"{state} (Ctrl-C stops and reports)")

    if not _on_terminal():
        yield
        return
    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@contextmanager
def counting(done: int, total: int) -> Iterator[Callable[[], None]]:
    """Show a bar with the time left. Call what this gives after each run."""
    if not _on_terminal() and "ipykernel" not in sys.modules:
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), MofNCompleteColumn(), "runs,", TimeRemainingColumn(), "left"
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", total=total, completed=done)
        yield lambda: progress.advance(task)
