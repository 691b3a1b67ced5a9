"""A result in plain words, for the terminal and the report. Users' text is not escaped here."""

import math
from collections.abc import Mapping, Sequence

from jammer.budget import Budget

from ..files.text import counted, some
from ..guarantees.check import Check, LinkBounds
from ..scenarios.plugins import name_of
from .links import LinkResult
from .result import Run, record_of

Lines = list[tuple[str, str]]


def link_name(pair: Sequence[str]) -> str:
    return "–".join(name if len(name) <= 40 else f"{name[:39]}…" for name in pair)


def headline(result: Run) -> str:
    if result.stop == "converged":
        return f"The nodes agreed on {_value(result)} at T* = {result.t_star:.6g} s."
    if result.stop == "partitioned":
        return (
            "The nodes did not converge: links jammed for good cut the network apart. "
            f"The parts were at rest from t = {result.t_star:.6g} s."
        )
    if result.stop == "interrupted":
        return f"Interrupted at t = {result.t_end:.6g} s. These are the results so far."
    stuck = set(result.stuck)
    failing = [k.phi == math.inf for k in result.links if (k.source, k.target) in stuck]
    if result.within_delta and result.guarantee != "none" and failing and all(failing):
        return (
            f"The nodes were within δ of each other at t = {result.t_end:.6g} s, but a link that "
            "is blocked, though not for good, still had a gap to close."
        )
    cause = (
        "the run had stopped making progress" if result.scenario.until is None else "time was up"
    )
    return f"The nodes did not converge: {cause} at t = {result.t_end:.6g} s."


def _value(result: Run) -> str:
    """With the digits that ε makes meaningful."""
    decimals = max(0, 1 - math.floor(math.log10(result.scenario.eps)))
    return f"{result.mean:.{decimals}f}"


def setting(result: Run) -> Lines:
    scenario = result.scenario
    size = f"{counted(len(result.x_final), 'node')}, {counted(len(result.links), 'link')}"
    jammer = " + ".join(record_of(result).jammers) or "none"
    if isinstance(budget := scenario.budget, Budget):
        jammer += f", within {budget_text(budget)}"
    elif budget:
        jammer += ", within a budget per link"
    lines = [("Network", f"{size}, ε = {float(scenario.eps):g}, seed {scenario.seed}")]
    lines.append(("Jammer", jammer))
    unusual = [] if scenario.protocol == "resilient" else [f"protocol {name_of(scenario.protocol)}"]
    for name, unit in (("loss", ""), ("latency", " s"), ("jitter", " s"), ("drift", "")):
        if value := getattr(scenario, name):
            shown = "per link" if isinstance(value, Mapping) else f"{float(value):g}{unit}"
            unusual.append(f"{name} {shown}")
    return [*lines, ("Model", ", ".join(unusual))] if unusual else lines


def budget_text(budget: Budget | LinkBounds) -> str:
    values = (budget.eta, budget.kappa, budget.tau_f, budget.tau_d)
    symbols = ("η", "κ", "τ_f", "τ_d")
    return ", ".join(f"{s} = {float(v):.4g}" for s, v in zip(symbols, values, strict=True))


def findings(result: Run) -> Lines:
    within = "within" if result.within_delta else "not within"
    lines = [
        (
            "Agreement",
            f"spread {result.spread:.4g}, {within} δ = {result.delta:.4g}; "
            f"neighbours differ by at most {result.largest_gap:.4g}",
        ),
        (
            "Attempts",
            f"{result.attempts:,}, of which {result.failed:,} were lost "
            f"({result.failed / max(1, result.attempts):.0%})",
        ),
    ]
    if result.mean_drift or result.overshoot:
        moved = f"the mean moved by {result.mean_drift:.3g}"
        beyond = f"states left their starting range by {result.overshoot:.3g}"
        lines.append(("Drift", f"{moved}; {beyond if result.overshoot else 'no overshoot'}"))
    darkest = max(result.links, key=lambda link: link.longest_blackout)
    if darkest.longest_blackout:
        holds = darkest.phi < math.inf and result.guarantee != "none"
        bound = f", where Φ = {darkest.phi:.4g} s" if holds else ""
        name = link_name((darkest.source, darkest.target))
        lines.append(("Blackout", f"at most {darkest.longest_blackout:.4g} s, on {name}{bound}"))
    if result.scenario.budget is not None and record_of(result).jammers:
        jams, time = counted(result.clipped_jams, "jam"), f"{result.clipped_seconds:.4g} s"
        lines.append(("Clipped", f"the budget cut or refused {jams}, {time} over all links"))
    if result.stuck and result.stop != "interrupted":
        shown = some([link_name(pair) for pair in result.stuck], 6)
        lines.append(("Stuck links", f"{shown} ({len(result.stuck):,} of {len(result.links):,})"))
    return lines


def guarantees(found: Run | Check) -> Lines:
    lines = [("Guarantee", f"{found.guarantee}: {found.reason}")]
    if found.t_star_bound < math.inf:
        bound = f"T* ≤ {found.t_star_bound:.3g} s by Lemma 1 (a worst case, not an estimate)"
        lines.append(("Bound", bound))
    weakest = set(found.weakest)
    links = {(k.source, k.target): k for k in found.links if (k.source, k.target) in weakest}
    for i, pair in enumerate(found.weakest):
        link = links[pair]
        text = f"{link_name(pair)}: α = {link.alpha:.4g}, Φ = {link.phi:.4g} s"
        text = text.replace("Φ = inf s", "no Φ")
        if isinstance(link, LinkResult):
            text += f", longest blackout {link.longest_blackout:.4g} s"
        lines.append(("" if i else "Weakest links", text))
        if not i:
            lines.append(("", f"({link.basis}: {budget_text(link)}; Δ* = {link.retry:.4g} s)"))
    if isinstance(found, Run) and found.beyond_phi:
        shown = some([link_name(pair) for pair in found.beyond_phi])
        lines.append(("BUG IN JAMNET", f"a blackout exceeded its proved bound Φ on {shown}"))
    return lines
