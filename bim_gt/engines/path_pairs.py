"""Two timely paths from a set of sources to a random root, with few nodes in common.

Two searches back from the root send two units of flow to the sources. The second runs in the
residual graph, so it may reroute the first (Suurballe, 1974). Where using a node again is costly
enough, the paths share only the nodes that every path passes through. Cancelling flow refunds no
weight, so the pair is light but not always the lightest.

If a path is late, the searches are repeated with delays added to the weights. Failing that, the
quickest path is one of the two. native/path_pairs.hpp is the fast version, with equal results.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..common import ragged
from ..rules.arrivals import Arrivals
from . import draws, frontier
from .base import NO_DEADLINE, PathPairs, PathWeights, Runs

_PER_STEP = 256  # the weight of a step of delay, where the lightest paths are late
_NODES_AT_ONCE = 1 << 18  # over the worlds that are drawn together; bounds memory

LiveArcs = dict[int, list[tuple[int, int]]]  # by node: the head and delay of each live arc
# An arc of the residual graph: its tail and head as states, and its delay if it is a live arc.
Step = tuple[int, int, int | None]


class _Path(NamedTuple):
    nodes: list[int]
    time: int


_NO_PATHS = [_Path([], 0)] * 2


def find_path_pairs(
    backward: Arrivals,
    keys: np.ndarray,
    roots: np.ndarray,
    sources: np.ndarray,
    weights: PathWeights,
) -> PathPairs:
    """Return a pair of paths for each root, in the world that has the same position in `keys`."""
    finder = _PairFinder(set(sources.tolist()), weights, backward.horizon)
    sizes, members = [], []
    for root, arcs in zip(roots.tolist(), _live_arcs(backward, keys, roots), strict=True):
        for path in finder.timely_pair(root, arcs):
            sizes.append(len(path.nodes))
            members += path.nodes
    return PathPairs(np.array(sizes, np.uint32), np.array(members, np.uint32), finder.visits)


def protected_only(pairs: PathPairs, arrivals: Arrivals, runs: Runs) -> PathPairs:
    """Leave out of these runs' paths the nodes that blocking would fail to protect there."""
    if not len(arrivals.efficacy):
        return pairs
    paths = ragged.owners(ragged.starts(pairs.sizes))
    kept = draws.protects(arrivals, draws.world_keys(runs)[:, paths // 2], pairs.members)
    sizes = np.bincount(paths[kept], minlength=len(pairs.sizes))
    return PathPairs(sizes, pairs.members[kept], pairs.visits)


def _live_arcs(backward: Arrivals, keys: np.ndarray, roots: np.ndarray) -> Iterator[LiveArcs]:
    """Yield, for each root, the live arcs of its world that lead to it, reversed."""
    width = max(_NODES_AT_ONCE // backward.size, 1)
    for first in range(0, len(roots), width):
        origins = roots[first : first + width]
        own_keys = keys[:, first : first + width]
        count = len(origins)
        limits = np.full(count, NO_DEADLINE)
        levels = list(frontier.advance(backward, own_keys, np.arange(count), origins, limits))
        worlds = np.concatenate([level[1] for level in levels])
        nodes = np.concatenate([level[2] for level in levels])
        owner, heads, delays = frontier.arcs_out(backward, own_keys, worlds, nodes)
        rows = np.c_[worlds[owner], nodes[owner], heads, delays][delays <= backward.horizon]
        found: list[LiveArcs] = [defaultdict(list) for _ in range(count)]
        for world, tail, head, delay in rows.tolist():
            found[world][tail].append((head, delay))
        yield from found


class _PairFinder:
    """The searches for one root after another.

    State 2 v is past node v. State 2 v + 1 is just before it, if it is on the first path.
    """

    def __init__(self, sources: set[int], weights: PathWeights, deadline: int):
        self.visits = 0
        self._sources = sources
        self._once = weights.once.tolist()
        self._again = weights.again.tolist()
        self._deadline = deadline

    def timely_pair(self, root: int, arcs: LiveArcs) -> list[_Path]:
        """Return two paths that meet the deadline, or two empty ones if none does."""
        self._root = root
        self._arcs = arcs
        if self._deadline >= NO_DEADLINE:
            return self._pair(0)
        steps = self._search({}, 1, is_weighted=False)
        if not steps:
            return _NO_PATHS
        quickest = other = self._walk(_flow(steps))
        for per_step in (0, _PER_STEP):
            found = self._pair(per_step)
            if max(path.time for path in found) <= self._deadline:
                return found
            for path in found:
                if path.time <= self._deadline and path.nodes != quickest.nodes:
                    other = path
        return [quickest, other]

    def _pair(self, per_step: int) -> list[_Path]:
        """Return two light paths, where each step of delay weighs `per_step`."""
        steps = self._search({}, per_step)
        if not steps:
            return _NO_PATHS
        previous = {head // 2: tail // 2 for tail, head, _ in steps[1:]}
        flow = _flow(steps + self._search(previous, per_step))
        return [self._walk(flow), self._walk(flow)]

    def _search(
        self, previous: dict[int, int], per_step: int, is_weighted: bool = True
    ) -> list[Step]:
        """Return the steps of the lightest path to a source, last first, by Dijkstra's algorithm.

        `previous` holds the predecessor of each inner node of the first path.
        """
        start = 2 * self._root
        costs = {start: 0}
        step_to: dict[int, Step] = {}
        heap = [(0, start)]
        while heap:
            cost, state = heapq.heappop(heap)
            if cost > costs[state]:
                continue
            if not is_weighted and cost > self._deadline:
                break
            self.visits += 1
            if state // 2 in self._sources:
                steps = [step_to[state]]
                while steps[-1][0] != start:
                    steps.append(step_to[steps[-1][0]])
                return steps
            for head, weight, delay in self._moves(state, previous):
                there = cost + per_step * (delay or 0) + (weight if is_weighted else 0)
                if head not in costs or there < costs[head]:
                    costs[head] = there
                    step_to[head] = state, head, delay
                    heapq.heappush(heap, (there, head))
        return []

    def _moves(self, state: int, previous: dict[int, int]) -> Iterator[tuple[int, int, int | None]]:
        """Yield the head, weight and delay of each residual arc out of a state."""
        node = state // 2
        if state % 2:
            yield 2 * node, self._again[node], None
            yield 2 * previous[node], 0, None
            return
        if node in previous:
            yield state + 1, 0, None
        for head, delay in self._arcs[node]:
            if head in previous:
                yield 2 * head + 1, 0, delay
            else:
                yield 2 * head, self._once[head], delay

    def _walk(self, flow: LiveArcs) -> _Path:
        """Remove a unit of flow, and return its path."""
        nodes = []
        time = 0
        node = self._root
        while node not in self._sources:
            nodes.append(node)
            node, delay = flow[node].pop(0)
            time += delay
        return _Path(nodes, time)


def _flow(steps: list[Step]) -> LiveArcs:
    """Return the live arcs that carry flow after these steps, of which some cancel earlier ones."""
    flow: LiveArcs = defaultdict(list)
    for tail, head, delay in steps:
        if delay is not None:
            flow[tail // 2].append((head // 2, delay))
        elif tail // 2 != head // 2:
            flow[head // 2].pop(0)
    return flow
