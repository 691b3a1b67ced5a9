"""The former name of ``plugin_names``."""

from .plugin_names import agents_params, has_own_agents

__all__ = ["agents_params", "has_own_agents"]
