"""Runs a command: its answer, or one message and an exit status for whatever goes wrong."""

import contextlib
import importlib
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from channel.errors import InputError, PluginError

from . import terminal
from .flags import parse


def answer(argv: Sequence[str], imported: Callable[[], None]) -> int:
    """``imported`` is called once the command's code is loaded, before it begins its work."""
    program = "python runner.py" if Path(sys.argv[0]).name == "runner.py" else "jamnet"
    try:
        with terminal.attached():
            try:
                command, flags = parse(argv, program)
            except SystemExit:  # --help and --version have printed their text
                terminal.say("")
                raise
            module = importlib.import_module(f".{command}", __package__)
            imported()
            # Whatever a user's plug-in prints goes to stderr, so that stdout holds only the answer.
            with contextlib.redirect_stdout(sys.stderr):
                status, text = module.command(flags)
            terminal.say(f"{text}\n")
    except InputError as error:
        terminal.complain(str(error))
        return 2
    except PluginError as error:
        terminal.complain(*str(error).split("\n"))
        return 1
    except MemoryError:
        terminal.complain("out of memory; a smaller network, --until or --record off needs less")
        return 2
    except BrokenPipeError:  # as under `| head`
        return 141
    return int(status)
