"""The network: a graph-tool graph whose property maps hold everything about a campaign's world."""

import bz2
import gzip
import io
import lzma
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, TypeVar, Unpack

import graph_tool as gt

from ..common.errors import InputError, counted, printable, quoted
from ..common.files import PathLike, replacing
from ..common.notes import Note
from ..tables.evidence.hints import Hints
from ..tables.labels.labels import Label, Labels
from . import convert, frames
from .assemble import assemble
from .maps import edges_as_added, read_labels, read_maps, record_if_learned, values_of
from .options import NetworkKeywords, Options, network_keywords
from .snapshot import Snapshot

_Kind = TypeVar("_Kind", bound="Network")
_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gt": bytes,
    ".gt.gz": gzip.compress,
    ".gt.bz2": bz2.compress,
    ".gt.xz": lzma.compress,
}


class Network:
    """Who can influence whom, how likely and how soon, and what each person costs.

    `graph` is a directed `graph_tool.Graph` with `ep.probability`, `ep.delay`, `vp.cost`,
    `vp.threshold`, `vp.payoff`, `vp.label`, and perhaps `vp.group`, `vp.accept` and `vp.recovery`.
    A change to a map, or a filter,
    shows in the next call. In `ep.delay`, d > 0 is d steps and -k is the k-th shared PMF.

    Every constructor takes `directed`, `reverse`, `probability`, `delay`, `step`, `cost`,
    `threshold`, `payoff`, `group`, `accept`, `recovery`,
    `repeated`, `ignore_case`, `placeholders`, `columns`,
    `decimal` and `rng`; docs/api.md describes them.

    >>> Network.from_edges([("a", "b"), ("b", "c")], probability=[0.5, 0.2], cost=[3, 1, 2])
    <Network: 3 nodes, 2 arcs>
    """

    _own_labels: Mapping[str, Any] | None = None  # Python objects, by the text that the graph holds
    _held: Snapshot | None = None  # the checked values, while nothing can have changed them

    def __init__(self, graph: gt.Graph):
        """Wrap a graph that already has a network's maps. For any other, see `from_graph_tool`."""
        if not isinstance(graph, gt.Graph):
            raise InputError(
                f"Network() wraps a graph-tool graph, not {quoted(type(graph).__name__)}; use "
                "Network.from_networkx, from_igraph, from_scipy, from_edges or read_network"
            )
        record_if_learned(graph)
        self.graph = graph

    @cached_property
    def graph(self) -> gt.Graph:
        """The graph and its maps. They are filled on first use, and from then on they rule."""
        return self._built_graph

    @cached_property
    def _built_graph(self) -> gt.Graph:
        """The graph that `graph` hands out. Building it here leaves the snapshot in use."""
        return self._snapshot().to_graph()

    def _unchanged(self) -> Snapshot | None:
        if "graph" in vars(self):
            self._held = None
        return self._held

    def _snapshot(self) -> Snapshot:
        return self._unchanged() or read_maps(self.graph, self._own_labels)

    def _labels(self) -> Labels:
        held = self._unchanged()
        return held.labels if held else read_labels(self.graph, self._own_labels)

    def _current_graph(self) -> gt.Graph:
        held = self._unchanged()
        return held.to_graph() if held else self.graph

    def freeze(self) -> "Network":
        """A copy that cannot change, and so is checked and compiled only once.

        It is safe to share between threads. Its `graph` has a network's own maps alone, and a
        change to that has no effect on it.
        """
        held = self._unchanged() or replace(self._snapshot(), vertices=None, edges=None)
        return _holding(_Frozen, held)

    @classmethod
    @network_keywords
    def from_edges(cls, edges: Any, nodes: Any = None, **options: Unpack[NetworkKeywords]) -> Self:
        """From pairs, an array, a 2 by m `edge_index` or a frame; `nodes` is labels or a frame."""
        checked = Options(**options)
        draft = convert.edges_draft(edges, Hints(checked.columns))
        if frames.is_frame(nodes):
            return _holding(cls, assemble(draft, convert.node_table(nodes), checked))
        draft.nodes.extend([] if nodes is None else [convert.node_table(nodes)])
        return _holding(cls, assemble(draft, None, checked))

    @classmethod
    @network_keywords
    def from_networkx(cls, graph: Any, **options: Unpack[NetworkKeywords]) -> Self:
        """From a NetworkX graph, whose attributes are read like a table's columns."""
        return _holding(cls, assemble(convert.networkx_draft(graph), None, Options(**options)))

    @classmethod
    @network_keywords
    def from_igraph(cls, graph: Any, **options: Unpack[NetworkKeywords]) -> Self:
        """From an igraph graph, whose attributes are read like a table's columns."""
        return _holding(cls, assemble(convert.igraph_draft(graph), None, Options(**options)))

    @classmethod
    @network_keywords
    def from_scipy(cls, matrix: Any, nodes: Any = None, **options: Unpack[NetworkKeywords]) -> Self:
        """From an adjacency matrix: entry (i, j) is the arc from i to j, and its `weight`."""
        return _holding(cls, assemble(convert.scipy_draft(matrix, nodes), None, Options(**options)))

    @classmethod
    @network_keywords
    def from_graph_tool(cls, graph: gt.Graph, **options: Unpack[NetworkKeywords]) -> Self:
        """From the visible part of a graph, which is left unchanged.

        Its property maps are read like a table's columns, and any attribute may be passed as a map.
        """
        if not isinstance(graph, gt.Graph):
            raise InputError(f"{quoted(type(graph).__name__)} is not a graph-tool graph")
        plain: dict[str, Any] = dict(options)
        for role, value in options.items():
            if isinstance(value, gt.PropertyMap):
                key, (vertices, _, _, edges) = value.key_type(), edges_as_added(graph)
                if key != ("e" if role in ("probability", "delay") else "v"):
                    raise InputError(f"{role} was given a property map of the wrong kind ({key})")
                plain[role] = values_of(
                    graph.own_property(value), edges if key == "e" else vertices
                )
        return _holding(
            cls, assemble(convert.graph_tool_draft(graph, "the graph"), None, Options(**plain))
        )

    def to_networkx(self) -> Any:
        """A directed NetworkX graph with all attributes; a delay is steps or a PMF as a list."""
        return convert.to_networkx(self._snapshot())

    def save(self, path: PathLike) -> None:
        """Write a `.gt` file, from which `read_network` gives back everything."""
        pack = packer_for(path)
        self._snapshot()  # so that nothing is saved which could not be read
        graph = self._current_graph()
        for (kind, key), values in graph.properties.items():
            if values.value_type() == "python::object":
                raise InputError(
                    f"cannot save {kind}p.{printable(key)}: it holds Python objects, which are "
                    "never read back; delete the map or give it a plain type"
                )
        content = io.BytesIO()
        gt.Graph(graph, prune=True).save(content, fmt="gt")
        with replacing(path) as file:
            file.write(pack(content.getvalue()))

    @property
    def labels(self) -> list[Label]:
        """The nodes' labels, in order."""
        return self._labels().tolist()

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was guessed, dropped or assumed in making the network."""
        return self._snapshot().notes

    def __repr__(self) -> str:
        nodes, arcs = size_of(self)
        return f"<Network: {counted(nodes, 'node')}, {counted(arcs, 'arc')}>"


class _Frozen(Network):
    def _unchanged(self) -> Snapshot | None:
        return self._held

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a frozen network cannot be changed")


def packer_for(path: PathLike) -> Callable[[bytes], bytes]:
    for suffix, pack in _PACKERS.items():
        if os.fspath(path).lower().endswith(suffix):
            return pack
    raise InputError(f"cannot save {printable(path)}: the name must end in {', '.join(_PACKERS)}")


def _holding(kind: type[_Kind], snapshot: Snapshot) -> _Kind:
    if kind.__init__ is not Network.__init__:  # a user's subclass expects to be given its graph
        network = kind(snapshot.to_graph())
    else:
        network = kind.__new__(kind)
    vars(network).update(_held=snapshot, _own_labels=snapshot.labels.own)
    return network


def network_of(snapshot: Snapshot) -> Network:
    return _holding(Network, snapshot)


def snapshot_of(network: Network) -> Snapshot:
    """The network's checked values at this moment."""
    return network._snapshot()


def graph_for_new_maps(network: Network) -> gt.Graph:
    """Return the graph that `network.graph` gives, but keep the network's cached snapshot.

    It is for making the property maps of a result. The caller must not change the graph.
    """
    return network.graph if "graph" in vars(network) else network._built_graph


def labels_of(network: Network) -> Labels:
    return network._labels()


def size_of(network: Network) -> tuple[int, int]:
    """Its nodes and arcs."""
    if held := network._unchanged():
        return held.size, len(held.heads)
    return network.graph.num_vertices(), network.graph.num_edges()
