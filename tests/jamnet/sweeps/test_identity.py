"""What tells one sweep's code and inputs from another's."""

import linecache
import sys
import types

import networkx as nx
import numpy as np
import pytest

import jamnet
from jamnet.scenarios.references import pin
from jamnet.sweeps.checks import checked
from jamnet.sweeps.grid import grid
from jamnet.sweeps.identity import identify

PAIR = {"graph": [(0, 1)]}
USE = "\nasync def mine(radio):\n    await radio.jam(radio.links, {})\n"
# Each is a script in which @ stands for a digit that decides its jamming.
SCRIPTS = {
    "a nested function's global": "X = @\nasync def mine(radio):\n"
    "    async def inner():\n        await radio.jam(radio.links, X)\n    await inner()",
    "a comprehension's global": "X = @" + USE.format("sum(X for _ in 'ab')"),
    "a helper's default": "def length(x=@): return x" + USE.format("length()"),
    "a cached helper": "import functools\n@functools.cache\ndef f(): return @" + USE.format("f()"),
    "a DataFrame": "import pandas\nX = pandas.DataFrame({'a': [1, @]})" + USE.format("X.a[1]"),
    "a Series' index": "import pandas\nX = pandas.Series([1], [@])" + USE.format("X.index[0]"),
    "a long array": "import numpy\nX = numpy.ones(5000)\nX[2500] = @" + USE.format("X.sum()"),
    "a generator's seed": "import random\nX = random.Random(@)" + USE.format("X.random()"),
    "numpy's": "import numpy\nX = numpy.random.default_rng(@).random" + USE.format("X()"),
    "a deque": "import collections\nX = collections.deque([@])" + USE.format("X[0]"),
    "a dict's order": "X = dict.fromkeys([@, 1, 2])" + USE.format("next(iter(X))"),
    "a graph's weight": "import networkx\nX = networkx.Graph([(0, 1, {'w': @})])"
    + USE.format("X.size('w')"),
    "a slot": "class C:\n    __slots__ = ['x']\nX = C()\nX.x = @" + USE.format("X.x"),
    "a base's private method": "class A:\n    def _f(self): return @\nclass B(A): pass"
    + USE.format("B()._f()"),
    "a constructor": "class C:\n    def __init__(self): self.x = @" + USE.format("C().x"),
    "a property": "class C:\n    @property\n    def x(self): return @" + USE.format("C().x"),
    "a dataclass": "import dataclasses\n@dataclasses.dataclass(slots=True)\n"
    "class C:\n    x: int = @" + USE.format("C().x"),
    "a named tuple": "import typing\nclass C(typing.NamedTuple):\n    x: int = @"
    + USE.format("C().x"),
    "an enum": "import enum\nclass C(enum.Enum):\n    X = @" + USE.format("C.X.value"),
    "a library's function": "import math\nX = [0, math.sin, math.cos][@]" + USE.format("X(1)"),
    "one of two lambdas": "X = [0, lambda: 1, lambda: 2][@]" + USE.format("X()"),
    "a function's attribute": "def f(): return f.x\nf.x = @" + USE.format("f()"),
    "a deep value": "X = [[[[[[[[[[[[@]]]]]]]]]]]]" + USE.format("len(str(X))"),
}


def settings(**fields):
    return identify(checked(grid(jamnet.Scenario(**fields), {}, 1), "trio")).settings[0]


def with_digit(script, digit):
    return (
        script.replace("\n@", "\n\0").replace(" @p", " \0p").replace("@", digit).replace("\0", "@")
    )


@pytest.fixture
def as_script(write, monkeypatch):
    def run(text):
        path, module = write("script.py", text), types.ModuleType("__main__")
        monkeypatch.setitem(sys.modules, "__main__", module)
        linecache.cache.pop(str(path), None)
        exec(compile(text, str(path), "exec"), vars(module))
        return settings(**PAIR, jammer=module.mine)

    return run


@pytest.mark.parametrize("script", SCRIPTS.values(), ids=SCRIPTS)
def test_all_that_a_strategy_reaches_counts(as_script, script):
    first = as_script(with_digit(script, "1"))
    assert as_script(with_digit(script, "2")) != first
    assert as_script(f"# moved\nlinks = 7\n{with_digit(script, '1')}  # and remarked on") == first


def test_docstrings_and_layout_do_not_count(as_script):
    plain = "async def mine(radio):\n    for x in (1, 2): await radio.jam(radio.links, x)"
    wordy = (
        'async def mine(radio):\n    """Twice."""\n    for x in (\n        1,\n        2,\n    ):\n'
        "        pass\n        await radio.jam(\n            radio.links, x\n        )"
    )
    assert as_script(plain) == as_script(wordy)


@pytest.mark.parametrize(
    "text",
    [
        "import near" + USE.format("near.length()"),
        "from near import length" + USE.format("length()"),
        "async def mine(radio):\n    import near\n    await radio.jam(radio.links, near.length())",
    ],
)
def test_the_users_own_modules_count(write, modules, text):
    write("mine.py", text)
    write("near.py", "def length():\n    from far.away import X\n    return X")
    found = []
    for far in ("X = 1", "X = 1  # the same", "X = 22"):
        write("far/away.py", far)
        modules()
        found.append(settings(**PAIR, jammer="mine.py:mine"))
    assert found[0] == found[1] != found[2]


def test_another_strategy_in_the_same_file_does_not_count(write):
    write("mine.py", USE.format(1))
    before = settings(**PAIR, jammer="mine.py:mine")
    write("mine.py", USE.format(1) + USE.format(2).replace("mine", "other"))
    assert settings(**PAIR, jammer="mine.py:mine") == before


def test_code_counts_as_it_runs_and_not_as_its_file_reads_now(write):
    path, found = write("script.py", USE.format(3)), []
    for digit in (1, 2):
        exec(compile(USE.format(digit), str(path), "exec"), space := {"__name__": "__main__"})
        found.append(settings(**PAIR, jammer=space["mine"]))
    assert found[0] != found[1]


def test_any_field_may_hold_code_a_file_or_arrays(write):
    """Here ``topology``, which nothing reads once there is a graph, stands for a new field."""

    def found(k):
        write("goal.py", f"def goal(x): return {k}")
        values = pin("goal.py:goal"), {"a": lambda: k}, types.SimpleNamespace(a=np.eye(2) * k)
        return [settings(**PAIR, topology=value)["topology"] for value in values]

    assert found(1) == found(1)
    assert len({*found(1), *found(2)}) == 6
    assert set(settings()) == set()


def test_listed_starting_values_count_by_their_nodes():
    forward, backward = nx.path_graph([0, 1, 2]), nx.path_graph([2, 1, 0])
    assert settings(graph=forward, x0=[0, 0, 1]) != settings(graph=backward, x0=[0, 0, 1])
    assert settings(graph=forward, x0=[0, 0, 1]) == settings(graph=backward, x0=[1, 0, 0])


def test_only_users_code_tells_a_whole_float_from_an_integer(write, as_script):
    write("mine.py", "async def mine(radio, k=0):\n    pass")

    def both(k):
        graph = nx.Graph([(0, 1, {"k": k})])
        return settings(graph=graph, jammer="mine.py:mine", params={"k": k}), settings(graph=graph)

    (mine, built_in), (mine_now, built_in_now) = both(1), both(1.0)
    assert {name for name in mine if mine[name] != mine_now[name]} == {"graph", "params"}
    assert built_in == built_in_now
    assert as_script("X = 1" + USE.format("X")) != as_script("X = 1.0" + USE.format("X"))
