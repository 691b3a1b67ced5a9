"""Times a piece of code against this tree and against the released one, in fresh processes."""

import functools
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

RELEASED = "12b73ec"
CURRENT = Path(__file__).parent.parent

_PROGRAM = """
import json, resource, sys, time
import jamnet
names = {"jamnet": jamnet}
exec(sys.argv[1], names)
began = time.process_time()
exec(sys.argv[2], names)
seconds = time.process_time() - began
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print(json.dumps([seconds, peak / 1e6, names.get("answer")]))
"""


class Cost(NamedTuple):
    seconds: float  # of CPU time
    megabytes: float  # the process's peak
    answer: Any  # what the code left in its variable ``answer``, through JSON


@functools.cache
def _unpacked() -> "tempfile.TemporaryDirectory[str]":
    done = subprocess.run(["git", "archive", RELEASED], cwd=CURRENT, capture_output=True)
    if done.returncode:
        raise SystemExit(f"this benchmark needs a git clone that has the commit {RELEASED}")
    folder = tempfile.TemporaryDirectory(prefix="jamnet-released-")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(folder.name, filter="data")
    return folder


def released_tree() -> Path:
    """A copy of the released commit, which lasts as long as this process."""
    return Path(_unpacked().name)


def measure(tree: Path, code: str, setup: str = "") -> Cost:
    """Run ``setup`` and then ``code``, of which only the latter is timed. Both see ``jamnet``."""
    done = subprocess.run(
        [sys.executable, "-c", _PROGRAM, setup, code],
        cwd=tree,
        env={**os.environ, "PYTHONPATH": str(tree)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return Cost(*json.loads(done.stdout.splitlines()[-1]))


def compare(code: str, setup: str = "", rounds: int = 3) -> tuple[Cost, Cost]:
    """The least costs of the released tree and of this one. They take turns, and must agree."""
    trees = released_tree(), CURRENT
    turns = [[measure(tree, code, setup) for tree in trees] for _ in range(rounds)]
    old, new = (
        Cost(min(c.seconds for c in costs), min(c.megabytes for c in costs), costs[0].answer)
        for costs in zip(*turns, strict=True)
    )
    if old.answer != new.answer:
        raise SystemExit(f"the released tree answers {old.answer}, but this one {new.answer}")
    return old, new
