"""Figures of runs and sweeps. Each draws on ``ax``, or on a new figure, and returns the axes.

``over_time``, ``lanes``, ``transmissions``          one run against time
``panels``, ``shading``                              their shared parts, and the shading of jams
``jamming``, ``budgets``, ``network``, ``space``     the other figures of one run
``story``, ``sequence_diagram``                      a span's events in order, and their diagram
``comparison``, ``sweeps``                           figures of several runs
``regions``                                          what a design is proved to take, or breaks it
``sweep_view``, ``sweep_panel``, ``sweep_labels``    the parts of a sweep's figure
``style``, ``node_styles``                           colours, legends, and how each node is drawn
``labels``, ``outages``                              short names; what stood in a link's way
``curves``, ``layout``                               thinned curves, and where nodes are drawn
``attempts``, ``traffic``                            each attempt, and the messages sent over time
``relevance``                                        which quantities mean something for a run
``files``                                            figures as PNG, SVG or PDF
"""

from .budgets import plane
from .comparison import compare
from .jamming import timeline
from .network import graph
from .over_time import disagreement, rates, signal, states
from .regions import tolerance
from .sequence_diagram import sequence
from .space import paths
from .sweeps import sweep
from .transmissions import events

__all__ = [
    "compare",
    "disagreement",
    "events",
    "graph",
    "paths",
    "plane",
    "rates",
    "sequence",
    "signal",
    "states",
    "sweep",
    "timeline",
    "tolerance",
]
