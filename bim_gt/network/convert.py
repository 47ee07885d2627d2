"""Converting lists, arrays, frames and other libraries' graphs to drafts, and back to NetworkX.

A graph's attributes become the columns of a draft, so they are parsed and checked as a file's are.
"""

from collections.abc import Iterable
from typing import Any

import graph_tool as gt
import numpy as np
import pyarrow as pa
import scipy.sparse

from ..common import limits, ragged
from ..common.errors import InputError, quoted
from ..common.notes import Note
from ..tables.cells.table import Column, Draft, Place, Table, as_array, to_cells
from ..tables.evidence.headers import GROUP_ROLE, IS_PLACE, NODE_ROLES, normalize_header
from ..tables.evidence.hints import Hints
from ..tables.shapes.records import table_of
from .frames import frame_draft, frame_table, is_frame
from .maps import edges_as_added, stored_pmfs, values_of
from .provenance import AS_LEARNED
from .snapshot import Snapshot


def edges_draft(edges: Any, hints: Hints) -> Draft:
    """Make a draft from a frame, an array, or pairs or triples.

    The third value of a triple is treated like the third column of a file without a header.
    """
    if is_frame(edges):
        return frame_draft(edges, hints)
    place = Place("the edge list")
    notes: list[Note] = []
    _refuse_lookalikes(edges)
    if hasattr(edges, "__array__") and np.ndim(array := as_array(edges)) == 2:
        parts = _columns_of(array, array is edges, notes)
    elif isinstance(edges, Iterable) and not isinstance(edges, str):
        rows = list(edges)
        widths = [len(e) if isinstance(e, tuple | list | np.ndarray) else 0 for e in rows]
        for i, width in enumerate(widths):
            if width not in (2, 3) or width != widths[0]:
                raise InputError(f"{place(i)}: {quoted(rows[i])} is not a (source, target) pair")
        parts = list(zip(*rows, strict=True)) or [(), ()]
    else:
        raise InputError(f"edges {quoted(edges)} must be a list of pairs; files go to read_network")
    parts[:2] = map(_label_cells, parts[:2])
    columns = [Column(str(i + 1), to_cells(part), place) for i, part in enumerate(parts)]
    return Draft(
        Table(columns, place, False),
        notes=notes,
        ends_first=True,
        way="from each pair's first to its second",
    )


def _refuse_lookalikes(edges: Any) -> None:
    """Raise an error for a graph, matrix or dict, which would be misread if iterated."""
    if hasattr(edges, "adjacency") or hasattr(edges, "get_edgelist") or hasattr(edges, "tocoo"):
        raise InputError(
            f"{quoted(type(edges).__name__)} is no list of edges; use Network.from_networkx, "
            "from_igraph or from_scipy"
        )
    if isinstance(edges, dict):
        raise InputError(
            "the values of a mapping of edges would be lost; pass list(edges), and the mapping "
            "itself as probability or delay"
        )


def _columns_of(array: np.ndarray, is_numpy: bool, notes: list[Note]) -> list[Any]:
    """Split an array into sources, targets and perhaps third values.

    An edge is a row, or a column as in PyTorch Geometric's `edge_index`. An array of 2 by 2 or 2 by
    3 could be either: NumPy's is read by row, and a tensor by column.
    """
    rows, columns = array.shape
    if rows == 2 and (columns not in (2, 3) or not is_numpy):
        return list(array)
    if columns not in (2, 3):
        raise InputError(
            f"an array of shape {array.shape} is neither m by 2, m by 3 nor 2 by m; for an "
            "adjacency matrix, use Network.from_scipy"
        )
    if rows == 2 and array.dtype.kind in "iu":
        notes.append(
            Note(
                "array-orientation",
                "Each of the array's two rows was read as an edge; transpose an edge_index so "
                "small.",
            )
        )
    return list(array.T)


def node_table(nodes: Any) -> Table:
    """Make a node table from a frame or a list of labels."""
    if is_frame(nodes):
        return frame_table(nodes, "nodes")
    if isinstance(nodes, str | dict) or not isinstance(nodes, Iterable):
        raise InputError(f"nodes {quoted(nodes)} must be a list of labels or a frame")
    return Table.of({"node": _label_cells(nodes)}, Place("the node list"))


def _label_cells(labels: Any) -> pa.Array:
    """Convert labels to cells. Those that are not numbers or text, such as tuples, use `str`."""
    labels = as_array(labels) if hasattr(labels, "detach") else labels
    if isinstance(labels, np.ndarray) and labels.dtype != object:
        return to_cells(labels)
    labels = list(labels)
    if all(issubclass(k, str | int | float | np.number | None) for k in set(map(type, labels))):
        return to_cells(labels)
    return to_cells([str(label) for label in labels])


