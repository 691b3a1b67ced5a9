"""Spares the tests' worker processes their imports, which take longer than most of their jobs.

loky starts each worker as a new interpreter. Here it is forked instead from a *template*: a process
that has imported the libraries, and has seen nothing of any test. So a worker still has the user's
code only if that travels to it.

loky waits for its workers, so they must be children of the process that asked. The template
therefore forks twice, and Linux hands the orphan to that process, its "subreaper".
"""

import ctypes
import functools
import json
import os
import runpy
import socket
import subprocess
import sys
import threading
import warnings

from loky.backend import fork_exec

_SET_SUBREAPER = 36  # PR_SET_CHILD_SUBREAPER
_LONGEST, _MOST_FILES = 1 << 18, 32  # in one request
_WORKER = ["-m", "loky.backend.popen_loky_posix"]
_new_interpreter = fork_exec.fork_exec
_one_request = threading.Lock()


def from_new_template():
    """Fork this process's workers from a template that is started when first needed."""

    @functools.cache
    def template():
        ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        root = os.path.dirname(os.path.dirname(__file__))
        env = os.environ | {"PYTHONPATH": root, "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-m", "tests.forked_workers"]
        with theirs:
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            template.process = subprocess.Popen(command, cwd=root, env=env, stdin=theirs, **quiet)
        return ours

    if sys.platform == "linux":
        fork_exec.fork_exec = functools.partial(_start, template)


def from_here():
    """Fork this process's workers from a copy of it as it is now."""
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    if os.fork() == 0:
        ours.close()
        _serve(theirs)
    theirs.close()
    fork_exec.fork_exec = functools.partial(_start, lambda: ours)


def _start(template, command, keep_fds, env=None):
    """What loky's ``fork_exec`` does: start a child with these files open, and give its id."""
    if command[1:3] != _WORKER:
        return _new_interpreter(command, keep_fds, env)
    files = [1, 2, *keep_fds]
    request = {"words": command[2:], "files": files, "env": os.environ | (env or {})}
    with _one_request:
        _adopt_orphans(True)
        try:
            socket.send_fds(template(), [json.dumps(request).encode()], files)
            worker = int(template().recv(_LONGEST))
            template().recv(_LONGEST)  # its first parent has ended, so it is ours
        finally:
            _adopt_orphans(False)
    return worker


def _adopt_orphans(on):
    ctypes.CDLL(None).prctl(_SET_SUBREAPER, *map(ctypes.c_ulong, (on, 0, 0, 0)))


def _serve(channel):
    """Answer requests until the channel closes. It never returns."""
    while True:
        request, files, _, _ = socket.recv_fds(channel, _LONGEST, _MOST_FILES)
        if not request:
            os._exit(0)
        if os.fork() == 0:
            worker = os.fork()
            if worker == 0:
                channel.close()
                _become_worker(files, json.loads(request))
            channel.send(str(worker).encode())
            os._exit(0)
        os.wait()
        channel.send(b"adopted")
        for file in files:
            os.close(file)


def _become_worker(received, request):
    import fcntl  # which Windows lacks

    # Each file gets the number that it has in the parent. First move them all out of the way.
    aside = [fcntl.fcntl(file, fcntl.F_DUPFD, max(request["files"]) + 1) for file in received]
    for file in received:
        os.close(file)
    for file, number in zip(aside, request["files"], strict=True):
        os.dup2(file, number)
        os.close(file)
    os.environ.clear()
    os.environ.update(request["env"])
    sys.modules["numpy.random"].seed()
    sys.argv = request["words"]
    status = 1
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* found in sys.modules")
            runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    except SystemExit as end:
        status = end.code
    finally:
        os._exit(status)


if __name__ == "__main__":
    from tests.fork_server import preload

    channel = socket.socket(fileno=os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    preload(["jamnet.sweeps.sweep", "jamnet.api.result"])
    _serve(channel)
