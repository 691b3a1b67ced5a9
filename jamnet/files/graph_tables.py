"""Reads a network from a table: gathers the readings that the flags allow, and takes the best."""

from channel.errors import InputError

from . import adjacency_lists, columns, link_lists, lookalikes, matrices
from .columns import Wanted
from .parsed_graph import ParsedGraph
from .readings import Grade, decide
from .tables import Table

TABLE_FORMATS = ("edges", "directed", "counted", "matrix", "adjacency")


def from_table(table: Table, wanted: Wanted | None, form: str | None) -> ParsedGraph:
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
        readings.append(as_links := link_lists.reading(table, directed=form == "directed"))
    if form in (None, "matrix"):
        readings += (as_matrices := matrices.readings(table, insist=form == "matrix"))
    if form is None and not any(line.attributes for line in table.lines[:100]):
        readings += adjacency_lists.readings(table)
        if not any(reading.grade >= Grade.USUAL for reading in as_matrices):
            readings += lookalikes.readings(table, as_links.grade)
    return decide(table, columns.without_titles(table)[0], readings)
