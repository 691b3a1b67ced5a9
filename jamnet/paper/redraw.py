"""Redraws the paper's numerical example, and adds an experiment on α."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import attrs
import numpy as np
from matplotlib.axes import Axes

from channel.errors import InputError

from ..engines.monitor import Monitor
from ..engines.running import execute
from ..figures import plane, states, timeline
from ..figures.files import Drawing, check_format, figure_files
from ..files.keeping import write_files
from ..files.storage import reporting
from ..files.writing import csv_line
from ..results.result import Result
from ..scenarios.scenario import Scenario
from ..scenarios.setup import prepare
from .alpha import Trial, against_alpha, experiment

CAVEAT = (
    "The paper gives no seed, so its graph, starting values and jamming cannot be recovered. "
    "These figures come from a run like it, and match the paper's in kind, not line by line."
)
_CAPTIONS = """\
figure1     The states without jamming.
figure2     The states under pwm jamming.
figure3     That jamming on six links. The run was continued to 3 s for this and the next two.
figure4     Each link's fitted (tau_d, tau_f), and the curve alpha = 1.
table1.csv  The duty cycles of those six links.
alpha       Not in the paper: T* under the worst-case jammer and under the attack that a short
            search finds, beside Lemma 1's bound; and worst-case's longest blackout, beside Phi.
            The budget is eta = 2, kappa = 0.02, tau_f = 0.003125, and tau_d sets alpha.
            alpha.csv has the numbers.
"""
ALPHAS = ("0.2", "0.4", "0.6", "0.8", "0.9", "1", "1.1")
_HORIZON = 3  # seconds, over which duty cycles spread as in the paper's table


def example(seed: int) -> tuple[Result, Result]:
    """The paper's network without jamming, and with it for ``_HORIZON`` seconds."""
    setup = prepare(Scenario(seed=seed))
    end = setup.topology.scale.ticks(_HORIZON)
    jammed = execute(attrs.evolve(setup, earliest=end, until=end), "trio", Monitor())
    clear = execute(prepare(Scenario(seed=seed, jammer="none")), "trio", Monitor())
    if "interrupted" in (jammed.stop, clear.stop):
        raise KeyboardInterrupt
    return clear, jammed


def some_links(result: Result) -> list[int]:
    """The six links that Figure 3 and Table I show."""
    return [int(i) for i in np.linspace(0, len(result.links) - 1, 6)]


def drawings(clear: Result, jammed: Result, trials: Sequence[Trial]) -> dict[str, Drawing]:
    def until_settled(result: Result, ax: Axes) -> None:
        states(result, ax).set_xlim(0, 1.3 * (result.t_star or result.t_end))

    shown = [(jammed.links[i].source, jammed.links[i].target) for i in some_links(jammed)]
    return {
        "figure1": partial(states, clear),
        "figure2": partial(until_settled, jammed),
        "figure3": partial(timeline, jammed, links=shown, attempts=False),
        "figure4": partial(plane, jammed),
        "alpha": partial(against_alpha, trials),
    }


def redraw(folder: Path, seed: int, form: str, overwrite: bool) -> list[Path]:
    """Make the runs and write all files. Even with ``overwrite``, no file of the user's is lost."""
    check_format(form)
    with reporting(folder):
        folder.mkdir(parents=True, exist_ok=True)
        patterns = f"figure[1-4].{form}", f"alpha.{form}", "table1.csv", "alpha.csv", "README.txt"
        there = [path for pattern in patterns for path in folder.glob(pattern)]
    if there and not overwrite:
        raise InputError(f"{there[0]} is there already; choose a new folder, or add --overwrite")
    (clear, jammed), trials = example(seed), experiment(seed, ALPHAS)
    links = [jammed.links[i] for i in some_links(jammed)]
    duties = [(link.source, link.target, round(100 * link.duty, 2)) for link in links]
    texts = {
        "table1.csv": "".join(map(csv_line, [("source", "target", "duty_percent"), *duties])),
        "alpha.csv": "".join(map(csv_line, [Trial._fields, *trials])),
        "README.txt": f"{CAVEAT}\n\nSeed {seed}.\n\n{_CAPTIONS}",
    }
    files = figure_files(drawings(clear, jammed, trials), form)
    files |= {name: text.encode() for name, text in texts.items()}
    return write_files(folder, files, "paper")
