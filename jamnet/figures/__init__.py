"""Figures of a run or a sweep. Each draws on ``ax``, or on a new figure, and returns the axes.

``over_time``, ``jamming``, ``network``, ``sweeps``   the figures
``style``, ``layout``, ``attempts``                   what they share and what they derive
``files``                                             figures as files
"""

from .jamming import plane, timeline
from .network import graph
from .over_time import disagreement, states
from .sweeps import sweep

__all__ = ["disagreement", "graph", "plane", "states", "sweep", "timeline"]
