"""A result in plain words, for the terminal and the report. Users' text is not escaped here."""

import math
from collections.abc import Mapping
from typing import Any

from channel.notices import counted, some
from channel.vectors import axes_of
from jammer.budget import Budget

from ..guarantees.check import Check, LinkBounds
from ..scenarios.assignment import protocol_of
from ..scenarios.plugins import name_of
from ..verdict.causes import JAM_ENDS, Cause
from . import link_wording
from .attack import Outcome
from .link_wording import Lines as Lines
from .link_wording import link_name as link_name
from .links import LinkResult
from .result import Result, history_of


def headline(result: Result) -> str:
    """The verdict's cause in words, with what a reader should know beside it."""
    verdict = history_of(result).verdict
    if verdict.stop == "time-limit" and _is_only_blocked(result):
        known = JAM_ENDS.format(**verdict.figures) if verdict.cause is Cause.JAMMED_UNTIL else ""
        return (
            f"The nodes were within δ of each other at t = {result.t_end:.6g} s, but a link that "
            f"is blocked, though not for good, still had a gap to close. {known}"
        ).rstrip()
    sentences = [cause_in_words(result)]
    if verdict.stop in ("converged", "time-limit"):
        sentences.append(straying(result))
    if verdict.has_invariant and verdict.stop in ("converged", "time-limit", "partitioned"):
        sentences.append(f"The invariant {verdict.invariant} held.")
    return " ".join(filter(None, sentences))


def cause_in_words(result: Result) -> str:
    history = history_of(result)
    return history.verdict.cause.value.format(
        nodes="The normal nodes" if history.faulty else "The nodes",
        mean=_value(result, result.mean),
        t_star=result.t_star,
        end=result.t_end,
        cutters=_cutters(result) if result.stop == "partitioned" else "",
        **history.verdict.figures,
    )


def _cutters(result: Result) -> str:
    """What cut the network apart."""
    past = history_of(result).past
    absent = _absent_at_end(result)
    dead = {i for i, link in enumerate(result.links) if link.dead}
    cutters = []
    if any(not past.absent(link).endless for link in dead):
        cutters.append("links jammed for good")
    if absent:
        are_gone = all(past.absent(link).endless for link in absent)
        cutters.append("links absent for good" if are_gone else "absent links")
    if history_of(result).faulty:
        cutters.append("faulty nodes")
    return " and ".join(cutters)


def _absent_at_end(result: Result) -> set[int]:
    history = history_of(result)
    return {i for i, times in enumerate(history.past.absences) if times.status(history.end)[0]}


def _is_only_blocked(result: Result) -> bool:
    """Whether the theorem's δ-consensus holds, and only links that it leaves out are stuck."""
    stuck = set(result.stuck)
    failing = [k.phi == math.inf for k in result.links if (k.source, k.target) in stuck]
    return result.within_delta and result.guarantee != "none" and bool(failing) and all(failing)


def _is_protocols(result: Result) -> bool:
    """Whether the run was judged as a protocol's, so that δ, α and Φ mean something for it."""
    return history_of(result).verdict.waits_for_rest


def straying(result: Result) -> str:
    """A remark if the nodes agree outside their starting range, as a liar may cause; else ""."""
    history, eps = history_of(result), float(result.scenario.eps)
    in_step = history.verdict.cause is Cause.IN_STEP and not history.faulty
    if in_step or not history.verdict.seeks_agreement:
        return ""  # they are meant to go somewhere
    if result.stop != "converged" and not (result.within_delta and result.largest_gap < eps):
        return ""
    starts, seconds = (
        axes_of(history.x0, history.dims, history.faulty),
        history.topology.scale.seconds,
    )
    lows, highs = ([seconds(edge(axis)) for axis in starts] for edge in (min, max))
    means: Any = result.mean if history.dims > 1 else [result.mean]
    if all(
        low - eps / 2 <= x <= high + eps / 2
        for low, x, high in zip(lows, means, highs, strict=True)
    ):
        return ""
    low, high = (_value(result, edge if history.dims > 1 else edge[0]) for edge in (lows, highs))
    return f"They agree outside the range in which they started, {low} to {high}."


def _value(result: Result, value: float | list[float]) -> str:
    """A state as text, with the digits that ε makes meaningful."""
    if isinstance(value, list):
        return f"({', '.join(_value(result, x) for x in value)})"
    decimals = max(0, 1 - math.floor(math.log10(result.scenario.eps)))
    return f"{value:.{decimals}f}"


def _agents(result: Result) -> Lines:
    history = history_of(result)
    if history.agents is None:
        return []
    usual, exceptions = history.agents
    lines = [("Agent", usual)]
    for label, is_faulty in (("Roles", False), ("Faulty", True)):
        shown = [
            f"{link_name([history.topology.names[node]])}: {name}"
            for node, name in exceptions.items()
            if (node in history.faulty) == is_faulty
        ]
        note = "; the results speak of the other nodes" * is_faulty
        lines += [(label, some(shown) + note)] if shown else []
    return lines


