"""``sweep``: seeds times a grid, on all cores or on a cluster."""

import numbers
from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any

from channel.errors import InputError, suggest
from channel.notices import counted, each_notice_once, notice

from ..engines.running import ENGINES
from ..files.text import FilePath
from ..progress import counting
from ..scenarios.scenario import Scenario
from ..scenarios.setup import check_is_scenario
from ..workers.cluster import ClusterError
from ..workers.pickling import pickled
from ..workers.pool import check_count, open_pool
from .attacking import options_of
from .checks import CheckedPoint, checked
from .grid import MOST_RUNS, grid
from .identical_runs import mention_identical_runs
from .identity import identify
from .resuming import Key, kept_rows
from .rows import Row, check_metric_names
from .runs import Task, job_for, row_from
from .store import Store, claimed, holds_sweep
from .table import Sweep

_USUAL_SEEDS = 20


def sweep(
    scenario: Scenario,
    *,
    seeds: int | Iterable[int] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    attack: Mapping[str, Any] | bool | None = None,
    out: FilePath | None = None,
    workers: int | None = None,
    engine: str = "auto",
    cluster: Any = None,
) -> Sweep:
    """Run every seed at every point of a grid. Ctrl-C returns the rows so far.

    seeds: how many, counting from ``scenario.seed``; or the seeds themselves. Default: 20, or 1
        with ``attack``.
    vary: values by name, for fields of the scenario or its budget, or strategies' and agents'
        parameters. A mapping in place of a list labels them: ``{"agent": {"ours": mine}}``.
    attack: makes each row the worst attack found. It is True, or the options of ``jamnet.attack``,
        as in ``{"maximize": "lag"}``.
    out: a folder for runs.csv. Called again, also with more seeds or values, it runs what is new.
    workers: processes on this machine. Default: one per core.
    engine: "auto" uses the fast engine wherever it applies and is installed.
    cluster: a Dask client, or a scheduler's address, in place of local workers.
    """
    check_is_scenario(scenario)
    if engine not in ("auto", *ENGINES):
        raise InputError(f"unknown engine {engine!r}; {suggest(str(engine), ['auto', *ENGINES])}")
    check_count(workers)
    options = options_of(attack)
    if seeds is None:
        seeds = _USUAL_SEEDS if options is None else 1
    if options is not None and engine != "auto":
        notice("engine is not used, because a search for an attack chooses its own")
        engine = "auto"
    chosen = _seeds(seeds, scenario.seed)
    with each_notice_once():
        points = checked(grid(scenario, vary or {}, len(chosen), options), engine)
        done = _complete(points, chosen, out, workers, engine, cluster)
        mention_identical_runs(done)
    return done


def _complete(
    points: list[CheckedPoint],
    seeds: Sequence[int],
    out: FilePath | None,
    workers: int | None,
    engine: str,
    cluster: Any,
) -> Sweep:
    """Makes the runs that the folder does not have yet."""
    metrics = list(dict.fromkeys(name for point in points for name in point.scenario.metrics))
    check_metric_names(metrics, points[0].labels)
    objectives = dict.fromkeys(point.objective for point in points if point.objective)
    identity = identify(points)
    total = len(points) * len(seeds)
    tasks = [pickled(Task(point.scenario, point.attack), point.plugins) for point in points]
    if len(seeds) > 1 and any(found.has_generator for found in identity.all_findings()):
        notice(
            "your code has a random generator of its own. Each run starts from a copy of it, so "
            "the seeds do not vary its numbers; draw from node.rng or radio.rng instead"
        )
    # Points that differ only in a parameter which their agent lacks are run once.
    by_task: dict[bytes, list[int]] = {}
    for point, task in enumerate(tasks):
        by_task.setdefault(task, []).append(point)

    def run(keys: Iterable[Key]) -> Generator[tuple[Key, Row], None, None]:
        jobs = ((key, job_for(tasks[key[0]], key[1], engine, cluster is None)) for key in keys)
        with closing(pool.as_completed(jobs)) as outcomes:
            yield from ((key, row_from(outcome)) for key, outcome in outcomes)

    with claimed(out) as folder, open_pool(workers, cluster, libraries=identity.software) as pool:
        labels = [point.labels for point in points]
        store = Store(folder, labels, seeds, metrics, " or ".join(objectives) or None)
        kept = {}
        if folder and holds_sweep(folder):
            kept = kept_rows(folder, points, seeds, identity, run)
        store.begin(identity, kept)
        done = len(kept)
        if done:
            notice(f"{out} has {done:,} of the sweep's {counted(total, 'run')} already")
        # Seed by seed, so that an unfinished sweep says something about every point.
        keys = (
            (same[0], seed)
            for seed in seeds
            for same in by_task.values()
            if any((point, seed) not in store.rows for point in same)
        )
        try:
            with closing(run(keys)) as rows, counting(done, total) as count:
                for (first, seed), row in rows:
                    for point in by_task[tasks[first]]:
                        if (point, seed) not in store.rows:
                            store.add(point, seed, row)
                            count()
        except ClusterError as error:
            advice = "; the same command goes on from here" if folder else ""
            raise InputError(f"{error}{advice}") from None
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
