"""Fixed live-edge samples, and what blocking each node would save in them, without the extension.

In one world, blocking a node saves the nodes that it dominates: those to which every path from the
sources passes through it. native/dominators.hpp is the fast version. The two must choose the same
plan, so this one numbers nodes, rounds, adds and counts work in exactly the same way.

A node that blocking would not protect in a world stays open there, and saves nothing there.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common import ragged
from ..rules.arrivals import NEVER, Arrivals
from . import draws, frontier
from .base import NO_DEADLINE, Runs

# With a deadline, a world of up to this many nodes is searched again without each node. That
# finds savings that dominators miss, at a cost quadratic in the size. Equal to kMaxExactNodes.
_MAX_EXACT_NODES = 16
_BATCH_SIZE = 1 << 20  # nodes or arcs drawn at once; more take fewer NumPy calls and more memory

Adjacency = list[list[tuple[int, int]]]  # by node: the head and delay of each live arc


class LiveGraph(NamedTuple):
    """The live arcs that the sources reach in one world, with nodes numbered by time of arrival.

    Node 0 stands for all the sources, and node v > 0 is `nodes[v - 1]` of the network.
    """

    nodes: np.ndarray
    arcs: np.ndarray  # a row for each: tail, head and delay
    is_protectable: np.ndarray  # by entry of `nodes`: whether blocking would protect it


class DominatorSample:
    """The `BlockingSample` of the graph-tool engine.

    Worlds with the same live graph, which are common in small networks, are evaluated once. An
    *entry* is one node, other than node 0, of one distinct graph.
    """

    def __init__(
        self,
        arrivals: Arrivals,
        runs: Runs,
        sources: np.ndarray,
        payoff: np.ndarray,
        deadline: int,
        max_arcs: int,
    ):
        self.spread = 0.0
        self.work = 0
        self._payoff = payoff
        self._deadline = deadline
        self._graphs, self._graph_of_world = _distinct(
            live_graphs(arrivals, runs, sources.astype(np.int64), deadline), max_arcs
        )
        self.runs = len(self._graph_of_world)

        self._start = ragged.starts(np.array([len(graph.nodes) for graph in self._graphs]))
        self._graph_of_entry = ragged.owners(self._start)
        entries = np.concatenate([graph.nodes for graph in self._graphs])
        self._nodes = entries[np.sort(np.unique(entries, return_index=True)[1])]
        index_of_node = np.zeros(arrivals.size, np.int64)
        index_of_node[self._nodes] = np.arange(len(self._nodes))
        self._index_of_entry = index_of_node[entries]
        self._is_protectable = np.concatenate([graph.is_protectable for graph in self._graphs])

        self._gains = np.zeros(len(self._nodes))
        self._is_blocked = np.zeros(len(self._nodes), bool)
        self._graph_spread = np.zeros(len(self._graphs))  # by graph
        self._saves = np.zeros(len(entries), np.float32)  # by entry
        self._is_exposed = np.zeros(len(entries), bool)  # reached, or would be if not blocked
        self._update(np.unique(self._graph_of_entry))

    def nodes(self) -> np.ndarray:
        """Return the nodes that some world reaches, in order of first appearance."""
        return self._nodes.astype(np.uint32)

    def gains(self) -> np.ndarray:
        """Return the payoff that blocking each of `nodes()` would save, over all worlds."""
        return self._gains.copy()

    def block(self, indices: np.ndarray) -> None:
        """Block the nodes at these positions in `nodes()`, and unblock all others."""
        wanted = np.zeros(len(self._nodes), bool)
        wanted[indices] = True
        has_changed = (wanted != self._is_blocked)[self._index_of_entry] & self._is_protectable
        self._is_blocked = wanted
        self._update(np.unique(self._graph_of_entry[has_changed & self._is_exposed]))

    def _update(self, stale: np.ndarray) -> None:
        """Evaluate these graphs again, and add the changes to the totals, world by world."""
        old_spread = self._graph_spread.copy()
        old_saves = self._saves.astype(float)
        work = np.zeros(len(self._graphs), np.int64)
        for graph in stale.tolist():
            work[graph] = self._evaluate(graph)

        # Both `cumsum` and `bincount` add in order, as the native loops do. `sum` would not.
        changed = self._graph_of_world[np.isin(self._graph_of_world, stale)]
        self.work += int(work[changed].sum())
        self.spread = float(
            np.cumsum(np.append(self.spread, (self._graph_spread - old_spread)[changed]))[-1]
        )
        entries = ragged.entries(self._start, changed)[0]
        self._gains = np.bincount(
            np.append(np.arange(len(self._nodes)), self._index_of_entry[entries]),
            np.append(self._gains, (self._saves - old_saves)[entries]),
        )

    def _evaluate(self, graph: int) -> int:
        """Store one graph's spread and savings under the current blocking; return the work done."""
        nodes, arcs, is_protectable = self._graphs[graph]
        entries = slice(self._start[graph], self._start[graph + 1])
        payoff = [0.0, *self._payoff[nodes].tolist()]
        is_protected = self._is_blocked[self._index_of_entry[entries]] & is_protectable
        is_blocked = [False, *is_protected.tolist()]
        adjacency: Adjacency = [[] for _ in payoff]
        for tail, head, delay in zip(*arcs.T.tolist(), strict=True):
            adjacency[tail].append((head, delay))

        order, times = _search(adjacency, is_blocked, self._deadline)
        spread = _sum_in_order(payoff, order)
        saves = [0.0] * len(payoff)
        if self._deadline < NO_DEADLINE and len(payoff) <= _MAX_EXACT_NODES:
            for node in order[1:]:
                is_blocked[node] = True
                still_reached = _search(adjacency, is_blocked, self._deadline)[0]
                saves[node] = spread - _sum_in_order(payoff, still_reached)
                is_blocked[node] = False
            searches = len(order)
        else:
            searches = 1
            dominator = _immediate_dominators(adjacency, order, times, self._deadline)
            for rank in range(len(order) - 1, 0, -1):
                saves[order[rank]] += payoff[order[rank]]
                saves[order[dominator[rank]]] += saves[order[rank]]

        self._graph_spread[graph] = spread
        self._saves[entries] = np.where(is_protectable, saves[1:], 0)
        self._is_exposed[entries] = [time != NEVER for time in times[1:]]
        return searches * len(arcs)


