"""Reading GraphML.

graph-tool's own reader is not used, because it unpickles Python objects from the file, and gives
the cost 0 to a node that has none.
"""

from collections.abc import Iterator

from ..common.errors import quoted
from ..common.notes import Note
from ..network.provenance import AS_LEARNED
from ..tables.cells.table import Draft
from . import xml_tree
from .content import Content
from .records import Record, Records
from .xml_tree import Element

_TRUE = ("true", "1")


def recognises(content: Content) -> bool:
    """Return whether the file is XML with the root element `graphml`."""
    return xml_tree.root_tag(content) == "graphml"


def read(content: Content) -> Draft:
    """Read the file as a draft. Several graphs are merged if they have the same nodes."""
    root = xml_tree.parse(content, "GraphML")
    reader = _Reader(content, root)
    graphs = root.children_named("graph")
    for hyperedge in root.descendants_named("hyperedge"):
        raise content.error("hyperedges are not read; write each as plain edges", hyperedge.line)
    with content.parsing("GraphML file"):
        for graph in graphs:
            # SocNetV writes each relation as a graph of its own, over the same nodes.
            if _node_ids(graph) != _node_ids(graphs[0]):
                raise content.error(f"the file holds {len(graphs)} networks; keep one", graph.line)
            reader.add(graph, with_nodes=graph is graphs[0])
    reader.records.note_relations([graph.get("id") for graph in graphs])
    return reader.records.draft(("label", "name"))


def _node_ids(graph: Element) -> set[str]:
    """Return the ids of the nodes directly within a graph."""
    return {node.get("id") for node in graph.children_named("node")}


class _Reader:
    """A collector of the nodes and edges of a file's graphs, which knows the declared keys."""

    def __init__(self, content: Content, root: Element):
        self.records = Records(content)
        self.keys = {key.get("id"): key for key in root.children_named("key")}
        for key in self.keys.values():
            if "python" in key.get("attr.type"):
                content.notes.append(
                    Note(
                        "objects-skipped",
                        f"{content.origin}: property {quoted(key.get('attr.name'))} was skipped; "
                        "it holds Python objects, and loading those could run code.",
                    )
                )
        self.defaults = [
            (key, cell) for key in self.keys.values() for cell in key.children_named("default")
        ]

    def record(self, element: Element) -> Record:
        """Return the attributes of a graph, node or edge, with the defaults filled in."""
        record: Record = {}
        for key, cell in self.defaults:
            if key.get("for", "all") in (element.tag, "all"):
                record |= _value(key, cell)
        for cell in element.children_named("data"):
            if cell.children:  # yEd puts the label inside the node's drawing
                shown = next(
                    filter(None, (x.text.strip() for x in cell.descendants_named("NodeLabel"))), ""
                )
                record = {"label": shown} | record if shown else record
            else:
                record |= _value(self.keys.get(cell.get("key"), cell), cell)
        return record

    def add(self, graph: Element, with_nodes: bool) -> None:
        """Add a graph and those nested in it, with any reversal or filter saved by graph-tool."""
        own = self.record(graph)
        hidden = set()
        edges = list(_edges(graph, True))
        linked = {edge.get(end) for edge, _ in edges for end in ("source", "target")}
        for node in graph.descendants_named("node") if with_nodes else ():
            record = self.record(node)
            is_mere_group = node.children_named("graph") and node.get("id") not in linked
            if _is_hidden(record, own, "_Graph__save__vfilter") or is_mere_group:
                hidden.add(node.get("id"))
            else:
                self.records.add_node(node.line, node.attributes.get("id"), record)
        for edge, directed in edges:
            record = _decode_delay(self.record(edge), own)
            record.pop(AS_LEARNED, None)  # bookkeeping of `Network.graph`, not the user's data
            source, target = (edge.attributes.get(end) for end in ("source", "target"))
            if own.get("_Graph__reversed") in _TRUE:
                source, target = target, source
            is_filtered = _is_hidden(record, own, "_Graph__save__efilter")
            if not is_filtered and source not in hidden and target not in hidden:
                self.records.add_edge(edge.line, source, target, directed, record)


def _edges(graph: Element, directed: bool) -> Iterator[tuple[Element, bool]]:
    """Yield each edge of a graph and of those nested in it, and whether it is directed."""
    directed = graph.get("edgedefault", "directed" if directed else "undirected") != "undirected"
    for child in graph.children:
        if child.tag == "edge":
            yield child, child.get("directed", str(directed)).lower() in _TRUE
        for nested in child.children_named("graph"):
            yield from _edges(nested, directed)


def _is_hidden(record: Record, graph: Record, mask: str) -> bool:
    """Return whether the filter `mask` hides a node or edge, and remove it from the record.

    The graph's own value under the same name says whether the filter is inverted.
    """
    return mask in record and (record.pop(mask) in _TRUE) == (graph.get(mask) in _TRUE)


def _value(key: Element, cell: Element) -> Record:
    """Return one attribute as a record, which is empty for a blank or a pickled Python object."""
    kind = key.get("attr.type")
    text = cell.text.strip()
    if "python" in kind or not text:
        return {}
    if "0x" in text and ("float" in kind or "double" in kind):  # as graph-tool writes them
        text = ", ".join(repr(float.fromhex(part)) for part in text.split(","))
    name = key.get("attr.name") or key.get("id") or cell.get("key")
    return {name: f"[{text}]" if "vector" in kind else text}


def _decode_delay(record: Record, graph: Record) -> Record:
    """Replace a negative delay code with the PMF that it stands for.

    Such codes occur when `Network.graph` has been saved as GraphML.
    """
    if "pmf_start" not in graph or not record.get("delay", "").startswith("-"):
        return record
    start, values = (graph[name][1:-1].split(",") for name in ("pmf_start", "pmf_values"))
    row = -int(record["delay"])
    return record | {"delay": "pmf:" + "/".join(values[int(start[row - 1]) : int(start[row])])}
