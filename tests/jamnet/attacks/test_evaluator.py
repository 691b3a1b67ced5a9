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
from jamnet.attacks.evaluator import Evaluator
from jamnet.attacks.snapshot import Snapshot
from jamnet.workers.pickling import pickled
from jamnet.workers.unpickling import unpickled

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


@pytest.mark.parametrize("listen", [False, True])
def test_attempts_move_with_the_jamming(listen):
    with evaluator_of(attrs.evolve(LINE, agent=retrying)) as evaluator:
        tried = evaluator.run([(0, 200 * MS, 200 * MS)], listen)
        assert tried.attempts == [[0, 200 * MS, 210 * MS, 410 * MS], []]
        assert (tried.end, tried.interrupted, tried.result.failed) == (500 * MS, False, 1)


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
