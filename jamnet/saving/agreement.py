"""Whether the files of format 1 tell of one run. It has no originals, so they check each other.

Numbers may have lost all but fifteen digits to a spreadsheet.
"""

import math
from collections import Counter
from collections.abc import Iterator

import attrs
import numpy as np

from channel.ticks import exact
from jammer.builtin import STRATEGIES
from jammer.schedule import intervals_by_link

from ..files.storage import reading
from ..results.links import LinkResult
from ..results.result import Result, history_of
from ..scenarios.scenario import jammers_of
from ..scenarios.values import budgets_of
from . import sheets
from .contents import SCENARIO, SUMMARY, TRAJECTORY
from .originals import DisagreementError, Saved

_Faults = Iterator[tuple[str, str]]  # a file, and what is wrong with it


def check_agreement(run: Result, saved: Saved) -> None:
    for check in (_scenario, _start, _trajectory, _jamming, _schedule, _messages, _tables):
        for name, cause in check(run, saved):
            raise DisagreementError(f"{saved.path(name)} disagrees with the run: {cause}")


def _slack(run: Result) -> float:
    history = history_of(run)
    return 2 * sheets.FIFTEEN_DIGITS * history.topology.scale.seconds(max(map(abs, history.x0)))


def _scenario(run: Result, _: Saved) -> _Faults:
    scenario, history = run.scenario, history_of(run)
    eps = run.delta / (len(run.x_final) - 1)
    if not math.isclose(scenario.eps, eps, rel_tol=1e-11):
        yield SCENARIO, f"eps is {float(scenario.eps):.12g}, but by {SUMMARY} it was {eps:.12g}"
    if history.topology.scale.seconds(history.end) != run.t_end:
        yield SUMMARY, "t_end is not its exact_end"
    if scenario.until is not None and run.t_end > scenario.until + eps * 1e-11:
        yield SCENARIO, f"until is {float(scenario.until):g}, but the run went on to {run.t_end:g}"
    named = [name for name in jammers_of(scenario) if name in STRATEGIES]
    if named and named != [name for name in history.jammers if name != "schedule"]:
        yield SCENARIO, f"the jammer was {' + '.join(history.jammers) or 'none'}"
    for link, budget in zip(run.links, budgets_of(scenario, history.topology), strict=True):
        terms = (link.eta, link.kappa, link.tau_f, link.tau_d)
        given = budget and list(map(float, (budget.eta, budget.kappa, budget.tau_f, budget.tau_d)))
        if link.basis == "declared" and not (given and np.allclose(terms, given, 1e-9, 0)):
            name = "budgets.csv" if isinstance(scenario.budget, dict) else SCENARIO
            yield name, f"the link {link.source}–{link.target} had another budget"


def _start(run: Result, _: Saved) -> _Faults:
    history = history_of(run)
    if isinstance(run.mean, list) or any(isinstance(x, list) for x in run.x_final.values()):
        yield SUMMARY, "it has states with several axes, which this format never had"
        return
    mean = sum(history.x0) / (len(history.x0) * history.topology.scale.per_second)
    if abs(abs(run.mean - mean) - run.mean_drift) > _slack(run) + 1e-14 * abs(run.mean):
        yield "x0.csv", f"the mean of its values is not the one in {SUMMARY}"


def _trajectory(run: Result, _: Saved) -> _Faults:
    history = history_of(run)
    if history.trajectory is None:
        return
    first, last = run.states([0, run.t_end])
    for i, (node, final) in enumerate(run.x_final.items()):
        slack = _slack(run) + 1e-14 * abs(final)
        if abs(first[i] - history.topology.scale.seconds(history.x0[i])) > slack:
            yield "x0.csv", f"in {TRAJECTORY}, node {node} starts at {first[i]:.12g}"
        if abs(last[i] - final) > slack:
            yield (
                "x0.csv",
                f"from there, {TRAJECTORY} takes node {node} to {last[i]:.12g}, "
                f"but in {SUMMARY} it ends at {final:.12g}",
            )


def _jamming(run: Result, saved: Saved) -> _Faults:
    history = history_of(run)
    end, rows = (
        history.end,
        Counter(history.topology.find(r[:2]) for r in saved.rows("jamming.csv")),
    )
    # A jam that the run's end cut off has a second row, for that last instant.
    by_chance = set(history.jammers) <= {"pwm", "random"} and run.scenario.budget is None
    for i, (link, intervals) in enumerate(zip(run.links, history.jamming, strict=True)):
        name, duty = f"{link.source}–{link.target}", intervals.duration(end) / end if end else 0
        if not len(intervals.starts) <= link.jams <= rows[i]:  # rounding may join two jams
            yield (
                "jamming.csv",
                f"the link {name} had {link.jams:,} jams, not {len(intervals.starts):,}",
            )
        if intervals.endless != link.dead or (
            end and abs(duty - link.duty) > 2 * sheets.FIFTEEN_DIGITS * (rows[i] + 1)
        ):
            yield "jamming.csv", f"the link {name} was jammed for another length of time"
        if by_chance and intervals.stops[-1:] == [2 * end]:
            yield "jamming.csv", f"the last row of the link {name} is missing"


def _schedule(run: Result, saved: Saved) -> _Faults:
    history = history_of(run)
    if history.jammers != ("schedule",) or run.scenario.budget is not None:
        return
    planned = intervals_by_link(run.scenario.schedule or (), history.topology)
    for i, link in enumerate(run.links):
        ticks = planned[i].up_to(history.end).duration(history.end) if i in planned else 0
        if abs(ticks - exact(link.duty) * history.end) > 1e-9 * history.end:
            yield "schedule.csv", f"the link {link.source}–{link.target} had other jams"


def _messages(run: Result, _: Saved) -> _Faults:
    if (messages := history_of(run).messages) is None:
        return
    serials: dict[tuple[int, int], list[int]] = {}
    for message in messages:
        serials.setdefault((message.link, message.side), []).append(message.serial)
    requests = Counter(message.link for message in messages if message.answers is None)
    if (
        any(sorted(own) != list(range(1, len(own) + 1)) for own in serials.values())
        or any(requests[i] < link.attempts for i, link in enumerate(run.links))
        or len(messages) != run.sent
    ):
        yield "messages.csv", f"its {len(messages):,} messages are not those that were sent"


def _tables(run: Result, saved: Saved) -> _Faults:
    """Nothing is read from these two, so they may be missing."""
    for name in ("links.csv", "states.csv"):
        if not (saved.has(name) and saved.path(name).exists()):
            continue
        with reading(saved.path(name)) as path:
            found = sheets.rows_of(path.read_bytes(), str(path))
            cause = _links(run, found) if name == "links.csv" else _states(run, found)
        if cause:
            yield name, cause


def _links(run: Result, found: sheets.Rows) -> str:
    names = list(attrs.fields_dict(LinkResult))
    names = names[: names.index("dead") + 1]
    rows = [[str(getattr(link, name)) for name in names] for link in run.links]
    return sheets.difference(found, [names, *rows])


def _states(run: Result, found: sheets.Rows) -> str:
    table = np.array([row[: len(run.x_final) + 1] for row in found[1:]], dtype=float)
    times, states = table[:, 0], table[:, 1:]
    rough = 1e-5 * (np.abs(states).max() + run.t_end * max(history_of(run).topology.degree))
    if not math.isclose(times.max(), run.t_end, rel_tol=1e-5):
        return f"it ends at t = {times.max():g} s, and the run at {run.t_end:g} s"
    return "" if np.allclose(states, run.states(times), 0, rough) else "it has other states"
