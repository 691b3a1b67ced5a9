"""What is shown while a run lasts."""

import threading
from contextlib import contextmanager

import pytest

from jamnet import progress
from jamnet.engines.monitor import Monitor


def test_it_shows_that_numba_is_compiling_and_then_the_run(monkeypatch):
    lock = pytest.importorskip("numba.core.compiler_lock").global_compiler_lock
    seen = {"compiling with numba": threading.Event(), "saving": threading.Event()}

    @contextmanager
    def line(first):
        yield lambda text: seen[text].set()

    monkeypatch.setattr(progress, "_on_terminal", lambda: True)
    monkeypatch.setattr(progress, "_line_on_terminal", line)
    monkeypatch.setattr(progress, "_QUIET", 0)
    monkeypatch.setattr(progress, "_PAUSE", 0.01)
    with progress.following(Monitor(stage="saving")):
        assert seen["saving"].wait(30)
        assert not seen["compiling with numba"].is_set()
        assert lock(seen["compiling with numba"].wait)(30)
