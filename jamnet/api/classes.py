"""The public classes. They are gathered by import statements, which the wheel's build rewrites."""

from agents.node import Node
from agents.plant import Plant
from agents.sampled import sampled
from channel.clock import VirtualClock
from channel.errors import InputError, PluginError
from jammer.budget import Budget
from jammer.radio import Radio

from ..scenarios.scenario import Scenario
from .result import Result

__all__ = [
    "Budget",
    "InputError",
    "Node",
    "Plant",
    "PluginError",
    "Radio",
    "Result",
    "Scenario",
    "VirtualClock",
    "sampled",
]
