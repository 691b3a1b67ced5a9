"""The steps from a scenario to a setup."""

import functools
import sys

import pytest

import jamnet
from jamnet.scenarios.setup import prepare

ANNOTATED = """
async def agent(node: Missing, gain: missing.Number = 1) -> None:
    node.rate = gain

async def jammer(radio: Missing, long: int.missing = 1) -> None:
    await radio.jam(radio.links, long)
"""


class Patient:
    def missed(self, link):
        return 0, 0.1


@pytest.mark.parametrize(
    ("fields", "in_lockstep", "is_the_papers"),
    [
        ({}, True, True),
        ({"loss": 0.1}, True, True),
        ({"protocol": "nominal"}, True, False),
        ({"protocol": Patient}, True, False),
        ({"dims": 2}, False, False),
        ({"faulty": {0: "crash"}}, False, False),
        ({"latency": 0.001}, False, False),
        ({"drift": 0.01}, False, False),
    ],
)
def test_which_runs_are_in_lockstep(fields, in_lockstep, is_the_papers):
    setup = prepare(jamnet.Scenario(topology="ring", nodes=3, **fields))
    assert (setup.in_lockstep, setup.is_the_papers) == (in_lockstep, is_the_papers)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14")
def test_annotations_are_not_evaluated(write):
    write("mine.py", ANNOTATED)
    exec(ANNOTATED, own := {})
    for agent in ("mine.py:agent", own["agent"], functools.partial(own["agent"])):
        fields = {"agent": agent, "jammer": "mine.py:jammer", "params": {"gain": 2}}
        scenario = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], until=1, **fields)
        assert list(jamnet.run(scenario).x_final.values()) == [2, 3]
