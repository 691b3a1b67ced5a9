"""Schedules: one-way jams, absences, links in a pandas index, and what was not used."""

import datetime

import numpy as np
import pandas as pd
import pytest

from jamnet import InputError, Scenario
from jamnet.scenarios.schedules import rows_of

ONE_OF_EACH = [("1", "0", 0, 1, True), ("1", "2", 2, 3, False)]


def read(given, columns=None):
    rows = rows_of(given, columns)
    return [(str(r.source), str(r.target), r.start, r.end, r.one_way) for r in rows]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("source,target,start,end,one_way\n1,0,0,1,true\n1,2,2,3,false", None),
        ("One way;from;to;start;duration\nYES;1;0;0;1\n;1;2;2;1", None),
        ("tx rx start end one-way\n1 0 0 1 1.0\n1 2 2 3 0.0", None),
        ("1,0,0,1,True\n1,2,2,3", None),
        ("a,b,t,d,one_way\n1,0,0,1,1\n1,2,2,1,0", "a,b,t,+d"),
        ("a,b,t,d,cut\n1,0,0,1,1\n1,2,2,1,0", "a,b,t,+d,cut"),
    ],
)
def test_a_file_says_which_jams_are_one_way(write, caplog, text, columns):
    assert read(write("jams.csv", text), columns) == ONE_OF_EACH
    assert ("taken for one_way" in caplog.text) == text[0].isdecimal()
    assert "not used" not in caplog.text


def test_rows_and_pandas_say_which_jams_are_one_way():
    rows = [(1, 0, 0, 1, True), (1, 2, 2, 3, False)]
    frame = pd.DataFrame(rows, columns=["source", "target", "start", "end", "one_way"])
    for given in (rows, [rows[0], rows[1][:4]], np.array(rows), frame, pd.DataFrame(rows)):
        assert read(given) == ONE_OF_EACH


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([(0, 1, 0, 1, "no")], "row 1: its fifth value, one_way, must be True or False, not 'no'"),
        ([(0, 1, 0, 1, 0.5)], "must be True or False"),
        ([(None, None, 0, 1, True)], "a one-way jam needs a source and a target"),
        ("source,target,start,end,one_way\n0,1,0,1,up", "line 2: one_way must be true or false"),
        ("0,1,0,1,7", "has 5 cells, not 4"),
        ([(0, 1, 0, np.timedelta64(500_000_000, "ns"))], "a time is a number of seconds"),
        ([(0, datetime.timedelta(seconds=1))], "a time is a number of seconds"),
        (pd.DataFrame({"start": [pd.Timedelta(0)], "end": [pd.Timedelta("1s")]}), "as seconds"),
        ({(0, 1): [(2, 3)]}, "not a dict by link"),
        (pd.Series({(0, 1): (2, 3)}), "not a Series by link"),
    ],
)
def test_what_is_no_schedule_is_refused(write, given, words):
    with pytest.raises(InputError, match=words):
        rows_of(write("jams.csv", given) if isinstance(given, str) else given)


@pytest.mark.parametrize(
    "given",
    [[(0, 1, 2)], [(0, 1, 2, 3, True)], "a,b,c,d\n0,1,2,3", "from,to,start,end\n0,1,2,3\n4,5"],
)
def test_the_refusal_of_an_absence_speaks_of_no_schedule(write, given):
    with pytest.raises(InputError) as refusal:
        rows_of(write("gaps.csv", given) if isinstance(given, str) else given, field="absent")
    assert "schedule" not in str(refusal.value)
    assert "to jam" not in str(refusal.value)


def test_a_pandas_index_may_hold_the_links(caplog):
    jams = pd.DataFrame.from_dict({(0, 1): {"start": 2, "end": 3}}, orient="index")
    tuples = pd.Index([(0, 1)], tupleize_cols=False, name="link")
    for given in (jams, jams.set_axis([0, 1], axis=1), jams.set_axis(tuples)):
        assert read(given) == [("0", "1", 2, 3, False)]
    assert caplog.text.count("its index was taken for the links") == 3
    assert read(jams.set_axis(["0-1"])) == [("None", "None", 2, 3, False)]
    assert "its index, such as '0-1', was not used" in caplog.text


def test_a_graphs_index_may_hold_its_links():
    links = pd.DataFrame({"source": [*"ab"], "target": [*"bc"], "cost": [1, 2], "hops": [2, 3]})
    by_link = links.set_index(["source", "target"])
    for given in (by_link, by_link.rename_axis([None, None]), links.set_index("source")):
        assert list(Scenario(graph=given).graph.edges(data="cost")) == [
            ("a", "b", 1),
            ("b", "c", 2),
        ]
    joined = pd.concat({"old": pd.DataFrame([(0, 1)]), "new": pd.DataFrame([(1, 2)])})
    assert list(Scenario(graph=joined).graph.edges) == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("field", "text", "said"),
    [
        ("schedule", "from,to,start,end,label\n0,1,0,5,normal", "column 'label' was not used"),
        ("schedule", "from,to,start,end,duration\n0,1,0,5,4", "column 'duration' was not used"),
        ("schedule", "from,to,start,end,unit\n0,1,0,5,pump", "column 'unit' was not used"),
        ("schedule", ",from,to,start,end,unit,note\n0,0,1,0,5,s,", ""),
        ("budget", "u,v,eta,kappa,tau_f,tau_d,day\n0,1,1,1,1,2,Mo", "column 'day' was not used"),
        ("x0", "node,x0,scale,bias\n0,1,10,1\n1,2,20,1", "columns 'scale', 'bias' were not used"),
        ("positions", "id,x,y,floor\n0,1,1,1\n1,2,2,2", "column 'floor' was not used"),
        ("positions", "Bus ID,Bus Name,x,y\n1,a,0,0\n2,b,1,0", "not 'Bus Name'"),
        ("graph", "a b 1 10\nb c 2 30\nc d 4 50", "column 4 was not used"),
    ],
)
def test_a_column_that_is_not_used_is_named(write, caplog, field, text, said):
    Scenario(nodes=2, topology="line", **{field: write("table.csv", text)})
    assert said in caplog.text if said else not caplog.text


def test_chosen_ends_do_not_make_weights_in_silence(write, caplog):
    Scenario(graph=write("plain.txt", "a b\nb c"), graph_columns="1,2")
    assert not caplog.text
    Scenario(graph=write("contacts.txt", "a b 0 10\nb c 20 30"), graph_columns="1,2")
    assert "column 3 was taken for the links' weights" in caplog.text
