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
from channel.messages import ONE_WAY

from ..results.result import Result, history_of
from . import sequence_diagram, style
from .budgets import plane
from .jamming import timeline
from .network import graph
from .outages import outages
from .over_time import disagreement, rates, signal, states
from .relevance import alpha_applies, has_goal, inputs_are_free, seeks_agreement, states_matter
from .space import paths
from .story import ENDINGS, story
from .transmissions import are_irregular, events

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
    history = history_of(result)
    alpha = alpha_applies(result)
    has_states = history.trajectory is not None and states_matter(result)
    scheduled = "schedule" in history.jammers  # as in the result of an attack
    has_rates = has_states and inputs_are_free(result) and not history.plant
    has_spread = has_states and seeks_agreement(result)
    links = range(len(result.links))
    has_timeline = alpha or bool(history.messages) or any(outages(result, k) for k in links)
    figures: list[tuple[str, bool, Drawing]] = [
        ("sequence", has_story(result), partial(_whole_sequence, result)),
        ("paths", has_states and history.dims > 1, partial(paths, result)),
        ("states", has_states, partial(states, result, jamming=scheduled)),
        (
            "disagreement",
            has_spread or has_goal(result),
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


def has_story(result: Result) -> bool:
    """True if a run's last messages tell something: it went wrong there, or they have payloads."""
    messages = history_of(result).messages
    if messages is None:
        return False
    return result.stop in ENDINGS or any(message.answers == ONE_WAY for message in messages)


def _whole_sequence(result: Result, ax: Axes) -> None:
    """The last messages, on a figure that is made high enough for them."""
    told = story(result)
    assert isinstance(ax.figure, Figure)
    ax.figure.set_size_inches(sequence_diagram.size_of(told))
    sequence_diagram.draw(result, told, ax)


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
