"""One run of a sweep: the job that asks for it, and the row that a worker makes of it."""

import contextlib
import pickle
import random
import zlib
from typing import Any

import attrs
import numpy as np

from channel.errors import printable
from channel.notices import notice

from ..engines.fast.engine import is_installed
from ..engines.monitor import Monitor
from ..engines.running import execute
from ..engines.slow_runs import noticing_slowness
from ..results.result import SCALARS, Result, history_of
from ..scenarios.scenario import Scenario
from ..scenarios.setup import prepare
from ..workers.job import Failure, Job
from .rows import COLUMNS, Row

DRAWN = "drawn"  # a new row's key for checksums of the global generators that the run drew from


def job_for(scenario: bytes, seed: int, engine: str, is_local: bool) -> Job:
    fallback = (seed, "trio", is_local) if engine == "auto" else None
    return Job(_run, scenario, (seed, engine, is_local), fallback)


def row_from(outcome: Row | Failure) -> Row:
    """The row for a job's outcome. A failure becomes a row whose stop is "error"."""
    if not isinstance(outcome, Failure):
        return outcome
    text = printable(" ".join(outcome.why.split())[:1000])
    return {"stop": "error", "within_delta": False, "error": text or "no reason was given"}


def _run(scenario: Scenario, seed: int, engine: str, is_local: bool) -> Row:
    """Make one run, in a worker. ``is_local`` is true in a process of our own, and not on Dask."""
    if engine == "auto":
        engine = "fast" if is_installed() else "trio"
    setup, monitor = prepare(attrs.evolve(scenario, seed=seed)), Monitor()
    before = _shared_generators(is_local)
    with noticing_slowness(setup, engine, monitor) if is_local else contextlib.nullcontext():
        result = execute(setup, engine, monitor)
    if drawn := sorted(_shared_generators(is_local) - before):
        notice(
            "your code draws from random or numpy.random, which a run's seed does not decide; "
            "draw from node.rng or radio.rng, so that each seed has its own, repeatable numbers"
        )
    return _results_of(result) | {DRAWN: drawn}


def _shared_generators(is_local: bool) -> set[int]:
    """Checksums of the states of ``numpy.random`` and ``random``. Dask draws from the latter."""
    states = np.random.get_state(legacy=False), is_local and random.getstate()
    return {zlib.crc32(pickle.dumps(state)) for state in states}


def _results_of(result: Result) -> Row:
    """A run's results, each with the type that it has when it is read back from runs.csv."""
    row = {name: getattr(result, name) for name in COLUMNS if name in SCALARS}
    row["alpha"] = max(link.alpha for link in result.links)
    row["longest_blackout"] = max(link.longest_blackout for link in result.links)
    row["sent_by_t_star"] = history_of(result).sent_by_t_star
    row["residual"] = result.residual
    metrics = {name: float(value) for name, value in result.metrics.items()}
    return {name: _typed(name, value) for name, value in row.items()} | {"metrics": metrics}


def _typed(name: str, value: Any) -> Any:
    if isinstance(value, list):  # the mean of vector states
        return list(map(float, value))
    return None if value is None else COLUMNS[name](value)
