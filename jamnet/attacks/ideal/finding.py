"""``find``: the compiled search, and the ordinary runs that check and compare its answer."""

import math
from typing import Any

import attrs
import loky

from channel.intervals import Intervals
from channel.notices import notice, without_notices
from channel.ticks import NEVER
from jammer.schedule import Row

from ...engines.fast.scope import is_fit
from ...engines.monitor import Monitor, catching_interrupts
from ...engines.running import execute
from ...guarantees.assessment import assess, declared_terms
from ...progress import following
from ...results.attack import Attack, Outcome
from ...results.links import LinkResult
from ...results.result import Result, history_of, outcome_of, with_history
from ...scenarios.scenario import Scenario
from ...scenarios.setup import Setup, prepare
from ..cuts import splitting
from .model import LARGEST, Model
from .scope import horizon, searchable
from .search import search_for_attack
from .timing import Found

_SLOW_COMPARISON = 3_000_000  # attempts on the attacked links while the attack lasts
_UNRECORDED: dict[str, Any] = {"record": False, "messages": False, "metrics": {}}


@attrs.frozen
class Finding:
    """The run under the worst attack found, and what to compare it with."""

    run: Result
    unjammed: Result
    worst_case: Result | None  # on the same links; None after Ctrl-C, or if a cut settles it
    bound: float  # on T* under any attack within the budget; inf if there is none
    tries: int
    interrupted: bool

    @property
    def links(self) -> list[LinkResult]:
        """The links that are jammed, by the time that they lost to failed attempts."""
        jammed = [link for link in self.run.links if link.jams]
        return sorted(jammed, key=lambda link: -link.failed * link.retry)


def find(
    scenario: Scenario,
    links: int | None = None,
    tries: int | None = None,
    workers: int | None = None,
    *,
    compare: bool = True,
    shows_progress: bool = True,
) -> Finding:
    """``compare`` also runs ``worst-case``, and then the answer is never milder than that."""
    workers = workers or loky.cpu_count()
    setup = searchable(scenario, links)
    monitor = Monitor()
    runs = _Runs(setup, monitor, shows_progress)
    size = len(setup.budgets)
    most = min(links or size, size)
    with catching_interrupts(monitor):
        unjammed = runs.make("without jamming", **_UNRECORDED)
        cut = splitting(setup.topology, [budget is None for budget in setup.budgets], most, monitor)
        if monitor.interrupted:  # there is no attack yet
            raise KeyboardInterrupt
        jamming = {link: Intervals([(0, NEVER)]) for link in cut}
        spent = 0
        worst_case = None
        until = None
        if not cut:
            model = Model(setup, horizon(setup, unjammed))
            found, spent = search_for_attack(
                setup, model, most, tries, workers, monitor, shows_progress
            )
            jamming = model.jamming(found.plan)
            until = model.horizon if found.end > model.horizon else None
            if compare and not monitor.interrupted:
                worst_case = runs.worst_case(model, found)
        interrupted = monitor.interrupted
        monitor.interrupted = False
        run = runs.replay(jamming, until)
        # A little jamming can even speed the nodes up, and a few tries may find nothing better.
        rival = max(unjammed, worst_case or unjammed, key=_delay)
        if _delay(rival) > _delay(run):
            history = history_of(rival)
            until = history.end if rival.stop == "time-limit" else None
            run = runs.replay(dict(enumerate(history.jamming)), until)
    known = [term for term in declared_terms(setup, True) if term and term.phi < math.inf]
    bound = assess(setup, known).t_star_bound if len(known) == size else math.inf
    record = Attack(
        objective="t_star",
        value=_outcome(run).value,
        tries=spent,
        interrupted=interrupted,
        links=links,
        is_ideal=True,
        strategy="worst-case" if worst_case else None,
        under_strategy=_outcome(worst_case) if worst_case else None,
    )
    run = with_history(run, attack=record, unjammed=_outcome(unjammed))
    return Finding(run, unjammed, worst_case, bound, spent, interrupted)


@attrs.frozen
class _Runs:
    """The ordinary runs of one search."""

    setup: Setup
    monitor: Monitor
    shows_progress: bool

    def worst_case(self, model: Model, found: Found) -> Result | None:
        topology = self.setup.topology
        links = found.plan.links
        if sum(found.end // topology.retry[link] for link in links) > _SLOW_COMPARISON:
            notice(
                "the search is done; the run under worst-case, to compare it with, listens to "
                "every attempt and may take minutes here. Ctrl-C skips it and keeps the attack."
            )
        changes: dict[str, Any] = {"jammer": "worst-case", **_UNRECORDED}
        if len(links) < len(model.budgets):
            changes["params"] = {"links": [topology.links[link] for link in links]}
        if model.horizon < LARGEST:
            changes["until"] = topology.scale.text(model.horizon)
        run = self.make("under worst-case, to compare (Ctrl-C skips this)", **changes)
        return None if run.stop == "interrupted" else run

    def replay(self, jamming: dict[int, Intervals], until: int | None) -> Result:
        setup = self.setup
        text = setup.topology.scale.text
        rows = [
            Row(*setup.topology.links[link], text(start), text(end), "the attack")
            for link, intervals in sorted(jamming.items())
            for start, end in intervals.jams()
        ]
        limit = setup.scenario.until if until in (None, setup.until) else text(until or 0)
        return self.make("the attack, to check it", schedule=rows, until=limit)

    def make(self, what: str, **changes: Any) -> Result:
        """One run, on the fast engine if that can make it."""
        self.monitor.stage = f"running {what}"
        with following(self.monitor, self.shows_progress):
            with without_notices():  # they were given when the scenario was first prepared
                setup = prepare(attrs.evolve(self.setup.scenario, **changes))
            engine = "fast" if is_fit(setup) else "trio"
            return execute(setup, engine, self.monitor)


def _outcome(run: Result) -> Outcome:
    return outcome_of(run, run.t_star if run.stop == "converged" else None)


def _delay(run: Result) -> float:
    return (run.t_star or 0) if run.stop == "converged" else math.inf
