"""Figures as files, drawn without pyplot and so without a display."""

import io
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from channel.errors import InputError, suggest

from ..files.storage import reporting
from ..results.result import Result, history_of
from ..scenarios.assignment import has_agents
from . import disagreement, graph, paths, plane, rates, states, style, sweep, timeline

FORMATS = ("png", "svg", "pdf")

ParsedGraph = Callable[[Axes], object]


def check_format(form: str) -> None:
    if form not in FORMATS:
        raise InputError(f"unknown figure format {form!r}; {suggest(form, FORMATS)}")


def drawings(result: Result) -> dict[str, ParsedGraph]:
    """Every figure that this run has the data for, and that says something of it."""
    history, agents = history_of(result), has_agents(result.scenario)
    recorded = history.trajectory is not None
    applies: dict[Callable[[Result, Axes], Axes], bool] = {
        paths: recorded and history.dims > 1,
        states: recorded,
        disagreement: recorded,
        rates: recorded and agents,
        timeline: not agents or history.messages is not None or any(k.jams for k in result.links),
        plane: not agents,
        graph: True,
    }
    return {figure.__name__: partial(figure, result) for figure in applies if applies[figure]}


def render(draw: ParsedGraph, form: str, dpi: int = 200) -> bytes:
    check_format(form)
    figure, file = Figure(style.SIZE, layout="constrained"), io.BytesIO()
    draw(figure.add_subplot())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(file, format=form, dpi=dpi)
    return file.getvalue()


def write(draw: ParsedGraph, stem: Path, form: str) -> Path:
    picture, path = render(draw, form), stem.with_suffix(f".{form}")
    with reporting(path):
        path.write_bytes(picture)
    return path


def save_run_figures(result: Result, folder: Path, form: str) -> list[Path]:
    return [write(draw, folder / name, form) for name, draw in drawings(result).items()]


def save_sweep_figure(folder: Path, form: str) -> Path:
    return write(partial(sweep, folder), folder / "sweep", form)
