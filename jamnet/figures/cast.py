"""The former name of ``node_styles``."""

from .node_styles import evenly
from .node_styles import special_nodes as parts
from .node_styles import straying_note as straying

__all__ = ["evenly", "parts", "straying"]
