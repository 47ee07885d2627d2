"""Node blocking as an engine, whose seeds are the blocked nodes and whose spread is the saving.

This lets the sampling, bounds and certificate of influence maximization serve blocking unchanged.
"""

from typing import Any

import numpy as np

from ..common import ragged
from ..rules.arrivals import Arrivals
from . import draws
from .base import (
    LISTED,
    NO_NODES,
    BlockingSample,
    Cascades,
    Engine,
    PathPairs,
    PathWeights,
    Roots,
    RRFilter,
    RRSets,
    Runs,
    ShortestPaths,
    Terms,
    Worlds,
)
from .shared_worlds import worlds_of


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
        """Return shortest paths from the sources as RR sets. None is ever truncated.

        A set holds only those nodes of its path that blocking would protect in its world.
        """
        size = self.forward.size
        per_world = rr_filter.per_world
        worlds = worlds_of(runs, per_world)
        paths = self.shortest_paths(worlds, roots, self.terms.rivals, per_world)
        members = paths.members
        sets = ragged.owners(ragged.starts(paths.sizes))
        if len(self.forward.efficacy):
            keys = draws.world_keys(worlds)[:, paths.worlds[sets]]
            is_protected = draws.protects(self.forward, keys, members)
            members = members[is_protected]
            sets = sets[is_protected]
        is_listed = rr_filter.marks[members] & LISTED > 0
        sets = sets[is_listed]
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
            visits=paths.visits,
            worlds_with=np.bincount(np.bincount(paths.worlds)) if per_world > 1 else NO_NODES,
        )

    def shortest_paths(
        self, runs: Runs, roots: Roots, sources: np.ndarray, per_world: int = 1
    ) -> ShortestPaths:
        return self.inner.shortest_paths(runs, roots, sources, per_world)

    def path_pairs(
        self, runs: Runs, roots: Roots, sources: np.ndarray, weights: PathWeights
    ) -> PathPairs:
        return self.inner.path_pairs(runs, roots, sources, weights)

    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        return self.inner.blocking_sample(runs, sources, max_arcs)

    def _gains(self, worlds: Worlds, sets: np.ndarray, keep: bool) -> np.ndarray:
        raise TypeError("what blocking saves is not submodular; use blocking_sample")