def _restarts(result: Result) -> Lines:
    history = history_of(result)
    nodes = [down.node for down in history.downtimes if down.end is not None]
    if not nodes:
        return []
    names = [link_name([history.topology.names[node]]) for node in sorted(set(nodes))]
    return [("Restarts", f"{len(nodes):,}, of {some(names)}")]


def within_budget(result: Result) -> str:
    """The words on the budget that follow the jammer's name; empty if there is no budget."""
    if isinstance(budget := result.scenario.budget, Budget):
        return f", within {budget_text(budget)}"
    return ", within a budget per link" if budget else ""


def _size(result: Result) -> str:
    history = history_of(result)
    links = counted(len(result.links), "link")
    if history.past.absences:
        present = len(result.links) - len(_absent_at_end(result))
        links = f"{counted(len(result.links), 'possible link')} ({present:,} present at the end)"
    size = f"{counted(len(result.x_final), 'node')}, {links}"
    return f"{size}, {history.dims} axes" if history.dims > 1 else size


def setting(result: Result) -> Lines:
    scenario = result.scenario
    jammer = (" + ".join(history_of(result).jammers) or "none") + within_budget(result)
    if scenario.at_once:
        jammer += f", on at most {counted(scenario.at_once, 'link')} at once"
    lines = [("Network", f"{_size(result)}, ε = {float(scenario.eps):g}, seed {scenario.seed}")]
    lines += [("Plant", plant)] if (plant := history_of(result).plant) else []
    lines += [*_agents(result), *_restarts(result), ("Jammer", jammer)]
    protocol = protocol_of(scenario)
    unusual = [] if protocol == "resilient" else [f"protocol {name_of(protocol)}"]
    for name, unit in (("loss", ""), ("latency", " s"), ("jitter", " s"), ("drift", "")):
        if value := getattr(scenario, name):
            shown = "per link" if isinstance(value, Mapping) else f"{float(value):g}{unit}"
            unusual.append(f"{name} {shown}")
    if scenario.mobile:
        unusual.append(f"links only within a reach of {float(scenario.reach or 0):g}")
    return [*lines, ("Model", ", ".join(unusual))] if unusual else lines


def budget_text(budget: Budget | LinkBounds) -> str:
    values = (budget.eta, budget.kappa, budget.tau_f, budget.tau_d)
    symbols = ("η", "κ", "τ_f", "τ_d")
    return ", ".join(f"{s} = {float(v):.4g}" for s, v in zip(symbols, values, strict=True))


def unjammed(result: Result) -> Lines:
    """A line on an ordinary run's scenario without jamming, if that says anything."""
    history = history_of(result)
    clear = history.unjammed
    if clear is None or history.attack:
        return []
    if clear.stop in ("held", "violated"):
        return [("No jamming", invariant_outcome(clear))]
    if clear.stop != "converged" or clear.t_star is None:
        return []
    text = f"T* = {clear.t_star:.6g} s"
    if result.stop == "converged" and result.t_star and clear.t_star:
        text += f", so under jamming it took {result.t_star / clear.t_star:.1f} times as long"
    return [("No jamming", text)]


def invariant_outcome(outcome: Outcome) -> str:
    if outcome.stop == "violated":
        return f"violated at t = {outcome.t_end:.6g} s"
    margin = "" if outcome.margin is None else f", with a least margin of {outcome.margin:.4g}"
    return f"held until t = {outcome.t_end:.6g} s{margin}"


def notices(result: Result) -> Lines:
    return [("" if i else "Notices", text) for i, text in enumerate(result.notices)]


def findings(result: Result) -> Lines:
    verdict = history_of(result).verdict
    metrics = [f"{name} = {value:.6g}" for name, value in result.metrics.items()]
    lines = _criteria(result)
    lines += [("" if i else "Metrics", text) for i, text in enumerate(metrics)]
    share = result.failed / max(1, result.attempts)
    lines.append(
        ("Attempts", f"{result.attempts:,}, of which {result.failed:,} were lost ({share:.0%})")
    )
    if not _is_protocols(result) and result.sent is not None:
        lines.append(("Messages", f"{result.sent:,} sent"))
    if verdict.seeks_agreement:
        lines += _drift(result)
    lines += link_wording.blackout(result)
    lines += link_wording.dead(result)
    lines += link_wording.absences(result)
    lines += link_wording.one_way(result)
    lines += link_wording.tampering(result)
    lines += _clipped(result)
    if result.stop not in ("interrupted", "diverged", "failed"):
        lines += _apart(result)
    return lines