def networkx_draft(graph: Any) -> Draft:
    """Make a draft from a NetworkX graph, whose own node objects remain usable as labels."""
    if not hasattr(graph, "adjacency"):
        raise InputError(f"{quoted(type(graph).__name__)} is not a NetworkX graph")
    labels = _label_cells(graph.nodes)
    own = {}
    if not (pa.types.is_integer(labels.type) or pa.types.is_decimal(labels.type)):
        own = {str(node): node for node in graph.nodes if not isinstance(node, str)}
        labels = to_cells(list(map(str, graph.nodes)))
    if len(labels.unique()) < len(labels):
        raise InputError(
            "two nodes of the NetworkX graph print alike, as 1 and '1' do; relabel them"
        )
    position = {node: i for i, node in enumerate(graph.nodes)}
    edges = list(graph.edges(data=True))
    ends = {
        role: labels.take(np.array([position[edge[side]] for edge in edges], int))
        for side, role in enumerate(("source", "target"))
    }
    origin = "the NetworkX graph"
    edge_place = Place(origin, "edge", np.fromiter((e[:2] for e in edges), object, len(edges)))
    node_place = Place(origin, "node", np.fromiter(graph.nodes, object, len(labels)))
    records = [data for _, data in graph.nodes(data=True)]
    notes: list[Note] = []
    return Draft(
        table_of(ends, [edge[2] for edge in edges], edge_place, notes),
        [table_of({"node": labels}, records, node_place, notes)],
        graph.is_directed(),
        notes,
        ends_first=True,
        own_labels=own,
    )


def igraph_draft(graph: Any) -> Draft:
    """Make a draft from an igraph graph. A node's label is its `name`, or else its index."""
    if not hasattr(graph, "get_edgelist"):
        raise InputError(f"{quoted(type(graph).__name__)} is not an igraph graph")
    origin = "the igraph graph"
    ends = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    of_nodes = {name: graph.vs[name] for name in graph.vs.attributes()}
    of_edges = {name: graph.es[name] for name in graph.es.attributes()}
    labels = _label_cells(of_nodes.pop("name", None) or np.arange(graph.vcount()))
    if len(labels.unique()) < len(labels):
        raise InputError(
            f"two vertices of {origin} have one name; rename them, or delete the names"
        )
    pairs = {"source": labels.take(ends[:, 0]), "target": labels.take(ends[:, 1])}
    # The ends are repeated so that they come first, and also override attributes of their names.
    edges = Table.of({**pairs, **of_edges, **pairs}, Place(origin, "edge"))
    nodes = Table.of({"node": labels, **of_nodes} | {"node": labels}, Place(origin, "vertex"))
    return Draft(edges, [nodes], graph.is_directed(), ends_first=True)


def to_networkx(snapshot: Snapshot) -> Any:
    """Return a NetworkX DiGraph with every attribute, or a MultiDiGraph if arcs repeat."""
    import networkx

    keys = snapshot.tails.astype(np.int64) * snapshot.size + snapshot.heads
    graph = (
        networkx.DiGraph() if len(ragged.distinct(keys)) == len(keys) else networkx.MultiDiGraph()
    )
    columns = snapshot.groups.columns if snapshot.groups else {}
    groups = {name.removeprefix(GROUP_ROLE): grouping.texts for name, grouping in columns.items()}
    for node, label in enumerate(snapshot.labels.stored.tolist()):
        values = {n: float(getattr(snapshot, n)[node]) for n in ("cost", "threshold", "payoff")}
        graph.add_node(label, **{name: v for name, v in values.items() if not np.isnan(v)})
        graph.nodes[label].update({name: of[node] for name, of in groups.items() if of[node]})
        for name in ("efficacy", "accept", "need"):
            if (by_node := getattr(snapshot, name)) is not None:
                graph.nodes[label][name] = float(by_node[node])
        if snapshot.places is not None:
            graph.nodes[label][IS_PLACE] = bool(snapshot.places[node])
        if snapshot.recovery is not None and (code := int(snapshot.recovery[node])):
            graph.nodes[label]["recovery"] = snapshot.pmfs.of(code)
    ends = [snapshot.labels.stored[end].tolist() for end in (snapshot.tails, snapshot.heads)]
    for u, v, p, code in zip(*ends, snapshot.probability, snapshot.delay.tolist(), strict=True):
        graph.add_edge(u, v, probability=float(p), delay=snapshot.pmfs.of(code))
    return graph


