"""Turns an engine's outcome into a ``Result``, and checks the guarantees against it."""

import math

from ..files.text import notice, some
from ..guarantees.verdict import declared_terms, fitted_terms, judge
from ..scenarios.setup import Setup
from .links import LinkResult, link_results
from .outcome import Outcome
from .result import Record, Run


def build(setup: Setup, outcome: Outcome) -> Run:
    topology, end, states = setup.topology, outcome.end, outcome.states
    seconds, count = topology.scale.seconds, len(states)
    signals = [track.history(end) for track in outcome.tracks]
    terms = [
        known or fitted_terms(setup, link, signals[link], end)
        for link, known in enumerate(declared_terms(setup, outcome.jammed))
    ]
    verdict = judge(setup, terms, outcome.blackouts)
    names = topology.link_names()
    gaps = [abs(states[a] - states[b]) for a, b in topology.pairs]
    links = link_results(setup, outcome, signals, terms, gaps)
    spread, at_rest = max(states) - min(states), outcome.stop in ("converged", "partitioned")
    # The links that failed most come first: they hold up the others.
    stuck = sorted(
        (i for i, gap in enumerate(gaps) if gap >= topology.eps and outcome.stop != "converged"),
        key=lambda i: (-outcome.blackouts[i], -gaps[i]),
    )
    if outcome.stop == "partitioned":
        stuck += [i for i, gap in enumerate(gaps) if gap < topology.eps and links[i].dead]
    per_node = count * topology.scale.per_second
    jammers = tuple(s.name for s in setup.strategies) or (("live",) if outcome.jammed else ())
    trajectory = outcome.recorder.trajectory(end, states)
    return Run(
        stop=outcome.stop,
        t_star=seconds(outcome.recorder.last_change) if at_rest else None,
        t_end=seconds(end),
        spread=seconds(spread),
        delta=verdict.delta,
        within_delta=spread < topology.eps * (count - 1),
        largest_gap=seconds(max(gaps)),
        mean=sum(states) / per_node,
        mean_drift=abs(sum(states) - sum(setup.x0)) / per_node,
        overshoot=seconds(outcome.overshoot),
        attempts=sum(outcome.attempts),
        failed=sum(outcome.failed),
        sent=outcome.sent,
        clipped_jams=sum(link.clipped_jams for link in links),
        clipped_seconds=math.fsum(link.clipped_seconds for link in links),
        fingerprint=outcome.recorder.fingerprint,
        guarantee=verdict.guarantee,
        reason=verdict.reason,
        t_star_bound=verdict.t_star_bound,
        engine=outcome.engine,
        weakest=tuple(names[i] for i in verdict.weakest),
        stuck=tuple(names[i] for i in stuck),
        beyond_phi=beyond_phi(links) if verdict.guarantee == "proved" else (),
        x_final=dict(zip(topology.names, map(seconds, states), strict=True)),
        links=tuple(links),
        scenario=setup.scenario,
        record=Record(topology, setup.x0, end, signals, trajectory, outcome.messages, jammers),
    )


def beyond_phi(links: list[LinkResult]) -> tuple[tuple[str, str], ...]:
    """The links whose blackout Proposition 2 rules out. There should never be one."""
    broken = [k for k in links if k.basis != "fitted" and k.longest_blackout > k.phi]
    if broken:
        shown = [f"{k.source}–{k.target} ({k.longest_blackout:g} s > {k.phi:g} s)" for k in broken]
        notice(
            f"BUG IN JAMNET: a blackout lasted longer than its proved bound Φ, on {some(shown)}. "
            "Do not trust this run, and please report it with its scenario."
        )
    return tuple((link.source, link.target) for link in broken)
