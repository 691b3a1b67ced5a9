"""Figures of runs and sweeps. Each draws on ``ax``, or on a new figure, and returns the axes.

``over_time``, ``jamming``, ``network``, ``space``   the figures of one run
``comparison``, ``sweeps``                           those of several
``sweep_view``, ``sweep_panel``, ``sweep_labels``    the parts of a sweep's figure
``style``, ``cast``, ``curves``, ``layout``          what they share: looks, nodes, lines, places
``attempts``, ``traffic``                            what they derive
``files``                                            figures as files
"""

from .comparison import compare
from .jamming import plane, timeline
from .network import graph
from .over_time import disagreement, rates, states
from .space import paths
from .sweeps import sweep

__all__ = [
    "compare",
    "disagreement",
    "graph",
    "paths",
    "plane",
    "rates",
    "states",
    "sweep",
    "timeline",
]
