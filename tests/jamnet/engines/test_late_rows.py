"""The notice of a table whose rows all lie after the run."""

import jamnet
from jamnet import Scenario

LINE = {"topology": "line", "nodes": 3}


def test_a_table_that_lies_after_the_run_is_named(write, caplog):
    late = write("late.csv", "start,end\n1700000009,inf\n1700000000,1700000005")
    jamnet.run(Scenario(**LINE, schedule=[(0, 1, 0, 0.1), (0, 1, 99, 100), late]))
    assert len(caplog.messages) == 1
    assert "late.csv: no jam began before the run ended" in caplog.text
    assert "the first starts at 1700000000 s" in caplog.text
    jamnet.run(Scenario(**LINE, absent=late, jammer="none"))
    assert "no absence began" in caplog.text
