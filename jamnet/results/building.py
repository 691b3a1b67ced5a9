"""Turns an engine's output into a ``Result``, and checks the guarantees against it."""

import math
from typing import Any

import attrs

from agents.plant import name_of_plant
from channel.notices import notice, some
from channel.vectors import axes_of, gap, in_seconds, spread

from ..guarantees.assessment import assess
from ..scenarios.assignment import protocol_of
from ..scenarios.features import TOUCHES
from ..scenarios.plugins import name_of
from ..scenarios.setup import Setup
from .engine_output import EngineOutput
from .links import LinkResult, link_results
from .metrics import with_metrics
from .result import History, Result


def build(setup: Setup, output: EngineOutput) -> Result:
    topology, end, states, verdict = setup.topology, output.end, output.states, output.verdict
    seconds, per_second, dims = topology.scale.seconds, topology.scale.per_second, setup.dims
    faulty, count = output.faulty, len(topology.nodes) - len(output.faulty)
    trajectory = output.recorder.trajectory(end, states)  # first: it briefly needs twice its size
    past = output.conditions.past(end)
    gaps = [gap(states, dims, a, b) for a, b in topology.pairs]
    links = link_results(setup, output, past.jamming, gaps)
    as_run = attrs.evolve(setup, features=setup.features + output.features)
    assessment = assess(as_run, links, output.tallies.blackouts)
    names = topology.link_names()
    if faulty:  # from here on, only normal nodes count
        gaps = [g * faulty.isdisjoint(ends) for g, ends in zip(gaps, topology.pairs, strict=True)]
    axes, starts = axes_of(states, dims, faulty), axes_of(setup.x0, dims, faulty)
    width = spread(states, dims, faulty)
    means: Any = [sum(axis) / (count * per_second) for axis in axes]
    drift = max(abs(sum(axis) - sum(start)) for axis, start in zip(axes, starts, strict=True))
    jammers = tuple(s.name for s in setup.strategies) or (("live",) if output.jammed else ())
    result = Result(
        stop=verdict.stop,
        t_star=None if verdict.t_star is None else seconds(verdict.t_star),
        t_end=seconds(end),
        spread=seconds(width),
        delta=seconds(topology.eps * (count - 1)) if faulty else assessment.delta,
        within_delta=width < topology.eps * max(1, count - 1),
        largest_gap=seconds(max(gaps)),
        mean=means[0] if dims == 1 else means,
        mean_drift=drift / (count * per_second),
        overshoot=seconds(output.overshoot),
        attempts=sum(output.tallies.attempts),
        failed=sum(output.tallies.failed),
        sent=output.sent,
        clipped_jams=sum(link.clipped_jams for link in links),
        clipped_seconds=math.fsum(link.clipped_seconds for link in links),
        fingerprint=output.recorder.fingerprint,
        guarantee=assessment.guarantee,
        reason=assessment.reason,
        t_star_bound=assessment.t_star_bound,
        engine=output.engine,
        weakest=tuple(names[i] for i in assessment.weakest),
        stuck=tuple(names[i] for i in verdict.stuck),
        beyond_phi=beyond_phi(links) if assessment.guarantee == "proved" else (),
        x_final=dict(zip(topology.names, in_seconds(states, dims, per_second), strict=True)),
        residual=verdict.errors[-1][1] if verdict.errors else None,
        links=tuple(links),
        scenario=setup.scenario,
        history=History(
            topology=topology,
            x0=setup.x0,
            end=end,
            past=past,
            trajectory=trajectory,
            messages=output.messages,
            jammers=jammers,
            space=setup.space,
            dims=dims,
            verdict=verdict,
            faulty=faulty,
            agents=_agents(setup, faulty),
            discs=sorted(d._replace(end=min(d.end, end)) for d in output.discs if d.start <= end),
            touched=TOUCHES in output.features,
            traffic=output.traffic,
            signals=output.signals,
            transmissions=output.transmissions,
            plant=name_of_plant(setup.plant) if setup.plant else None,
        ),
    )
    return with_metrics(result, setup.metrics)


def _agents(setup: Setup, faulty: frozenset[int]) -> tuple[str, dict[int, str]] | None:
    """The name of what most nodes run, and by node the exceptions; None if all run the protocol."""
    if setup.assignment is None and not faulty:
        return None
    agent, parts = (
        (setup.assignment.agent, setup.assignment.parts) if setup.assignment else (None, {})
    )
    named = {node: part if isinstance(part, str) else part.name for node, part in parts.items()}
    crashed = dict.fromkeys(
        faulty - (setup.assignment.faulty if setup.assignment else set()), "crash"
    )
    usual = agent.name if agent else name_of(protocol_of(setup.scenario))
    return usual, dict(sorted((named | crashed).items()))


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
