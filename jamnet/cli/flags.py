"""The flags of every command. A flag that is not given is absent, so that a file can set it."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from channel.errors import InputError, suggest

from ..version import __version__

Flags = dict[str, Any]  # by name, as given

COMMANDS = {
    "check": "the guarantees for a network and a budget, without a run",
    "sweep": "run many seeds over a grid of parameters",
    "attack": "search for the jamming that delays consensus most",
    "replay": "run a saved run again and check its fingerprint",
    "report": "make the report and figures of a saved run, or the figure of a sweep",
    "paper": "redraw the figures and the table of the paper's example",
}
_STATUS = (
    "exit status: 0 converged, 3 ended without converging or diverged, 2 bad input,\n"
    "1 your strategy, agent or protocol failed, 130 interrupted"
)

# Flag, its value's name (None for a switch), and its help. A "+" marks one that may be repeated.
_Flags = list[tuple[str, str | None, str]]
_SCENARIO: dict[str, _Flags] = {
    "the network": [
        ("--nodes", "N", "how many nodes to generate (default: 40)"),
        ("--degree", "D", "neighbours per node, if regular or small-world (default: 4)"),
        (
            "--topology",
            "NAME",
            "regular, ring, line, star, grid, complete, geometric or small-world "
            "(default: regular, at random)",
        ),
        (
            "--graph",
            "FILE",
            "a list of links, a matrix, or GraphML, GML, GEXF, JSON, Pajek, .mtx, .npy or .mat "
            "(default: generate)",
        ),
        ("--largest-component", None, "keep a disconnected graph's largest part (default: refuse)"),
        ("--x0", "FILE", "rows of a node and its starting values (default: random in [0, 1))"),
        ("--eps", "EPS", "ε: neighbours closer than this stop moving (default: 0.005)"),
        ("--seed", "N", "decides all that is random (default: 0)"),
        ("--until", "T", "give up after T virtual seconds (default: when progress stops)"),
        ("--scenario", "FILE.toml", "read flags from a file; those given here win (default: none)"),
    ],
    "the jamming": [
        (
            "--jammer",
            "+NAME",
            "none, pwm, constant, periodic, random, reactive, pulses, worst-case (makes single "
            "blackouts longest, not T*), stall, patrol, or your own FILE.py:FUNCTION; repeat it "
            "to combine several (default: pwm)",
        ),
        (
            "--param",
            "+KEY=VALUE",
            "a parameter of a strategy or an agent, such as duty=0.8, or pwm.period=0.1 for that "
            "one alone (default: its own)",
        ),
        (
            "--schedule",
            "+FILE",
            "rows of source, target, start, end, in place of pwm; may be repeated (default: none)",
        ),
        (
            "--budget",
            "BUDGET",
            "limits on each link's jamming, as eta=2,kappa=0.02,tau_f=0.003125,tau_d=2, or a file "
            "with a row per link: any w seconds hold at most eta + w/tau_f jams and "
            "kappa + w/tau_d seconds of jamming (default: no limit)",
        ),
        ("--loss", "BETA", "the share of attempts lost without jamming (default: 0)"),
    ],
    "the agents": [
        (
            "--agent",
            "NAME",
            "what every node runs: laplacian, event-triggered, msr, leader, crash, liar, a "
            "built-in protocol, or your own FILE.py:FUNCTION (default: the protocol)",
        ),
        ("--role", "+NODE=NAME", "another agent for one node, such as 0=leader (default: none)"),
        ("--faulty", "+NODE=NAME", "the same, but the verdict leaves it out (default: none)"),
    ],
    "space": [
        ("--dims", "N", "values in each node's state (default: 1, or as many as --x0 has)"),
        (
            "--positions",
            "FILE|state",
            "rows of node, x, y; or the states' first two axes (default: the graph's own)",
        ),
        ("--reach", "R", "build the network by linking all nodes at most R apart (default: no)"),
    ],
    "beyond the paper's model": [
        ("--latency", "S", "seconds that each message takes (default: 0)"),
        ("--jitter", "S", "up to this many more, at random (default: 0)"),
        ("--drift", "FRACTION", "each clock runs at a rate within 1 ± this (default: 0)"),
        (
            "--protocol",
            "NAME",
            "resilient, nominal, randomized or FILE.py:NAME (default: resilient)",
        ),
    ],
    "if a file is ambiguous (columns go by name, or by position from 1; default: detect)": [
        (
            "--graph-format",
            "FORMAT",
            "a table's rows: edges, directed (one-way links), counted (links under a count), "
            "matrix or adjacency; or a file's format, such as gml",
        ),
        ("--graph-columns", "A,B", "the columns of a link's two ends"),
        ("--x0-columns", "[NODE,]VALUE", "the columns of the starting values; one per axis"),
        ("--schedule-columns", "A,B,START,END", "the schedule's; +NAME for END means a duration"),
    ],
}
_JSON = ("--json", None, "print one JSON object (default: a summary in words)")
_ENGINE = ("--engine", "NAME", "trio, or fast for the same result sooner (default: trio)")
_SAVING: _Flags = [
    ("--out", "DIR", "save the run, with report.html, in a new folder (default: do not save)"),
    ("--overwrite", None, "replace a saved run in that folder (default: refuse)"),
    ("--record", "HOW", "the trajectory to keep: all, off, or every S seconds (default: all)"),
]
_WORKERS = ("--workers", "N", "cores to use on this machine (default: all)")
_OWN: dict[str, _Flags] = {
    "run": [
        _JSON,
        *_SAVING,
        ("--messages", None, "also save a log of every message (default: no log)"),
        _ENGINE,
    ],
    "attack": [
        ("--links", "K", "jam at most this many links (default: any)"),
        ("--tries", "N", "the effort: how many attacks to try (default: by the network's size)"),
        _WORKERS,
        _JSON,
        *_SAVING,
    ],
    "check": [_JSON],
    "sweep": [
        ("--seeds", "N", "runs per grid point, with seeds from --seed on (default: 20)"),
        (
            "--vary",
            "+KEY=A,B,…",
            "values for a flag, a term of the budget or a parameter; repeat it for a "
            "grid (default: one point)",
        ),
        ("--out", "DIR", "the folder for runs.csv, from which a sweep resumes (default: none)"),
        _WORKERS,
        ("--cluster", "ADDRESS", "a Dask scheduler to run on (default: this machine)"),
        ("--engine", "NAME", "trio, fast, or auto for fast where it applies (default: auto)"),
        _JSON,
    ],
    "replay": [
        ("--protocol", "FILE.py:NAME", "the run's own protocol, if it had one (default: as saved)"),
        ("--agent", "FILE.py:FUNCTION", "the run's own agent, if it had one (default: as saved)"),
        ("--role", "+NODE=NAME", "the same, for a node with a role (default: as saved)"),
        ("--faulty", "+NODE=NAME", "the same, for a faulty node (default: as saved)"),
        _ENGINE,
        _JSON,
    ],
    "report": [
        (
            "--figures",
            "FORMAT",
            "also write each figure as png, svg or pdf (default: no; sweep: png)",
        )
    ],
    "paper": [
        ("--out", "DIR", "the folder to write to (required)"),
        ("--overwrite", None, "replace figures that are there (default: refuse)"),
        ("--seed", "N", "the seed of the example (default: 0)"),
        ("--figures", "FORMAT", "png, svg or pdf (default: png)"),
    ],
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see --help")


def parse(argv: Sequence[str], program: str) -> tuple[str, dict[str, Any]]:
    """The command, and the flags that were given."""
    command, argv = (argv[0], argv[1:]) if argv and argv[0] in COMMANDS else ("run", argv)
    listing = "".join(f"\n  {name:8}{text}" for name, text in COMMANDS.items())
    parser = _Parser(
        prog=program if command == "run" else f"{program} {command}",
        usage=f"%(prog)s {'DIR ' if command in ('replay', 'report') else ''}[flags]",
        description=COMMANDS.get(command, "Run self-triggered consensus under jamming."),
        epilog=f"other commands, each with its own --help:{listing}\n\n{_STATUS}"
        if command == "run"
        else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"jamnet {__version__}")
    groups = {"the output" if command == "run" else "this command": _OWN[command]}
    if command in ("replay", "report"):
        parser.add_argument("folder", metavar="DIR", help="what --out wrote")
    elif command != "paper":
        groups = _SCENARIO | groups if command == "run" else groups | _SCENARIO
    for title, flags in groups.items():
        group = parser.add_argument_group(title)
        for flag, value, text in flags:
            if value is None:
                group.add_argument(flag, action="store_true", help=text)
            else:
                action = "append" if value.startswith("+") else "store"
                group.add_argument(flag, action=action, metavar=value.lstrip("+"), help=text)
    known, unknown = parser.parse_known_args(_with_negatives(argv))
    for word in unknown[:1]:
        if word.startswith("-"):
            names = [flag for flags in groups.values() for flag, _, _ in flags]
            advice = suggest(word.partition("=")[0], names)
            raise InputError(f"unknown flag {word}; {advice if '?' in advice else 'see --help'}")
        if word.endswith(".toml"):
            raise InputError(f"{word!r} belongs to no flag; did you mean --scenario {word}?")
        if command == "run" and word == argv[0]:
            raise InputError(f"unknown command {word!r}; {suggest(word, COMMANDS)}")
        raise InputError(f"{word!r} belongs to no flag; quote a value that has spaces")
    return command, vars(known)


def _with_negatives(argv: Sequence[str]) -> list[str]:
    """argparse takes -1e-3 for a flag, and would complain of a missing value, not a wrong one."""
    joined: list[str] = []
    for word in argv:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-([\d.]|inf|nan)", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
