"""Checks a replay against the saved run, and gives it what only the saved run knows."""

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from channel.messages import ONE_WAY

from ..results.deferred import changed
from ..results.result import PYTHON, History, Result, history_of, noted, with_history
from ..results.rows import Sent
from ..results.signals import Series
from ..scenarios.plugins import CUSTOM
from ..scenarios.scenario import jammers_of
from .originals import DisagreementError
from .replay import unnamed_goal, unnamed_invariant

_SIGNALS_SINCE = 3  # the first format that saves signals
_EXACT_MESSAGES_SINCE = 2  # a spreadsheet may have rounded those of format 1
_WHOLE_PAYLOADS_SINCE = 4
_AS_SAVED = ("jammer", "schedule", "at_once", "metrics", "params")  # of the scenario


def confirmed(replayed: Result, saved: Result) -> Result:
    """Check the replay against the saved run, and copy over who jammed, where, and why it ended.

    The saved metrics are copied too, and the verdict of a goal or invariant that was not named.
    """
    if replayed.stop == "violated" and history_of(replayed).end < history_of(saved).end:
        raise DisagreementError(
            f"the invariant is violated at t = {replayed.t_end:.6g} s, but the saved run went on "
            f"to t = {saved.t_end:.6g} s"
        )
    for difference in _differences(replayed, saved):
        raise DisagreementError(f"{difference}; {_likely_cause(saved)}")
    old = history_of(saved)
    links = tuple(
        attrs.evolve(link, clipped_jams=was.clipped_jams, clipped_seconds=was.clipped_seconds)
        for link, was in zip(replayed.links, saved.links, strict=True)
    )
    fields = {name: getattr(saved.scenario, name) for name in _AS_SAVED}
    if replayed.scenario.goal is unnamed_goal:
        fields["goal"] = CUSTOM
    if replayed.scenario.invariant is unnamed_invariant:
        fields["invariant"] = CUSTOM
    result = changed(
        _judged(replayed, saved),
        scenario=attrs.evolve(replayed.scenario, **fields),
        t_end=saved.t_end,
        metrics=saved.metrics,
        notices=saved.notices,
        clipped_jams=saved.clipped_jams,
        clipped_seconds=saved.clipped_seconds,
        links=links,
    )
    if saved.guarantee == "none":  # perhaps for jams that were planned, but never began
        result = changed(result, guarantee="none", reason=saved.reason, t_star_bound=math.inf)
    result = with_history(
        result, jammers=old.jammers, discs=old.discs, attack=old.attack, unjammed=old.unjammed
    )
    return noted(result, replayed.notices)


def _judged(replayed: Result, saved: Result) -> Result:
    """The replay with its own verdict where it could reach one, and else with the saved run's."""
    goal = replayed.scenario.goal
    invariant = replayed.scenario.invariant
    old = history_of(saved)
    is_named = invariant not in (None, unnamed_invariant)
    if replayed.stop == "violated" or (is_named and saved.stop == "held"):
        judge = replayed
    elif is_named and saved.stop == "violated":
        if goal is not None:  # whose verdict needs the whole run
            raise DisagreementError("its invariant was violated, but the one named now holds")
        judge = replayed
    elif saved.stop in ("interrupted", "diverged", "failed", "violated") or goal is unnamed_goal:
        judge = saved
    elif goal is None and (old.agents or replayed.stop == saved.stop):
        # A verdict on agents depends on when the run was checked, and on when a link was known to
        # be dead.
        judge = saved
    else:
        judge = replayed
    watched = history_of(saved if invariant is unnamed_invariant else replayed).verdict
    looked = saved if goal is unnamed_goal else judge
    verdict = attrs.evolve(
        history_of(judge).verdict,
        errors=history_of(looked).verdict.errors,
        invariant=watched.invariant,
        margin=watched.margin,
        margin_tick=watched.margin_tick,
    )
    result = changed(
        replayed,
        stop=judge.stop,
        t_star=judge.t_star,
        stuck=judge.stuck,
        residual=looked.residual,
        margin=watched.margin,
    )
    return with_history(result, verdict=verdict)


