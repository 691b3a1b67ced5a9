import pytest

import jamnet
from jamnet.sweeps import job
from jamnet.sweeps import sweep as sweeping

SMALL = jamnet.Scenario(nodes=6, eps=0.05)


@pytest.fixture
def made(monkeypatch, write):
    """Runs a sweep's jobs in this process, which is quick, and lists them."""
    keys = []

    def run_here(jobs, workers, stopped):
        for one in jobs:
            keys.append((one.point, one.seed))
            yield one, job.work(one)

    monkeypatch.setattr(sweeping, "run_here", run_here)
    return keys


def sweep(scenario=SMALL, seeds=2, out="study", **vary):
    return jamnet.sweep(scenario, seeds=seeds, vary=vary, out=out, engine="trio")
