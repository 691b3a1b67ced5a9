import json
import math
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from jamnet.cli.main import main
from jamnet.engines import slow_runs

ROOT = Path(__file__).parent.parent
RUNNER = [sys.executable, str(ROOT / "runner.py")]
PAPER_BUDGET = "eta=2,kappa=0.02,tau_f=0.003125,tau_d=2"


def strict_json(text):
    def refuse(word):
        raise ValueError(f"{word} is not strict JSON")

    return json.loads(text, parse_constant=refuse)


def environment(**more):
    """For a process that must find this checkout from another folder."""
    return {**os.environ, "PYTHONPATH": str(ROOT), **more}


def in_new_process(*words, **env):
    command = [*RUNNER, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=environment(**env))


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
