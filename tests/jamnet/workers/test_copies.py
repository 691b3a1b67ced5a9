"""The user's code travels by value, so that a sweep's rows are single runs."""

import importlib
import random
import subprocess
import sys

import attrs
import numpy as np
import pytest

import jamnet
from jamnet.workers.pickling import pickled
from tests.conftest import environment
from tests.jamnet.sweeps.conftest import sweep

PAIR = jamnet.Scenario(graph=[(0, 1)], x0=[0, 1], eps=0.1, jammer="none")
UNJAMMED = 15 / 32  # the pair's T*, which one jam from the start delays by its length
JAM = "\nasync def mine(radio):\n    await radio.jam(radio.links, ({}) / 10)\n"

# Each module's expression is 1 in a new copy, and something else in one that a run has used.
STATEFUL = {
    "a global": ("n = 0\ndef f():\n global n; n += 1; return n", "f()"),
    "a default": ("def f(seen=[]): seen.append(0); return len(seen)", "f()"),
    "closures that share a variable": (
        "def make():\n n = 0\n def add():\n  nonlocal n; n += 1\n return add, lambda: n\n"
        "add, get = make()",
        "add() or get()",
    ),
    "a cache": (
        "import functools\nseen = []\n@functools.lru_cache(4)\n"
        "def f(n): seen.append(n); return n and f(n - 1)",
        "f(1) + f(1) + len(seen) - 1",
    ),
    "a partial": (
        "import functools\ndef g(x): x.append(0); return len(x)\nf = functools.partial(g, [])",
        "f()",
    ),
    "a class's new attribute": (
        "class C:\n @classmethod\n def f(cls): cls.n = getattr(cls, 'n', 0) + 1; return cls.n",
        "C.f()",
    ),
    "a bound method, with super and slots": (
        "import abc\nclass A(abc.ABC):\n __slots__ = ['n']\n"
        " def f(self): self.n += 1; return self.n\n"
        "class B(A):\n __slots__ = ()\n def f(self): return super().f()\n"
        "b = B(); b.n = 0; f = b.f",
        "f()",
    ),
    "a cached property": (
        "import functools\nclass C:\n @functools.cached_property\n def x(self): return []\nc = C()",
        "c.x.append(0) or len(c.x)",
    ),
    "dataclasses as keys": (
        "import dataclasses as d\n@d.dataclass(frozen=True)\nclass K:\n x: int\n"
        " y: tuple = d.field(default_factory=tuple)\n def f(self): return TABLE.pop(self)\n"
        "TABLE = {K(2): 1}",
        "d.replace(K(1), x=2).f() * (d.fields(K)[0].default is d.MISSING)",
    ),
    "attrs, generics and named tuples": (
        "import attrs, typing as t\nT = t.TypeVar('T')\n@attrs.frozen\n"
        "class A(t.Generic[T]):\n x: T = attrs.Factory(list)\n"
        "class P(t.NamedTuple):\n a: A[int]\n b: int = 0\np = P(A())",
        "p.a.x.append(0) or len(p.a.x) + P(A()).b",
    ),
    "enums": (
        "import enum\nclass E(enum.Enum):\n A = 1, 2\n B = A\n"
        " def __init__(self, a, b): self.seen = [a]\n"
        "class S(str, enum.Enum):\n X = 'x'\nclass F(enum.IntFlag):\n P = 1\n Q = 2\n"
        "M = {S.X: E.A}",
        "M[S('x')].seen.pop() * (E.B is E((1, 2)) is E['A']) * (F.P | F.Q == 3) * len(list(S))",
    ),
    "libraries' decorators": (
        "import contextlib, functools\nleft = [1]\n@contextlib.contextmanager\ndef c(): yield 1\n"
        "@functools.singledispatch\ndef f(x): return 5\n"
        "@f.register\ndef _(x: int): return left.pop()",
        "f(c().__enter__())",
    ),
    "numpy's generator": (
        "import numpy as np\nrng = np.random.default_rng(3)\ndraw = rng.random",
        "1 + abs(draw() + rng.random() - np.random.default_rng(3).random(2).sum())",
    ),
    "classes with hooks": (
        "import abc\nclass A(abc.ABC):\n seen = []\n"
        " def __init_subclass__(cls, k): A.seen.append(k)\nA.register(int)\n"
        "class B(A, k=1):\n def __getattr__(self, name): return self.d[name]\n"
        "b = B(); b.d = {'x': 1}",
        "b.x * len(B.seen) * A.seen.pop() * isinstance(1, A)",
    ),
    "a class that holds an instance": (
        "import dataclasses as d\n@d.dataclass(frozen=True, slots=True)\n"
        "class C:\n x: list\nC.ONE = C([1])",
        "C.ONE.x.pop()",
    ),
    "annotations": (
        "import typing\nclass C:\n a: int\ndef f(c: C, left=[1]): return left.pop()",
        "f(0) * len(typing.get_type_hints(typing.get_type_hints(f)['c']))",
    ),
    "a view of an array": (
        "import numpy\nA = numpy.zeros((3, 2), order='F'); B = A[::-1, 1]",
        "A.__setitem__((2, 1), A.sum() + 1) or B[0]",
    ),
    "its own module": ("import sys\nleft = [1]", "sys.modules[__name__].left.pop()"),
    "a lock": ("import threading\nlock = threading.Lock()", "lock.acquire(False)"),
    "what no pickle holds": ("left = (x for x in [1, 2, 3])", "next(left)"),
    "a computed name": ("left = [1]", "globals()['le' + 'ft'[:9]].pop()"),
}


