"""The public `Network` class.

A network starts out holding a checked snapshot of arrays, and builds its graph-tool graph only when
asked. Once the user has the graph, its maps may change at any time, so the snapshot is dropped and
every call reads the maps anew.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, TypeVar

import graph_tool as gt

from ..common.errors import InputError, counted, quoted
from ..common.files import PathLike
from ..common.notes import Note
from ..tables.evidence.hints import Hints
from ..tables.labels.labels import Label, Labels
from . import convert, frames
from .assemble import assemble
from .maps import as_values, read_labels, read_maps, record_if_learned
from .options import Options, network_keywords
from .saving import save_graph
from .snapshot import Snapshot

_Kind = TypeVar("_Kind", bound="Network")


class Network:
    """A social network: who can influence whom, how likely and how soon, and at what cost.

    Make one with `read_network`, or with `from_edges`, `from_networkx`, `from_igraph`,
    `from_scipy` or `from_graph_tool`. Calling the class itself only wraps a graph that already
    has a network's property maps.

    Parameters
    ----------
    graph : graph_tool.Graph
        A graph with the maps described under `graph`. It is not copied.

    Attributes
    ----------
    graph : graph_tool.Graph
        The directed graph and its property maps, which may be changed.
    labels : list
        The nodes' labels, in order.
    notes : tuple of Note
        What was guessed, dropped or assumed in making the network.

    Notes
    -----
    Every way of making a network takes the attributes ``probability``, ``delay``, ``cost``,
    ``threshold``, ``payoff``, ``accept``, ``need``, ``recovery`` and ``group``. Each may be:

    - a number or a spelling such as ``"weighted-cascade"``, which fills what the source leaves
      blank (not for ``group``). If the source gives every value, a warning says so.
    - the name of a column. For ``group``, it may also be a list of names, or a mapping from each
      name to its values.
    - one value per edge or node, or a mapping by label (by ``(source, target)`` for edges), which
      replaces what the source says. A mapping may give the two directions of an undirected edge
      different values. Nodes left out of a ``payoff`` mapping keep the payoff 1; to count only
      some nodes, pass ``audience`` when planning.

    A flat list as ``delay`` is one probability mass function (PMF) for all edges, unless it is
    whole numbers of steps, one per edge.

    Examples
    --------
    >>> import bim_gt as bim
    >>> bim.Network.from_edges([("a", "b"), ("b", "c")], probability=[0.5, 0.2], cost=[3, 1, 2])
    <Network: 3 nodes, 2 arcs>
    """

    _own_labels: Mapping[str, Any] | None = None  # Python objects, by the text that the graph holds
    _cache: Snapshot | None = None  # the checked values, while nothing can have changed them

    def __init__(self, graph: gt.Graph):
        if not isinstance(graph, gt.Graph):
            raise InputError(
                f"Network() wraps a graph-tool graph, not {quoted(type(graph).__name__)}; use "
                "Network.from_networkx, from_igraph, from_scipy, from_edges or read_network"
            )
        record_if_learned(graph)
        self.graph = graph

    @cached_property
    def graph(self) -> gt.Graph:
        """The network as a directed graph-tool graph, whose property maps may be changed.

        The maps are ``ep.probability``, ``ep.delay``, ``vp.cost``, ``vp.threshold``,
        ``vp.payoff`` and ``vp.label``, and where given ``vp.accept``, ``vp.recovery``,
        ``vp.need`` (a count or, below 1, a share) and ``vp.group`` (or ``vp["group:NAME"]`` for
        each of several columns).

        In ``ep.delay``, a value d > 0 is d steps, and -k is the k-th shared PMF:
        ``gp.pmf_values`` from ``gp.pmf_start[k - 1]`` up to ``gp.pmf_start[k]``. You may replace
        the map with one of PMF vectors. ``vp.recovery`` has the same codes, and 0 for never.

        A change to a map, or a filter, shows in the next call. So once this attribute has been
        used, each call reads and checks the maps anew; `freeze` avoids that. If you change a
        probability of a learned network, it counts as given and loses its forecast range.

        Returns
        -------
        graph_tool.Graph
            The same graph each time.
        """
        return self._built_graph

    @cached_property
    def _built_graph(self) -> gt.Graph:
        """The graph that `graph` hands out. Building it here leaves the snapshot in use."""
        return self._snapshot().to_graph()

    def _cached_snapshot(self) -> Snapshot | None:
        """Return the cached snapshot, or None once the graph has been handed out."""
        if "graph" in vars(self):
            self._cache = None
        return self._cache

    def _snapshot(self) -> Snapshot:
        """Return the cached snapshot if it is still valid, or else read the maps."""
        return self._cached_snapshot() or read_maps(self.graph, self._own_labels)

    def _labels(self) -> Labels:
        """Return the labels, without reading the other maps."""
        cached = self._cached_snapshot()
        return cached.labels if cached else read_labels(self.graph, self._own_labels)

    def _current_graph(self) -> gt.Graph:
        """Return a graph of the present values, leaving any cached snapshot valid."""
        cached = self._cached_snapshot()
        return cached.to_graph() if cached else self.graph

    def freeze(self) -> "Network":
        """Return a copy that cannot change, and so is checked and compiled only once.

        Use it in loops, and to share a network between threads.

        Returns
        -------
        Network
            The copy. Its `graph` has only the standard maps, and changing that has no effect.

        Examples
        --------
        >>> import bim_gt as bim
        >>> bim.Network.from_edges([("a", "b")]).freeze()
        <Network: 2 nodes, 1 arc>
        """
        cached = self._cached_snapshot() or replace(self._snapshot(), vertices=None, edges=None)
        return _wrap(_Frozen, cached)

    @classmethod
    @network_keywords
    def from_edges(cls, edges: Any, nodes: Any = None, **options: Any) -> Self:
        """Make a network from a list, an array or a frame of edges.

        Parameters
        ----------
        edges : iterable, array_like or frame
            Pairs ``(source, target)``, triples with a third value, an array with such rows, a
            2 by m ``edge_index`` array or tensor, or a frame of pandas, polars or Arrow.
        nodes : iterable or frame, optional
            The nodes' labels in order, or a frame with a row of attributes for each node.

        Returns
        -------
        Network
            The new network.

        Examples
        --------
        >>> import bim_gt as bim
        >>> bim.Network.from_edges([("a", "b")], nodes=["a", "b", "c"], directed=False)
        <Network: 3 nodes, 2 arcs>
        """
        checked = Options(**options)
        draft = convert.edges_draft(edges, Hints(checked.columns))
        if frames.is_frame(nodes):
            return _wrap(cls, assemble(draft, convert.node_table(nodes), checked))
        if nodes is not None:
            draft.nodes.append(convert.node_table(nodes))
        return _wrap(cls, assemble(draft, None, checked))

    @classmethod
    @network_keywords
    def from_networkx(cls, graph: Any, **options: Any) -> Self:
        """Make a network from a NetworkX graph, whose attributes are read as columns.

        The graph's own nodes serve as labels. In files, JSON and `to_networkx`, those that are
        neither integers nor strings appear as they print.

        Parameters
        ----------
        graph : networkx.Graph
            A graph of any NetworkX class. It is left unchanged.

        Returns
        -------
        Network
            The new network.
        """
        return _wrap(cls, assemble(convert.networkx_draft(graph), None, Options(**options)))

    @classmethod
    @network_keywords
    def from_igraph(cls, graph: Any, **options: Any) -> Self:
        """Make a network from an igraph graph, whose attributes are read as columns.

        Parameters
        ----------
        graph : igraph.Graph
            The graph, which is left unchanged. A node's label is its ``name``, or else its index.

        Returns
        -------
        Network
            The new network.
        """
        return _wrap(cls, assemble(convert.igraph_draft(graph), None, Options(**options)))

    @classmethod
    @network_keywords
    def from_scipy(cls, matrix: Any, nodes: Any = None, **options: Any) -> Self:
        """Make a network from an adjacency matrix.

        Parameters
        ----------
        matrix : sparse matrix or array_like
            A square matrix. A nonzero entry (i, j) is an arc from i to j, and its value is read
            as a column named ``weight``.
        nodes : iterable, optional
            A different label for each row. By default the labels are 0, 1, 2 and so on.

        Returns
        -------
        Network
            The new network.

        Examples
        --------
        >>> import bim_gt as bim
        >>> bim.Network.from_scipy([[0, 0.5], [0, 0]], nodes=["a", "b"], probability="weight")
        <Network: 2 nodes, 1 arc>
        """
        return _wrap(cls, assemble(convert.scipy_draft(matrix, nodes), None, Options(**options)))

    @classmethod
    @network_keywords
    def from_graph_tool(cls, graph: gt.Graph, **options: Any) -> Self:
        """Make a network from a graph-tool graph, whose property maps are read as columns.

        Any attribute, such as ``probability`` or ``cost``, may also be passed as a property map.

        Parameters
        ----------
        graph : graph_tool.Graph
            The graph, which is left unchanged. Only what its filters show is read.

        Returns
        -------
        Network
            The new network.
        """
        if not isinstance(graph, gt.Graph):
            raise InputError(f"{quoted(type(graph).__name__)} is not a graph-tool graph")
        plain = {role: as_values(graph, role, value) for role, value in options.items()}
        draft = convert.graph_tool_draft(graph, "the graph")
        return _wrap(cls, assemble(draft, None, Options(**plain)))

    def to_networkx(self) -> Any:
        """Convert the network to a directed NetworkX graph with all its attributes.

        Returns
        -------
        networkx.DiGraph
            The graph, or a ``MultiDiGraph`` if arcs repeat. A delay is a number of steps, or a
            PMF as a list.
        """
        return convert.to_networkx(self._snapshot())

    def save(self, path: PathLike) -> None:
        """Save the network in graph-tool's format, from which `read_network` restores all of it.

        Parameters
        ----------
        path : str or path-like
            The file to write, ending in ``.gt``, ``.gt.gz``, ``.gt.bz2`` or ``.gt.xz``.
        """
        self._snapshot()  # so that nothing is saved which could not be read
        save_graph(self._current_graph(), path)

    @property
    def labels(self) -> list[Label]:
        """The nodes' labels, in the order of the nodes.

        Returns
        -------
        list
            One label for each node.
        """
        return self._labels().tolist()

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was guessed, dropped or assumed in making the network.

        Returns
        -------
        tuple of Note
            Sentences, each a string that also has a ``code`` and ``is_warning``.
        """
        return self._snapshot().notes

    def __repr__(self) -> str:
        nodes, arcs = size_of(self)
        return f"<Network: {counted(nodes, 'node')}, {counted(arcs, 'arc')}>"


