"""Reads a network from a table: gathers the readings that the flags allow, and takes the best."""

from collections.abc import Iterable

from channel.errors import InputError

from . import adjacency_lists, columns, link_lists, lookalikes, matrices
from .columns import Wanted
from .parsed_graph import ParsedGraph
from .readings import Grade, decide
from .sheet_errors import NOT_CALCULATED, error_in, is_error
from .tables import Table

TABLE_FORMATS = ("edges", "directed", "counted", "matrix", "adjacency")


def from_table(table: Table, wanted: Wanted | None, form: str | None) -> ParsedGraph:
    try:
        parsed = _best_reading(table, wanted, form)
    except InputError:
        _refuse_errors(table, {NOT_CALCULATED}, "entry")  # with their values, it may be clear
        raise
    _refuse_errors(table, parsed.nodes, "node")
    return parsed


def _refuse_errors(table: Table, values: Iterable[object], what: str) -> None:
    """Raise if one of the values is a spreadsheet's error that stands in the table."""
    for error in (value for value in values if isinstance(value, str) and is_error(value)):
        for line in table.lines:
            if error in line.cells:
                raise error_in(table.where(line), what, error)


def _best_reading(table: Table, wanted: Wanted | None, form: str | None) -> ParsedGraph:
    if not table.lines:
        raise InputError(f"{table.path} holds no links")
    if wanted is not None:
        return link_lists.requested(table, wanted, directed=form == "directed")
    if form == "adjacency":
        return adjacency_lists.to_graph(table, table.lines)
    if form == "counted":
        return lookalikes.counted_links(table)
    readings = []
    if form != "matrix":
        as_links = link_lists.reading(table, directed=form == "directed")
        readings.append(as_links)
    if form in (None, "matrix"):
        as_matrices = matrices.readings(table, insist=form == "matrix")
        readings += as_matrices
    if form is None and not any(line.attributes for line in table.lines[:100]):
        readings += adjacency_lists.readings(table)
        if not any(reading.grade >= Grade.USUAL for reading in as_matrices):
            readings += lookalikes.readings(table, as_links.grade)
    return decide(table, columns.without_titles(table)[0], readings)