def _criteria(result: Result) -> Lines:
    """How the run did by what it was judged on: an invariant, a goal, or agreement."""
    history = history_of(result)
    verdict = history.verdict
    lines = []
    if verdict.has_invariant:
        text = f"{verdict.invariant}: {'violated' if result.stop == 'violated' else 'held'}"
        if result.stop in ("interrupted", "diverged", "failed"):
            text = f"{verdict.invariant}: not violated before the run was cut short"
        if verdict.margin is not None and verdict.margin_tick is not None:
            when = history.topology.scale.seconds(verdict.margin_tick)
            text += f"; its least margin was {verdict.margin:.4g}, at t = {when:.6g} s"
        lines.append(("Invariant", text))
    if verdict.has_goal:
        largest = max((error for _, error in verdict.errors), default=0)
        last = result.residual or 0
        lines.append(("Goal", f"error {last:.4g} at the end, and {largest:.4g} at most"))
    if verdict.seeks_agreement:
        text = f"spread {result.spread:.4g}"
        if _is_protocols(result):
            text += f", {'within' if result.within_delta else 'not within'} δ = {result.delta:.4g}"
        lines.append(
            ("Agreement", f"{text}; neighbours differ by at most {result.largest_gap:.4g}")
        )
    return lines


def _drift(result: Result) -> Lines:
    noise = 0 if _is_protocols(result) else 1e-9 * result.scenario.eps  # from rounding
    if max(result.mean_drift, result.overshoot) <= noise:
        return []
    moved = f"moved by {result.mean_drift:.3g}" if result.mean_drift > noise else "stayed"
    beyond = "no overshoot"
    if result.overshoot > noise:
        beyond = f"states left their starting range by {result.overshoot:.3g}"
    return [("Drift", f"the mean {moved}; {beyond}")]


def _clipped(result: Result) -> Lines:
    limits = []
    if result.scenario.budget is not None:
        limits.append("the budget")
    if result.scenario.at_once:
        limits.append("at_once")
    if not limits or not history_of(result).jammers:
        return []
    denied = f"{counted(result.clipped_jams, 'jam')}, {result.clipped_seconds:.4g} s"
    return [("Clipped", f"{' and '.join(limits)} cut or refused {denied} over all links")]


def _apart(result: Result) -> Lines:
    """Lines on the links with a gap left: "stuck" if dead or long blocked, else "still apart"."""
    if not result.stuck:
        return []
    links = dict(enumerate(result.links))
    total = f"{len(links):,}"
    if result.scenario.mobile:  # nodes that are out of reach are no neighbours
        for link in _absent_at_end(result):
            del links[link]
        total = f"{len(links):,} present"
    long = min(result.t_end / 2, 0.9) if _is_protocols(result) else result.t_end / 2
    is_blocked = {
        (k.source, k.target): k.dead or (k.failed > 0 and k.longest_blackout >= long)
        for k in links.values()
    }
    lines = []
    for label, wanted in (("Stuck links", True), ("Still apart", False)):
        shown = [link_name(pair) for pair in result.stuck if is_blocked.get(pair) == wanted]
        if shown:
            lines.append((label, f"{some(shown, 6)} ({len(shown):,} of {total})"))
    return lines


def guarantees(found: Result | Check) -> Lines:
    has_invariant = isinstance(found, Result) and history_of(found).verdict.has_invariant
    if has_invariant and found.guarantee == "none":
        return [("Guarantee", "none: the theorems say nothing of an invariant")]
    lines = [("Guarantee", f"{found.guarantee}: {found.reason}")]
    if found.t_star_bound < math.inf:
        bound = f"T* ≤ {found.t_star_bound:.3g} s by Lemma 1 (a worst case, not an estimate)"
        lines.append(("Bound", bound))
    if isinstance(found, Result) and not _is_protocols(found):
        return lines  # α and Φ speak of the protocol's attempts
    weakest = set(found.weakest)
    links = {(k.source, k.target): k for k in found.links if (k.source, k.target) in weakest}
    for i, pair in enumerate(found.weakest):
        link = links[pair]
        text = f"{link_name(pair)}: α = {link.alpha:.4g}, Φ = {link.phi:.4g} s"
        text = text.replace("Φ = inf s", "no Φ")
        if isinstance(link, LinkResult):
            text += ", dead" if link.dead else f", longest blackout {link.longest_blackout:.4g} s"
        lines.append(("" if i else "Weakest links", text))
        if not i:
            lines.append(("", f"({link.basis}: {budget_text(link)}; Δ* = {link.retry:.4g} s)"))
    if isinstance(found, Result) and found.beyond_phi:
        shown = some([link_name(pair) for pair in found.beyond_phi])
        lines.append(("BUG IN JAMNET", f"a blackout exceeded its proved bound Φ on {shown}"))
    return lines
