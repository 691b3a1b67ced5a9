"""The entry point. It imports next to nothing until it can answer Ctrl-C with one line."""

import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line. SIGTERM acts as Ctrl-C, unless the caller handles it itself."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    usual = [n for n, old in before.items() if old in (signal.SIG_DFL, signal.default_int_handler)]

    def install(handler: Callable[..., object]) -> None:
        with suppress(ValueError):  # only the main thread may set a handler
            for number in usual:
                signal.signal(number, handler)

    try:
        install(_exit_at_once)
        from .dispatch import dispatch

        return dispatch(
            sys.argv[1:] if argv is None else argv, lambda: install(signal.default_int_handler)
        )
    except KeyboardInterrupt:
        if argv is None:  # a second Ctrl-C abandons Trio's tasks, which would complain at exit
            sys.unraisablehook = lambda _: None
        return _interrupted()
    finally:
        with suppress(ValueError):
            for number in usual:
                signal.signal(number, before[number])


def _exit_at_once(*_: object) -> None:
    """Ctrl-C during imports. A KeyboardInterrupt there may be lost, or become another error."""
    os._exit(_interrupted())


def _interrupted() -> int:
    with suppress(OSError):
        print("interrupted", file=sys.stderr, flush=True)
    return 130
