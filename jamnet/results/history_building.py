"""Turns an engine's output into a ``History``, whose fields are computed when first asked for."""

from agents.plant import name_of_plant
from channel.past import Past
from jammer.context import Disc

from ..scenarios.assignment import protocol_of
from ..scenarios.features import TOUCHES
from ..scenarios.plugins import name_of
from ..scenarios.setup import Setup
from .engine_output import EngineOutput
from .result import PYTHON, History
from .trajectory import Trajectory


def history_from(setup: Setup, output: EngineOutput) -> History:
    return History.deferring(_HistoryFields(setup, output))


class _HistoryFields:
    """The source of a ``History``. A field that is not named here is the output's own."""

    python = PYTHON
    is_live = False
    first_format = None
    attack = None
    unjammed = None

    def __init__(self, setup: Setup, output: EngineOutput) -> None:
        self._setup = setup
        self._output = output
        self.topology = setup.topology
        self.x0 = setup.x0
        self.space = setup.space
        self.dims = setup.dims

    def __getattr__(self, name: str) -> object:
        return getattr(self._output, name)

    @property
    def trajectory(self) -> Trajectory | None:
        return self._output.recorder.trajectory(self._output.end, self._output.states)

    @property
    def past(self) -> Past:
        return self._output.conditions.past(self._output.end)

    @property
    def touched(self) -> bool:
        return TOUCHES in self._output.features

    @property
    def jammers(self) -> tuple[str, ...]:
        names = tuple(strategy.name for strategy in self._setup.strategies)
        return ("live",) if self._output.jammed and not names else names

    @property
    def discs(self) -> list[Disc]:
        end = self._output.end
        begun = (disc for disc in self._output.discs if disc.start <= end)
        return sorted(disc._replace(end=min(disc.end, end)) for disc in begun)

    @property
    def plant(self) -> str | None:
        return name_of_plant(self._setup.plant) if self._setup.plant else None

    @property
    def agents(self) -> tuple[str, dict[int, str]] | None:
        """What most nodes run, and by node the exceptions; None if all run the protocol."""
        assignment = self._setup.assignment
        crashed = self._output.faulty
        if assignment is None and not crashed:
            return None
        exceptions = {}
        if assignment is not None:
            crashed -= assignment.faulty
            for node, part in assignment.parts.items():
                exceptions[node] = part if isinstance(part, str) else part.name
        exceptions |= dict.fromkeys(crashed, "crash")
        agent = assignment and assignment.agent
        usual = agent.name if agent else name_of(protocol_of(self._setup.scenario))
        return usual, dict(sorted(exceptions.items()))
