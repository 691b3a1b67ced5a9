"""A pool's batches of jobs."""

import signal

import jamnet
from jamnet.workers.job import Failure, Job
from jamnet.workers.pickling import pickled
from jamnet.workers.pool import open_pool

PAIR = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer="none")


def test_a_pool_does_batch_after_batch_in_order(shared_workers):
    scenario = pickled(PAIR)
    with open_pool(workers=2) as pool:
        for names in (["eps", "nodes", "seed"], ["loss"], []):
            found = pool.map(Job(getattr, scenario, (name,)) for name in names)
            assert found == [getattr(PAIR, name) for name in names]
        (failed,) = pool.map([Job(getattr, scenario, ("nothing",))])
    assert isinstance(failed, Failure)
    assert failed.why.startswith("AttributeError")


def test_ctrl_c_leaves_a_batch_undone(shared_workers):
    with open_pool(workers=1) as pool:
        signal.raise_signal(signal.SIGINT)
        assert pool.map([Job(str, pickled(1))] * 2) == [None, None]
        assert pool.interrupted
