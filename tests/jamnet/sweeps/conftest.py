import sys

import pytest

import jamnet
from jamnet.workers import pool as workers
from jamnet.workers.job import perform
from jamnet.workers.local import LocalWorkers

SMALL = jamnet.Scenario(nodes=6, eps=0.05)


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


@pytest.fixture(scope="session")
def _processes():
    pools = {count: LocalWorkers(count) for count in (1, 2)}
    yield pools
    for pool in pools.values():
        LocalWorkers.close(pool)


@pytest.fixture
def shared_workers(_processes, monkeypatch):
    """Real worker processes that outlive the test, since each takes a second to start."""

    def shared(count):
        pool = _processes[min(count, 2)]
        monkeypatch.setattr(pool, "close", lambda: None)
        return pool

    monkeypatch.setattr(workers, "LocalWorkers", shared)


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


def sweep(scenario=SMALL, seeds=2, out="study", **vary):
    return jamnet.sweep(scenario, seeds=seeds, vary=vary, out=out, engine="trio")
