"""Finds the links in a pandas table's index, where ``set_index`` or ``from_dict`` leaves them."""

from collections.abc import Iterable
from typing import Any

from channel.notices import notice

from .columns import end_columns, plain


def with_links_as_columns(frame: Any, name: str) -> Any:
    """The table with columns for each link's source and target, if its index holds them."""
    if _has_ends(frame.columns) or not len(frame):
        return frame
    index = frame.index
    titles = [title for title in index.names if title is not None]
    if titles and _has_ends([*titles, *frame.columns]):
        return frame.reset_index(allow_duplicates=True)
    if index.dtype.kind in "iu":  # it only numbers the rows
        return frame
    labels = index.tolist()
    if not all(map(_is_link, labels)):
        return frame
    notice(f"{name}: its index was taken for the links; if it is not, use reset_index(drop=True)")
    sources, targets = zip(*labels, strict=True)
    frame = frame.reset_index(drop=True)
    frame.insert(0, "source", list(sources), allow_duplicates=True)
    frame.insert(1, "target", list(targets), allow_duplicates=True)
    return frame


def mention_unused_index(frame: Any, name: str) -> None:
    """Say so if the rows have labels, which may have been meant as links, and no ends."""
    has_labels = len(frame) and frame.index.dtype.kind not in "iu"
    if has_labels and frame.shape[1] < 4 and not _has_ends(frame.columns):
        notice(
            f"{name}: its index, such as {frame.index.tolist()[0]!r:.40}, was not used; links go "
            "in the columns source and target"
        )


def _has_ends(titles: Iterable[Any]) -> bool:
    """Whether two titles name a link's ends. Beside an index, "start" and "end" are times."""
    return bool(end_columns(title for title in titles if plain(str(title)) not in ("start", "end")))


def _is_link(label: Any) -> bool:
    """Whether a label is two nodes. ``concat`` and ``groupby`` also leave pairs, as ("a", 0)."""
    if not isinstance(label, tuple | frozenset) or len(label) != 2:
        return False
    source, target = label
    return bool(source != target and isinstance(source, str) == isinstance(target, str))
