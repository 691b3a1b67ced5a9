"""Many tries on one prepared problem: each equals an ordinary run, and sees no earlier try."""

import collections
import functools
import itertools
import random
from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import jamnet
from channel.ticks import NEVER
from jamnet.attacks.evaluator import Evaluator
from jamnet.attacks.snapshot import Snapshot
from jamnet.workers.pickling import pickled
from jamnet.workers.unpickling import unpickled

JAMMERS_PARAMETERS = ("together", "radius", "speed", "kind", "windows")
MS = 10**12  # ticks
LINE = jamnet.Scenario(topology="line", nodes=3, jammer="none", until=0.5)


def evaluator_of(scenario, engine="trio", **more):
    return Evaluator(pickled(SimpleNamespace(scenario=scenario, **more)), engine)


async def retrying(node):
    """Node 0 polls every 0.2 s, and after a failure once more, 0.01 s later."""
    while node.name == 0:
        if not await node.poll():
            await node.sleep(0.01)
            await node.poll()
        await node.sleep(0.2)


def random_jams(rng, setup):
    """Jams in ticks that overlap, touch and pulse, and the same as a schedule."""
    scale, links = setup.topology.scale, [*setup.topology.links, (None, None)]
    jams = []
    for _ in range(rng.randrange(6)):
        start = scale.ticks(rng.randrange(40) / 80)
        length = scale.ticks(rng.choice([0, 0.0125, 0.1, 0.3]))
        jams.append((rng.randrange(-1, len(links) - 1), start, start + length))
    return jams, [(*links[k], scale.text(start), scale.text(end)) for k, start, end in jams]


def test_a_try_of_laws_equals_an_ordinary_run_however_late_it_is_read():
    laws = pytest.importorskip("tests.jamnet.engines.fast.random_laws")
    for seed in range(20):
        rng = random.Random(seed)
        scenario = laws.random_law_scenario(seed)
        own = {k: v for k, v in scenario.params.items() if k not in JAMMERS_PARAMETERS}
        unjammed = {"jammer": "none", "schedule": None, "budget": None, "params": own}
        scenario = attrs.evolve(scenario, **unjammed, until=scenario.until or 1)
        with evaluator_of(scenario, "fast") as evaluator:
            attacks = [random_jams(rng, evaluator.setup) for _ in range(3)]
            tries = [evaluator.run(jams) for jams, _ in attacks]
            ends = [tried.result.x_final for tried in tries]
            assert evaluator.is_quick == (scenario.invariant is None)
            for (_, rows), tried, end in zip(attacks, tries, ends, strict=True):
                ordinary = jamnet.run(attrs.evolve(scenario, schedule=rows), "fast")
                assert end == ordinary.x_final, seed
                for name in ("fingerprint", "stop", "t_star", "t_end", "failed", "jamming"):
                    assert getattr(tried.result, name) == getattr(ordinary, name), (seed, name)
            assert not evaluator.is_quick


@pytest.mark.parametrize("engine", ["trio", "fast"])
def test_what_the_fast_engine_refuses_is_tried_on_trio(engine):
    scenario = attrs.evolve(LINE, agent="laplacian", x0=[0, 1, 1], until=0.01)
    with evaluator_of(scenario, engine) as evaluator:
        one_way = evaluator.run([(0, 0, 5 * MS, 0)]).result
        assert (one_way.engine, one_way.x_final) == ("trio", {"0": 0.01, "1": 1, "2": 1})
        for_good = evaluator.run([(0, 0, NEVER)]).result
        assert (for_good.engine, for_good.stop) == (engine, "partitioned")


def test_a_copy_is_kept_until_a_try_changes_it():
    seen = []

    def remembering(result):
        if result.failed:
            seen.append(result.failed)
        return len(seen)

    scenario = attrs.evolve(LINE, agent=retrying, metrics={"seen": remembering})
    with evaluator_of(scenario) as evaluator:
        tries = [evaluator.run(jams) for jams in ([], [], [(-1, 0, 0)], [])]
    assert [tried.result.metrics["seen"] for tried in tries] == [0, 0, 1, 0]
    assert [a.problem is b.problem for a, b in itertools.pairwise(tries)] == [True, True, False]


class Counter:
    __slots__ = ("own",)
    shared = 0


def changers():
    """Functions that each change something that they reach, in another way."""
    count, counter, array, table = 0, Counter(), np.zeros(2), {"a": {"b": 0}}
    queue, generator, numbers = collections.deque(), random.Random(0), itertools.count()

    def variable():
        nonlocal count
        count += 1

    def attribute():
        attribute.calls = 1

    yield variable
    yield attribute
    yield lambda log=[]: log.append(0)
    yield lambda: setattr(counter, "own", 1)
    yield lambda: setattr(type(counter), "shared", counter.shared + 1)
    yield lambda: array.fill(1)
    yield lambda: table["a"].update(c=table["a"].pop("b"))
    yield functools.partial(queue.append, 0)
    yield functools.cache(lambda: 0)
    yield generator.random
    yield lambda: next(numbers)
    yield lambda: globals().update(changed=object())


def test_a_snapshot_sees_every_kind_of_change():
    blind = 0
    for function in changers():
        with unpickled(pickled(function)) as copy:
            snapshot = Snapshot([copy])
            blind += snapshot.has_changed()
            copy()
            assert snapshot.has_changed(), function
    assert blind == 2  # the generator and the count hide their state
