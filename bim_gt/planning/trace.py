"""One cascade in full: who activated whom, and when."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..common import limits
from ..common.errors import counted, whole
from ..engines import draws
from ..engines.base import Engine
from ..engines.graph_tool import accepting_seeds, activation_times
from ..network.network import Network, as_network, graph_for_new_maps
from ..network.snapshot import Snapshot
from ..rules.arrivals import NEVER
from ..tables.labels.labels import Label
from .asking.session import Session
from .asking.settings import Settings, keywords_of
from .results.record import Result, Setup


@dataclass(frozen=True, repr=False)
class Cascade(Result):
    """The result of `trace_cascade`: the people reached in one world, in order of time.

    Attributes
    ----------
    nodes : list
        The labels of those reached.
    times : list of int
        The step at which each was reached.
    parents : list
        The label of the person who reached each, or None for a seed.
    time_map : graph_tool.VertexPropertyMap
        The same times on the network's graph, with -1 for those not reached.
    parent_map : graph_tool.VertexPropertyMap
        The vertex index of each parent, with -1 where there is none.
    tree_map : graph_tool.EdgePropertyMap
        Whether each edge activated its target.
    setup : Setup
        How the result was computed.
    sides : list of str or None
        With a rival, "ours" or "rival" for each person. The property maps show ours alone.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b")], probability=1)
    >>> cascade = bim.trace_cascade(network, ["a"])
    >>> cascade.nodes, cascade.times, cascade.parents
    (['a', 'b'], [0, 1], [None, 'a'])
    """

    kind = "cascade"
    nodes: list[Label]
    times: list[int]
    parents: list[Label | None]
    time_map: Any = field(compare=False)
    parent_map: Any = field(compare=False)
    tree_map: Any = field(compare=False)
    setup: Setup = field(compare=False)
    sides: list[str] | None = None

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        """The result's table by column: node, time, parent, and side if there is a rival."""
        sides = {} if self.sides is None else {"side": self.sides}
        return {"node": self.nodes, "time": self.times, "parent": self.parents, **sides}

    def to_frame(self) -> Any:
        """Return the table as a data frame.

        Returns
        -------
        pandas.DataFrame
            A row for each person reached.
        """
        frame = super().to_frame()
        frame["parent"] = np.array(self.parents, object)  # as floats, long ids would lose digits
        return frame

    def __repr__(self) -> str:
        return f"Cascade({counted(len(self.nodes), 'node')} by step {max(self.times, default=0)})"


@keywords_of("measure")
def trace_cascade(
    network: Network, seeds: Iterable[Any], *, run: int = 0, **keywords: Any
) -> Cascade:
    """Show one simulated cascade in full: who activated whom, and when.

    Where two nodes reach a third at the same step, the one that comes first in the network is its
    parent. Under linear threshold the parent is the one whose arc tipped it, and where several
    neighbours are needed, the one whose arc completed the need. A rival's times start at minus its
    head start.

    Parameters
    ----------
    network : Network
        Who can influence whom.
    seeds : iterable
        The labels of the people who start the cascade.
    run : int, default 0
        Which run to show, of those that `estimate_spread` averages with the same keywords.

    Returns
    -------
    Cascade
        The people reached, each with a time and a parent.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.Network.from_edges([("a", "b"), ("b", "c")], probability=1, delay=2)
    >>> bim.trace_cascade(network, ["a"]).rows()[-1]
    {'node': 'c', 'time': 4, 'parent': 'b'}
    """
    network = as_network(network)
    with Session(network, Settings.of("measure", keywords)) as session:
        snapshot = session.network
        engine = session.simulator.engine
        run = whole("run", run, 0, limits.RUNS)
        keys = draws.world_keys(session.worlds()._replace(first=run, size=1))
        times, is_ours, arcs = _activation_forest(engine, keys, session.seeds(seeds))
        if history := session.diffusion.history:  # the simulation counted from now
            times[times < NEVER] += history.now
            times[history.nodes] = history.times
        parents = np.full(snapshot.size, -1)
        parents[snapshot.heads[arcs]] = snapshot.tails[arcs]
        order = np.argsort(times, kind="stable")[: np.count_nonzero(times < NEVER)]
        sides = np.where(is_ours[order], "ours", "rival").tolist()
        return Cascade(
            nodes=snapshot.labels.of(order),
            times=times[order].tolist(),
            parents=[None if parent < 0 else snapshot.labels[parent] for parent in parents[order]],
            **_property_maps(graph_for_new_maps(network), snapshot, times, is_ours, arcs),
            setup=replace(session.setup(), run=run),
            sides=sides if len(engine.terms.rivals) else None,
        )


def _activation_forest(
    engine: Engine, keys: np.ndarray, seeds: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Run our cascade and the rival's in the one world that `keys` names.

    Returns each node's activation time, whether our cascade got there first, and the arcs by
    which the nodes were activated, one for each node that is not a seed.
    """
    arrivals = engine.forward
    terms = engine.terms
    ours = activation_times(arrivals, keys, accepting_seeds(terms, keys, seeds))[0]
    theirs = activation_times(arrivals, keys, accepting_seeds(terms, keys, terms.rivals))[0]
    ours[ours > terms.deadline] = NEVER
    theirs[theirs < NEVER] -= terms.head_start
    times = np.minimum(ours, theirs)
    is_ours = ours < theirs

    _, arcs, delays = draws.live_arcs(arrivals, keys)
    tails = arrivals.tails[arcs]
    heads = arrivals.heads[arcs]
    arrives = times[tails] + delays
    counts = (arrives <= times[heads]) & (times[heads] < NEVER) & (is_ours[tails] == is_ours[heads])
    arcs = arcs[counts][np.lexsort((arrives[counts], heads[counts]))]
    reached, first = np.unique(arrivals.heads[arcs], return_index=True)
    return times, is_ours, arcs[first + arrivals.need[reached] - 1 if len(arrivals.need) else first]


def _property_maps(
    graph: Any, snapshot: Snapshot, times: np.ndarray, is_ours: np.ndarray, arcs: np.ndarray
) -> dict[str, Any]:
    """Return our part of the cascade as property maps, by the names of `Cascade`'s fields."""
    vertices = snapshot.vertices
    edges = snapshot.edges
    if vertices is None or edges is None:  # the graph numbers them as the snapshot does
        vertices = np.arange(snapshot.size)
        edges = np.arange(len(snapshot.heads))
    our_arcs = arcs[is_ours[snapshot.heads[arcs]]]
    time_map = graph.new_vertex_property("int64_t", val=-1)
    time_map.a[vertices[is_ours]] = times[is_ours]
    parent_map = graph.new_vertex_property("int64_t", val=-1)
    parent_map.a[vertices[snapshot.heads[our_arcs]]] = vertices[snapshot.tails[our_arcs]]
    tree_map = graph.new_edge_property("bool")
    tree_map.a[edges[our_arcs]] = True
    return {"time_map": time_map, "parent_map": parent_map, "tree_map": tree_map}
