"""One run of a sweep, as a worker does it."""

import contextlib
import pickle
from typing import Any, NamedTuple, TypeAlias

import attrs

from channel.errors import InputError, PluginError, UnsupportedError

from ..emulator.watch import Watch
from ..engines.running import execute
from ..fast.engine import is_installed
from ..results.result import SCALARS, Run
from ..scenarios.setup import prepare

Row: TypeAlias = dict[str, Any]

FIGURES = (
    *(name for name in SCALARS if name not in ("reason", "sent")),
    "alpha",
    "longest_blackout",
)


class Job(NamedTuple):
    point: int
    seed: int
    scenario: bytes  # unpickled for each run, so that no run sees what another did to a strategy
    engine: str


def work(job: Job) -> Row:
    """Never raises: a failure is a row too."""
    try:
        result = _run(job)
    except (InputError, PluginError) as error:
        return failure(str(error))
    except Exception as error:
        return failure(f"{type(error).__name__}: {error}")
    row = {name: getattr(result, name) for name in FIGURES if name in SCALARS}
    row["alpha"] = max(link.alpha for link in result.links)
    row["longest_blackout"] = max(link.longest_blackout for link in result.links)
    return row


def failure(why: str) -> Row:
    return {"stop": "error", "error": " ".join(why.split())[:1000]}


def _run(job: Job) -> Run:
    def on(engine: str) -> Run:
        scenario = attrs.evolve(pickle.loads(job.scenario), seed=job.seed)
        return execute(prepare(scenario), engine, Watch())

    if job.engine != "auto":
        return on(job.engine)
    if is_installed():
        with contextlib.suppress(UnsupportedError):
            return on("fast")
    return on("trio")
