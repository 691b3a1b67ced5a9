"""Runs the command that the arguments name, and turns each error into a message and a status."""

import contextlib
import importlib
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from channel.errors import InputError, PluginError

from . import terminal
from .parser import parse


def dispatch(argv: Sequence[str], imported: Callable[[], None]) -> int:
    """Returns the exit status. Calls ``imported`` between loading the command and running it."""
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
