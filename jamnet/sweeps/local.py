"""Runs jobs in worker processes on this machine.

Each worker is a pool of its own, because a pool loses all its jobs when one worker dies. loky
starts fresh interpreters, as ``spawn`` does, but does not run the user's script again in them.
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

from .job import Job, failure, work
from .notices import relay
from .rows import Row


def run_here(
    jobs: Iterator[Job], workers: int, stopped: Callable[[], bool]
) -> Generator[tuple[Job, Row], None, None]:
    finished: queue.SimpleQueue[tuple[int, Job, Future[Row]]] = queue.SimpleQueue()
    pools: dict[int, Any] = {}
    pipes: dict[int, Any] = {}  # for what each worker has to say, while its run goes on
    last_words: dict[int, str] = {}

    def listen() -> None:
        for slot, (ours, _) in pipes.items():
            while ours.poll():
                level, text = ours.recv()
                if level >= logging.CRITICAL:
                    last_words[slot] = text
                else:
                    relay(text)

    def start_next(slot: int) -> bool:
        if (job := next(jobs, None)) is None:
            return False
        try:
            future = pools[slot].submit(work, job)
        except (KeyError, loky.BrokenProcessPool):
            if slot in pools:
                pools[slot].shutdown(kill_workers=True)
            else:
                pipes[slot] = multiprocessing.Pipe(duplex=False)
            with _deaf():
                pools[slot] = loky.ProcessPoolExecutor(
                    1,
                    initializer=_begin,
                    initargs=(os.getpid(), pipes[slot][1]),
                    env={"OMP_NUM_THREADS": "1"},
                )
                future = pools[slot].submit(work, job)
        future.add_done_callback(lambda done: finished.put((slot, job, done)))
        return True

    try:
        busy = sum(map(start_next, range(workers)))
        while busy and not stopped():
            try:
                slot, job, future = finished.get(timeout=0.1)
            except queue.Empty:
                continue
            finally:
                listen()
            if error := future.exception():
                if stopped():  # the signal that stops the sweep has ended its workers too
                    return
                row = failure(last_words.pop(slot, "") or _why(error))
            else:
                row = future.result()
            busy -= not start_next(slot)
            yield job, row
    finally:
        for pool in pools.values():
            pool.shutdown(kill_workers=True)
        for ours, theirs in pipes.values():
            ours.close()
            theirs.close()


def _why(error: BaseException) -> str:
    if not isinstance(error, loky.BrokenProcessPool):
        return f"{type(error).__name__}: {error}"
    _, found, rest = str(error).partition("exit codes of the workers are {")
    return "its worker process died" + (f": {rest.partition('}')[0]}" if found else "")


@contextmanager
def _deaf() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal. Those started in here inherit ignoring it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


class _Relay(logging.Handler):
    """Hands each notice to the sweep, once.

    A critical one means that a plug-in will never return. That should cost only its row.
    """

    def __init__(self, pipe: Any) -> None:
        super().__init__(logging.WARNING)
        self._pipe, self._last = pipe, deque[str](maxlen=100)

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._last:
            self._last.append(text)
            with suppress(OSError):
                self._pipe.send((record.levelno, text))
        if record.levelno >= logging.CRITICAL:
            os._exit(1)


def _begin(parent: int, pipe: Any) -> None:
    def follow_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    logger = logging.getLogger("jamnet")
    logger.addHandler(_Relay(pipe))
    logger.propagate = False
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # what a strategy prints must not end up in the sweep's JSON
    if os.getppid() == parent:
        threading.Thread(target=follow_parent, daemon=True).start()
    elif os.name == "posix":
        os._exit(1)
