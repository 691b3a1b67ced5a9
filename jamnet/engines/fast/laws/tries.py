"""``LawTries``: one network of laws, run again and again under jams that are known in advance."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from channel.timeline import Timeline

from ....laws.network import LawNetwork
from ....results.engine_output import EngineOutput
from ....scenarios.setup import Setup
from ...event_loop import conditions_for, jammer_for
from ...monitor import Monitor
from ..graph import outage_rows
from ..link_queue import NEVER
from ..run import FastRun
from .network import Network
from .nodes import LawNodes

# Starts and ends in order, by link. Under None are those of all links that have no entry.
Jams = Mapping[int | None, Sequence[tuple[int, int]]]


class LawTries:
    """The setup has an ``until`` and no strategies. The jams must keep to its limits.

    Unless an invariant can end it early, such a run lasts to ``until`` whatever its verdict. So a
    try plays only the rounds, which give the final states. If more is asked of it, the whole run is
    made then, and for each later try at once.
    """

    def __init__(self, setup: Setup, laws: LawNetwork) -> None:
        assert setup.until is not None
        self._setup = setup
        self._until = setup.until
        self._links = range(len(setup.topology.ends))
        self._faulty = setup.assignment.faulty if setup.assignment else frozenset()
        self._network = Network(setup, laws)
        conditions = conditions_for(setup, jammer_for(setup, Timeline()))
        absences = conditions.absences_between(0, setup.until)
        self._absences = outage_rows(absences) if absences else None
        self.is_quick = setup.invariant is None  # whether the final states have been enough so far

    def output(self, jams: Jams) -> EngineOutput:
        if not self.is_quick:
            return self.whole_run(jams)
        return EngineOutput.deferring(
            _WholeRun(self, jams),
            engine="fast",
            end=self._until,
            states=self._final_states(jams),
            faulty=self._faulty,
        )

    def whole_run(self, jams: Jams) -> EngineOutput:
        self.is_quick = False
        self._network.restart()
        run = FastRun(self._setup, Monitor(), LawNodes(self._network))
        for link, own in jams.items():
            links = [k for k in self._links if k not in jams] if link is None else [link]
            run.jammer.tracks.plan(links, [start for start, _ in own], [end for _, end in own])
        return run.output()

    def _final_states(self, jams: Jams) -> list[int]:
        network = self._network
        network.restart()
        network.set_jams(*self._rows_of(jams))
        if self._absences:
            network.set_absences(*self._absences)
        while True:
            network.advance(self._until)
            states = network.read()
            if network.now == self._until:
                return states.tolist()  # type: ignore[no-any-return]
            network.begin_stretch()

    def _rows_of(self, jams: Jams) -> tuple[list[tuple[int, int]], list[int]]:
        """As ``outage_rows``, which would cost more than a short run. Links may share rows."""
        rows = [(NEVER, NEVER)]
        first_rows = {}
        for link, own in jams.items():
            first_rows[link] = len(rows)
            rows += [(start, end + (end == start)) for start, end in own]  # a pulse covers its tick
            rows.append((NEVER, NEVER))
        shared = first_rows.get(None, 0)
        return rows, [first_rows.get(link, shared) for link in self._links]


class _WholeRun:
    """Stands in for a try's output, which it makes when the first field is asked for."""

    def __init__(self, tries: LawTries, jams: Jams) -> None:
        self._tries = tries
        self._jams = jams

    @cached_property
    def _output(self) -> EngineOutput:
        return self._tries.whole_run(self._jams)

    def __getattr__(self, name: str) -> Any:
        if name == "_output":  # or an AttributeError in the run would lead back here without end
            raise RuntimeError("the whole run of a try failed")
        return getattr(self._output, name)
