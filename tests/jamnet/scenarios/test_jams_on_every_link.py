"""A schedule's row of only a start and an end jams every link."""

import attrs
import numpy as np
import pandas as pd
import pytest

import jamnet
from channel.topology import Topology
from jammer.schedule import intervals_by_link
from jamnet import InputError, Scenario

TIMES = [(0, 0.5), (1, 1.25)]
EVERY = [(None, None, *times) for times in TIMES]


def rows_of(schedule, **fields):
    scenario = attrs.evolve(Scenario(schedule=schedule, **fields), seed=1)
    return [row[:4] for row in scenario.schedule]


def test_from_python():
    durations = pd.DataFrame({"duration": [0.5, 0.25], "start": [0, 1]})
    for given in (TIMES, EVERY, np.array(TIMES), pd.DataFrame(TIMES), durations):
        assert rows_of(given) == EVERY


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("0,0.5\n1,1.25\n", None),
        ("0 0,5\n1 1,25\n", None),
        ("end;start\n0,5;0\n1,25;1\n", None),
        ("# on_ms off_ms\n0 500\n1000 1250\n", None),
        (",start,duration\n0,0,0.5\n1,1,0.25\n", None),
        ("source,target,start,end\n,,0,0.5\n,,1,1.25\n", None),
        ("why,from,to\nrain,0,0.5\nwind,1,1.25\n", "from,to"),
    ],
)
def test_from_a_file(write, content, columns):
    assert rows_of(write("jams.csv", content), schedule_columns=columns) == EVERY


@pytest.mark.parametrize("content", ["0 0.5\n1 1.25\na b 2 3\n", "a,b,2,3\n0,0.5\n,,1,1.25\n"])
def test_among_rows_that_name_a_link(write, caplog, content):
    assert set(rows_of(write("jams.csv", content))) == {*EVERY, ("a", "b", 2, 3)}
    assert "jams every link" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("link,start,end\nL1,0,1\n", "--schedule-columns"),
        ("source,target\n0,1\n", "--schedule-columns"),
        ("source,target,start,end\n0,1\n", "leave the source and the target empty"),
        ("source,target,start,end\n,b,0,1\n", "the source is missing"),
    ],
)
def test_a_link_that_is_only_unclear_is_not_every_link(write, content, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(schedule=write("jams.csv", content))


def test_the_run_is_that_of_a_row_for_each_link():
    links, own = [(0, 1), (1, 2), (2, 3)], (1, 2, 0.25, 0.75)
    each = [(*link, *times) for link in links for times in TIMES]
    short, long, without = (
        jamnet.run(Scenario(graph=links, eps=0.1, schedule=[*rows, own]), engine="trio")
        for rows in (TIMES, each, [])
    )
    assert short.fingerprint == long.fingerprint != without.fingerprint


def test_the_links_share_their_intervals():
    topology = Topology(range(4), [(0, 1), (1, 2), (2, 3)], 0.1)
    merged = intervals_by_link(Scenario(schedule=TIMES).schedule, topology)
    assert merged[0] is merged[1] is merged[2]
