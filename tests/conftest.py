"""What the tests share: fixtures, and the hooks that make ``pytest -n auto`` quick."""

import compileall
import gc
import json
import math
import os
import sys
from contextlib import suppress
from types import SimpleNamespace

import filelock
import pytest

import jamnet
from jamnet.cli.main import main
from jamnet.engines import slow_runs
from jamnet.engines.fast.engine import is_installed
from tests.processes import ROOT, python
from tests.processes import environment as environment

RUNNER = [sys.executable, str(ROOT / "runner.py")]
PAPER_BUDGET = "eta=2,kappa=0.02,tau_f=0.003125,tau_d=2"


def strict_json(text):
    def refuse(word):
        raise ValueError(f"{word} is not strict JSON")

    return json.loads(text, parse_constant=refuse)


def in_new_process(*words, **env):
    """Run the command line in a process of its own."""
    return python(ROOT / "runner.py", *words, **env)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Spare the workers, and each process that they start, idle threads and parsing the source."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for package in ("channel", "agents", "jammer", "jamnet"):
        compileall.compile_dir(ROOT / package, quiet=2)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """An idle worker takes over another's tests. The default deals slow ones out in one batch."""
    from xdist.scheduler import WorkStealingScheduling

    return WorkStealingScheduling(config, log) if config.getoption("dist") == "load" else None


def pytest_collection_finish():
    gc.freeze()  # modules and tests stay to the end, so the collector need not visit them


@pytest.fixture(scope="session", autouse=True)
def compiled_once(tmp_path_factory):
    """xdist's workers share out numba's four loops, which each would otherwise compile."""
    if "PYTEST_XDIST_WORKER" not in os.environ or not is_installed():
        return
    shared = tmp_path_factory.getbasetemp().parent
    pair = {"graph": [(0, 1)], "eps": 0.05, "budget": PAPER_BUDGET}

    def lock(loop, timeout=0):
        return filelock.FileLock(shared / f"{loop}.lock", timeout=timeout)

    with suppress(filelock.Timeout), lock("laws"):
        jamnet.run(jamnet.Scenario(**pair, agent="laplacian", record=0.1), "fast")
    with suppress(filelock.Timeout), lock("lockstep"):
        jamnet.run(jamnet.Scenario(**pair), "fast")
    with suppress(filelock.Timeout), lock("exchange"):
        jamnet.run(jamnet.Scenario(**pair, latency=0.001), "fast")
    with suppress(filelock.Timeout), lock("lockstep", timeout=120):
        pass  # an attack needs that loop too
    with suppress(filelock.Timeout), lock("attack"):
        jamnet.attack(jamnet.Scenario(**pair), tries=1)


@pytest.fixture(autouse=True)
def no_notice_of_slowness(monkeypatch):
    """What a test prints must not depend on the machine's speed."""
    monkeypatch.setattr(slow_runs, "_PATIENCE", math.inf)


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in the test's own working folder."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def cli(capsys, write):
    """Run the command line in this process, in the test's own working folder."""

    def cli(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        data = strict_json(out) if "--json" in words and out else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return cli
