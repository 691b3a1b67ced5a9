"""The commands, and the table of their flags by subject.

A flag with the name of a ``Scenario`` field sets that field, and needs no other code.
"""

from typing import Any, NamedTuple

Flags = dict[str, Any]  # the values of the flags that were given, by name


class Flag(NamedTuple):
    """One flag, as ``--help`` shows it."""

    name: str
    value: str | None  # what the help calls its value; None for a switch
    help: str
    repeats: bool = False  # whether it may be given several times


Groups = dict[str, list[Flag]]  # by their title in the help

COMMANDS = {
    "check": "the guarantees for a network and a budget, without a run",
    "sweep": "run many seeds over a grid of parameters",
    "attack": "search for the jamming that does most harm",
    "tolerance": "how much jamming a linear design takes: a proof, and an attack",
    "replay": "run a saved run again and check its fingerprint",
    "report": "make the report and figures of a saved run, or the figure of a sweep",
    "paper": "redraw the figures and the table of the paper's example",
}

_SCENARIO: Groups = {
    "the network": [
        Flag("--nodes", "N", "how many nodes to generate (default: 40)"),
        Flag(
            "--topology",
            "NAME",
            "regular, ring, line, star, grid, complete, geometric or small-world (default: "
            "regular, at random)",
        ),
        Flag("--degree", "D", "neighbours per node, if regular or small-world (default: 4)"),
        Flag(
            "--graph",
            "FILE",
            "a list of links, a matrix, or GraphML, GML, GEXF, JSON, Pajek, .mtx, .npy or .mat "
            "(default: generate)",
        ),
        Flag(
            "--largest-component",
            None,
            "keep a disconnected graph's largest part (default: refuse)",
        ),
        Flag(
            "--absent",
            "FILE",
            "rows as in a schedule, for when a link is absent; may be repeated (default: never)",
            repeats=True,
        ),
    ],
    "the states and positions": [
        Flag("--x0", "FILE", "rows of a node and its starting values (default: random in [0, 1))"),
        Flag("--dims", "N", "values in each node's state (default: 1, or as many as --x0 has)"),
        Flag(
            "--positions",
            "FILE|state",
            "rows of node, x, y; or the states' first two axes (default: the graph's own)",
        ),
        Flag(
            "--reach", "R", "build the network by linking all nodes at most R apart (default: no)"
        ),
        Flag(
            "--mobile",
            None,
            "a link is present only while its moving ends are within --reach (default: always)",
        ),
    ],
    "the jamming": [
        Flag(
            "--jammer",
            "NAME",
            "none, pwm, constant, periodic, random, reactive, pulses, worst-case (makes single "
            "blackouts longest, not T*), stall, patrol, or your own FILE.py:FUNCTION; repeat it "
            "to combine several (default: pwm)",
            repeats=True,
        ),
        Flag(
            "--param",
            "KEY=VALUE",
            "a parameter of a strategy or an agent, such as duty=0.8, or pwm.period=0.1 for that "
            "one alone (default: its own)",
            repeats=True,
        ),
        Flag(
            "--budget",
            "BUDGET",
            "limits on each link's jamming, as eta=2,kappa=0.02,tau_f=0.003125,tau_d=2, or a file "
            "with a row per link: any w seconds hold at most eta + w/tau_f jams and kappa + "
            "w/tau_d seconds of jamming (default: no limit)",
        ),
        Flag(
            "--schedule",
            "FILE",
            "rows of source, target, start, end, or of start, end for every link, in place of pwm; "
            "a column one_way stops only messages from source to target; may be repeated "
            "(default: none)",
            repeats=True,
        ),
        Flag("--at-once", "K", "jam at most K links at any instant (default: no limit)"),
    ],
    "the study": [
        Flag("--plant", "FILE.py:NAME", "a jamnet.Plant that moves the states (default: ẋ = u)"),
        Flag(
            "--goal",
            "FILE.py:FUNCTION",
            "an error of time and states, to be held within ε; needs --until (default: agreement)",
        ),
        Flag(
            "--invariant",
            "FILE.py:NAME",
            "what must always hold, as a truth value or a margin; needs --until (default: none)",
        ),
        Flag(
            "--metric",
            "NAME=FILE.py:FUNCTION",
            "a number to compute from the result; may be repeated (default: none)",
            repeats=True,
        ),
    ],
    "what the nodes run": [
        Flag(
            "--agent",
            "NAME",
            "what every node runs: laplacian, event-triggered, msr, leader, crash, restart, liar, "
            "a built-in protocol, or your own FILE.py:FUNCTION (default: the protocol)",
        ),
        Flag(
            "--role",
            "NODE=NAME",
            "another agent for one node, such as 0=leader (default: none)",
            repeats=True,
        ),
        Flag(
            "--faulty",
            "NODE=NAME",
            "as --role, but the verdict leaves it out (default: none)",
            repeats=True,
        ),
        Flag(
            "--protocol",
            "NAME",
            "resilient, nominal, randomized or FILE.py:NAME (default: resilient)",
        ),
    ],
    "the run": [
        Flag("--eps", "EPS", "ε: neighbours closer than this stop moving (default: 0.005)"),
        Flag("--until", "T", "give up after T virtual seconds (default: when progress stops)"),
        Flag("--seed", "N", "decides all that is random (default: 0)"),
        Flag(
            "--scenario",
            "FILE.toml",
            "read flags from a file; those given here win (default: none)",
        ),
    ],
    "imperfect links and clocks": [
        Flag("--loss", "BETA", "the share of attempts lost without jamming (default: 0)"),
        Flag("--latency", "S", "seconds that each message takes (default: 0)"),
        Flag("--jitter", "S", "up to this many seconds more, at random (default: 0)"),
        Flag("--drift", "FRACTION", "each clock runs at a rate within 1 ± this (default: 0)"),
    ],
    "if a file is ambiguous (columns go by name, or by position from 1; default: detect)": [
        Flag(
            "--graph-format",
            "FORMAT",
            "a table's rows: edges, directed (one-way links), counted (links under a count), "
            "matrix or adjacency; or a file's format, such as gml",
        ),
        Flag("--graph-columns", "A,B", "the columns of a link's two ends"),
        Flag("--x0-columns", "[NODE,]VALUE", "the columns of the starting values; one per axis"),
        Flag(
            "--schedule-columns", "A,B,START,END", "the schedule's; +NAME for END means a duration"
        ),
    ],
}
_JSON = Flag("--json", None, "print one JSON object (default: a summary in words)")
_ENGINE = Flag("--engine", "NAME", "trio, or fast for the same result sooner (default: trio)")
_WORKERS = Flag("--workers", "N", "cores to use on this machine (default: all)")
_CLUSTER = Flag("--cluster", "ADDRESS", "a Dask scheduler to run on (default: this machine)")
_SAVING = [
    Flag("--out", "DIR", "save the run, with report.html, in a new folder (default: do not save)"),
    Flag("--overwrite", None, "replace a saved run in --out (default: refuse)"),
    Flag("--record", "HOW", "the trajectory to keep: all, off, or every S seconds (default: all)"),
]
_TOGETHER = Flag("--together", None, "jam all links at the same times (default: each by itself)")
_SEARCH = [
    Flag(
        "--maximize",
        "NAME",
        "what the attacker wants large: a metric, a result's field, or FILE.py:FUNCTION "
        "of the result (default: a violation of the invariant, or else T*)",
    ),
    Flag("--minimize", "NAME", "what it wants small, instead (default: none)"),
    _TOGETHER,
    Flag("--one-way", None, "jam in one direction only (default: in both)"),
    Flag("--links", "K", "jam at most this many links (default: any)"),
    Flag(
        "--tries",
        "N",
        "the effort: how many attacks to try (default: by the work in one)",
    ),
]
_OWN: dict[str, Groups] = {
    "run": {
        "the output": [
            _JSON,
            *_SAVING,
            Flag("--messages", None, "also save a log of every message (default: no log)"),
        ],
        "speed": [_ENGINE],
    },
    "attack": {
        "the search": [
            *_SEARCH,
            _WORKERS,
            _CLUSTER,
        ],
        "the output": [_JSON, *_SAVING],
    },
    "check": {
        "the output": [_JSON],
    },
    "tolerance": {
        "the attacker": [
            Flag(
                "--tau-f",
                "S,…",
                "the average time between two jams on a link, or several (default: the budget's)",
            ),
            _TOGETHER,
        ],
        "the output": [
            _JSON,
            Flag("--figure", "FILE", "draw both regions, as .png, .svg or .pdf (default: no)"),
            Flag("--out", "DIR", "save the attack's run in a new folder (default: do not save)"),
            Flag("--overwrite", None, "replace what --out or --figure names (default: refuse)"),
        ],
    },
    "sweep": {
        "the grid": [
            Flag(
                "--vary",
                "KEY=A,B,…",
                "values for a flag, a term of the budget or a parameter; repeat it for a grid "
                "(default: one point)",
                repeats=True,
            ),
            Flag(
                "--seeds",
                "N",
                "runs per grid point, with seeds from --seed on (default: 20, or 1 with --attack)",
            ),
        ],
        "attacks in place of runs": [
            Flag("--attack", None, "make each row the worst attack found (default: a run)"),
            *_SEARCH,
        ],
        "the output": [
            Flag(
                "--out",
                "DIR",
                "the folder for runs.csv, from which a sweep resumes (default: none)",
            ),
            _JSON,
        ],
        "speed": [
            Flag(
                "--engine", "NAME", "trio, fast, or auto for fast where it applies (default: auto)"
            ),
            _WORKERS,
            _CLUSTER,
        ],
    },
    "replay": {
        "the output": [_JSON],
        "speed": [_ENGINE],
        "your own code, which a saved run does not hold": [
            Flag(
                "--agent",
                "FILE.py:FUNCTION",
                "the run's own agent, if it had one (default: as saved)",
            ),
            Flag(
                "--role",
                "NODE=NAME",
                "the same, for a node with a role (default: as saved)",
                repeats=True,
            ),
            Flag(
                "--faulty",
                "NODE=NAME",
                "the same, for a faulty node (default: as saved)",
                repeats=True,
            ),
            Flag(
                "--protocol",
                "FILE.py:NAME",
                "the run's own protocol, if it had one (default: as saved)",
            ),
            Flag("--plant", "FILE.py:NAME", "the run's plant, if it had one (default: none)"),
            Flag("--goal", "FILE.py:FUNCTION", "judge its goal again (default: the saved verdict)"),
            Flag(
                "--invariant", "FILE.py:NAME", "the run's invariant, if it had one (default: none)"
            ),
            Flag(
                "--jammer",
                "FILE.py:FUNCTION",
                "the run's strategies, if one tampered; may be repeated (default: the saved jams)",
                repeats=True,
            ),
            Flag(
                "--metric",
                "NAME=FILE.py:FUNCTION",
                "compute a metric again, or a new one (default: the saved values)",
                repeats=True,
            ),
        ],
    },
    "report": {
        "the output": [
            Flag(
                "--figures",
                "FORMAT",
                "also write each figure as png, svg or pdf (default: no; sweep: png)",
            )
        ],
    },
    "paper": {
        "the output": [
            Flag("--out", "DIR", "the folder to write to (required)"),
            Flag("--figures", "FORMAT", "png, svg or pdf (default: png)"),
            Flag("--overwrite", None, "replace figures that are there (default: refuse)"),
        ],
        "the run": [Flag("--seed", "N", "the seed of the example (default: 0)")],
    },
}

# The commands that take a scenario have many flags, so their help opens with the most used.
_COMMON = {
    "run": "--nodes --topology --graph --jammer --budget --agent --until --seed --out --json",
    "check": "--budget --nodes --topology --graph --eps --json",
    "sweep": "--vary --seeds --out --nodes --topology --graph --jammer --budget --agent --until",
    "attack": "--budget --links --maximize --minimize --tries --graph --agent --until --out --json",
    "tolerance": "--tau-f --together --agent --param --plant --graph --figure --out --json",
}


def groups_of(command: str) -> Groups:
    """A command's flags in the order of its help: the common ones, then the rest by subject."""
    if command not in _COMMON:
        return _OWN[command]
    subjects = _OWN[command] | _SCENARIO
    rest = {flag.name: flag for flags in subjects.values() for flag in flags}
    groups = {"common flags": [rest.pop(name) for name in _COMMON[command].split()]}
    groups |= {title: [f for f in flags if f.name in rest] for title, flags in subjects.items()}
    return {title: flags for title, flags in groups.items() if flags}
