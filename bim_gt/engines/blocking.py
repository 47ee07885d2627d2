"""Node blocking as an engine, whose seeds are the blocked nodes and whose spread is the saving.

This lets the sampling, bounds and certificate of influence maximization serve blocking unchanged.
"""

from typing import Any

import numpy as np

from ..common import ragged
from ..rules.arrivals import Arrivals
from .base import (
    LISTED,
    NO_NODES,
    BlockingSample,
    Cascades,
    Engine,
    Roots,
    RRFilter,
    RRSets,
    Runs,
    ShortestPaths,
    Terms,
    Worlds,
)


class BlockingEngine(Engine):
    """An engine that measures the payoff that blocked nodes save from a set of sources.

    To save a node, the blocked must meet every path that reaches it in time, and so its shortest
    path in particular. That path serves as the node's reverse-reachable (RR) set. The blocked cover
    the set of every node that they save, and perhaps others, so coverage is an upper bound.

    The sources are stored in `terms` as a rival that is to be contained.
    """

    has_exact_sets = False

    def __init__(self, inner: Engine, sources: np.ndarray):
        terms = Terms(inner.terms.deadline, sources, contain=True)
        super().__init__(inner.forward, inner.payoff, terms)
        self.inner = inner
        self.name = inner.name
        self.releases_gil = inner.releases_gil
        # The latest blocked nodes and their engine, in one tuple so that threads see them together.
        self._closed = (NO_NODES, inner)

    def __reduce__(self) -> tuple[Any, ...]:
        return BlockingEngine, (self.inner, self.terms.rivals)

    def with_table(self, forward: Arrivals, terms: Terms) -> Engine:
        return self.inner.with_table(forward, terms)

    def stop(self) -> None:
        self.inner.stop()
        self._closed[1].stop()

    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades:
        """Return the difference between the sources' cascades without and with the blocking."""
        blocked, closed = self._closed
        if not np.array_equal(blocked, seeds):
            closed = self.with_table(self.forward.with_blocked(seeds), self.inner.terms)
            self._closed = seeds, closed
        before = self.inner.cascades(runs, self.terms.rivals)
        after = closed.cascades(runs, self.terms.rivals)
        by_time = np.r_[before.times, after.times], np.r_[before.arrived, -after.arrived]
        return Cascades(
            np.maximum(before.totals - after.totals, 0),  # sums in another order may round
            before.reached - after.reached,
            *ragged.sum_by(*by_time),
            before.paths - after.paths,
        )

    def rr_sets(self, runs: Runs, roots: Roots, rr_filter: RRFilter) -> RRSets:
        """Return shortest paths from the sources as RR sets. None is ever truncated."""
        size = self.forward.size
        sizes, members, visits = self.shortest_paths(runs, roots, self.terms.rivals)
        is_listed = rr_filter.marks[members] & LISTED > 0
        sets = ragged.owners(ragged.starts(sizes))[is_listed]
        listed = members[is_listed]
        counts = np.bincount(sets)
        return RRSets(
            alone=np.bincount(listed[counts[sets] == 1], minlength=size).astype(np.uint32),
            holding=np.bincount(members, minlength=size).astype(np.uint32),
            sizes=counts[counts > 1].astype(np.uint32),
            members=listed[counts[sets] > 1].astype(np.uint32),
            truncated_sizes=NO_NODES,
            truncated_members=NO_NODES,
            core_hits=0,
            visits=visits,
        )

    def shortest_paths(self, runs: Runs, roots: Roots, sources: np.ndarray) -> ShortestPaths:
        return self.inner.shortest_paths(runs, roots, sources)

    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        return self.inner.blocking_sample(runs, sources, max_arcs)

    def gains(self, worlds: Worlds, nodes: np.ndarray, keep: bool = False) -> np.ndarray:
        raise TypeError("what blocking saves is not submodular; use blocking_sample")
