"""A network from a table: gathers every reading that the flags allow, and has one chosen."""

from channel.errors import InputError

from . import columns, edges, lookalikes, matrices, neighbours
from .columns import Wanted
from .parsed_graph import ParsedGraph
from .readings import Fit, decide
from .tables import Table

SHAPES = ("edges", "directed", "counted", "matrix", "adjacency")


def from_table(table: Table, wanted: Wanted | None, form: str | None) -> ParsedGraph:
    if not table.lines:
        raise InputError(f"{table.path} holds no links")
    if wanted is not None:
        return edges.requested(table, wanted, directed=form == "directed")
    if form == "adjacency":
        return neighbours.drawing(table, table.lines)
    if form == "counted":
        return lookalikes.counted(table)
    readings = []
    if form != "matrix":
        readings.append(as_links := edges.reading(table, directed=form == "directed"))
    if form in (None, "matrix"):
        readings += (as_matrices := matrices.readings(table, insist=form == "matrix"))
    if form is None and not any(line.attributes for line in table.lines[:100]):
        readings += neighbours.readings(table)
        if not any(reading.fit >= Fit.USUAL for reading in as_matrices):
            readings += lookalikes.readings(table, as_links.fit)
    return decide(table, columns.without_titles(table)[0], readings)
