"""The compiled search from start to end: how many tries to make, and what to spend them on."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from channel.errors import InputError
from channel.notices import notice

from ...engines.fast.compiling import COMPILED
from ...engines.fast.engine import is_installed
from ...engines.monitor import Monitor
from ...progress import counting, following
from ...scenarios.setup import Setup
from ..quiet import no_bar
from .choosing import choose
from .model import LARGEST, Model, Plan
from .timing import Found, Search

_MOST_TRIES = 30_000  # by default
_WORK = 600_000_000 if COMPILED else 1_500_000  # visits to links in all tries, by default
_PIECE = _WORK // 2000  # visits that a thread makes between two checks for Ctrl-C
_MOST_JAMS = 3_000_000  # each takes about a kilobyte as a row of the schedule


def search_for_attack(
    setup: Setup,
    model: Model,
    most: int,
    tries: int | None,
    workers: int,
    monitor: Monitor,
    shows_progress: bool = True,
) -> tuple[Found, int]:
    """The worst attack found on at most ``most`` links, and how many tries were made."""
    if not COMPILED:
        install = 'run pip install ".[fast]" in jamnet\'s folder'
        advice = "unset NUMBA_DISABLE_JIT" if is_installed() else install
        notice(
            f"without numba the search is far slower, so by default it makes few tries: {advice}"
        )
    size, x0 = len(model.budgets), setup.x0
    # The first try jams the widest gaps. No Ctrl-C skips it, so there is always an answer.
    gaps = [abs(x0[a] - x0[b]) for a, b in setup.topology.pairs]
    plan = Plan(tuple(sorted(np.argsort(gaps, kind="stable")[-most:].tolist())))
    monitor.stage = "preparing the search"
    with following(monitor, shows_progress):
        end, work, jams = model.measure(plan.links, _MOST_JAMS)
    if jams > _MOST_JAMS:
        raise InputError(
            f"an attack on this scenario has over {_MOST_JAMS:,} jams, the limit for a schedule, "
            f"by t = {setup.topology.scale.seconds(end):.3g} s; give it fewer --links, or an "
            "earlier --until"
        )
    found = Found(end, plan)
    # Tries that choose links run from the start, and so cost about twice as much as the others.
    tries = tries or max(1, min(_MOST_TRIES, _WORK // work // (1 if most == size else 2)))
    per_piece = max(1, min(_PIECE // work, 200))
    threads = ThreadPoolExecutor(workers if COMPILED else 1)
    bar = counting(1, tries, "tries") if shows_progress else no_bar()
    with threads, bar as count:
        search = Search(model, setup.scenario.seed, threads, per_piece, monitor, count)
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