class _Frozen(Network):
    """A network that keeps its snapshot whatever is done to its graph."""

    def _cached_snapshot(self) -> Snapshot | None:
        return self._cache

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a frozen network cannot be changed")


def _wrap(kind: type[_Kind], snapshot: Snapshot) -> _Kind:
    """Make an instance of `kind` that holds the snapshot, if possible without building a graph."""
    if kind.__init__ is not Network.__init__:  # a user's subclass expects to be given its graph
        network = kind(snapshot.to_graph())
    else:
        network = kind.__new__(kind)
    vars(network).update(_cache=snapshot, _own_labels=snapshot.labels.own)
    return network


def network_of(snapshot: Snapshot) -> Network:
    """Wrap a snapshot as a network."""
    return _wrap(Network, snapshot)


def as_network(given: Any) -> Network:
    """Return a `Network` as it is, and read a NetworkX, igraph or graph-tool graph as one."""
    if isinstance(given, Network):
        return given
    if isinstance(given, gt.Graph):
        return Network.from_graph_tool(given)
    if hasattr(given, "get_edgelist"):
        return Network.from_igraph(given)
    if hasattr(given, "adjacency"):
        return Network.from_networkx(given)
    raise InputError(
        f"{quoted(type(given).__name__)} is not a Network, nor a NetworkX, igraph or graph-tool "
        "graph; make one with read_network or a Network.from_ method"
    )


def snapshot_of(network: Network) -> Snapshot:
    """Return the network's checked values at this moment."""
    return network._snapshot()


def graph_for_new_maps(network: Network) -> gt.Graph:
    """Return the graph that `network.graph` gives, but keep the network's cached snapshot.

    It is for making the property maps of a result. The caller must not change the graph.
    """
    return network.graph if "graph" in vars(network) else network._built_graph


def labels_of(network: Network) -> Labels:
    """Return the network's labels, without reading its other maps."""
    return network._labels()


def size_of(network: Network) -> tuple[int, int]:
    """Return the number of nodes and the number of arcs, without checking any values."""
    if cached := network._cached_snapshot():
        return cached.size, len(cached.heads)
    return network.graph.num_vertices(), network.graph.num_edges()
