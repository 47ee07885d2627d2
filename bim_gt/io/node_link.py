"""Reading node-link JSON, as NetworkX, D3, Cytoscape, vis.js and graphology write it."""

import json
from typing import Any

from ..common.notes import Note
from ..tables.cells.table import Draft, Table
from . import json_rows
from .content import Content
from .records import Record, Records

_ENDS = (("source", "target"), ("from", "to"))


def recognises(content: Content) -> bool:
    """Return whether the text looks like JSON."""
    return json_rows.recognises(content)


def read(content: Content) -> Draft | Table:
    """Read node-link JSON as a draft, or a plain list of objects as a table."""
    top = json_rows.parse(content)
    with content.parsing("node-link JSON file"):
        graph = _unwrapped(top)
        if isinstance(graph, dict) and {"links", "edges"} & set(graph):
            return _draft(content, graph, _is_cytoscape(graph.get("nodes")))
        if (isinstance(graph, list) or "nodes" not in graph) and (
            table := json_rows.as_table(content, top)
        ):
            return table
        raise content.error(
            'this JSON is not node-link: it needs "nodes", and "links" or "edges" with a source '
            "and a target, as networkx.node_link_data writes; or a list of objects, as rows"
        )


def _unwrapped(top: Any) -> Any:
    """Return the object that has the nodes and edges, from within any wrapper.

    Cytoscape may put nodes and edges in one list, which is split here.
    """
    for wrapper in ("graph", "elements"):
        inner = top.get(wrapper) if isinstance(top, dict) else None
        top = top | inner if isinstance(inner, dict) and "nodes" in inner else top
    elements: Any = top.get("elements") if isinstance(top, dict) else top
    if not _is_cytoscape(elements) or not any("source" in item["data"] for item in elements):
        return top
    return {
        kind: [{"data": item["data"]} for item in elements if ("source" in item["data"]) == is_edge]
        for kind, is_edge in (("nodes", False), ("edges", True))
    }


def _is_cytoscape(items: Any) -> bool:
    """Return whether every item has its values under "data", as Cytoscape writes them."""
    return isinstance(items, list) and all(
        isinstance(item, dict) and isinstance(item.get("data"), dict) for item in items
    )


def _draft(content: Content, top: dict[str, Any], by_name: bool) -> Draft:
    """Make a draft from the object that has the nodes and edges.

    With `by_name`, labels come from the nodes' names, because Cytoscape's ids are internal to it.
    """
    listed = top.get("nodes", [])
    if isinstance(listed, dict):
        listed = [{"id": key, **values} for key, values in listed.items()]
    nodes = [_record(node if isinstance(node, dict) else {"id": node}) for node in listed]
    links = [_record(link) for link in top.get("links") or top.get("edges") or []]
    ids, ends = _ids_and_ends(content, nodes, links)
    nodes = nodes or [{} for _ in ids]

    kind = top.get("options", {}).get("type")
    directed = top.get("directed", kind != "undirected" if kind else None)
    records = Records(content, "item")
    for position, (name, record) in enumerate(zip(ids, nodes, strict=True), 1):
        records.add_node(position, name, record)
    for position, ((source, target), link) in enumerate(zip(ends, links, strict=True), 1):
        one_way = link.pop("undirected", "false") != "true" and directed is not False
        records.add_edge(position, source, target, one_way, link)
    return records.draft(("name",) if by_name else ())


def _ids_and_ends(
    content: Content, nodes: list[dict[str, Any]], links: list[dict[str, Any]]
) -> tuple[list[str], list[list[Any]]]:
    """Take each node's id and each link's two ends out of their records, and return them."""
    key = next(
        (k for k in ("id", "key", "name", "label") if nodes and all(k in n for n in nodes)), None
    )
    ids = [node.pop(key) if key else str(position) for position, node in enumerate(nodes)]
    names = next((pair for pair in _ENDS if links and pair[0] in links[0]), _ENDS[0])
    ends = [[link.pop(name, None) for name in names] for link in links]
    mentioned = dict.fromkeys(end for pair in ends for end in pair if end is not None)
    if not nodes:
        ids = list(mentioned)
    elif not set(mentioned) <= set(ids) and set(mentioned) <= set(map(str, range(len(ids)))):
        # D3's links give positions in the list of nodes.
        ends = [[end and ids[int(end)] for end in pair] for pair in ends]
        content.notes.append(
            Note(
                "links-by-position",
                f"{content.origin}: links were read as positions in the list of nodes.",
            )
        )
    elif len(set(ids)) < len(ids) and key in ("name", "label"):
        raise content.error("two nodes have the same name, and no id tells them apart")
    return ids, ends


def _record(item: dict[str, Any]) -> Record:
    """Return an item's values as text, including those nested under "data" and the like."""
    for inner in ("data", "attributes", "metadata"):
        item = item[inner] | item if isinstance(item.get(inner), dict) else item
    for end in _ENDS[0]:  # D3 puts whole nodes there once it has run
        if isinstance(item.get(end), dict):
            item = item | {end: item[end].get("id", item[end].get("index"))}
    return {
        name: value if isinstance(value, str) else json.dumps(value)
        for name, value in item.items()
        if value is not None and not isinstance(value, dict)
    }
