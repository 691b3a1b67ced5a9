"""The fast engine's entry. The compiled loops are imported only when a run needs them."""

from typing import TYPE_CHECKING

from channel.errors import UnsupportedError

from ...laws.network import LawNetwork
from ...results.engine_output import EngineOutput
from ...scenarios.setup import Setup
from ..monitor import Monitor
from .compiler import is_installed
from .limits import LAST_TICK
from .nodes import Nodes
from .run import FastRun
from .scope import check_fit, refusal

if TYPE_CHECKING:
    from .laws.tries import LawTries

__all__ = ["check_fit", "is_installed", "law_tries", "simulate"]


def simulate(setup: Setup, monitor: Monitor) -> EngineOutput:
    laws = check_fit(setup)
    try:
        return FastRun(setup, monitor, _nodes_for(setup, laws)).output()
    except UnsupportedError as error:
        raise refusal(error) from None


def law_tries(setup: Setup) -> "LawTries | None":
    """The quick way to make many runs of a setup, if it has laws and an end; else None."""
    laws = check_fit(setup)
    if laws is None or setup.until is None or setup.until > LAST_TICK or setup.strategies:
        return None
    from .laws.tries import LawTries

    return LawTries(setup, laws)


def _nodes_for(setup: Setup, laws: LawNetwork | None) -> Nodes:
    if laws is None:
        from .protocols import protocol_nodes

        return protocol_nodes(setup)
    from .laws.network import Network
    from .laws.nodes import LawNodes

    return LawNodes(Network(setup, laws))
