"""One run of a sweep, as a worker does it."""

import contextlib
import pickle
from typing import Any, NamedTuple

import attrs

from channel.errors import InputError, PluginError, UnsupportedError

from ..engines.fast.engine import is_installed
from ..engines.monitor import Monitor
from ..engines.running import execute
from ..engines.slow_runs import noticing_slowness
from ..files.text import printable
from ..results.result import SCALARS, Result
from ..scenarios.setup import prepare
from .rows import COLUMNS, Row


class Job(NamedTuple):
    point: int
    seed: int
    scenario: bytes  # unpickled for each run, so that no run sees what another did to a strategy
    engine: str


def work(job: Job, heard: bool = True) -> Row:
    """Never raises: a failure is a row too. ``heard``: whether notices reach the user at once."""
    try:
        return _figures(_run(job, heard))
    except (InputError, PluginError) as error:
        return failure(str(error))
    except Exception as error:
        return failure(f"{type(error).__name__}: {error}")


def failure(why: str) -> Row:
    text = printable(" ".join(why.split())[:1000])
    return {"stop": "error", "within_delta": False, "error": text or "no reason was given"}


def _figures(result: Result) -> Row:
    """With the types that they have when they are read back."""
    row = {name: getattr(result, name) for name in COLUMNS if name in SCALARS}
    row["alpha"] = max(link.alpha for link in result.links)
    row["longest_blackout"] = max(link.longest_blackout for link in result.links)
    return {name: _typed(name, value) for name, value in row.items()}


def _typed(name: str, value: Any) -> Any:
    if isinstance(value, list):  # the mean of vector states
        return list(map(float, value))
    return None if value is None else COLUMNS[name](value)


def _run(job: Job, heard: bool) -> Result:
    def on(engine: str) -> Result:
        scenario = attrs.evolve(pickle.loads(job.scenario), seed=job.seed)
        setup, monitor = prepare(scenario), Monitor()
        with noticing_slowness(setup, engine, monitor) if heard else contextlib.nullcontext():
            return execute(setup, engine, monitor)

    if job.engine != "auto":
        return on(job.engine)
    if is_installed():
        with contextlib.suppress(UnsupportedError):
            return on("fast")
    return on("trio")
