"""Reading GEXF, Gephi's format (gexf.net). Edges are undirected unless the file says otherwise."""

from ..common.notes import Note
from ..tables.cells.table import Draft
from . import xml_tree
from .content import Content
from .records import Record, Records
from .xml_tree import Element


def recognises(content: Content) -> bool:
    """Return whether the file is XML with the root element `gexf`."""
    return xml_tree.root_tag(content) == "gexf"


def read(content: Content) -> Draft:
    """Read the file's one graph as a draft."""
    graphs = xml_tree.parse(content, "GEXF").children_named("graph")
    if len(graphs) != 1:
        raise content.error(f"the file holds {len(graphs)} networks, and must hold one")
    graph = graphs[0]
    records = Records(content)
    declared = {
        kind: {
            attribute.get("id"): attribute
            for block in graph.children_named("attributes")
            if block.get("class", "node") == kind
            for attribute in block.children_named("attribute")
        }
        for kind in ("node", "edge")
    }
    for node in graph.descendants_named("node"):
        record = _record(node, declared["node"], "label")
        records.add_node(node.line, node.attributes.get("id"), record)
    kinds: dict[str, None] = {}
    for edge in graph.descendants_named("edge"):
        directed = edge.get("type", graph.get("defaultedgetype")) == "directed"
        source, target = (edge.attributes.get(end) for end in ("source", "target"))
        records.add_edge(
            edge.line, source, target, directed, _record(edge, declared["edge"], "weight")
        )
        kinds[edge.get("kind")] = None
    records.note_relations(kinds)
    if any("weight" in record for *_, record in records.edges):
        for *_, record in records.edges:
            record.setdefault("weight", "1")  # the format's default
    if graph.get("mode") == "dynamic":
        content.notes.append(
            Note(
                "dynamic-graph",
                f"{content.origin} changes over time; every edge was taken as present.",
            )
        )
    return records.draft(("label",))


def _record(element: Element, declared: dict[str, Element], built_in: str) -> Record:
    """Return the attributes of a node or edge by title, with the declared defaults filled in.

    `built_in` names one more, such as "weight", that GEXF writes in the element's own tag.
    """
    values = {
        key: cell.text
        for key, found in declared.items()
        for cell in found.children_named("default")
    }
    for block in element.children_named("attvalues"):
        values |= {cell.get("for") or cell.get("id"): cell.get("value") for cell in block.children}
    record = {declared[k].get("title", k) if k in declared else k: v for k, v in values.items()}
    record[built_in] = element.get(built_in) or record.get(built_in, "")
    return {name: value.strip() for name, value in record.items() if value.strip()}
