"""The list of file formats. Each is a module with `recognises(content)` and `read(content)`."""

from typing import Any

from ..tables.cells.grid import Grid
from ..tables.cells.table import Draft, Table
from . import (
    delimited,
    foreign,
    gexf,
    gml,
    graphml,
    gt_file,
    json_rows,
    matrix_market,
    node_link,
    pajek,
    parquet,
    sif,
    workbook,
    xml_tree,
)
from .content import Content

# The first to recognise a file reads it. Those that test bytes precede those that decode text.
_FORMATS = (
    gt_file, parquet, workbook, graphml, gexf, xml_tree, foreign,
    matrix_market, gml, pajek, node_link, sif, delimited,
)  # fmt: skip


def read_edges(content: Content) -> Draft | Grid | Table:
    """Read a network's file: a draft for a graph format, or else cells yet to be interpreted."""
    return format_of(content).read(content)


def format_of(content: Content) -> Any:
    """Return the module of the first format that recognises a network's file."""
    return next(module for module in _FORMATS if module.recognises(content))


def is_binary_table(content: Content) -> bool:
    """Return whether the file is a Parquet table or an Excel workbook."""
    return parquet.recognises(content) or workbook.recognises(content)


def read_cells(content: Content, wanted: str) -> Grid | Table:
    """Read a table. `wanted` ("nodes", "seeds" or "log") picks the sheet of a workbook."""
    if workbook.recognises(content):
        return workbook.read(content, wanted)
    return table_format(content).read(content)


def table_format(content: Content) -> Any:
    """Return the module that reads a file which must hold a table, not a graph."""
    formats = workbook, parquet, foreign, json_rows, delimited
    return next(module for module in formats if module.recognises(content))
