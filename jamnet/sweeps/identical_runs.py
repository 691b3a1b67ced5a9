"""Notices about runs that were meant to differ, by a value or a seed, but are identical."""

from collections import defaultdict
from typing import Any

from channel.notices import counted, notice, some

from .labels import in_words
from .points import Runs, cell_of, labels_in
from .rows import COLUMNS, Labels

_IGNORED = ("seed", "point", "engine", "error", "tries", "still_rising")
_COMPARED = [name for name in COLUMNS if name not in _IGNORED]


def mention_identical_runs(done: Runs) -> None:
    labels: dict[int, Labels] = {}
    runs: dict[int, dict[int, int]] = defaultdict(dict)  # a hash by point and seed
    for row in done.rows:
        if row["stop"] != "error":
            cells = [cell_of(done, row, name) for name in _COMPARED]
            cells += [row[name] for name in done.metrics]
            labels[row["point"]] = labels_in(done, row)
            runs[row["point"]][row["seed"]] = hash(str(cells))
    for name in done.varied:
        _mention_axis(name, labels, runs)
    if done.objective is None:  # searches that all find one attack have done well
        _mention_seeds(labels, runs)


def _mention_seeds(labels: dict[int, Labels], runs: dict[int, dict[int, int]]) -> None:
    fixed = [p for p, seeds in runs.items() if len(seeds) > 1 and len(set(seeds.values())) == 1]
    if fixed:
        where = "" if len(fixed) == len(runs) else f" at {_places([labels[p] for p in fixed])}"
        notice(
            f"the runs of all {counted(len(runs[fixed[0]]), 'seed')} are the same{where}, so their "
            "intervals say nothing; a seed decides only what is generated, a plant's noise, and "
            "what your code draws from radio.rng or node.rng"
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
    return some(list(map(in_words, points)), 3)