def scipy_draft(matrix: Any, nodes: Any) -> Draft:
    """Make a draft from an adjacency matrix, whose nonzero entries become a column `weight`."""
    try:
        entries = scipy.sparse.coo_matrix(matrix, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"not a matrix of numbers: {error}") from None
    size = entries.shape[0]
    if entries.shape[1] != size:
        raise InputError(f"an adjacency matrix must be square, not of shape {entries.shape}")
    limits.check_size("the matrix", size)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    if (blank := np.isnan(entries.data)).any():
        at = int(entries.row[blank][0]), int(entries.col[blank][0])
        raise InputError(f"the matrix, entry {at}: NaN is no weight; write 0 where there is no arc")
    table = node_table(np.arange(size) if nodes is None else nodes)
    labels = table.columns[0].cells
    if not len(labels) == len(labels.unique()) == size:
        raise InputError(f"nodes must hold {size:,} different labels, one for each row")
    ends = {"source": labels.take(entries.row), "target": labels.take(entries.col)}
    place = Place("the matrix", "entry", np.column_stack([entries.row, entries.col]))
    return Draft(
        Table.of({**ends, "weight": entries.data}, place),
        [table],
        ends_first=True,
        way="from row to column",
    )


def graph_tool_draft(graph: gt.Graph, origin: str, typed: bool = True) -> Draft:
    """Make a draft from the visible part of a graph, with its property maps as columns.

    `origin` names the graph in messages, and `typed` is passed on to the `Place` of its cells.
    """
    vertices, tails, heads, index = edges_as_added(graph)
    edge_maps = {name: values_of(values, index) for name, values in _usable(graph.ep)}
    edge_maps.pop(AS_LEARNED, None)
    node_maps = {name: values_of(values, vertices) for name, values in _usable(graph.vp)}
    if "bim_gt_format" in graph.gp:
        _decode(graph, edge_maps, node_maps)

    labels = to_cells(vertices)
    notes: list[Note] = []
    if name := next((n for n in ("label", "name", "id") if n in node_maps), None):
        cells = to_cells(node_maps.pop(name))
        if not hasattr(cells.type, "value_type") and len(cells.unique()) == len(cells):
            labels = cells
        else:
            notes.append(
                Note(
                    "labels-not-unique",
                    f"vp.{name} of {origin} has repeats, so nodes go by their index.",
                )
            )
    ends = {"source": labels.take(tails), "target": labels.take(heads)}
    # The ends are repeated so that they come first, and also override maps of their names.
    edges = Table.of({**ends, **edge_maps, **ends}, Place(origin, "edge", index, typed))
    columns = {"node": labels, **node_maps} | {"node": labels}
    nodes = Table.of(columns, Place(origin, "vertex", vertices, typed))
    return Draft(edges, [nodes], graph.is_directed(), notes, ends_first=True)


def _decode(graph: gt.Graph, edge_maps: dict[str, Any], node_maps: dict[str, Any]) -> None:
    """Turn the maps that `Snapshot.to_graph` wrote into columns as a user would write them."""
    for maps, name in ((edge_maps, "delay"), (node_maps, "recovery")):
        if isinstance(maps.get(name), np.ndarray):
            maps[name] = _delay_cells(maps[name].astype(np.int64), graph)
    if isinstance(node_maps.get("cost"), np.ndarray):
        node_maps["cost"] = pa.array(node_maps["cost"], from_pandas=True)  # NaN is a blank
    for name in [name for name in node_maps if name.startswith(GROUP_ROLE)]:
        node_maps[name.removeprefix(GROUP_ROLE)] = node_maps.pop(name)


def _usable(maps: Any) -> list[tuple[str, Any]]:
    """Return the property maps to read, with their names.

    Maps of vectors or objects are slow to read, so they are skipped unless they could hold
    durations.
    """
    return [
        (name, values)
        for name, values in maps.items()
        if normalize_header(name) in (*NODE_ROLES["delay"], "recovery")
        or not values.value_type().startswith(("vector", "py"))
    ]


def _delay_cells(codes: np.ndarray, graph: gt.Graph) -> Any:
    """Turn the codes of delays into cells: numbers of steps, or spellings of PMFs."""
    pmfs = stored_pmfs(graph)
    if (codes > 0).all() or codes.min() < -len(pmfs):
        return codes
    distinct, index = np.unique(codes, return_inverse=True)
    delays = [pmfs.of(code) if code else "never" for code in distinct.tolist()]
    cells = [str(s) if not isinstance(s, list) else "pmf:" + "/".join(map(repr, s)) for s in delays]
    return pa.DictionaryArray.from_arrays(index, pa.array(cells, pa.large_string()))
