"""Notices about runs that were meant to differ, by a value or a seed, but are identical."""

from collections import defaultdict
from typing import Any

from channel.notices import counted, notice, some

from .rows import COLUMNS, Labels, column_of
from .table import Sweep

_COMPARED = [name for name in COLUMNS if name not in ("seed", "point", "engine", "error")]


def mention_identical_runs(done: Sweep) -> None:
    columns = [column_of(name, done.varied) for name in (*_COMPARED, *done.metrics)]
    labels: dict[int, Labels] = {}
    runs: dict[int, dict[int, int]] = defaultdict(dict)
    for row in done.rows:
        if row["stop"] != "error":
            labels[row["point"]] = {name: row[name] for name in done.varied}
            runs[row["point"]][row["seed"]] = hash(tuple(str(row[name]) for name in columns))
    for name in done.varied:
        _mention_axis(name, labels, runs)
    fixed = [p for p, seeds in runs.items() if len(seeds) > 1 and len(set(seeds.values())) == 1]
    if fixed:
        where = "" if len(fixed) == len(runs) else f" at {_places([labels[p] for p in fixed])}"
        notice(
            f"the runs of all {counted(len(runs[fixed[0]]), 'seed')} are the same{where}, so their "
            "intervals say nothing; a seed decides only what is generated, and what your code "
            "draws from radio.rng or node.rng"
        )


def _mention_axis(name: str, labels: dict[int, Labels], runs: dict[int, dict[int, int]]) -> None:
    by_results: dict[Any, list[Any]] = defaultdict(list)
    for point, seeds in runs.items():
        others = tuple((key, value) for key, value in labels[point].items() if key != name)
        by_results[others, tuple(seeds.items())].append(labels[point][name])
    if same := [(others, values) for (others, _), values in by_results.items() if len(values) > 1]:
        values = same[0][1]
        places = [dict(others) for others, alike in same if alike == values]
        everywhere = len(places) == len({others for others, _ in by_results})
        where = "" if everywhere else f" at {_places(places)}"
        notice(f"the runs are the same for {name} = {some(list(map(str, values)))}{where}")


def _places(points: list[Labels]) -> str:
    return some([" ".join(f"{k}={v}" for k, v in labels.items()) for labels in points], 3)
