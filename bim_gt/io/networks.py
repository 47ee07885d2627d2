"""Reading a network from a file of any supported format, or from a frame."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import pyarrow as pa

from ..common.dialect import option
from ..common.errors import InputError, quoted
from ..common.notes import Note, warning
from ..common.options import options_of, takes
from ..network import convert, frames
from ..network.maps import read_maps
from ..network.network import Network, network_of
from ..network.options import Options
from ..network.prices import assemble_with_prices
from ..network.revise import revise
from ..network.snapshot import FORMAT, Snapshot
from ..tables.cells.table import Draft, Table
from ..tables.evidence.hints import Hints
from ..tables.roles.nodes import node_table
from ..tables.shapes.drafts import to_draft
from . import gt_file, workbook
from .content import Content, read_content
from .formats import read_cells, read_edges
from .layout import Layout
from .node_sheets import NodeSheets
from .pieces import read_in_pieces

READING_OPTIONS = options_of(Options, Hints, Layout)
read_keywords = takes(READING_OPTIONS.values())


@dataclass(frozen=True)
class NetworkReader:
    """Reads networks with the keywords of `read_network`, grouped by the stage that uses them."""

    layout: Layout
    hints: Hints
    options: Options

    @classmethod
    def of(cls, keywords: Any) -> Self:
        """Check the keywords, and sort them into their groups."""
        given = dict(keywords)
        layout = Layout(**{f.name: given.pop(f.name) for f in fields(Layout) if f.name in given})
        first_line = given.pop("first_line", None)
        shape = given.pop("shape", None)
        options = Options(**given)
        return cls(layout, Hints(options.columns, first_line, shape), options)

    def draft(self, content: Content) -> Draft:
        """Read a file's content as a draft."""
        found = read_edges(content)
        return found if isinstance(found, Draft) else to_draft(found, self.hints, content.notes)

    def large_draft(self, path: Any) -> Draft | None:
        """Read a large edge list in pieces. Return None if the file must be read whole."""
        notes: list[Note] = []
        grid = read_in_pieces(path, self.layout, self.hints, notes)
        return to_draft(grid, self.hints, notes) if grid else None

    def node_table(self, nodes: Any, notes: list[Note]) -> Table | None:
        """Read the `nodes` argument: None, labels, a frame or a file."""
        if nodes is None:
            return None
        if frames.is_frame(nodes) or isinstance(nodes, list | tuple | range):
            return convert.node_table(nodes)
        layout = replace(self.layout, sheet=self.layout.nodes_sheet)
        content = replace(read_content(nodes, layout), notes=notes)
        return node_table(read_cells(content, "nodes"), self.hints.columns, notes)

    def finish(self, draft: Draft, nodes: Any) -> Network:
        """Build the network from a draft and the user's `nodes` argument."""
        pa.default_memory_pool().release_unused()
        table = self.node_table(nodes, draft.notes)
        return network_of(self._recorded(assemble_with_prices(draft, table, self.options)))

    def _recorded(self, snapshot: Snapshot) -> Snapshot:
        """Return the snapshot with a record of the keywords that shaped its cells."""
        hints = self.hints
        return snapshot.read_with(
            **vars(self.layout), first_line=hints.first_line, shape=hints.shape
        )

    def whole_workbook(self, content: Content) -> Network:
        """Read a workbook's edges, together with its sheets of nodes if it has any.

        A sheet of nodes that cannot be used is skipped with a warning, unless the user named it or
        one of its columns, or it has the people's costs: a plan without those would be wrong.
        """
        book = workbook.Workbook(content)
        notes = content.notes
        edge_sheet = book.choose("edges", self.layout.sheet)
        draft = to_draft(book.read("edges", edge_sheet), self.hints, notes)
        sheets = NodeSheets(book, edge_sheet, draft.edges, self.options)

        def with_sheets(names: list[str]) -> Network:
            tables = [node_table(book.read("nodes", n), self.hints.columns, notes) for n in names]
            last = tables.pop() if tables else None
            joined = replace(draft, nodes=[*draft.nodes, *map(sheets.keyed, names, tables)])
            people = {} if self.layout.nodes_sheet else sheets.of_people()
            skipped = [item for item in people.items() if item[0] not in names]
            snapshot = self._recorded(assemble_with_prices(joined, last, self.options, skipped))
            first = names[0] if names else "none"
            return network_of(snapshot.read_with(sheet=edge_sheet, nodes_sheet=first))

        if self.layout.nodes_sheet == "none":
            return with_sheets([])
        usual = self.layout.nodes_sheet or sheets.usual()
        named = sheets.with_named_columns(usual)
        if named or self.layout.nodes_sheet or not usual:
            return with_sheets(list(dict.fromkeys(filter(None, [usual, *named]))))
        before = list(notes)
        try:
            return with_sheets([usual])
        except InputError as error:
            if sheets.is_price_list(usual):
                raise
            text = (
                f"sheet {quoted(usual)} seems to describe the people, but was not used: "
                f"{error}. {option('nodes_sheet', 'none')} passes it over."
            )
            notes[:] = [*before, warning("sheet-unused", text)]
        return with_sheets([])


