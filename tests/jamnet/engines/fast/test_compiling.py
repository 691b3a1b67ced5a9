"""numba's cache, and a numba that does not work or is switched off."""

import importlib
import os
import subprocess
import sys

import pytest

from tests.conftest import ROOT, environment

LOOP = """
from jamnet.engines.fast.compiling import cached, inlined
from probe_factor import FACTOR
from probe_rule import rule

_rule = inlined(rule)

@cached
def loop(x):
    return FACTOR * _rule(x)
"""


def test_the_cache_is_used_until_anything_that_it_came_from_changes(write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def fresh():
        """The answer after a new import, and whether it came from the cache."""
        importlib.invalidate_caches()
        loop = importlib.import_module("probe_loop").loop
        answer = loop(5)
        for name in ("probe_loop", "probe_rule", "probe_factor"):
            del sys.modules[name]
        return answer, bool(loop.stats.cache_hits)

    write("probe_loop.py", LOOP)
    write("probe_factor.py", "FACTOR = 2")
    write("probe_rule.py", "def rule(x): return x + 1")
    assert [fresh(), fresh()] == [(12, False), (12, True)]
    write("probe_rule.py", "def rule(x): return x + 10")
    assert fresh() == (30, False)
    write("probe_factor.py", "FACTOR = 3")
    assert fresh() == (45, False)


ASKING = """
import jamnet
from jamnet.engines.fast.compiler import is_installed
print(is_installed(), is_installed())
try:
    jamnet.run(jamnet.Scenario(), "fast")
except jamnet.InputError as error:
    print(error)
"""


@pytest.mark.parametrize("fault", ["raise OSError('no libllvm')", "import libllvm"])
def test_a_numba_that_cannot_be_imported_counts_as_missing_and_is_named(write, tmp_path, fault):
    write("numba/__init__.py", fault)
    env = environment(PYTHONPATH=f"{tmp_path}{os.pathsep}{ROOT}")
    done = subprocess.run([sys.executable, "-c", ASKING], env=env, capture_output=True, text=True)
    answers, refusal = done.stdout.splitlines()
    assert answers == "False False"
    assert "cannot be imported" in refusal
    assert "libllvm" in refusal
    assert done.stderr.count("cannot be imported") == 1


SOME_ANSWERS = """
import jamnet
budget = jamnet.Budget(eta=2, kappa=0.2, tau_f=0.04, tau_d=2)
small = {"nodes": 4, "degree": 2, "eps": 0.1, "loss": 0.1, "until": 2}
rough = {"latency": 0.004, "jitter": 0.01, "drift": 0.1, "protocol": "randomized"}
results = [jamnet.run(jamnet.Scenario(**small, **more), "fast") for more in ({}, rough)]
results.append(jamnet.attack(jamnet.Scenario(**small, budget=budget), links=2, tries=10))
answers = [(result.fingerprint, result.attempts, result.failed, result.t_end) for result in results]
"""


def test_with_the_compiler_switched_off_the_answers_are_the_same():
    command = [sys.executable, "-W", "error", "-c", SOME_ANSWERS + "print(answers)"]
    env = environment(NUMBA_DISABLE_JIT="1")
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    exec(SOME_ANSWERS, compiled := {})
    assert done.stdout == f"{compiled['answers']}\n", done.stderr
    assert "unset NUMBA_DISABLE_JIT" in done.stderr
