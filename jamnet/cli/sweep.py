"""The ``sweep`` command: runs a sweep, and gives its table or its JSON."""

from pathlib import Path
from typing import Any

import attrs

from channel.errors import InputError, printable

from ..attacks.options import Options
from ..files.writing import strict
from ..sweeps.sweep import sweep
from ..sweeps.table import Sweep
from .flags import Flags
from .options import scenario_from, whole
from .screen import as_json


def command(flags: Flags) -> tuple[int, str]:
    if flags.get("attack"):  # as for the command ``attack``, this sets a recording aside too
        flags = {"jammer": ["none"], **flags}
    given = [name for name in Options._fields if name in flags]
    scenario, flags = scenario_from(flags)
    if given and not flags.get("attack"):
        raise InputError(f"--{given[0].replace('_', '-')} needs --attack")
    done = sweep(
        scenario,
        seeds=whole(flags, "seeds", None),
        vary=flags["vary"],
        attack=_attack_of(flags),
        out=flags.get("out"),
        workers=whole(flags, "workers", None),
        engine=flags.get("engine", "auto"),
        cluster=flags.get("cluster"),
    )
    if flags.get("json"):
        return _status_of(done), as_json(strict(_summary_of(done)))
    text = str(done)
    if "out" in flags:
        text += f"\nThe rows are in {printable(str(Path(flags['out'], 'runs.csv')))}."
        text += " The same command goes on from here." if done.missing else ""
    return _status_of(done), text


def _attack_of(flags: Flags) -> dict[str, Any] | None:
    if not flags.get("attack"):
        return None
    from .attack import options_from  # which imports numba

    return options_from(flags)


def _status_of(done: Sweep) -> int:
    stops = {row["stop"] for row in done.rows}
    if done.missing:
        return 130
    if "error" in stops:
        return 1
    return 3 if "violated" in stops else 0


def _summary_of(done: Sweep) -> dict[str, Any]:
    return {
        "points": [attrs.asdict(point) for point in done.points],
        "engines": sorted({row["engine"] for row in done.rows if row["engine"]}),
        "missing": done.missing,
        "objective": done.objective,
    }
