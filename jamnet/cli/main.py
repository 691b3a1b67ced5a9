"""The entry point: one message and an exit status for whatever goes wrong."""

import contextlib
import importlib
import io
import logging
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from channel.errors import InputError, PluginError

from ..files.text import printable
from .flags import parse


class _Notices(logging.Handler):
    """Each notice once, on stderr. A critical one means that a plug-in will never return."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.CRITICAL:
            _blame(record.getMessage())
            os._exit(1)
        if (text := record.getMessage()) not in self._seen:
            self._seen.add(text)
            print(f"note: {printable(text)}", file=sys.stderr)


def _blame(message: str) -> None:
    print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    logger, notices = logging.getLogger("jamnet"), _Notices()
    logger.addHandler(notices)
    program = "python runner.py" if Path(sys.argv[0]).name == "runner.py" else "jamnet"
    try:
        command, flags = parse(sys.argv[1:] if argv is None else argv, program)
        module = importlib.import_module(f".{command}", __package__)

        # Whatever a user's plug-in prints goes to stderr, so that stdout holds only the answer.
        with contextlib.redirect_stdout(sys.stderr):
            status, text = module.command(flags)
        print(f"{text}\n", end="", flush=True)
    except InputError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        return 2
    except PluginError as error:
        _blame(str(error))
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as under `| head`; Python would complain again when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        logger.removeHandler(notices)
    return int(status)
