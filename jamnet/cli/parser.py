"""Parses the arguments into a command and its flags, and prints ``--help``."""

import argparse
import re
from collections.abc import Sequence
from typing import NoReturn

from channel.errors import InputError, suggest

from ..version import __version__
from .flags import COMMANDS, Flags, groups_of

_STATUS = (
    "exit status: 0 converged or held, 3 did not converge, diverged or violated, 2 bad input,\n"
    "1 your strategy, agent or protocol failed, 130 interrupted"
)


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises its errors, and does not print its usage and exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see --help")


def parse(argv: Sequence[str], program: str) -> tuple[str, Flags]:
    """The command, and the flags that were given. The others are absent, so a file can set them."""
    command, argv = (argv[0], argv[1:]) if argv and argv[0] in COMMANDS else ("run", argv)
    known, unknown = _parser(command, program).parse_known_args(_with_negatives(argv))
    for word in unknown[:1]:
        if word.startswith("-"):
            names = [flag.name for flags in groups_of(command).values() for flag in flags]
            if word.partition("=")[0] == "--noise":
                raise InputError("noise is set on the plant: give --plant a Plant(..., noise=0.01)")
            if owners := _commands_with(word.partition("=")[0], program):
                raise InputError(f"unknown flag {word} here; it is for {', '.join(owners)}")
            advice = suggest(word.partition("=")[0], names)
            raise InputError(f"unknown flag {word}; {advice if '?' in advice else 'see --help'}")
        if word.endswith(".toml"):
            raise InputError(f"{word!r} belongs to no flag; did you mean --scenario {word}?")
        if command == "run" and word == argv[0]:
            raise InputError(f"unknown command {word!r}; {suggest(word, COMMANDS)}")
        raise InputError(f"{word!r} belongs to no flag; quote a value that has spaces")
    return command, vars(known)


def _commands_with(name: str, program: str) -> list[str]:
    """The commands that have this flag."""
    return [
        "a plain run" if command == "run" else f"{program} {command}"
        for command in ("run", *COMMANDS)
        if any(flag.name == name for flags in groups_of(command).values() for flag in flags)
    ]


def _parser(command: str, program: str) -> _Parser:
    listing = "".join(f"\n  {name:11}{text}" for name, text in COMMANDS.items())
    takes_folder = command in ("replay", "report")
    parser = _Parser(
        prog=program if command == "run" else f"{program} {command}",
        usage=f"%(prog)s {'DIR ' if takes_folder else ''}[flags]",
        description=COMMANDS.get(command, "Run self-triggered consensus under jamming."),
        epilog=f"other commands, each with its own --help:{listing}\n\n{_STATUS}"
        if command == "run"
        else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,  # a new flag would change what an abbreviation means
        add_help=False,
    )
    if takes_folder:
        parser.add_argument("folder", metavar="DIR", help="what --out wrote")
    for title, flags in groups_of(command).items():
        group = parser.add_argument_group(title)
        for flag in flags:
            if flag.value is None:
                group.add_argument(flag.name, action="store_true", help=flag.help)
            else:
                action = "append" if flag.repeats else "store"
                group.add_argument(flag.name, action=action, metavar=flag.value, help=flag.help)
    group = parser.add_argument_group("about jamnet")
    group.add_argument("-h", "--help", action="help", help="show this help")
    group.add_argument("--version", action="version", version=f"jamnet {__version__}")
    return parser


def _with_negatives(argv: Sequence[str]) -> list[str]:
    """argparse takes -1e-3 for a flag, and would complain of a missing value, not a wrong one."""
    joined: list[str] = []
    for word in argv:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-([\d.]|inf|nan)", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
