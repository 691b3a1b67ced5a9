"""``find``: what is searched, and the ordinary runs that check and frame the answer."""

import math
import numbers
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import attrs
import loky
import numpy as np

from channel.errors import InputError, UnsupportedError
from channel.ticks import FAR, NEVER
from jammer.schedule import Row
from jammer.signal import Signal

from ..emulator.watch import Watch, catching_interrupts
from ..engines.running import execute
from ..fast.engine import check_fit
from ..files.text import notice
from ..guarantees.verdict import Terms, declared_terms, judge
from ..progress import counting, following
from ..results.links import LinkResult
from ..results.result import Run, record_of
from ..scenarios.scenario import Scenario
from ..scenarios.setup import Setup, prepare
from .backend import COMPILED
from .choosing import choose
from .cuts import splitting
from .model import LARGEST, Model, Plan, no_links
from .search import Found, Search
from .tactics import STANDARD

_MOST_TRIES = 30_000  # by default; and as many as this many visits to links would pay for:
_WORK = 600_000_000 if COMPILED else 1_500_000
_PIECE = _WORK // 2000  # visits that a thread makes before it looks for Ctrl-C
_MOST_JAMS = 3_000_000  # each takes about a kilobyte as a row of the schedule


@attrs.frozen
class Finding:
    """The run under the worst attack found, and what to compare it with."""

    run: Run
    unjammed: Run
    worst_case: Run | None  # on the same links; None after Ctrl-C, or if a cut settles it
    bound: float  # on T* under any attack within the budget; inf if there is none
    tries: int
    interrupted: bool

    @property
    def links(self) -> list[LinkResult]:
        """The links that are jammed, by the time that they lost to failed attempts."""
        jammed = [link for link in self.run.links if link.jams]
        return sorted(jammed, key=lambda link: -link.failed * link.retry)


def find(scenario: Scenario, links: Any = None, tries: Any = None, workers: Any = None) -> Finding:
    links, tries = _count("links", links), _count("tries", tries)
    workers = _count("workers", workers) or loky.cpu_count()
    setup, watch = _without_jamming(scenario), Watch()
    _check(setup, links)
    size, terms = len(setup.budgets), declared_terms(setup, True)
    most = min(links or size, size)
    with catching_interrupts(watch):
        unjammed = _run(setup, "without jamming", watch, record=False, messages=False)
        cut = splitting(setup.topology, [budget is None for budget in setup.budgets], most, watch)
        if watch.interrupted:  # there is no attack yet
            raise KeyboardInterrupt
        jamming, spent, worst_case = {link: Signal([(0, NEVER)]) for link in cut}, 0, None
        until = None
        if not cut:
            model = Model(setup, _horizon(setup, terms, unjammed))
            found, spent = _search(setup, model, most, tries, workers, watch)
            jamming = model.jamming(found.plan)
            until = model.horizon if found.end > model.horizon else None
            if not watch.interrupted:
                worst_case = _worst_case(setup, model, found.plan.links, watch)
        interrupted, watch.interrupted = watch.interrupted, False
        run = _replay(setup, jamming, until, watch)
        if worst_case and run.stop != "interrupted" and _delay(worst_case) > _delay(run):
            record = record_of(worst_case)
            until = record.end if worst_case.stop == "time-limit" else None
            run = _replay(setup, dict(enumerate(record.signals)), until, watch)
    known = [term for term in terms if term and term.phi < math.inf]
    bound = judge(setup, known).t_star_bound if len(known) == size else math.inf
    return Finding(run, unjammed, worst_case, bound, spent, interrupted)


def _count(name: str, value: Any) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}")
    return int(value)


def _without_jamming(scenario: Scenario) -> Setup:
    """All jammers share one budget, so the scenario's own would only take from the attack's."""
    if not isinstance(scenario, Scenario):
        raise InputError(f"expected a jamnet.Scenario, not {scenario!r}")
    if scenario.agent is not None or scenario.roles or scenario.faulty:
        if prepare(scenario).has_agents:
            raise _refusal("agents, whose code it cannot rewind to try another attack")
    default = type(scenario.jammer) is type(attrs.fields(Scenario).jammer.default)
    if not (default or scenario.jammer == "none") or scenario.schedule or scenario.params:
        notice("the attack takes the place of the scenario's own jammer, parameters and schedule")
    changes: dict[str, Any] = {"schedule": None, "schedule_columns": None, "params": {}}
    return prepare(attrs.evolve(scenario, jammer="none", **changes))


def _check(setup: Setup, links: int | None) -> None:
    if setup.imperfections:
        raise _refusal(f"{' or '.join(setup.imperfections)}, as it times each jam to one attempt")
    if setup.protocol != "resilient":
        raise _refusal("other protocols, as its model of the nodes is the resilient one")
    if setup.dims > 1:
        raise _refusal("vector states, as its model has one number per node")
    if links is None and not any(setup.budgets):
        raise InputError(
            "an attacker without limits just cuts every link; give it a budget, such as "
            "--budget eta=2,kappa=0.02,tau_f=0.003125,tau_d=2, or a number of links, "
            "such as --links 3, or both"
        )
    if max(setup.x0) - min(setup.x0) > LARGEST:
        most = setup.topology.scale.seconds(LARGEST)
        raise InputError(f"at this eps the search holds a spread of only {most:.4g}; raise eps")


