"""The ``sweep`` command: runs a sweep, and gives its table or its JSON."""

from pathlib import Path

import attrs

from channel.errors import printable

from ..files.writing import strict
from ..sweeps.sweep import sweep
from .flags import Flags
from .options import scenario_from, whole
from .screen import as_json


def command(flags: Flags) -> tuple[int, str]:
    scenario, flags = scenario_from(flags)
    done = sweep(
        scenario,
        seeds=whole(flags, "seeds", 20),
        vary=flags["vary"],
        out=flags.get("out"),
        workers=whole(flags, "workers", None),
        engine=flags.get("engine", "auto"),
        cluster=flags.get("cluster"),
    )
    status = 130 if done.missing else int(any(row["stop"] == "error" for row in done.rows))
    if flags.get("json"):
        points = [attrs.asdict(point) for point in done.points]
        engines = sorted({row["engine"] for row in done.rows if row["engine"]})
        return status, as_json(
            strict({"points": points, "engines": engines, "missing": done.missing})
        )
    text = str(done)
    if "out" in flags:
        text += f"\nThe rows are in {printable(str(Path(flags['out'], 'runs.csv')))}."
        text += " The same command goes on from here." if done.missing else ""
    return status, text