@read_keywords
def read_network(path: Any, nodes: Any = None, **keywords: Any) -> Network:
    r"""Read a network from an edge table or a graph file, and perhaps a node table.

    The format, encoding, delimiter and roles of the columns are detected from the content. Every
    guess is listed in the network's ``notes``, and the keywords settle what a file leaves in
    doubt. For a network that `Network.save` wrote, a keyword replaces the saved values.

    Parameters
    ----------
    path : str, path-like, file or frame
        The edges: a path, ``"-"`` for standard input, an open file, or a frame. A file may be
        delimited text, Excel, Parquet, JSON, GraphML, GEXF, GML, Pajek, Matrix Market, SIF or
        graph-tool's ``.gt``, and may be compressed.
    nodes : str, path-like, file, frame or list, optional
        A table with a row of attributes for each node, or a list of labels.

    Returns
    -------
    Network
        The network that was read.

    Raises
    ------
    InputError
        If a file cannot be read, has an invalid value, or could be read in several ways.

    Examples
    --------
    >>> import io
    >>> import bim_gt as bim
    >>> bim.read_network(io.StringIO("From;To;Probability\nann;bob;0,5\nbob;cy;10%"))
    <Network: 3 nodes, 2 arcs>
    """
    network = _read(path, nodes, NetworkReader.of(keywords))
    pa.default_memory_pool().release_unused()  # the tables are freed once `_read` has returned
    return network


def _read(path: Any, nodes: Any, reader: NetworkReader) -> Network:
    """Read a network from a frame, from a large edge list in pieces, or from a whole file."""
    if frames.is_frame(path):
        return reader.finish(convert.edges_draft(path, reader.hints), nodes)
    if draft := reader.large_draft(path):
        return reader.finish(draft, nodes)
    return network_in(read_content(path, reader.layout), nodes, reader)


def network_in(content: Content, nodes: Any, reader: NetworkReader) -> Network:
    """Build the network that a file's content holds."""
    if nodes is None and workbook.recognises(content):
        return reader.whole_workbook(content)
    if not gt_file.recognises(content) or b"bim_gt_format" not in content.data:
        return reader.finish(reader.draft(content), nodes)
    return _saved_network(content, nodes, reader)


def _saved_network(content: Content, nodes: Any, reader: NetworkReader) -> Network:
    """Open a file that `Network.save` wrote, rebuilding it only if the keywords change it."""
    graph = gt_file.load(content)
    if (version := graph.gp.bim_gt_format if "bim_gt_format" in graph.gp else FORMAT) != FORMAT:
        raise content.error(
            f"saved in format {version!r}, and this release reads up to {FORMAT}; upgrade bim_gt"
        )
    try:
        saved = read_maps(graph)
    except InputError as error:
        raise content.error(str(error)) from None
    if nodes is None and reader.options.is_default:
        return Network(graph)
    notes: list[Note] = []
    table = reader.node_table(nodes, notes)
    return network_of(revise(graph, saved, content.origin, table, reader.options, notes))