def _differences(replayed: Result, saved: Result) -> Iterator[str]:
    for name in ("fingerprint", "attempts", "failed", "sent", "tampered"):
        ours = getattr(replayed, name)
        theirs = getattr(saved, name)
        if theirs not in (ours, None):
            yield f"the saved run has {name} {theirs}, but the replay {ours}"
    old = history_of(saved)
    if _was_saved_since(old, _SIGNALS_SINCE):
        yield from _different_signals(history_of(replayed), old)
    if old.messages is not None and _was_saved_since(old, _EXACT_MESSAGES_SINCE):
        are_whole = _was_saved_since(old, _WHOLE_PAYLOADS_SINCE)
        for now, then in zip(replayed.messages, saved.messages, strict=False):
            yield from _different_message(now, then, are_whole)


def _was_saved_since(history: History, version: int) -> bool:
    return history.first_format is None or history.first_format >= version


def _different_signals(new: History, old: History) -> Iterator[str]:
    for name in sorted(new.signals.keys() | old.signals.keys()):
        ours = new.signals.get(name, {})
        theirs = old.signals.get(name, {})
        for node in sorted(ours.keys() | theirs.keys()):
            what = f"the signal {name!r} of node {old.topology.names[node]}"
            if node not in ours or node not in theirs:
                yield f"only the {'replay' if node in ours else 'saved run'} has {what}"
            elif (time := _first_difference(ours[node], theirs[node])) is not None:
                yield f"{what} differs from the saved run's at t = {time:.6g} s"


def _first_difference(ours: Series, theirs: Series) -> float | None:
    if ours.values.shape[1:] != theirs.values.shape[1:]:
        return float(min(ours.times[0], theirs.times[0]))
    shared = min(len(ours.times), len(theirs.times))
    a = ours.values[:shared]
    b = theirs.values[:shared]
    are_alike = (a == b) | ((a != a) & (b != b))  # NaN is like NaN
    is_same = are_alike.reshape(shared, -1).all(axis=1)
    is_same &= ours.times[:shared] == theirs.times[:shared]
    row = shared if is_same.all() else int(np.argmin(is_same))
    times = [*ours.times[row : row + 1], *theirs.times[row : row + 1]]
    return float(min(times)) if times else None


def _different_message(now: Sent, then: Sent, are_whole: bool) -> Iterator[str]:
    for field in (*Sent._fields, "original"):
        ours = getattr(now, field)
        theirs = getattr(then, field)
        is_payload = field == "state" and then.answers == ONE_WAY
        if ours == theirs or (is_payload and not are_whole and _may_be_shortened(theirs)):
            continue
        yield (
            f"the message from {then.sender} to {then.receiver} at t = {then.sent:.6g} s has the "
            f"{'payload' if is_payload else field} {theirs!s:.80} in the saved run, but "
            f"{ours!s:.80} in the replay"
        )


def _may_be_shortened(payload: Any) -> bool:
    """Whether an earlier format may have written this payload otherwise than it is written now."""
    return any(mark in payload for mark in ("...", " at 0x", "array("))


def _likely_cause(saved: Result) -> str:
    """Why a replay may differ. The user's code may depend on Python: 3.12 changed ``sum``."""
    edited = "a file in it, or your own code, has changed"
    python = history_of(saved).python
    scenario = saved.scenario
    code = [scenario.agent, scenario.protocol, scenario.plant, *jammers_of(scenario)]
    code += [*scenario.roles.values(), *scenario.faulty.values()]
    if python == PYTHON or CUSTOM not in code:
        return edited
    rounding = "and functions such as sum round differently between versions"
    if python:
        return (
            f"it ran on Python {python} and this is {PYTHON}, {rounding}, which is the likely "
            f"cause; or else {edited}"
        )
    return f"either it ran on another Python than this {PYTHON}, {rounding}; or {edited}"
