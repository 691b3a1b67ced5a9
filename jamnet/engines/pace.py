"""Says early why a run is slow, and what would be faster. It changes no result."""

import inspect
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from channel.errors import InputError
from channel.supervisor import Plugin
from jammer.builtin import WATCHING

from ..emulator.watch import Watch
from ..fast.engine import check_fit
from ..files.text import counted, notice
from ..scenarios.setup import Setup

# Seconds of work: a run that seems to need _LONG is slow after _EARLY, and any run after _LATE.
_EARLY, _LATE, _LONG = 2.0, 5.0, 20.0
_COMPILING = 15.0  # what the fast engine may need before its first step
# Rough costs in seconds. They only rank the causes.
_COMPILED, _IN_LOCKSTEP, _BY_MESSAGE, _PLANNED, _AWAITED = 1e-7, 8e-6, 4e-5, 3e-6, 1e-4


class _Cause(NamedTuple):
    cost: float  # per virtual second
    why: str
    remedies: list[str]


@contextmanager
def minding_pace(setup: Setup, engine: str, watch: Watch) -> Iterator[None]:
    """Give one notice if the run in this block turns out to be slow."""
    done, began, worked = threading.Event(), time.monotonic(), time.process_time()

    def mind() -> None:
        while not done.wait(0.25) and not watch.interrupted:
            # A busy machine is no slow run, but a strategy that blocks makes one.
            spent = max(time.process_time() - worked, (time.monotonic() - began) / 4)
            if spent >= _EARLY and is_slow(setup, engine, watch.seconds, spent):
                notice(explanation(setup, engine, watch.seconds, spent))
                return
            watch.curious = spent >= _EARLY / 2 or watch.curious

    thread = threading.Thread(target=mind, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def is_slow(setup: Setup, engine: str, reached: float, spent: float) -> bool:
    """Whether a run is slow that has ``reached`` a virtual time in ``spent`` seconds of work."""
    horizon = _horizon(setup)
    if engine == "fast" and not reached:
        return spent >= _COMPILING or horizon * _causes(setup, engine)[0].cost > _LONG
    return spent >= _LATE or spent * horizon > _LONG * reached


def explanation(setup: Setup, engine: str, reached: float, spent: float) -> str:
    causes = _causes(setup, engine)
    expected = reached * sum(cause.cost for cause in causes)
    chief = [cause for cause in causes if cause.cost >= causes[0].cost / 3]
    if (own := _own_code(setup, reached)) and spent > 3 * expected:
        # Before time has moved, the built-in causes count only if they are slow by themselves.
        chief = chief + own if not reached and causes[0].cost > _LONG else own
    whys, remedies = [c.why for c in chief], [r for c in chief for r in c.remedies]
    if (horizon := _horizon(setup)) > max(100, reached):
        whys.append(f"it may have to reach t = {horizon:.3g} s, as states move about 1 per second")
        remedies.append("starting values and --eps in a larger unit")
    if setup.until is None or setup.topology.scale.seconds(setup.until) > 100:
        remedies.append("an earlier end by --until")
    return (
        f"this run is slow, and only at t = {reached:.3g} s so far: {'; '.join(whys)}. "
        f"Faster: {', or '.join(dict.fromkeys(remedies))}. Ctrl-C stops it and reports."
    )


def _horizon(setup: Setup) -> float:
    """A guess at the virtual time that the run needs."""
    axes = [setup.x0[axis :: setup.dims] for axis in range(setup.dims)]
    ticks = max(max(values) - min(values) for values in axes) // 2
    return setup.topology.scale.seconds(ticks if setup.until is None else min(ticks, setup.until))


def _causes(setup: Setup, engine: str) -> list[_Cause]:
    """What jamnet's own code spends its time on, the most costly first."""
    topology = setup.topology
    attempts = sum(topology.scale.per_second / retry for retry in topology.retry)
    by_message = not setup.lockstep or setup.scenario.messages
    cost = _COMPILED if engine == "fast" else _BY_MESSAGE if by_message else _IN_LOCKSTEP
    why = (
        f"with {counted(len(topology.retry), 'link')}, it makes up to {attempts:,.0f} attempts per "
        f"virtual second (Δ* is down to {topology.scale.seconds(min(topology.retry)):.3g} s, "
        "and shrinks with ε and at nodes with many neighbours)"
    )
    remedies = ["a larger --eps", "fewer links"]
    if setup.scenario.messages:
        remedies.insert(0, "no --messages")
    if engine != "fast":
        with suppress(InputError):
            check_fit(setup)
            remedies.insert(0, "--engine fast, which gives the same result")
        if any(s.builtin and s.name in WATCHING for s in setup.strategies):
            remedies.append("a jammer that does not listen, which --engine fast can run")
    causes = [_Cause(attempts * cost, why, remedies)]
    for strategy in setup.strategies:
        if strategy.builtin:
            with suppress(TypeError, ValueError, ArithmeticError):  # the strategy refuses these
                causes += _jamming(setup, strategy, attempts)
    return sorted(causes, reverse=True)


def _jamming(setup: Setup, strategy: Plugin, attempts: float) -> list[_Cause]:
    name, links = strategy.name, len(setup.topology.retry)
    defaults = inspect.signature(strategy.function).parameters

    def given(key: str) -> float:
        return float(strategy.params.get(key, defaults[key].default))

    if name == "reactive":
        why = f"{name} listens, and so wakes for each of up to {attempts:,.0f} attempts per second"
        return [_Cause(attempts * _AWAITED, why, ["a larger --eps", "--jammer pulses"])]
    if name in ("pwm", "periodic"):
        jams = links * (2 if name == "pwm" else 1) / given("period")
        remedy = "a longer --param period"
    elif name == "random":
        jams, remedy = links / (given("on") + given("off")), "a longer --param on and off"
    elif name == "pulses":
        jams, remedy = attempts, "a larger --eps"
    elif name in ("constant", "worst-case"):
        jams = sum(1 / float(budget.tau_f) for budget in setup.budgets if budget)
        why = f"the budget lets {name} begin up to {jams:,.0f} jams per virtual second"
        return [_Cause(jams * _AWAITED, why, ["a budget with a longer tau_f"])]
    else:
        return []
    why = f"{name} plans about {jams:,.0f} jams per virtual second"
    if jams > 10 * attempts:
        why += f", which is {jams / attempts:,.0f} for each attempt"
    return [_Cause(jams * _PLANNED, why, [remedy])]


def _own_code(setup: Setup, reached: float) -> list[_Cause]:
    """The user's plug-ins. Their cost is not known, so they get the blame for what is left."""
    causes = []
    for strategy in setup.strategies:
        if strategy.builtin:
            continue
        calls = getattr(getattr(strategy.function, "__code__", None), "co_names", ())
        if not reached:
            does, remedy = "may be planning or looping without an await", "an await in each loop"
        elif "attempt" in calls:
            does, remedy = "listens, and so wakes for each attempt", "listening to fewer links"
        elif "plan" in calls:
            does, remedy = "plans jams, which all take time and memory", "fewer and longer jams"
        else:
            does, remedy = "runs at each of its steps", "longer sleeps, or radio.plan for a pattern"
        causes.append(_Cause(math.inf, f"your strategy {strategy.name} {does}", [remedy]))
    if not isinstance(setup.protocol, str):
        why = "your protocol is asked at each attempt, in exact fractions"
        causes.append(_Cause(math.inf, why, ["longer waits in it", "a larger --eps"]))
    return causes
