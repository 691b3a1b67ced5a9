"""Turns an engine's output into a ``Result``, whose fields are computed when first asked for."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs

from channel.notices import notice, some
from channel.vectors import axes_of, gap, in_seconds, spread

from ..guarantees.assessment import Assessment, Guarantee, assess, covers, declared_terms
from ..scenarios.setup import Setup
from ..verdict.record import Stop
from .engine_output import EngineOutput
from .history_building import history_from
from .links import LinkRecords, LinkResult, link_results
from .metrics import with_metrics
from .result import ByName, History, Result

Ends = tuple[str, str]


def build(setup: Setup, output: EngineOutput) -> Result:
    """The run's result. Nothing that a live network does afterwards changes it."""
    fields = _ResultFields(setup, output.lasting())
    if covers(setup):
        fields.mention_beyond_phi()
    return with_metrics(Result.deferring(fields), setup.metrics)


class _ResultFields:
    """The source of a ``Result``. Each field reads no more of the output than it needs."""

    notices: tuple[str, ...] = ()

    def __init__(self, setup: Setup, output: EngineOutput) -> None:
        self._setup = setup
        self._output = output
        self._seconds = setup.topology.scale.seconds
        self._states = output.states
        self._faulty = output.faulty
        self.engine = output.engine
        self.scenario = setup.scenario
        self.metrics: dict[str, float] = {}

    @cached_property
    def _history(self) -> History:
        return history_from(self._setup, self._output)

    # The verdict

    @property
    def stop(self) -> Stop:
        return self._output.verdict.stop

    @property
    def t_star(self) -> float | None:
        tick = self._output.verdict.t_star
        return None if tick is None else self._seconds(tick)

    @property
    def t_end(self) -> float:
        return self._seconds(self._output.end)

    @property
    def residual(self) -> float | None:
        errors = self._output.verdict.errors
        return errors[-1][1] if errors else None

    @property
    def margin(self) -> float | None:
        return self._output.verdict.margin

    @property
    def stuck(self) -> tuple[Ends, ...]:
        return self._named(self._output.verdict.stuck)

    @property
    def fingerprint(self) -> str:
        return self._output.recorder.fingerprint

    # The final states. Apart from ``x_final`` and ``_gaps``, only normal nodes count.

    @property
    def x_final(self) -> ByName:
        topology = self._setup.topology
        values = in_seconds(self._states, self._setup.dims, topology.scale.per_second)
        return ByName(zip(topology.names, values, strict=True))

    @cached_property
    def _gaps(self) -> list[int]:
        dims = self._setup.dims
        return [gap(self._states, dims, a, b) for a, b in self._setup.topology.pairs]

    @property
    def largest_gap(self) -> float:
        by_link = zip(self._gaps, self._setup.topology.pairs, strict=True)
        normal = (width for width, ends in by_link if self._faulty.isdisjoint(ends))
        return self._seconds(max(normal, default=0))

    @property
    def _normal_nodes(self) -> int:
        return len(self._setup.topology.nodes) - len(self._faulty)

    @property
    def _spread(self) -> int:
        return spread(self._states, self._setup.dims, self._faulty)

    @property
    def spread(self) -> float:
        return self._seconds(self._spread)

    @property
    def delta(self) -> float:
        return self._seconds(self._setup.topology.eps * (self._normal_nodes - 1))

    @property
    def within_delta(self) -> bool:
        return self._spread < self._setup.topology.eps * max(1, self._normal_nodes - 1)

    def _sums(self, states: Sequence[int]) -> list[int]:
        return [sum(axis) for axis in axes_of(states, self._setup.dims, self._faulty)]

    def _per_node(self, ticks: int) -> float:
        return ticks / (self._normal_nodes * self._setup.topology.scale.per_second)

    @property
    def mean(self) -> Any:
        means = [self._per_node(total) for total in self._sums(self._states)]
        return means[0] if self._setup.dims == 1 else means

    @property
    def mean_drift(self) -> float:
        sums = zip(self._sums(self._states), self._sums(self._setup.x0), strict=True)
        return self._per_node(max(abs(last - first) for last, first in sums))

    @property
    def overshoot(self) -> float:
        return self._seconds(self._output.overshoot)

    # The links

    @property
    def sent(self) -> int:
        return self._output.sent

    @property
    def tampered(self) -> int:
        return self._history.past.tampered

    @property
    def attempts(self) -> int:
        return sum(self._output.tallies.attempts)

    @property
    def failed(self) -> int:
        return sum(self._output.tallies.failed)

    @cached_property
    def _clipped(self) -> Sequence[tuple[int, int]]:
        return self._output.tracks.clipped(self._output.end)

    @property
    def clipped_jams(self) -> int:
        return sum(count for count, _ in self._clipped)

    @property
    def clipped_seconds(self) -> float:
        return math.fsum(self._seconds(ticks) for _, ticks in self._clipped)

    @cached_property
    def links(self) -> tuple[LinkResult, ...]:
        records = LinkRecords(self._history.past, self._output.tallies, self._clipped, self._gaps)
        return link_results(self._setup, records, self._output.end, self._output.jammed)

    def _named(self, links: Sequence[int]) -> tuple[Ends, ...]:
        topology = self._setup.topology
        pairs = (topology.pairs[link] for link in links)
        return tuple((topology.names[a], topology.names[b]) for a, b in pairs)

    # The guarantees

    @cached_property
    def _as_run(self) -> Setup:
        """The setup, with the features that came in as the run went."""
        features = dict.fromkeys(self._setup.features + self._output.features)
        return attrs.evolve(self._setup, features=tuple(features))

    @cached_property
    def _assessment(self) -> Assessment:
        return assess(self._as_run, self.links, self._output.tallies.blackouts)

    @property
    def guarantee(self) -> Guarantee:
        return self._assessment.guarantee if covers(self._as_run) else "none"

    @property
    def reason(self) -> str:
        return self._assessment.reason

    @property
    def t_star_bound(self) -> float:
        return self._assessment.t_star_bound if covers(self._as_run) else math.inf

    @property
    def weakest(self) -> tuple[Ends, ...]:
        return self._named(self._assessment.weakest)

    @cached_property
    def _beyond_phi(self) -> list[int]:
        """The links whose blackout Proposition 2 rules out. There should never be one."""
        if not covers(self._as_run):
            return []
        declared = declared_terms(self._setup, self._output.jammed)
        broken = [
            link
            for link, terms in enumerate(declared)
            if terms and self._seconds(self._output.tallies.blackouts[link]) > terms.phi
        ]
        return broken if broken and self.guarantee == "proved" else []

    @property
    def beyond_phi(self) -> tuple[Ends, ...]:
        return self._named(self._beyond_phi)

    def mention_beyond_phi(self) -> None:
        """This notice is given at once, whether or not anyone asks for the field."""
        if not self._beyond_phi:
            return
        broken = [self.links[link] for link in self._beyond_phi]
        shown = [f"{k.source}–{k.target} ({k.longest_blackout:g} s > {k.phi:g} s)" for k in broken]
        notice(
            f"BUG IN JAMNET: a blackout lasted longer than its proved bound Φ, on {some(shown)}. "
            "Do not trust this run, and please report it with its scenario."
        )
