"""Features: all that sets a scenario apart from the paper's protocol in its ideal model.

The Trio engine's message path runs any scenario. Every other *path* (a short cut, a compiled loop,
a search or a proof) lists the features that it supports, and asks ``lacking`` for the rest. So a
feature that is added here is refused by them all, until one of them names it.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple, NewType

from channel.condition import ABSENT_LINKS
from channel.delivery import FALSE_DATA, ONE_WAY_JAMS

from . import rows
from .assignment import has_agents, protocol_of
from .plugins import is_builtin_protocol
from .scenario import Scenario, dims_of

Feature = NewType("Feature", str)  # words that can follow "it does not support"

AGENTS = Feature("agents")
GOAL = Feature("a goal")
VECTORS = Feature("vector states")
LATENCY = Feature("latency")
JITTER = Feature("jitter")
DRIFT = Feature("clock drift")
OTHER_PROTOCOL = Feature("another protocol than the resilient one")
OWN_PROTOCOL = Feature("a protocol of your own")
PLANT = Feature("a plant")
MOVING = Feature("positions that follow the states")
LOSS = Feature("random losses")
AT_ONCE = Feature("the limit at_once")
MESSAGE_LOG = Feature("a message log")
INVARIANT = Feature("an invariant")
ABSENCES = Feature(ABSENT_LINKS)
MOBILE = Feature("links that follow their range")
NOISE = Feature("noise")  # only a setup shows it, as a plant may be code that is yet to be loaded

# A strategy or a test brings these into a run as it goes. A schedule shows the first in advance.
ONE_WAY = Feature(ONE_WAY_JAMS)
TAMPERING = Feature(FALSE_DATA)
TOUCHES = Feature("a test that sets a state or crashes a node")


class Sign(NamedTuple):
    """How to tell that a scenario has a feature."""

    fields: tuple[str, ...]  # those of ``Scenario`` that can bring it in
    is_shown: Callable[[Scenario], object]


def _has_delay(given: Any) -> bool:
    return any(given.values()) if isinstance(given, Mapping) else bool(given)


def _has_other_protocol(scenario: Scenario) -> bool:
    protocol = protocol_of(scenario)
    return is_builtin_protocol(protocol) and protocol != "resilient"


# In the order in which refusals name them.
SIGNS: dict[Feature, Sign] = {
    AGENTS: Sign(("agent", "roles", "faulty"), has_agents),
    GOAL: Sign(("goal",), lambda s: s.goal is not None),
    VECTORS: Sign(("dims", "x0"), lambda s: dims_of(s) > 1),
    LATENCY: Sign(("latency",), lambda s: _has_delay(s.latency)),
    JITTER: Sign(("jitter",), lambda s: _has_delay(s.jitter)),
    DRIFT: Sign(("drift",), lambda s: s.drift),
    OTHER_PROTOCOL: Sign(("protocol", "agent"), _has_other_protocol),
    OWN_PROTOCOL: Sign(("protocol",), lambda s: not is_builtin_protocol(protocol_of(s))),
    PLANT: Sign(("plant",), lambda s: s.plant is not None),
    MOVING: Sign(("positions",), lambda s: s.positions == rows.STATE),
    LOSS: Sign(("loss",), lambda s: s.loss),
    AT_ONCE: Sign(("at_once",), lambda s: s.at_once is not None),
    MESSAGE_LOG: Sign(("messages",), lambda s: s.messages),
    INVARIANT: Sign(("invariant",), lambda s: s.invariant is not None),
    ABSENCES: Sign(("absent",), lambda s: s.absent),
    MOBILE: Sign(("mobile",), lambda s: s.mobile),
    ONE_WAY: Sign(("schedule",), lambda s: any(row.one_way for row in s.schedule or ())),
}

# The fields that bring in no feature, by the reason why every path can take them.
HARMLESS: dict[str, tuple[str, ...]] = {
    "they only make the network": (
        "nodes",
        "degree",
        "topology",
        "graph",
        "graph_columns",
        "graph_format",
        "largest_component",
        "reach",
    ),
    "they only say how a file is read": ("x0_columns", "schedule_columns"),
    "the paper's model has them": ("eps", "seed", "until", "budget"),
    "they reach a run only as jams, or through its agents": ("jammer", "params"),
    "they only look at a run": ("record", "metrics"),
}


def features_of(scenario: Scenario) -> tuple[Feature, ...]:
    """A scenario's features. It runs no user's code, so a saved run's scenario may be asked."""
    return tuple(feature for feature, sign in SIGNS.items() if sign.is_shown(scenario))


def lacking(features: Iterable[Feature], supported: Collection[Feature]) -> list[Feature]:
    """Those of a run's features that a path does not support. It may take the run if none."""
    return [feature for feature in features if feature not in supported]
