"""Starting values and positions from a pandas table, whose index or one column names the nodes."""

from typing import Any

from channel.errors import InputError
from channel.notices import notice, some

from .axes import axes_among, check_units, is_height, mention_height, prefixed_axes
from .columns import NODES, RARER_NOUNS, ROW_NUMBERS, Wanted, plain, split_wanted
from .node_names import is_name_title, mention_summaries, node_column
from .tables import cell_text, is_fraction


def starting_values(frame: Any, wanted: Wanted | None, dims: int | None) -> dict[Any, Any]:
    """A row by node. The first of several ``wanted`` columns may be the node's."""
    for label in frame.columns[frame.columns.duplicated()]:
        raise InputError(f"x0 has two columns titled {label!r}")
    names, values = _name_labels(frame), _requested(frame, wanted) if wanted else []
    if values[1:]:
        like_names = values[0] in names or any(isinstance(c, str) for c in frame[values[0]])
        if (len(values) > dims) if dims else like_names:
            return _by_node(frame.set_index(values[0])[values[1:]], values[1:], "x0")
    if not values:
        values = _value_labels(frame)
        for label in (n for n in names if not frame[n].is_unique and plain(str(n)) not in NODES):
            notice(f"x0: the column {label!r} was left out; x0_columns chooses the values")
    return _by_node(_indexed_by_names(frame, values), values, "x0")


def positions(frame: Any) -> dict[Any, Any]:
    """A row by node: x and y if the titles tell which they are, or else all values."""
    values = _value_labels(frame)
    axes = axes_among(values, loosely=len(values) == 2)
    if not axes:
        axes = prefixed_axes(values)
        frame = _indexed_by_names(frame, values)
    if not axes:
        return _by_node(frame, values, "positions")
    check_units("positions", axes)
    for label in filter(is_height, values):
        mention_height("positions", label, frame[label].dropna())
    if unused := [repr(label) for label in values if label not in axes and not is_height(label)]:
        notice(f"positions are only {axes[0]!r} and {axes[1]!r}; {some(unused)} was not used")
    return _by_node(frame, axes, "positions")


def _indexed_by_names(frame: Any, values: list[Any]) -> Any:
    """If the index only numbers the rows, a column such as "robot_id" takes its place."""
    names = _name_labels(frame)
    only_numbered = frame.index.name is None and frame.index.dtype.kind == "i"
    if only_numbered and NODES.isdisjoint(plain(str(label)) for label in names):
        for label in names:
            if label not in values and not frame.duplicated(label).any():
                return frame.set_index(label)[values]
    return frame


def _name_labels(frame: Any) -> list[Any]:
    """The columns that could name the nodes, by their titles and their cells."""

    def holds_names(label: Any) -> bool:
        if len(frame.columns) < 2 or not is_name_title(str(label)):
            return False
        if plain(str(label)) in RARER_NOUNS and not frame[label].is_unique:  # a switch's state
            return False
        return not any(is_fraction(str(c)) for c in frame[label])

    return [label for label in frame if plain(str(label)) in NODES or holds_names(label)]


def _value_labels(frame: Any) -> list[Any]:
    labels = list(frame.columns.drop(_name_labels(frame)))
    return [label for label in labels if label not in ROW_NUMBERS] or labels


def _requested(frame: Any, wanted: Wanted) -> list[Any]:
    """The labels of the columns that were asked for, by title or by position from 1."""
    given = [name.casefold() for name in split_wanted(wanted)]
    known = {str(label).casefold(): label for label in frame}
    if all(name.isdecimal() and name != "0" for name in given):
        known = {str(at): label for at, label in enumerate(frame, 1)}
    if missing := [name for name in given if name not in known]:
        notice(f"x0 has no column {missing[0]!r}, so x0_columns is not used")
    return [] if missing else [known[name] for name in given]


def _by_node(frame: Any, values: list[Any], field: str) -> dict[Any, Any]:
    labels = list(frame)
    titles = [str(label) for label in (frame.index.name or "", *labels)]
    if any(plain(title) in NODES for title in titles[1:]):
        titles[0] = ""  # such a column comes before the index, whatever that is called
    cells = [list(map(cell_text, c)) for c in (frame.index, *(c for _, c in frame.items()))]
    places = [at for at, label in enumerate(labels, 1) if label in values]
    if node := node_column(field, titles, cells, places):
        frame = frame.set_index(labels[node - 1])
    if frame.index.has_duplicates:
        raise InputError(f"{field}: node {frame.index[frame.index.duplicated()][0]} has two rows")
    mention_summaries(field, frame.index)
    rows = frame[values].itertuples(index=False)
    return dict(zip(frame.index.tolist(), map(tuple, rows), strict=True))
