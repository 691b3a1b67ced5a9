"""Figures as files, drawn without pyplot and so without a display."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine

from channel.errors import InputError, suggest

from ..results.result import Result, history_of
from . import disagreement, events, graph, paths, plane, rates, signal, states, style, timeline
from .relevance import alpha_applies, has_goal, inputs_are_free
from .transmissions import are_irregular

# Each format, with the metadata that leaves the date out: the same figure gives the same file.
FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}

_MOST_SIGNALS = 8  # in a report

Drawing = Callable[[Axes], object]  # draws one figure on the given axes


def check_format(form: str) -> None:
    if form not in FORMATS:
        raise InputError(f"unknown figure format {form!r}; {suggest(form, FORMATS)}")


def drawings(result: Result) -> dict[str, Drawing]:
    """The figures of a run's report, by name: all that it has data for and that apply to it."""
    history, alpha = history_of(result), alpha_applies(result)
    recorded = history.trajectory is not None
    scheduled = "schedule" in history.jammers  # as in the result of an attack
    has_rates = recorded and inputs_are_free(result) and not history.plant
    has_timeline = alpha or history.messages is not None or any(k.jams for k in result.links)
    figures: list[tuple[str, bool, Drawing]] = [
        ("paths", recorded and history.dims > 1, partial(paths, result)),
        ("states", recorded, partial(states, result, jamming=scheduled)),
        (
            "disagreement",
            recorded or has_goal(result),
            partial(disagreement, result, jamming=scheduled),
        ),
        ("rates", has_rates, partial(rates, result, jamming=scheduled)),
        *(
            (key, True, partial(signal, result, name, jamming=scheduled))
            for key, name in shown_signals(result).items()
        ),
        ("events", are_irregular(result), partial(events, result, jamming=scheduled)),
        ("timeline", has_timeline, partial(timeline, result)),
        ("plane", alpha, partial(plane, result)),
        ("graph", True, partial(graph, result)),
    ]
    return {name: draw for name, applies, draw in figures if applies}


def shown_signals(result: Result) -> dict[str, str]:
    """The signals that a report shows, "input" first, each keyed by a name that is safe for a file.

    Each key has a number, as names may differ only in case or in characters that are dropped.
    """
    names = sorted(history_of(result).signals, key=lambda name: (name != "input", name))
    return {
        "-".join(["signal", str(number), *re.findall("[A-Za-z0-9_]+", name[:40])]): name
        for number, name in enumerate(names[:_MOST_SIGNALS], 1)
    }


def render(draw: Drawing, form: str) -> bytes:
    """The figure as a file for print."""
    check_format(form)
    figure = Figure(style.SIZE, layout="constrained")
    draw(figure.add_subplot())
    return _saved(figure, form, 200)


def render_for_report(draw: Drawing, dpi: int) -> bytes:
    """One of a run's figures as a PNG. Every save waits for this, so it is laid out in one pass."""
    figure = Figure(style.SIZE, dpi, layout="none")  # type: ignore[arg-type]
    FigureCanvasAgg(figure)  # keeps the sizes of texts from the layout for the drawing
    draw(figure.add_subplot())
    with _ignoring_missing_glyphs():
        TightLayoutEngine(pad=0.5).execute(figure)
    return _saved(figure, "png", dpi)


def _saved(figure: Figure, form: str, dpi: int) -> bytes:
    file = io.BytesIO()
    with _ignoring_missing_glyphs(), rc_context({"svg.hashsalt": "jamnet"}):
        figure.savefig(file, format=form, dpi=dpi, metadata=FORMATS[form])
    return file.getvalue()


@contextmanager
def _ignoring_missing_glyphs() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def figure_files(figures: dict[str, Drawing], form: str) -> dict[str, bytes]:
    """The content of each figure's file, by the file's name."""
    return {f"{name}.{form}": render(draw, form) for name, draw in figures.items()}
