"""Gives a plug-in's failure the run up to it, as ``PluginError.result``."""

import attrs

from channel.errors import PluginError

from ..results.building import build
from ..results.engine_output import EngineOutput
from ..scenarios.setup import Setup


def keep_run(fault: PluginError, setup: Setup, output: EngineOutput) -> None:
    """The result has no metrics, which are users' code too, and may count on a whole run."""
    fault.result = build(attrs.evolve(setup, metrics={}), output)