def _refusal(what: str) -> InputError:
    return UnsupportedError(
        f"the search for an attack does not cover {what}; "
        "a run with --jammer stall makes a strong attack without a search"
    )


def _horizon(setup: Setup, terms: list[Terms | None], unjammed: Run) -> int:
    """The last tick of a try. A schedule is finite, so an endless attack has to stop somewhere."""
    topology, last = setup.topology, LARGEST
    if setup.until is not None and setup.until < FAR:
        last = setup.until
    elif unjammed.stop != "converged":
        last = record_of(unjammed).end
    elif any(term and term.alpha >= 1 for term in terms):
        clear = unjammed.t_end
        slowed = [clear / (1 - t.alpha) + t.phi for t in terms if t and t.phi < math.inf]
        retries = topology.scale.seconds(2000 * max(topology.retry))
        seconds = max(1, retries, 5 * max([clear, *slowed]))
        last = topology.scale.ticks(f"{seconds:.2g}")
    return min(last, LARGEST)


def _search(
    setup: Setup, model: Model, most: int, tries: int | None, workers: int, watch: Watch
) -> tuple[Found, int]:
    if not COMPILED:
        notice(
            "without numba the search is far slower, so by default it makes few tries: "
            'run pip install ".[fast]" in jamnet\'s folder'
        )
    size, x0 = len(model.budgets), setup.x0
    # The first try jams the widest gaps. No Ctrl-C skips it, so there is always an answer.
    gaps = [abs(x0[a] - x0[b]) for a, b in setup.topology.pairs]
    plan = Plan(tuple(sorted(np.argsort(gaps, kind="stable")[-most:].tolist())))
    watch.stage = "preparing the search"
    with following(watch):
        found = Found(int(model.ends(model.begin(plan.links), no_links(1), STANDARD)[0]), plan)
        work, jams = model.measure(plan)
    if jams > _MOST_JAMS:
        raise InputError(
            f"an attack on this scenario has about {jams:,} jams, and the limit for a schedule is "
            f"{_MOST_JAMS:,}; give it fewer --links, or an earlier --until"
        )
    # Tries that choose links run from the start, and so cost about twice as much as the others.
    tries = tries or max(1, min(_MOST_TRIES, _WORK // work // (1 if most == size else 2)))
    at_once = max(1, min(_PIECE // work, 200))
    threads = ThreadPoolExecutor(workers if COMPILED else 1)
    with threads, counting(1, tries, "tries") as count:
        search = Search(model, setup.scenario.seed, threads, at_once, watch, count)
        if found.end <= model.horizon:
            if most == size:
                found = search.deepen(found, tries - 1)
            else:
                found = choose(search, found, most, x0, tries - 1)
    if found.end > LARGEST:
        last = setup.topology.scale.seconds(LARGEST)
        raise InputError(
            f"an attack can delay consensus past t = {last:.4g} s, where the search's 64-bit "
            "clock ends at this eps; raise eps"
        )
    return found, search.tries + 1


def _worst_case(setup: Setup, model: Model, links: tuple[int, ...], watch: Watch) -> Run | None:
    changes: dict[str, Any] = {"jammer": "worst-case", "record": False, "messages": False}
    if len(links) < len(model.budgets):
        changes["params"] = {"links": [setup.topology.links[link] for link in links]}
    if model.horizon < LARGEST:
        changes["until"] = setup.topology.scale.text(model.horizon)
    run = _run(setup, "under worst-case, to compare (Ctrl-C skips this)", watch, **changes)
    return None if run.stop == "interrupted" else run


def _replay(setup: Setup, jamming: dict[int, Signal], until: int | None, watch: Watch) -> Run:
    text, names = setup.topology.scale.text, setup.topology.links
    rows = [
        Row(*names[link], text(start), text(end), "the attack")
        for link, signal in sorted(jamming.items())
        for start, end in signal.jams()
    ]
    limit = setup.scenario.until if until in (None, setup.until) else text(until or 0)
    return _run(setup, "the attack, to check it", watch, schedule=rows, until=limit)


def _run(setup: Setup, what: str, watch: Watch, **changes: Any) -> Run:
    """An ordinary run, on the fast engine if that can make it."""
    watch.stage = f"running {what}"
    with following(watch):
        setup = prepare(attrs.evolve(setup.scenario, **changes))
        try:
            check_fit(setup)
        except InputError:
            return execute(setup, "trio", watch)
        return execute(setup, "fast", watch)


def _delay(run: Run) -> float:
    return (run.t_star or 0) if run.stop == "converged" else math.inf
