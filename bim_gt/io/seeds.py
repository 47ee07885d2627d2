"""Reading files that list labels, such as seeds, or the nodes to include, exclude or count."""

import json
from typing import Any

from ..common.dialect import warn
from ..common.errors import InputError
from ..common.notes import Note
from ..network.network import Network, labels_of
from ..tables.cells.table import Table
from ..tables.labels.labels import Label
from ..tables.labels.lists import Cells, LabelFinder, from_grid, from_lines, from_table
from .content import Content, read_content
from .formats import is_binary_table, read_cells
from .layout import Layout
from .lines import split_lines


def read_seeds(path: Any, network: Network, *, encoding: str | None = None) -> list[Label]:
    r"""Read a list of node labels from a file.

    Parameters
    ----------
    path : str, path-like or file
        A path, ``"-"`` for standard input, or an open file. It may hold one label a line, one
        row of labels, a table with a column of them, or a plan saved as CSV or JSON.
    network : Network
        The network whose nodes the file names.
    encoding : str, optional
        The file's text encoding. By default it is detected.

    Returns
    -------
    list
        The labels as the network has them, in the file's order.

    Raises
    ------
    InputError
        If the file cannot be read, or names a node that the network does not have.

    Examples
    --------
    >>> import io
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([(0, 1), (1, 2)])
    >>> bim.read_seeds(io.StringIO("seed,cost\n2,75\n0,50"), network)
    [2, 0]
    """
    labels = labels_of(network)
    notes: list[Note] = []
    nodes = labels.nodes(read_names(path, network, encoding), "the list", notes)
    for note in notes:
        warn(note)
    return labels.of(nodes)


def read_names(
    path: Any,
    network: Network,
    encoding: str | None,
    outsiders: bool = False,
    sheet: str | None = None,
) -> list[Label]:
    """Return the labels that a file lists, leaving those that match no node exactly as typed.

    Such a name must differ from a label only in letter case, unless `outsiders` allows any name.
    """
    find = LabelFinder(labels_of(network))
    names = []
    for place, cell in _cells(read_content(path, Layout(encoding, sheet=sheet)), find):
        if not (find.knows(cell) or outsiders):
            raise InputError(f"{place}: {find.labels.unknown(cell)}")
        names.append(cell if (node := find(cell)) is None else find.labels[node])
    return names


def _cells(content: Content, find: LabelFinder) -> Cells:
    """Return each name in the file, with its location for error messages."""
    if not is_binary_table(content):
        if (listed := _from_json(content, content.utf8)) is not None:
            return listed
        lines, comment = split_lines(content, content.utf8)
        rows = zip(lines.numbers, lines.text.to_pylist(), comment, strict=True)
        whole = [
            (f"{content.origin}, line {number}", text.strip())
            for number, text, is_comment in rows
            if not is_comment or find(text.strip()) is not None  # a label may begin with #
        ]
        if (listed := from_lines(whole, find)) is not None:
            return listed
    cells = read_cells(content, "seeds")
    return from_table(cells) if isinstance(cells, Table) else from_grid(cells, find)


def _from_json(content: Content, data: bytes) -> Cells | None:
    """Return the names in a JSON list, plan or blocking. Return None if the text is not JSON."""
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