def live_graphs(
    arrivals: Arrivals, runs: Runs, sources: np.ndarray, deadline: int
) -> Iterator[LiveGraph]:
    """Yield the live graph of each run. They are drawn in batches that grow while they fit."""
    degrees = np.diff(arrivals.offsets)
    done = 0
    width = 1
    while done < runs.size:
        width = min(width, runs.size - done)
        keys = draws.world_keys(Runs(runs.stream, runs.first + done, width))
        worlds, nodes, times = _visits(arrivals, keys, sources, deadline)
        first_visit = np.searchsorted(worlds, np.arange(width + 1))
        # A world's visits begin with the sources, which all get the number 0.
        number = np.maximum(np.arange(len(nodes)) - first_visit[worlds] - len(sources) + 1, 0)
        number_of = np.zeros((width, arrivals.size), np.int32)
        number_of[worlds, nodes] = number

        tails, heads, delays = frontier.arcs_out(arrivals, keys, worlds, nodes)
        heads = number_of[worlds[tails], heads]
        kept = (delays <= deadline - times[tails]) & (heads > 0)
        arcs = np.column_stack([number[tails], heads, delays])[kept].astype(np.int32)
        first_arc = np.searchsorted(tails[kept], first_visit)
        is_protectable = draws.protects(arrivals, keys[:, worlds], nodes)
        for world in range(width):
            own = slice(first_visit[world] + len(sources), first_visit[world + 1])
            yield LiveGraph(
                nodes[own], arcs[first_arc[world] : first_arc[world + 1]], is_protectable[own]
            )
        done += width
        size_of_world = arrivals.size + int(degrees[nodes].sum()) // width
        width = max(1, min(2 * width, _BATCH_SIZE // size_of_world))


def _visits(
    arrivals: Arrivals, keys: np.ndarray, sources: np.ndarray, deadline: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the world, node and time of all that the sources reach by the deadline.

    Within each world the sources come first, as given, and then the others by time and node.
    """
    count = keys.shape[1]
    origins = np.repeat(np.arange(count), len(sources)), np.tile(sources, count)
    levels = [(*origins, np.zeros(count * len(sources), np.int64))]
    for time, worlds, nodes in frontier.advance(arrivals, keys, *origins, np.full(count, deadline)):
        if time > 0:
            levels.append((worlds, nodes, np.full(len(nodes), time)))
    worlds, nodes, times = map(np.concatenate, zip(*levels, strict=True))
    order = np.argsort(worlds, kind="stable")
    return worlds[order], nodes[order], times[order]


def _distinct(graphs: Iterator[LiveGraph], max_arcs: int) -> tuple[list[LiveGraph], np.ndarray]:
    """Take graphs until they have `max_arcs` arcs. Return the distinct ones, and which each is."""
    distinct: list[LiveGraph] = []
    positions: dict[tuple[bytes, ...], int] = {}
    graph_of_world = []
    arcs = 0
    for graph in graphs:
        position = positions.setdefault(tuple(part.tobytes() for part in graph), len(distinct))
        if position == len(distinct):
            distinct.append(graph)
        graph_of_world.append(position)
        arcs += len(graph.arcs)
        if arcs >= max_arcs:
            break
    return distinct, np.array(graph_of_world)


def _search(
    adjacency: Adjacency, is_blocked: list[bool], deadline: int
) -> tuple[list[int], list[int]]:
    """Return the nodes reached from node 0, in order of arrival, and each node's time or `NEVER`.

    With a deadline this is Dijkstra's algorithm. Without one it is breadth-first search, and all
    times are 0. A blocked node gets a time, but is not entered.
    """
    is_timed = deadline < NO_DEADLINE
    times = [0] + [NEVER] * (len(adjacency) - 1)
    order = [0]
    queue: list[tuple[int, int]] = []
    for node in order:  # the list grows as it is read
        for head, delay in adjacency[node]:
            time = times[node] + delay if is_timed else 0
            if time >= times[head] or time > deadline:
                continue
            times[head] = time
            if is_blocked[head]:
                continue
            if is_timed:
                heapq.heappush(queue, (time, head))
            else:
                order.append(head)
        while queue:
            time, head = heapq.heappop(queue)
            if time == times[head]:
                order.append(head)
                break
    return order, times


def _immediate_dominators(
    adjacency: Adjacency, order: list[int], times: list[int], deadline: int
) -> list[int]:
    """Return each reached node's immediate dominator.

    Nodes go by their rank in `order`, in which a dominator comes first. Each arc moves its head's
    dominator up to the nearest ancestor that it shares with the tail, until none moves.
    """
    rank_of = {node: rank for rank, node in enumerate(order)}
    arcs = [
        (tail, rank_of[head])
        for tail, node in enumerate(order)
        for head, delay in adjacency[node]
        if head in rank_of and times[node] + delay <= deadline
    ]
    dominator = [0] + [-1] * (len(order) - 1)
    has_moved = True
    while has_moved:
        has_moved = False
        for tail, head in arcs:
            if dominator[head] < 0:
                dominator[head] = tail
            ancestor = tail
            common = dominator[head]
            while common and ancestor != common:
                if ancestor > common:
                    ancestor = dominator[ancestor]
                else:
                    common = dominator[common]
            if common != dominator[head]:
                dominator[head] = common
                has_moved = True
    return dominator


def _sum_in_order(payoff: list[float], nodes: list[int]) -> float:
    """Add the nodes' payoffs one by one. The built-in `sum` may round differently."""
    total = 0.0
    for node in nodes:
        total += payoff[node]
    return total
