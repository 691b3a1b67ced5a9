"""A worker's copy of compiled code is the user's code, and is compiled once."""

import importlib
import operator
import sys

import pytest

from jamnet.scenarios.references import load, pin
from jamnet.workers.job import Job, perform
from jamnet.workers.pickling import pickled
from jamnet.workers.pool import open_pool
from jamnet.workers.unpickling import same

numba = pytest.importorskip("numba")

HEAD = """
import enum, typing, numba, numpy as np
from numba import experimental, extending, njit, types
weight = 2.0
"""
# In each, f(1.5) is 1.5 times the weight. That name sorts last, so it is the last to be sent.
HELPERS = {
    "jitable": "g = extending.register_jitable(lambda x: weight * x)\nf = njit(lambda x: g(x))",
    "an overload": "def g(x): raise TypeError\n"
    "extending.overload(g)(lambda x: lambda x: weight * x)\nf = njit(lambda x: g(x))",
    "an overload of a library's function": "import colorsys\n"
    "extending.overload(colorsys.rgb_to_hls)(lambda x: lambda x: weight * x)\n"
    "f = njit(lambda x: colorsys.rgb_to_hls(x))",
    "a method for a type": "extending.overload_method(types.Float, 'weighed')"
    "(lambda x: lambda x: weight * x)\nf = njit(lambda x: x.weighed())",
    "signatures": "g = njit('int64(float64)')(lambda x: weight * x + 0.5)\n"
    "h = njit('float64(float32)')(lambda x: g(x))\ndef f(x): return h(x) + 0 * g(weight)",
    "recursion": "@njit('float64(float64)')\n"
    "def f(x): return weight * x if x < 1 else weight + f(x - 1)",
    "a class's helper": "class C:\n g = staticmethod(njit('f8(f8)')(lambda x: weight * x))\n"
    "def f(x): return C.g(x)",
    "vectorize": "g = numba.vectorize(['f8(f8)'])(lambda x: weight * x)\n"
    "def f(x): return g(x) + 0 * weight",
    "guvectorize": "@numba.guvectorize(['f8, f8[:]'], '()->()')\n"
    "def g(x, out): out[0] = weight * x\ndef f(x): return g(x) + 0 * weight",
    "cfunc": "g = numba.cfunc('f8(f8)')(lambda x: weight * x)\nf = njit(lambda x: g(x))",
    "jitclass": "@experimental.jitclass\nclass C:\n x: float\n"
    " def __init__(self, x): self.x = weight * x\nf = njit(lambda x: C(x).x)",
}


def module(write, text):
    write("mine.py", HEAD + text)
    return importlib.import_module("mine")


@pytest.mark.parametrize("text", HELPERS.values(), ids=HELPERS)
def test_each_kind_of_helper_works_in_a_worker(shared_workers, modules, write, text):
    mine = module(write, text)
    mine.weight = 4.0  # after any signature was compiled here
    with open_pool(workers=1) as pool:
        assert pool.map([Job(operator.call, pickled(mine.f), (1.5,))]) == [6]


def copy_of(value):
    return perform(Job(same, pickled(value)))


@pytest.mark.parametrize(
    ("text", "one", "other"),
    [
        ("f = njit('@(float64)')(lambda x: x)", "float64", "int64"),
        ("f = njit(locals={'y': numba.@})(lambda x: (y := x))", "float64", "int64"),
        ("f = njit(error_model='@')(lambda x: 1 / x)", "python", "numpy"),
        ("f = numba.vectorize(['@(f8)'])(lambda x: x)", "f8", "i8"),
        ("n = np.@(100)\nf = njit(lambda x: n * x)", "int8", "int64"),
        ("def g(): pass\nextending.overload(g)(lambda: lambda: @)\n"
         "f = njit(lambda: g())", "1", "2"),
        ("import colorsys as c\nextending.overload(c.yiq_to_rgb)(lambda: lambda: @)\n"
         "f = njit(lambda: c.yiq_to_rgb())", "1", "2"),
    ],
)  # fmt: skip
def test_code_that_differs_only_in_what_numba_was_told_is_other_code(
    modules, write, text, one, other
):
    copies = []
    for word in (one, other):
        modules()
        function = module(write, text.replace("@", word)).f
        copies += [copy_of(function), copy_of(function)]
    assert copies[0] is copies[1] is not copies[2] is copies[3]


def test_a_compiled_function_compiles_once_per_process_and_value(modules, write):
    write("knobs.py", "GAIN = 2")
    law = module(write, "import knobs\nlaw = alias = njit(lambda x: knobs.GAIN * x)").law
    copies = [copy_of(law), copy_of(law)]
    for name in ("law", "alias") * 2:
        copies.append(perform(Job(load, pickled(pin(f"mine.py:{name}")), ("the law",))))
    assert all(copy is copies[0] is not law for copy in copies)
    sys.modules["knobs"].GAIN = 3
    assert (copies[0](1), copy_of(law)(1)) == (2, 3)


TYPES = """
class Gains(typing.NamedTuple):
    p: float
    def scaled(self): return self.p * left.pop()
class Mode(enum.Enum):
    SLOW = 1
    FAST = 2
left = [1]
g = njit(lambda gains, mode: gains.p * (mode == Mode.FAST))
def f(gains, mode): return g(gains, mode), len(g.signatures)
"""


def test_named_tuples_and_enums_stay_the_same_types_from_job_to_job(modules, write):
    mine = module(write, TYPES)
    for p in (2.0, 3.0, 4.0):
        job = Job(lambda copy: copy[0](*copy[1:]), pickled([mine.f, mine.Gains(p), mine.Mode.FAST]))
        assert perform(job) == (p, 1)
    job = Job(lambda copy: copy[1].scaled(), pickled([mine.f, mine.Gains(5.0)]))
    assert [perform(job), perform(job)] == [5, 5]  # yet its methods get new globals


def test_numbas_own_list_travels():
    gains = numba.typed.List([0.5])
    copy = copy_of(gains)
    assert (list(copy), numba.typeof(copy)) == ([0.5], numba.typeof(gains))


def test_compiled_code_whose_globals_a_job_changed_is_not_kept(modules, write):
    text = "table = np.ones(1)\ng = njit(lambda x: table[0] * x)\n"
    mine = module(write, text + "def f(x): table[0] += x; return g(1)")
    assert [perform(Job(operator.call, pickled(mine.f), (x,))) for x in (1, 2)] == [2, 3]
