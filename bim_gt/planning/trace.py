"""One cascade in full: who activated whom, and when."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from .. import limits
from ..arrivals import NEVER
from ..engines import draws
from ..engines.graph_tool import activation_times
from ..errors import counted, whole
from ..network.network import Network
from ..tables.labels import Label
from .results import Result, Setup
from .session import RunKeywords, Session


@dataclass(frozen=True, repr=False)
class Cascade(Result):
    """The nodes reached in one world, in order of time; and the same as maps on the graph."""

    nodes: list[Label]
    times: list[int]
    parents: list[Label | None]  # None for a seed
    time_map: Any = field(compare=False)  # by vertex; -1 if not reached
    parent_map: Any = field(compare=False)  # by vertex, a vertex index; -1 if there is none
    tree_map: Any = field(compare=False)  # by edge: whether it activated its target
    setup: Setup = field(compare=False)

    @property
    def columns(self) -> dict[str, Sequence[Any]]:
        return {"node": self.nodes, "time": self.times, "parent": self.parents}

    def to_frame(self) -> Any:
        frame = super().to_frame()
        frame["parent"] = np.array(self.parents, object)  # as floats, long ids would lose digits
        return frame

    def __repr__(self) -> str:
        return f"Cascade({counted(len(self.nodes), 'node')} by step {max(self.times, default=0)})"


def trace_cascade(
    network: Network, seeds: Iterable[Any], *, run: int = 0, **settings: Unpack[RunKeywords]
) -> Cascade:
    """Run number `run` of those that `estimate_spread` averages with the same keywords.

    Where two nodes reach a third at the same step, the earlier node is its parent.

    >>> network = Network.from_edges([("a", "b"), ("b", "c")], probability=1, delay=2)
    >>> trace_cascade(network, ["a"]).rows()[-1]
    {'node': 'c', 'time': 4, 'parent': 'b'}
    """
    with Session(network, settings, RunKeywords) as session:
        snapshot, arrivals = session.network, session.simulator.engine.forward
        runs = session.judging_runs()._replace(first=whole("run", run, 0, limits.RUNS), size=1)
        keys = draws.world_keys(runs)
        times = activation_times(arrivals, keys, session.nodes(seeds, "seeds"))[0]
        _, arcs, delays = draws.live_arcs(arrivals, keys)
        arrival = times[snapshot.tails[arcs]] + delays
        arcs = arcs[(arrival == times[snapshot.heads[arcs]]) & (arrival < NEVER)]
        children, first = np.unique(snapshot.heads[arcs], return_index=True)
        arcs, parents = arcs[first], np.full(snapshot.size, -1)
        parents[children] = snapshot.tails[arcs]
        order = np.argsort(times, kind="stable")[: np.count_nonzero(times < NEVER)]

        graph, vertices, edges = network.graph, snapshot.vertices, snapshot.edges
        assert vertices is not None and edges is not None
        time_map, parent_map = (graph.new_vertex_property("int64_t", val=-1) for _ in range(2))
        tree_map = graph.new_edge_property("bool")
        time_map.a[vertices[order]] = times[order]
        parent_map.a[vertices[children]] = vertices[parents[children]]
        tree_map.a[edges[arcs]] = True
        return Cascade(
            snapshot.labels.of(order),
            times[order].tolist(),
            [None if parent < 0 else snapshot.labels[parent] for parent in parents[order]],
            *(time_map, parent_map, tree_map, session.setup()),
        )
