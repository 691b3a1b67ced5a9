"""Which links to jam, if the attacker can reach only a few.

Links often matter only together, as those of one cut do, so adding the best link one at a time
would miss them. Whole sets compete instead: every set if there are few, and otherwise some likely
ones, whose best are then changed link by link.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from .model import Plan
from .tactics import STANDARD
from .timing import Batch, Found, Search

Links = tuple[int, ...]

_ROUNDS = 12
_PARENTS = 8  # sets that are changed in a round
_FINALISTS = (48, 12, 3, 1)  # sets that are searched in depth, round by round


def choose(search: Search, first: Found, most: int, x0: Sequence[int], tries: int) -> Found:
    """The worst attack on ``most`` links or fewer. ``first`` is an attack to fall back on."""
    model, known = search.model, {first.plan.links: first}
    size, any_budget = len(model.budgets), any(model.budgets)
    left = tries // 2 if any_budget else tries  # links that are cut for good need no timing
    goal = search.tries + tries
    # A link with a budget can be left unjammed, so more such links are never worse. One without is
    # cut for good, which may speed the network up, so then smaller sets are tried too.
    sizes = [most] if all(model.budgets) else range(most, 0, -1)
    if sum(math.comb(size, k) for k in sizes) <= left:
        _try_sets(search, known, (s for k in sizes for s in combinations(range(size), k)), left)
    else:
        before = search.tries
        _try_sets(search, known, _promising_sets(search, most, x0), left // 3)
        for rounds in range(_ROUNDS, 0, -1):
            count = (left - (search.tries - before)) // rounds
            parents = [found.plan.links for found in _best(known.values(), _PARENTS)]
            _try_sets(search, known, _variations(search, parents, most, 3 * count), count)
    ranked = _best(known.values(), _FINALISTS[0])
    for done, count in enumerate(_FINALISTS):
        ranked = ranked[:count]
        each = (goal - search.tries) // (len(_FINALISTS) - done) // len(ranked)
        timed = (
            search.deepen(found, each) if any(model.budgets[k] for k in found.plan.links) else found
            for found in ranked
        )
        ranked = _best(timed, count)
    return ranked[0]


def _best(candidates: Iterable[Found], count: int) -> list[Found]:
    return sorted(candidates, key=lambda found: (-found.end, len(found.plan.links)))[:count]


def _try_sets(search: Search, known: dict[Links, Found], sets: Iterable[Links], count: int) -> None:
    """Give up to ``count`` new sets of links one try each, and add the results to ``known``."""
    fresh: dict[Links, None] = {}
    for links in sets:
        if len(fresh) >= count or search.over:
            break
        if links not in known:
            fresh[links] = None
    if fresh:
        reach = np.full((len(fresh), max(map(len, fresh))), -1, np.int64)
        for row, links in zip(reach, fresh, strict=True):
            row[: len(links)] = links
        ends = search.play([Batch(search.model.fresh, reach, np.repeat(STANDARD, len(fresh)))])
        for links, end in zip(fresh, ends.tolist(), strict=True):
            known[links] = Found(end, Plan(links))


def _promising_sets(search: Search, most: int, x0: Sequence[int]) -> Iterator[Links]:
    """Promising sets of links: the borders of regions grown from each node, extreme ones first."""
    topology, mean = search.model.topology, sum(x0) // len(x0)
    for seed in sorted(range(len(x0)), key=lambda node: -abs(x0[node] - mean)):
        inside, border, excess = {seed}, set(topology.links_at[seed]), x0[seed] - mean
        borders = []
        while border and len(inside) <= min(len(x0) // 2, 200):
            # The region's excess over the mean must cross its border: this estimates how long.
            borders.append((abs(excess) / max(most, len(border)), sorted(border)))
            outside = sorted({end for k in border for end in topology.pairs[k]} - inside)
            node = min(
                outside, key=lambda n: sum(-1 if k in border else 1 for k in topology.links_at[n])
            )
            inside.add(node)
            border.symmetric_difference_update(topology.links_at[node])
            excess += x0[node] - mean
        for links in (borders[0][1], max(borders)[1]):
            yield _filled(search, links[:most], most)


def _variations(search: Search, parents: list[Links], most: int, count: int) -> Iterator[Links]:
    """Variations on the parents: one or two links are replaced, or one cut link is dropped."""
    budgets = search.model.budgets
    for i, (first, second, kind) in enumerate(search.draw(count, 3).tolist()):
        links = list(parents[i % len(parents)])
        dropped = links.pop(int(first * len(links))) if links else None
        if links and kind < 0.25:
            links.pop(int(second * len(links)))
        fewer = kind > 0.95 and dropped is not None and budgets[dropped] is None
        yield tuple(links) if fewer else _filled(search, links, most)


def _filled(search: Search, links: Sequence[int], most: int) -> Links:
    """Add random links up to ``most``: half of them anywhere, and half beside a chosen one."""
    topology, chosen = search.model.topology, list(links)
    while len(chosen) < most:
        near, link, end, pick = search.draw(1, 4)[0].tolist()
        among: Sequence[int] = range(len(topology.pairs))
        if chosen and near < 0.5:
            among = topology.links_at[topology.pairs[chosen[int(link * len(chosen))]][end < 0.5]]
        if (new := among[int(pick * len(among))]) not in chosen:
            chosen.append(new)
    return tuple(sorted(chosen))
