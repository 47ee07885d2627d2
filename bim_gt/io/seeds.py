"""Files that list labels: seeds, and those to include, exclude or aim at."""

import json
from typing import Any

from ..common.dialect import warn
from ..common.errors import InputError
from ..common.notes import Note
from ..network.network import Network, labels_of
from ..tables.cells.table import Table
from ..tables.labels.labels import Label
from ..tables.labels.lists import Cells, Finder, from_grid, from_lines, from_table
from .content import Content, read_content
from .formats import is_binary_table, read_cells
from .layout import Layout
from .lines import split_lines


def read_seeds(path: Any, network: Network, *, encoding: str | None = None) -> list[Label]:
    """The labels in a file: one a line, one row, a table's column, or a plan as CSV or JSON.

    >>> import io
    >>> read_seeds(io.StringIO("seed,cost\\n2,75\\n0,50"), Network.from_edges([(0, 1), (1, 2)]))
    [2, 0]
    """
    labels = labels_of(network)
    notes: list[Note] = []
    nodes = labels.nodes(read_names(path, network, encoding), "the list", notes)
    for note in notes:
        warn(note)
    return labels.of(nodes)


def read_names(
    path: Any, network: Network, encoding: str | None, outsiders: bool = False
) -> list[Label]:
    """The labels; but a name in another letter case, or an outsider if allowed, as it is typed."""
    find, names = Finder(labels_of(network)), []
    for place, cell in _cells(read_content(path, Layout(encoding)), find):
        if not (find.knows(cell) or outsiders):
            raise InputError(f"{place}: {find.labels.unknown(cell)}")
        names.append(cell if (node := find(cell)) is None else find.labels[node])
    return names


def _cells(content: Content, find: Finder) -> Cells:
    if not is_binary_table(content):
        if (listed := _from_json(content, content.utf8)) is not None:
            return listed
        lines, comment = split_lines(content, content.utf8)
        rows = zip(lines.numbers, lines.text.to_pylist(), comment, strict=True)
        whole = [
            (f"{content.origin}, line {number}", text.strip())
            for number, text, remark in rows
            if not remark or find(text.strip()) is not None  # a label may begin with #
        ]
        if (listed := from_lines(whole, find)) is not None:
            return listed
    cells = read_cells(content, "seeds")
    return from_table(cells) if isinstance(cells, Table) else from_grid(cells, find)


def _from_json(content: Content, data: bytes) -> Cells | None:
    if not data.lstrip().startswith((b"{", b"[")):
        return None
    try:
        found = json.loads(data)
    except (ValueError, RecursionError):
        return None
    seeds = found.get("seeds", found.get("blocked")) if isinstance(found, dict) else found
    if not isinstance(seeds, list):
        raise content.error("this JSON has no list of seeds")
    return [(f"{content.origin}, seed {i + 1}", seed) for i, seed in enumerate(seeds)]
