"""Runs Python commands in processes of their own, most of them through ``fork_server``."""

import atexit
import functools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent


def environment(**more):
    """For a process that must find this checkout from another folder."""
    return {**os.environ, "PYTHONPATH": str(ROOT), **more}


def python(*words, **env):
    """Run ``python WORDS`` in the working folder, and return as ``subprocess.run`` does.

    With ``env`` or ``-c`` it starts a new interpreter, as a test of what imports do needs.
    """
    words, forked = [str(word) for word in words], sys.platform == "linux" and not env
    env = environment(PYTHONUTF8="1", **env)
    if forked and (words[0] == "-m" or words[0].endswith(".py")):
        return _forked(words, env)
    return subprocess.run([sys.executable, *words], env=env, capture_output=True, encoding="utf-8")


def _forked(words, env):
    with tempfile.TemporaryDirectory() as folder:
        out, err = Path(folder, "out"), Path(folder, "err")
        out.touch()
        err.touch()
        streams = [os.devnull, str(out), str(err)]
        request = {"words": words, "folder": os.getcwd(), "env": env, "streams": streams}
        try:
            print(json.dumps(request), file=_server().stdin, flush=True)
            status = int(_server().stdout.readline())
        except BaseException:  # a late answer must not pass for the next command's
            _server.cache_clear()
            raise
        return subprocess.CompletedProcess(
            words, status, out.read_text("utf-8"), err.read_text("utf-8")
        )


@functools.cache
def _server():
    command = [sys.executable, "-m", "tests.fork_server"]
    env = environment(PYTHONUTF8="1", OPENBLAS_NUM_THREADS="1")  # a fork copies only one thread
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    server = subprocess.Popen(command, cwd=ROOT, env=env, **pipes)
    atexit.register(server.stdin.close)
    return server
