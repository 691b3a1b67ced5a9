"""``sweep``: seeds times a grid, on all cores or on a cluster."""

import numbers
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

import loky

from channel.errors import InputError, suggest

from ..engines.monitor import Monitor, catching_interrupts
from ..engines.running import ENGINES
from ..files.text import FilePath, counted, notice
from ..progress import counting
from ..scenarios.scenario import Scenario
from .cluster import run_on_dask
from .grid import MOST_RUNS, grid
from .identity import identify
from .job import Job
from .local import run_here
from .notices import each_notice_once
from .packing import pack
from .resuming import kept_rows
from .rows import Row
from .sameness import mention_sameness
from .store import Store, claimed, holds_sweep
from .table import Sweep
from .vetting import Vetted, vetted


def sweep(
    scenario: Scenario,
    *,
    seeds: int | Iterable[int],
    vary: Mapping[str, Iterable[Any]] | None = None,
    out: FilePath | None = None,
    workers: int | None = None,
    engine: str = "auto",
    cluster: Any = None,
) -> Sweep:
    """Run every seed at every point of a grid. Ctrl-C returns the rows so far.

    seeds: how many, counting from ``scenario.seed``; or the seeds themselves.
    vary: values by name, for fields of the scenario or its budget, or strategies' and agents'
        parameters. A mapping in place of a list labels them: ``{"agent": {"ours": mine}}``.
    out: a folder for runs.csv. Called again, also with more seeds or values, it runs what is new.
    workers: processes on this machine. Default: one per core.
    engine: "auto" uses the fast engine wherever it applies and is installed.
    cluster: a Dask client, or a scheduler's address, in place of local workers.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a jamnet.Scenario, not {scenario!r}")
    if engine not in ("auto", *ENGINES):
        raise InputError(f"unknown engine {engine!r}; {suggest(str(engine), ['auto', *ENGINES])}")
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise InputError(f"workers must be at least 1, not {workers!r}")
    chosen = _seeds(seeds, scenario.seed)
    with each_notice_once():
        points = vetted(grid(scenario, vary or {}, len(chosen)), engine)
        done = _complete(points, chosen, out, workers or loky.cpu_count(), engine, cluster)
        mention_sameness(done)
    return done


def _complete(
    points: list[Vetted],
    seeds: Sequence[int],
    out: FilePath | None,
    workers: int,
    engine: str,
    cluster: Any,
) -> Sweep:
    packed, total = [pack(point.scenario) for point in points], len(points) * len(seeds)
    identity = identify(points if out is not None or cluster is not None else [])
    # Points that differ only in a parameter which their agent lacks are run once.
    twins: dict[bytes, list[int]] = {}
    for point, scenario in enumerate(packed):
        twins.setdefault(scenario, []).append(point)
    monitor = Monitor()

    def run(keys: Iterable[tuple[int, int]]) -> Generator[tuple[tuple[int, int], Row], None, None]:
        jobs = (Job(point, seed, packed[point], engine) for point, seed in keys)
        if cluster is None:
            rows = run_here(jobs, workers, lambda: monitor.interrupted)
        else:
            rows = run_on_dask(jobs, cluster, identity, lambda: monitor.interrupted)
        with closing(rows):
            yield from (((job.point, job.seed), row) for job, row in rows)

    with claimed(out) as folder, catching_interrupts(monitor):
        store = Store(folder, [point.labels for point in points], seeds)
        kept = {}
        if folder and holds_sweep(folder):
            kept = kept_rows(folder, points, seeds, identity, run)
        store.begin(identity, kept)
        if done := len(kept):
            notice(f"{out} has {done:,} of the sweep's {counted(total, 'run')} already")
        # Seed by seed, so that an unfinished sweep says something about every point.
        keys = (
            (same[0], seed)
            for seed in seeds
            for same in twins.values()
            if any((point, seed) not in store.rows for point in same)
        )
        try:
            with closing(run(keys)) as rows, counting(done, total) as count:
                for (first, seed), row in rows:
                    for point in twins[packed[first]]:
                        if (point, seed) not in store.rows:
                            store.add(point, seed, row)
                            count()
        finally:
            store.tidy()
        return store.result()


def _seeds(seeds: Any, first: int) -> Sequence[int]:
    if isinstance(seeds, numbers.Integral):
        if not 1 <= int(seeds) <= MOST_RUNS:
            raise InputError(f"seeds must be from 1 to {MOST_RUNS:,}, not {seeds}")
        return range(first, first + int(seeds))
    given = list(seeds) if isinstance(seeds, Iterable) else []
    if not given or not all(isinstance(seed, numbers.Integral) for seed in given):
        raise InputError(f"seeds must be a count or some whole numbers, not {seeds!r}")
    return sorted(set(map(int, given)))