@pytest.mark.parametrize(("text", "expression"), STATEFUL.values(), ids=STATEFUL)
def test_each_run_gets_a_new_copy(made, modules, write, text, expression):
    write("mine.py", text + JAM.format(expression))
    scenario = attrs.evolve(PAIR, jammer=importlib.import_module("mine").mine)
    rows = sweep(scenario).rows
    assert [row["error"] or row["t_star"] for row in rows] == [0.1 + UNJAMMED] * 2
    assert jamnet.run(scenario).t_star == 0.1 + UNJAMMED  # the sweep left the original alone
    modules()
    again = attrs.evolve(PAIR, jammer=importlib.import_module("mine").mine)
    assert sweep(again).rows == rows  # and the folder knows another import of it


READERS = {
    "import": "import lab.config" + JAM.format("lab.config.N"),
    "a helper": "from lab.config import get" + JAM.format("get()"),
    "a relative import": "from lab.tools import late" + JAM.format("late()"),
    "inside": "def f():\n import lab.config as c; return c.N" + JAM.format("f()"),
    "by name": "import importlib" + JAM.format("importlib.import_module('lab.config').N"),
    "getattr": "from lab import config" + JAM.format("getattr(config, chr(78))"),
    "handed on": "from lab import config\ndef f(c): return c.N" + JAM.format("f(config)"),
    "set and read": "from lab import config"
    + JAM.format("setattr(config, 'N', config.N + 1) or config.get() - 1"),
}


@pytest.mark.parametrize("given", ["mine.py:mine", "mine:mine", None])
@pytest.mark.parametrize("text", READERS.values(), ids=READERS)
def test_a_value_set_in_a_module_travels_and_is_hashed(made, modules, write, text, given):
    write("lab/config.py", "N = 1\ndef get(): return N")
    write("lab/tools.py", "def late():\n from . import config; return config.N")
    write("mine.py", text)
    scenario = attrs.evolve(PAIR, jammer=given or importlib.import_module("mine").mine)
    config = importlib.import_module("lab.config")
    config.N = 2
    assert [row["t_star"] for row in sweep(scenario).rows] == [0.2 + UNJAMMED] * 2
    assert sys.modules["lab.config"] is config
    config.N = 3
    with pytest.raises(jamnet.InputError, match=r"differs in jammer\)"):
        sweep(scenario)


def test_a_folder_describes_the_code_that_ran_and_not_its_file(made, modules, write):
    write("near.py", "def length(): return 1")
    write("mine.py", "import near" + JAM.format("near.length()"))
    scenario = attrs.evolve(PAIR, jammer=importlib.import_module("mine").mine)
    write("near.py", "def length(): return 2")
    assert sweep(scenario, seeds=1).rows[0]["t_star"] == 0.1 + UNJAMMED
    modules()
    with pytest.raises(jamnet.InputError, match="differs in jammer"):
        sweep(attrs.evolve(PAIR, jammer="mine:mine"))
    modules()
    write("near.py", "def length(): return 1")
    assert len(sweep(attrs.evolve(PAIR, jammer="mine:mine")).rows) == 2


