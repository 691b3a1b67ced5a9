"""Worker processes on this machine.

Each worker is an executor of its own, because an executor loses all its jobs when one worker dies.
loky starts fresh interpreters, as ``spawn`` does, but does not run the user's script again in them.
"""

import logging
import multiprocessing
import os
import queue
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

import loky

from channel.notices import relay

from .job import Failure, Job, perform


class LocalWorkers:
    """Up to ``count`` processes, each started when it is first needed."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._executors: dict[int, Any] = {}  # by the worker's number
        self._pipes: dict[int, Any] = {}  # for a worker's notices, while its job goes on
        self._exit_reasons: dict[int, str] = {}  # why a worker ended itself

    def do(
        self, jobs: Iterator[tuple[Any, Job]], stopped: Callable[[], bool]
    ) -> Generator[tuple[Any, Any], None, None]:
        finished: queue.SimpleQueue[tuple[int, Future[Any]]] = queue.SimpleQueue()
        running: dict[int, Any] = {}  # the tag of each busy worker's job

        def start_next(worker: int) -> None:
            if not stopped() and (following := next(jobs, None)):
                running[worker], job = following
                self._submit(worker, job).add_done_callback(lambda f: finished.put((worker, f)))

        try:
            for worker in range(self._count):
                start_next(worker)
            while running and not stopped():
                try:
                    worker, future = finished.get(timeout=0.1)
                except queue.Empty:
                    continue
                finally:
                    self._relay_notices()
                if error := future.exception():
                    if stopped():  # the signal that stops this process has ended its workers too
                        return
                    outcome = Failure(self._exit_reasons.pop(worker, "") or _why(error))
                else:
                    outcome = future.result()
                tag = running.pop(worker)
                start_next(worker)
                yield tag, outcome
        finally:
            for worker in running:
                self._end(worker)

    def close(self) -> None:
        for worker in list(self._executors):
            self._end(worker)
        for ours, theirs in self._pipes.values():
            ours.close()
            theirs.close()

    def _submit(self, worker: int, job: Job) -> Any:
        with suppress(KeyError, loky.BrokenProcessPool):
            return self._executors[worker].submit(perform, job)
        self._end(worker)
        if worker not in self._pipes:
            self._pipes[worker] = multiprocessing.Pipe(duplex=False)
        with _ignoring_ctrl_c():
            self._executors[worker] = loky.ProcessPoolExecutor(
                1,
                initializer=_begin,
                initargs=(os.getpid(), self._pipes[worker][1]),
                env={"OMP_NUM_THREADS": "1"},
            )
            return self._executors[worker].submit(perform, job)

    def _end(self, worker: int) -> None:
        if executor := self._executors.pop(worker, None):
            executor.shutdown(kill_workers=True)

    def _relay_notices(self) -> None:
        for worker, (ours, _) in self._pipes.items():
            while ours.poll():
                level, text = ours.recv()
                if level >= logging.CRITICAL:
                    self._exit_reasons[worker] = text
                else:
                    relay(text)


def _why(error: BaseException) -> str:
    if not isinstance(error, loky.BrokenProcessPool):
        return f"{type(error).__name__}: {error}"
    _, found, rest = str(error).partition("exit codes of the workers are {")
    return "its worker process died" + (f": {rest.partition('}')[0]}" if found else "")


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Start processes in this block, and they ignore Ctrl-C, which a terminal sends to all."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


class _Relay(logging.Handler):
    """Hands each of a worker's notices to the parent process, once.

    A critical notice means that a plug-in will never return, so the worker then ends itself.
    """

    def __init__(self, pipe: Any) -> None:
        super().__init__(logging.WARNING)
        self._pipe = pipe
        self._last: deque[str] = deque(maxlen=100)

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._last:
            self._last.append(text)
            with suppress(OSError):
                self._pipe.send((record.levelno, text))
        if record.levelno >= logging.CRITICAL:
            os._exit(1)


def _begin(parent: int, pipe: Any) -> None:
    """Sets up a worker process, which is to end when its parent does."""

    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    logger = logging.getLogger("jamnet")
    logger.addHandler(_Relay(pipe))
    logger.propagate = False
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # what a strategy prints must not end up in a command's JSON
    if os.getppid() == parent:
        threading.Thread(target=follow_parent, daemon=True).start()
    elif os.name == "posix":
        os._exit(1)
