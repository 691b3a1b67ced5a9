"""The sentences under a sweep's table."""

from collections import Counter, defaultdict

from channel.notices import counted

from .labels import in_words
from .measures import T_STAR, measures_of
from .points import SUCCESSES, Runs, cell_of, labels_in, seeks_agreement
from .rows import Row


def notes_on(done: Runs) -> list[str]:
    ended = [row for row in done.rows if row["stop"] != "error"]
    notes = [*_method(done, ended), *_search(done, ended), *_failures(done, ended)]
    if unknown := sum(cell_of(done, row, "sent") is None for row in ended):
        notes.append(f"{counted(unknown, 'run')} of format 1 did not count the messages sent.")
    if failed := [row for row in done.rows if row["stop"] == "error"]:
        first = f"seed {failed[0]['seed']}: {failed[0]['error']}"
        notes.append(f"{counted(len(failed), 'run')} failed. The first, with {first}")
    if done.missing:
        notes.append(f"Still to do: {counted(done.missing, 'run')}.")
    return notes


def _method(done: Runs, ended: list[Row]) -> list[str]:
    if not ended:
        return []
    notes = ["Intervals are 95%."]
    if T_STAR in measures_of(done):
        notes[0] += " T* is the mean of the runs that converged."
    if caveat := overrun(done):
        notes.append(f"The {caveat}.")
    if done.objective is None:
        engines = Counter(row["engine"] for row in ended)
        used = [f"{counted(n, 'run')} on the {name} engine" for name, n in engines.items()]
        notes.append(", ".join(sorted(used)) + ".")
    return notes


def _search(done: Runs, ended: list[Row]) -> list[str]:
    if done.objective is None or not ended:
        return []
    tries = [cell_of(done, row, "tries") for row in ended]
    span = f"{max(tries):,}" if min(tries) == max(tries) else f"{min(tries):,} to {max(tries):,}"
    noun = "try" if max(tries) == 1 else "tries"
    notes = [f"Each run is under the worst attack found in {span} {noun}; a worse one may exist."]
    if rising := sum(bool(cell_of(done, row, "still_rising")) for row in ended):
        notes.append(
            f"In {counted(rising, 'run')} the harm was still rising when the tries ran out; "
            "more --tries may find worse."
        )
    return notes


def _failures(done: Runs, ended: list[Row]) -> list[str]:
    notes = []
    if violated := [row for row in ended if row["stop"] == "violated"]:
        first = violated[0]
        where = in_words(labels_in(done, first) | {"seed": first["seed"]})
        notes.append(
            f"{counted(len(violated), 'run')} violated the invariant. The first, with {where}, "
            f"did at t = {first['t_end']:.6g} s."
        )
    ends = Counter(row["stop"] for row in ended if row["stop"] not in (*SUCCESSES, "violated"))
    if others := ", ".join(f"{ends[stop]:,} {stop}" for stop in sorted(ends)):
        if T_STAR in measures_of(done):
            notes.append(f"Not converged: {others}. All their messages count.")
        else:
            notes.append(f"Ended otherwise, and so not held: {others}.")
    return notes


def overrun(done: Runs) -> str:
    """A caveat if runs went on long after T*, as agents' runs do, which flatters their spread."""
    converged = [row for row in done.rows if row["stop"] == "converged"]
    lengths: defaultdict[int, float] = defaultdict(float)  # summed by point
    t_stars: defaultdict[int, float] = defaultdict(float)
    for row in converged:
        if row["t_star"] and seeks_agreement(done, row):
            lengths[row["point"]] += row.get("t_end") or row["t_star"]
            t_stars[row["point"]] += row["t_star"]
    most = max((lengths[point] / t_stars[point] for point in lengths), default=1)
    if most < 1.2:
        return ""
    is_counted = all(cell_of(done, row, "sent_by_t_star") is not None for row in converged)
    what = "spread is" if is_counted else "messages and spread are"
    return f"{what} of whole runs, which lasted up to {most:.3g} times T*"
