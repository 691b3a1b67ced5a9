"""``sweep``: seeds times a grid, on all cores or on a cluster."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

import loky

from channel.errors import InputError, suggest

from ..emulator.watch import Watch, catching_interrupts
from ..engines.running import ENGINES
from ..files.text import FilePath, counted, notice
from ..progress import counting
from ..scenarios.scenario import Scenario
from .cluster import run_on_dask
from .grid import MOST_RUNS, grid
from .identity import identity
from .job import Job
from .local import run_here
from .store import opened
from .table import Sweep
from .vetting import pack, vetted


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
    vary: values by name, for fields of the scenario, of its budget, or parameters of its strategy.
    out: a folder for runs.csv. Called again with the same arguments, it runs what is missing.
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
    points = vetted(grid(scenario, vary or {}, len(chosen)), engine)
    packed = [pack(point) for point in points]
    labels, total = [point.labels for point in points], len(points) * len(chosen)
    watch = Watch()
    with opened(out, labels, total, identity(points, chosen)) as store, catching_interrupts(watch):
        if done := len(store.rows):
            notice(f"{out} has {done:,} of the sweep's {counted(total, 'run')} already")
        # Seed by seed, so that an unfinished sweep says something about every point.
        jobs = (
            Job(point, seed, packed[point], engine)
            for seed in chosen
            for point in range(len(points))
            if (point, seed) not in store.rows
        )
        if cluster is None:
            rows = run_here(jobs, workers or loky.cpu_count(), lambda: watch.interrupted)
        else:
            rows = run_on_dask(jobs, cluster, lambda: watch.interrupted)
        with closing(rows), counting(done, total) as count:
            for job, row in rows:
                store.add(job.point, job.seed, row)
                count()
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
