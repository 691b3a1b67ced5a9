"""A process that imports the libraries once, and forks a child for each Python command of a test.

Importing takes longer than most commands do. The server runs no scenario, so a child begins as a
new interpreter would after its imports. It also ends as one does, with its own exit status.

A request is one line of JSON on stdin, and the answer is the child's exit status on stdout.
"""

import gc
import importlib
import json
import os
import runpy
import sys
from contextlib import suppress

from tests import forked_workers

PRELOADED = [
    "jamnet.cli.dispatch",
    "jamnet.api.attack",
    "jamnet.api.result",
    "jamnet.figures",
    "jamnet.report.page",
    "jamnet.sweeps.sweep",
    "scipy.sparse.csgraph",
]


def preload(names=PRELOADED):
    for name in names:
        importlib.import_module(name)
    with suppress(ImportError):
        importlib.import_module("numba").njit(lambda: 0)()  # it imports most of itself only now
    gc.freeze()  # or each child's collector would copy all these pages


def serve():
    """Answer requests until stdin closes. It returns only in a child, with that child's request."""
    for line in sys.stdin:
        child = os.fork()
        if child == 0:
            return json.loads(line)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    os._exit(0)


def become(words, folder, env, streams):
    """Do what ``python SCRIPT …`` or ``python -m MODULE …`` does."""
    for number, path in enumerate(streams):
        with open(path, "r+b") as file:
            os.dup2(file.fileno(), number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    forked_workers.from_here()
    if words[0] == "-m":
        sys.argv, sys.path[0] = words[1:], folder
        runpy.run_module(words[1], run_name="__main__", alter_sys=True)
    else:
        script = os.path.abspath(words[0])
        sys.argv, sys.path[0] = words, os.path.dirname(script)
        main = sys.modules["__main__"] = type(sys)("__main__")
        main.__file__ = script
        with open(script, "rb") as file:
            code = compile(file.read(), script, "exec")
        exec(code, vars(main))


if __name__ == "__main__":
    preload()
    become(**serve())
