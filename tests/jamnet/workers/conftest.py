import atexit
import functools
import sys

import pytest

from jamnet.workers import pool
from jamnet.workers.job import perform
from jamnet.workers.local import LocalWorkers
from tests import forked_workers

forked_workers.from_new_template()


@pytest.fixture
def made(monkeypatch, write):
    """Does a sweep's jobs in this process, which is quick, and lists their points and seeds."""
    keys = []

    def do(self, jobs, stopped):
        for key, job in jobs:
            keys.append(key)
            yield key, perform(job)

    monkeypatch.setattr(LocalWorkers, "do", do)
    return keys


@functools.cache
def _processes():
    processes = LocalWorkers(2)
    atexit.register(processes.close)
    return processes


@pytest.fixture
def shared_workers(monkeypatch):
    """Real worker processes that outlive the test, so that each loads the fast engine only once."""

    def shared(count):
        processes = _processes()
        monkeypatch.setattr(processes, "_count", min(count, 2))
        monkeypatch.setattr(processes, "close", lambda: None)
        return processes

    monkeypatch.setattr(pool, "LocalWorkers", shared)


@pytest.fixture
def modules(write, tmp_path, monkeypatch):
    """Lets a test import what it writes. The function that it gets forgets those imports."""

    def forget():
        for name, module in list(sys.modules.items()):
            spec = getattr(module, "__spec__", None)
            place = spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), ""))
            if place and place.startswith(str(tmp_path)):
                del sys.modules[name]
        sys.path_importer_cache.pop(str(tmp_path), None)

    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield forget
    forget()
