"""A forked command behaves as one in a new interpreter does."""

import pytest

from tests.processes import python

SCRIPT = """
import atexit, os, sys, jamnet, beside
atexit.register(print, "at exit")
print(__name__, __file__, sys.argv, os.getcwd(), repr(sys.stdin.read()), hasattr(os, "mark"), "ε")
os.mark = 1
os.write(2, b"unbuffered\\n")
"""


@pytest.mark.parametrize(
    ("words", "ending", "status"),
    [(["a.py", "x"], "", 0), (["-m", "a", "x"], "sys.exit(3)", 3), (["a.py"], "1 / 0", 1)],
)
def test_output_and_status_are_those_of_a_new_interpreter(write, words, ending, status):
    write("beside.py", "")
    write("a.py", SCRIPT + ending)
    forked, new = python(*words), python(*words, ANY_VARIABLE="1")
    assert forked.returncode == new.returncode == status
    assert forked.stdout == new.stdout
    assert forked.stderr.splitlines()[-1] == new.stderr.splitlines()[-1]