def test_a_module_that_cannot_be_seen_is_read_anew_with_a_notice(made, modules, write, caplog):
    write("near.py", "left = [1]")
    write("mine.py", JAM.format("__import__('raen'[::-1]).left.pop()"))
    rows = sweep(attrs.evolve(PAIR, jammer="mine.py:mine")).rows
    assert [row["t_star"] for row in rows] == [0.1 + UNJAMMED] * 2
    assert "read your module near from its file" in caplog.text


@pytest.mark.parametrize("cache", ["cache", "lru_cache(9)", "lru_cache(typed=True)"])
@pytest.mark.parametrize("call", ["f()", "f(1)", "f((1, 2))", "f(k=1)", "f(int, 2.0, a=3, b=str)"])
def test_a_cached_result_travels_as_the_script_left_it(made, cache, call):
    text = f"import functools\n@functools.{cache}\ndef f(*args, **kw): return [1, *kw.values()]\n"
    text += f"{call}[0] = 2\nf(lost=(x for x in ''))"
    scenario = attrs.evolve(PAIR, jammer=in_notebook(text + JAM.format(f"{call}.pop(0)"))["mine"])
    assert [row["t_star"] for row in sweep(scenario, out=None).rows] == [0.2 + UNJAMMED] * 2


def test_an_installed_entry_point_travels_like_the_users_own_module(made, modules, write):
    write("plug/__init__.py", "from .inner import mine")
    write("plug/inner.py", "left = [1]" + JAM.format("left.pop()"))
    write("plug-1.dist-info/METADATA", "Name: plug\nVersion: 1\n")
    write("plug-1.dist-info/entry_points.txt", "[jamnet.strategies]\nplugged = plug:mine")
    importlib.import_module("plug.inner").left[0] = 2
    scenario = attrs.evolve(PAIR, jammer="plugged")
    assert [row["t_star"] for row in sweep(scenario).rows] == [0.2 + UNJAMMED] * 2
    assert jamnet.run(scenario).t_star == 0.2 + UNJAMMED


def test_the_environment_neither_travels_nor_is_hashed(made, monkeypatch):
    cell = in_notebook("from os import environ" + JAM.format("int(environ['LENGTH'])"))
    scenario = attrs.evolve(PAIR, jammer=cell["mine"])
    monkeypatch.setenv("LENGTH", "2")
    assert sweep(scenario).rows[0]["t_star"] == 0.2 + UNJAMMED
    monkeypatch.setenv("UNRELATED", "of this shell")
    assert b"of this shell" not in pickled(scenario)
    assert len(sweep(scenario, seeds=3).rows) == 3


@pytest.mark.parametrize("kind", ["attrs.frozen", "dataclasses.dataclass(frozen=True, slots=True)"])
def test_annotations_may_name_what_does_not_exist(made, kind):
    missing = "Missing" if sys.version_info >= (3, 14) else "'Missing'"
    text = f"import attrs, dataclasses\nunused = (x for x in '')\n@{kind}\nclass C:\n"
    text += f" x: {missing} = 1\ndef f(c: {missing}): return c.x\nc = C()"
    scenario = attrs.evolve(PAIR, jammer=in_notebook(text + JAM.format("f(c)"))["mine"])
    for seeds in (1, 2):
        assert sweep(scenario, seeds).rows[-1]["t_star"] == 0.1 + UNJAMMED


def in_notebook(text):
    exec(text, cell := {"__name__": "__main__"})
    return cell


def test_a_notebooks_value_that_cannot_travel_is_named(made):
    cell = in_notebook("left = (x for x in [1])" + JAM.format("next(left)"))
    with pytest.raises(jamnet.InputError, match="your code uses left: cannot pickle"):
        sweep(attrs.evolve(PAIR, jammer=cell["mine"]))


@pytest.mark.parametrize(
    ("text", "draw", "said"),
    [
        ("import numpy; R = numpy.random.default_rng(7)", "R.random()", "generator of its own"),
        ("import random; R = random.Random(7).random", "R()", "generator of its own"),
        ("import random; random.seed(7)", "random.random()", "draws from random"),
        ("from numpy.random import rand", "rand()", "draws from random"),
        ("from random import gauss", "abs(gauss(1, 0.1))", "draws from random"),
        ("import random, numpy", "radio.rng.random()", None),
    ],
)
def test_a_generator_that_no_seed_decides_gets_a_notice(made, write, caplog, text, draw, said):
    write("mine.py", text + JAM.format(draw))
    scenario = attrs.evolve(PAIR, jammer="mine.py:mine")
    rows = sweep(scenario).rows
    assert any(said in m and "node.rng" in m for m in caplog.messages) if said else not caplog.text
    assert sweep(scenario, seeds=3).rows[:2] == rows


