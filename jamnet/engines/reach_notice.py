"""The notice that links were kept although their ends have moved out of reach."""

import numpy as np

from channel.mobility import slack
from channel.notices import counted, notice
from channel.vectors import places_of

from ..scenarios.setup import Setup


def mention_stretched_links(setup: Setup, states: list[int]) -> None:
    """Without ``mobile``, ``reach`` only decides the links at the start, which is easy to miss."""
    scenario = setup.scenario
    if scenario.reach is None or scenario.mobile or not setup.space.moving:
        return
    topology = setup.topology
    points = places_of(states, topology)
    differences = points[topology.ends[:, 0]] - points[topology.ends[:, 1]]
    lengths = np.hypot(differences[:, 0], differences[:, 1])
    stretched = int((lengths > float(scenario.reach) + slack(points)).sum())
    if stretched:
        source, target = topology.link_names()[int(lengths.argmax())]
        notice(
            f"{counted(stretched, 'link')} ended longer than the reach of {float(scenario.reach):g}"
            f" ({source}–{target}: {lengths.max():.4g}), and still carried messages; with "
            "mobile=True (--mobile), a link is present only within reach"
        )
