"""Progress on a terminal or in a notebook. Anywhere else it shows nothing, and imports nothing."""

import html
import importlib
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .engines.monitor import Monitor, alongside

_QUIET = 1.0  # seconds before a run shows progress
_PAUSE = 0.2  # between two updates
_COMPILING = "compiling with numba"


def _on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return bool(ipython and hasattr(ipython.get_ipython(), "kernel"))


def _is_compiling() -> bool:
    """Whether some thread is inside numba's compiler, be it for a user's code or for jamnet's."""
    stacks = map(traceback.walk_stack, sys._current_frames().values())
    modules = {frame.f_globals.get("__name__") for stack in stacks for frame, _ in stack}
    return "numba.core.compiler_lock" in modules


@contextmanager
def following(monitor: Monitor, on_terminal: bool = True) -> Iterator[None]:
    """Show a run's virtual time and spread, while it lasts. How long that will be is not known."""
    if _in_notebook():
        line = _line_in_cell
        stopping = "interrupting the kernel"
    elif on_terminal and _on_terminal():
        line = _line_on_terminal
        stopping = "Ctrl-C"
    else:
        yield
        return

    def follow(done: threading.Event) -> None:
        monitor.curious = True
        if done.wait(_QUIET):
            return
        with line(_COMPILING if _is_compiling() else "setting up") as show:
            while not done.is_set():
                monitor.curious = True
                done.wait(_PAUSE)
                if _is_compiling():
                    show(_COMPILING)
                elif monitor.stage:
                    show(monitor.stage)
                elif monitor.seconds or monitor.spread:
                    state = f"t = {monitor.seconds:.4g} s, spread {monitor.spread:.4g}"
                    show(f"{state} ({stopping} stops and reports)")

    with alongside(follow):
        yield


@contextmanager
def _line_on_terminal(first: str) -> Iterator[Callable[[str], None]]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    console = Console(stderr=True)
    spinner = SpinnerColumn("line" if console.options.ascii_only else "dots")
    columns = spinner, "{task.description}", TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True) as progress:
        task = progress.add_task(first)
        yield lambda text: progress.update(task, description=text)


@contextmanager
def _line_in_cell(first: str) -> Iterator[Callable[[str], None]]:
    handle = _display({"text/plain": first})
    try:
        yield lambda text: handle.update({"text/plain": text}, raw=True)
    finally:
        handle.update({"text/plain": "", "text/html": ""}, raw=True)


def _display(contents: dict[str, str]) -> Any:
    """One output of a notebook's cell, to be updated in place. That needs no widgets."""
    return importlib.import_module("IPython.display").display(contents, raw=True, display_id=True)


@contextmanager
def counting(done: int, total: int, what: str = "runs") -> Iterator[Callable[[], None]]:
    """Show a bar with the time left. Call what this gives after each run."""
    if _in_notebook():
        bar = _CellBar(done, total, what)
        try:
            yield bar.advance
        finally:
            bar.show(over=True)
    elif _on_terminal():
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

        columns = BarColumn(), MofNCompleteColumn(), f"{what},", TimeRemainingColumn(), "left"
        with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
            task = progress.add_task("", total=total, completed=done)
            yield lambda: progress.advance(task)
    else:
        yield lambda: None


class _CellBar:
    def __init__(self, done: int, total: int, what: str) -> None:
        self._first = self._done = done
        self._total = total
        self._what = what
        self._began = self._shown = time.monotonic()
        self._handle = _display(self._contents(over=False))

    def advance(self) -> None:
        self._done += 1
        if time.monotonic() - self._shown >= _PAUSE:
            self.show(over=False)

    def show(self, over: bool) -> None:
        self._shown = time.monotonic()
        self._handle.update(self._contents(over), raw=True)

    def _contents(self, over: bool) -> dict[str, str]:
        text = f"{self._done:,} of {self._total:,} {self._what}"
        if self._done > self._first and not over:
            each = (self._shown - self._began) / (self._done - self._first)
            text += f", about {each * max(0, self._total - self._done):,.0f} s left"
        bar = f'<progress value="{self._done}" max="{self._total}"></progress>'
        return {"text/plain": text, "text/html": f"{bar} {html.escape(text)}"}