@pytest.mark.parametrize("module", ["random", "numpy.random"])
def test_runs_that_agree_by_chance_do_not_make_a_shared_generator_repeatable(made, write, module):
    """The file stands for the luck of the draw: every run after the first sweep has the same."""
    draw = "0 * random() + int(__import__('pathlib').Path('luck').read_text())"
    write("mine.py", f"from {module} import random" + JAM.format(draw))
    scenario = attrs.evolve(PAIR, jammer="mine.py:mine")
    write("luck", "1")
    rows = sweep(scenario).rows
    write("luck", "2")
    assert sweep(scenario).rows == rows
    write("mine.py", f"from {module} import random, seed\nseed(7)" + JAM.format(draw))
    scenario = attrs.evolve(PAIR, jammer="mine.py:mine")
    sweep(scenario, out="seeded")
    write("luck", "3")
    with pytest.raises(jamnet.InputError, match="may depend on files"):
        sweep(scenario, out="seeded")


NOISY = """
import random
import knobs

def make(weights):
    noise = random.Random(1)

    async def agent(node, bias):
        await node.sleep(0.001 * (node.name + 1))  # no two nodes draw in one instant
        while True:
            heard = await node.poll()
            bias[0] += 0.01 * noise.random() * node.rng.random()
            gain = knobs.GAIN * weights[node.name % 2] + bias[0]
            node.rate = gain * sum(x - node.state for x in heard.values())
            await node.sleep(0.05)

    return agent

_agent = make([1, 2])

async def agent(node, bias):
    await _agent(node, bias)
"""
FORMS = {
    "a file": lambda: "noisy.py:agent",
    "an import": lambda: importlib.import_module("noisy").agent,
    "a closure": lambda: importlib.import_module("noisy").make([2, 1]),
    "a notebook": lambda: in_notebook(NOISY)["agent"],
}


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("form", FORMS)
def test_rows_are_single_runs(shared_workers, modules, write, form, workers):
    draw = random.Random(f"{form} {workers}")
    write("knobs.py", "GAIN = 0")
    write("noisy.py", NOISY)
    gain, seeds = draw.uniform(1, 3), draw.sample(range(100), 3)
    fields = {
        "topology": draw.choice(["ring", "line"]),
        "nodes": draw.randint(3, 5),
        "jammer": draw.choice(["none", "pwm"]),
        "loss": draw.choice([0, 0.2]),
    }

    def scenario(seed):
        modules()
        importlib.import_module("knobs").GAIN = gain
        params = {"bias": np.zeros(1)}
        return jamnet.Scenario(**fields, until=0.5, seed=seed, agent=FORMS[form](), params=params)

    rows = jamnet.sweep(scenario(0), seeds=seeds, workers=workers, engine="trio").rows
    assert len({row["fingerprint"] for row in rows}) == 3
    for row in rows:
        alone = jamnet.run(scenario(row["seed"]))
        for name in ("fingerprint", "stop", "t_star", "sent", "spread"):
            assert row[name] == getattr(alone, name)


LAW = """
import numba, knobs
@numba.extending.register_jitable
def gain(): return knobs.GAIN
@numba.njit("float64(float64)", locals={"y": numba.float32})
def law(x): y = gain() * x; return y
"""


def test_digests_are_the_same_in_another_process(modules, write):
    """Each has its own addresses, its own order of sets and its own uuids."""
    pytest.importorskip("numba")
    write("knobs.py", "GAIN = 2")
    for i, (text, expression) in enumerate([*STATEFUL.values(), (LAW, "law(1) in {'a', 'b'}")]):
        write(f"mine{i}.py", text + JAM.format(expression))
    script = (
        "import importlib\nfrom jamnet.workers.digests import Findings, UserCode, digest\n"
        f"modules = [importlib.import_module(f'mine{{i}}') for i in range({len(STATEFUL) + 1})]\n"
        "found = [digest(module.mine, Findings(), UserCode()) for module in modules]"
    )
    command, env = [sys.executable, "-c", f"{script}\nprint(*found)"], environment()
    there = subprocess.run(command, env=env | {"PYTHONHASHSEED": "5"}, capture_output=True)
    assert there.stdout.decode().split() == in_notebook(script)["found"]
