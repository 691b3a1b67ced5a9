"""A user's compiled code is the code that the user wrote: checked, current, and not random."""

import importlib
import logging
from typing import NamedTuple

import attrs
import numpy as np
import pytest

import jamnet

numba = pytest.importorskip("numba")

from numba.extending import register_jitable  # noqa: E402

PAIR = jamnet.Scenario(graph=[(0, 1)], x0=[0, 0], jammer="none", until=1)
RATE = 1.0
TABLE = np.zeros(1)


def law_of(function):
    return jamnet.sampled(period=0.5)(numba.njit(function))


def moved(engine="trio", **fields):
    return jamnet.run(attrs.evolve(PAIR, **fields), engine).x_final[0]


def test_a_law_has_the_present_values_of_all_that_it_and_its_helpers_name(monkeypatch):
    outer = 0.0
    whole = numba.njit("int64(float64)")(lambda x: x * RATE)
    inlined = register_jitable(lambda: TABLE[0] + outer)
    law = law_of(lambda view: whole(1.5) + inlined())
    assert moved("fast", agent=law) == 1
    monkeypatch.setitem(globals(), "RATE", 3.0)
    outer = 10.0
    assert [moved(engine, agent=law) for engine in ("fast", "trio")] == [14, 14]
    TABLE[0] = 100
    compiled = [moved("fast", agent=law), *law.law.overloads.values()]
    assert [moved("fast", agent=law), *law.law.overloads.values()] == compiled
    assert compiled[0] == 114


def test_so_has_a_helper_of_plain_code_that_was_called_before(write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    write("probe_settings.py", "RATE = 1.0")
    settings = importlib.import_module("probe_settings")
    helper = numba.njit(lambda: settings.RATE)

    async def agent(node):
        node.rate = helper()

    helper()
    settings.RATE = 2.0
    assert moved(agent=agent) == 2


def test_a_ufunc_cannot_be_compiled_again_so_a_notice_names_the_global(monkeypatch, caplog):
    scaled = numba.vectorize(lambda x: RATE * x)
    law = jamnet.sampled(period=0.5)(lambda view: scaled(1.0))
    assert moved(agent=law) == 1
    monkeypatch.setitem(globals(), "RATE", 3.0)
    with caplog.at_level(logging.INFO):
        moved(agent=law)
    assert "RATE has changed" in caplog.text


def test_it_is_named_too_if_it_changed_before_the_first_run(monkeypatch, caplog):
    scaled = numba.vectorize(["float64(float64)"])(lambda x: RATE * x)
    monkeypatch.setitem(globals(), "RATE", 3.0)
    moved(agent=jamnet.sampled(period=0.5)(lambda view: scaled(1.0)))
    assert "RATE has changed" in caplog.text


@pytest.mark.parametrize("compiled", [numba.njit, register_jitable])
def test_a_helper_that_reads_past_an_array_raises(compiled):
    second = compiled(lambda heard: heard[1])
    law = law_of(lambda view: second(view.heard))
    for engine in ("trio", "fast"):
        with pytest.raises(jamnet.PluginError, match="IndexError"):
            moved(engine, agent=law)


def test_so_does_a_flow_with_a_signature_or_one_that_was_called_before():
    def flow(t, x, u):
        x[0] = u[2]
        return x

    signed = numba.njit("float64[:](float64, float64[:], float64[:])")(flow)
    called = numba.njit(flow)
    called(0.0, np.zeros(3), np.zeros(3))
    for own in (signed, called):
        with pytest.raises(jamnet.PluginError, match="IndexError"):
            moved(agent="laplacian", plant=jamnet.Plant(own))


NOISY = """
import numba, numpy as np

@numba.njit(cache=True)
def noise():
    return np.random.random()
"""


def test_numbas_random_numbers_are_refused_wherever_they_hide(write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    write("probe_noisy.py", NOISY)
    module = importlib.import_module("probe_noisy")
    module.noise()
    noise = importlib.reload(module).noise
    noise()
    assert noise.stats.cache_hits
    late = {"agent": law_of(lambda view: noise()), "latency": 0.001}
    flow = {"agent": "laplacian", "plant": jamnet.Plant(numba.njit(lambda t, x, u: noise() * x))}
    for engine, fields in [("trio", late), ("trio", flow), ("fast", flow)]:
        with pytest.raises(jamnet.PluginError, match="which no seed decides"):
            moved(engine, **fields)


@pytest.mark.parametrize("latency", [0, 0.001])
def test_the_recipe_for_setting_up_works_whenever_the_first_round_ends(latency):
    @jamnet.sampled(period=0.5, memory=2)
    def once(view):
        if not view.memory[0]:
            view.memory[0] = 1
            view.memory[1] += 5
        return view.memory[1]

    assert moved(agent=once, latency=latency) == pytest.approx(5 * (1 - latency))


class Counts(NamedTuple):
    calls: np.ndarray


def test_the_fast_engine_refuses_a_law_that_changes_what_its_nodes_share():
    def counting(view, counts):
        counts.calls[0] += 1
        return counts.calls[0]

    fields = {"agent": law_of(counting), "params": {"counts": Counts(np.zeros(1))}}
    with pytest.raises(jamnet.InputError, match="the law counting changes one"):
        moved("fast", **fields)
    assert moved("trio", **fields) == 0.5 * (1 + 2)
