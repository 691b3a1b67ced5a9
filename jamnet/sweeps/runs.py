"""One run of a sweep: the job that asks for it, and the row that a worker makes of it."""

import contextlib
import pickle
import random
import zlib
from typing import Any, NamedTuple

import attrs
import numpy as np

from channel.errors import InputError, UnsupportedError, printable
from channel.notices import notice

from ..engines.fast.engine import check_fit, is_installed
from ..engines.monitor import Monitor
from ..engines.running import execute
from ..engines.slow_runs import noticing_slowness
from ..results.result import SCALARS, Result, history_of
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup, prepare
from ..workers.job import Failure, Job
from .rows import COLUMNS, Row

DRAWN = "drawn"  # a new row's key for checksums of the global generators that the run drew from


class Task(NamedTuple):
    """What all runs of one point share. Each gets its own copy."""

    scenario: Scenario
    attack: dict[str, Any] | None  # its options, if the row is to be the worst attack found


def job_for(task: bytes, seed: int, engine: str, is_local: bool) -> Job:
    """With "auto", the fast engine may still give up on the way, so Trio stands by."""
    fallback = (seed, "trio", is_local) if engine == "auto" else None
    return Job(_make_row, task, (seed, engine, is_local), fallback)


def row_from(outcome: Row | Failure) -> Row:
    """The row for a job's outcome. A failure becomes a row whose stop is "error"."""
    if not isinstance(outcome, Failure):
        return outcome
    text = printable(" ".join(outcome.why.split())[:1000])
    return {"stop": "error", "within_delta": False, "error": text or "no reason was given"}


def _make_row(task: Task, seed: int, engine: str, is_local: bool) -> Row:
    """Make one run, in a worker. ``is_local`` is true in a process of our own, and not on Dask."""
    scenario = attrs.evolve(task.scenario, seed=seed)
    setup = prepare(scenario)
    before = _shared_generators(is_local)  # only now, as loading the user's files may seed them
    if task.attack is None:
        result = _run(setup, engine, is_local)
    else:
        from ..attacks.choice import attacked  # most workers never need it

        result = attacked(scenario, task.attack)
    drawn = sorted(_shared_generators(is_local) - before)
    if drawn:
        notice(
            "your code draws from random or numpy.random, which a run's seed does not decide; "
            "draw from node.rng or radio.rng, so that each seed has its own, repeatable numbers"
        )
    return _results_of(result) | {DRAWN: drawn}


def _run(setup: Setup, engine: str, is_local: bool) -> Result:
    if engine == "auto":
        engine = _quickest_engine(setup)
    monitor = Monitor()
    with noticing_slowness(setup, engine, monitor) if is_local else contextlib.nullcontext():
        return execute(setup, engine, monitor)


def _quickest_engine(setup: Setup) -> str:
    """The fast engine if it supports the setup's features. Only then is numba imported."""
    try:
        check_fit(setup)
    except UnsupportedError:
        return "trio"
    except InputError:  # numba is missing, or broken, which ``is_installed`` mentions
        pass
    return "fast" if is_installed() else "trio"


def _shared_generators(is_local: bool) -> set[int]:
    """Checksums of the states of ``numpy.random`` and ``random``. Dask draws from the latter."""
    states = np.random.get_state(legacy=False), is_local and random.getstate()
    return {zlib.crc32(pickle.dumps(state)) for state in states}


def _results_of(result: Result) -> Row:
    """A run's results, each with the type that it has when it is read back from runs.csv."""
    history = history_of(result)
    row = {name: getattr(result, name) for name in COLUMNS if name in SCALARS}
    row["alpha"] = max(link.alpha for link in result.links)
    row["longest_blackout"] = max(link.longest_blackout for link in result.links)
    row["sent_by_t_star"] = history.sent_by_t_star
    row["residual"] = result.residual
    row["margin"] = result.margin
    row["tampered"] = result.tampered
    if history.verdict.has_invariant:
        was_cut_short = result.stop in ("violated", "diverged", "interrupted")
        row["held"] = not was_cut_short if history.verdict.has_goal else result.stop == "held"
    if history.attack:
        row["objective"] = history.attack.value
        row["unjammed"] = history.unjammed and history.unjammed.value
        row["tries"] = history.attack.tries
        row["still_rising"] = history.attack.is_rising
    metrics = {name: float(value) for name, value in result.metrics.items()}
    return {name: _typed(name, value) for name, value in row.items()} | {"metrics": metrics}


def _typed(name: str, value: Any) -> Any:
    if isinstance(value, list):  # the mean of vector states
        return list(map(float, value))
    return None if value is None else COLUMNS[name](value)
