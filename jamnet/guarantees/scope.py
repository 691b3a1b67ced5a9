"""Which setups ``tolerance`` takes, as far as can be told without calling the user's code.

It stands here so that ``check`` can point to ``tolerance`` for the very same ones.
"""

from channel.errors import UnsupportedError

from ..laws.law import BuiltinLaw
from ..laws.network import LawNetwork, law_network
from ..scenarios import features
from ..scenarios.features import Feature, lacking
from ..scenarios.setup import Setup

_FOR_THE_PROTOCOL = frozenset({features.MESSAGE_LOG})
_FOR_LAWS = _FOR_THE_PROTOCOL | {
    features.AGENTS,
    features.GOAL,
    features.VECTORS,
    features.PLANT,
    features.MOVING,  # positions matter only to a jammer that moves
    features.OTHER_PROTOCOL,  # no node of a network of laws follows it
    features.OWN_PROTOCOL,
}


def analysable(setup: Setup) -> LawNetwork | None:
    """The network of laws, or None for the paper's protocol. Raises ``UnsupportedError``."""
    if not setup.has_agents:
        _refuse(lacking(setup.features, _FOR_THE_PROTOCOL), " with a protocol")
        return None
    _refuse(lacking(setup.features, _FOR_LAWS))
    try:
        network = law_network(setup)
    except UnsupportedError as refusal:
        raise UnsupportedError(
            f"{refusal}; an async agent that only polls can be written with jamnet.sampled"
        ) from None
    if network.roles.lies:
        raise UnsupportedError("it does not cover liars")
    if network.roles.crashing:
        raise UnsupportedError("it does not cover nodes that crash")
    if setup.assignment and setup.assignment.faulty:
        raise UnsupportedError("it does not cover faulty nodes")
    if network.flow is not None:
        raise UnsupportedError("it does not cover a plant given as a flow, only Plant.linear")
    if isinstance(network.law, BuiltinLaw) and network.law.trims and network.law.f:
        raise UnsupportedError("msr drops the outlying values, so it is not linear")
    return network


def _refuse(uncovered: list[Feature], context: str = "") -> None:
    if uncovered:
        raise UnsupportedError(f"it does not cover {' or '.join(uncovered)}{context}")
