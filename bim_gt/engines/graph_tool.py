"""The graph-tool engine, which needs no compiled extension and equals the native one in results.

Worlds are drawn with NumPy. Large cascades are traversed by graph-tool's `shortest_distance`; small
ones, and reverse-reachable (RR) sets, by the array search in frontier.py.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..common import ragged
from ..network.snapshot import graph_of
from ..network.traversal import shortest_distance
from ..rules.arrivals import NEVER, Arrivals
from . import draws, frontier
from .base import (
    OURS,
    RECOVERED,
    RIVAL_ALONE,
    SAVED,
    SIDES,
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
)  # fmt: skip
from .dominators import DominatorSample
from .path_pairs import find_path_pairs
from .rr_sets import find_rr_sets
from .shared_worlds import shared_rr_sets
from .shortest_paths import find_paths_forward, find_shortest_paths

# Larger batches take fewer calls and more memory.
_BATCH = 1 << 18  # nodes and arcs handled in one call
_FRONTIER_BATCH = 1 << 22  # nodes, over all the worlds that a frontier holds at once
_ARCS_PER_STEP = 5000  # graph-tool handles this many arcs in the time of one step of a frontier


Origins = tuple[np.ndarray, np.ndarray]  # of each seed in a batch of worlds: its world and its node
Traversal = Callable[[Arrivals, np.ndarray, Origins], np.ndarray]


class GraphToolEngine(Engine):
    """The engine written with NumPy and graph-tool. `Engine` documents its methods."""

    name = "graph-tool"
    releases_gil = False

    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades:
        keys = draws.world_keys(runs)
        size = self.forward.size
        terms = self.terms
        totals, steps, payoffs = [], [], []
        reached = np.zeros(size, np.int64)
        paths = np.zeros((runs.tracked, len(self.checkpoints)))
        traverse: Traversal = (
            frontier_times if len(self.forward.heads) > _BATCH else activation_times
        )
        first = 0
        width = 1
        while first < runs.size:
            batch = keys[:, first : first + width]
            ours = traverse(self.forward, batch, accepting_seeds(terms, batch, seeds))
            for side, (run, node, time) in self._sides(ours, traverse, batch).items():
                value = self.payoff[node]
                at, arrived = ragged.sum_by(time, value[:, None])
                steps.append(at)
                payoffs.append(arrived * (np.arange(SIDES) == side))
                if side == (SAVED if terms.contain else OURS):
                    totals.append(np.bincount(run, value, len(ours)))
                    reached += np.bincount(node, minlength=size)
                    tracked = slice(np.searchsorted(run, runs.tracked - first))
                    column = self.checkpoints.searchsorted(time[tracked])
                    cells = (first + run[tracked]) * len(self.checkpoints) + column
                    paths += np.bincount(cells, value[tracked], paths.size).reshape(paths.shape)
            first += width
            traverse, width = self._next_batch(ours, len(at), runs.size - first)
        by_time = ragged.sum_by(np.concatenate(steps), np.concatenate(payoffs))
        return Cascades(np.concatenate(totals), reached, *by_time, paths.cumsum(axis=1))

    def _sides(
        self, ours: np.ndarray, traverse: Traversal, keys: np.ndarray
    ) -> dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Return, for each column of `Cascades.arrived`, the run, node and time of its events.

        `ours` holds the seeds' activation times, by run and node, as if there were no rival.
        """
        won = ours <= self.terms.deadline
        sides = {OURS: (won, ours)}
        if len(self.terms.rivals):
            theirs = traverse(
                self.forward, keys, accepting_seeds(self.terms, keys, self.terms.rivals)
            )
            lost = theirs != NEVER
            theirs = theirs - self.terms.head_start
            won &= ~lost | (ours < theirs)
            theirs = np.maximum(theirs, 0)
            sides |= {RIVAL_ALONE: (lost, theirs), SAVED: (won & lost, theirs)}
        if len(self.forward.sender):
            run, node = np.nonzero(won)
            ends = np.full(won.shape, NEVER, np.int64)
            ends[won] = ours[won].astype(np.int64) + draws.periods(self.forward, keys[:, run], node)
            sides[RECOVERED] = ends <= self.terms.deadline, ends
        found = {side: (np.flatnonzero(mask), times) for side, (mask, times) in sides.items()}
        return {
            side: (*np.divmod(at, self.forward.size), times.ravel()[at])
            for side, (at, times) in found.items()
        }

    def _next_batch(self, times: np.ndarray, steps: int, left: int) -> tuple[Traversal, int]:
        """Choose the traversal and size of the next batch, from the last batch's `times`.

        graph-tool's cost grows with all the arcs. A frontier's grows with the arcs that it meets,
        and with the number of time steps.
        """
        size = self.forward.size
        arcs = len(self.forward.heads)
        met = (times != NEVER).sum(axis=0) @ np.diff(self.forward.offsets) / len(times)
        width = max(1, min(_FRONTIER_BATCH // size, left))
        if len(self.forward.need) or met + steps * _ARCS_PER_STEP / width < arcs:
            return frontier_times, width
        return activation_times, max(1, _BATCH // (size + arcs))

    def rr_sets(self, runs: Runs, roots: Roots, rr_filter: RRFilter) -> RRSets:
        if rr_filter.per_world > 1:
            return shared_rr_sets(self, runs, roots, rr_filter)
        drawn = draws.world_keys(runs), draws.roots(runs, roots, self.forward.size)
        return find_rr_sets(self.forward.reversed, self.terms, *drawn, rr_filter)

    def shortest_paths(
        self, runs: Runs, roots: Roots, sources: np.ndarray, per_world: int = 1
    ) -> ShortestPaths:
        if per_world > 1:
            each = Runs(runs.stream, runs.first * per_world, runs.size * per_world)
            ends = draws.roots(each, roots, self.forward.size).reshape(runs.size, per_world)
            return find_paths_forward(self.forward, draws.world_keys(runs), ends, sources)
        origins = draws.roots(runs, roots, self.forward.size)
        return find_shortest_paths(self.forward.reversed, draws.world_keys(runs), origins, sources)

    def path_pairs(
        self, runs: Runs, roots: Roots, sources: np.ndarray, weights: PathWeights
    ) -> PathPairs:
        origins = draws.roots(runs, roots, self.forward.size)
        keys = draws.world_keys(runs)
        return find_path_pairs(self.forward.reversed, keys, origins, sources, weights)

    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        deadline = self.terms.horizon - self.terms.head_start
        return DominatorSample(self.forward, runs, sources, self.payoff, deadline, max_arcs)

    def _gains(self, worlds: Worlds, sets: np.ndarray, keep: bool) -> np.ndarray:
        count = worlds.times.shape[1]
        keys = draws.world_keys(Runs(worlds.stream, 0, count))
        has_needs = bool(len(self.forward.need))
        admit = None if has_needs and worlds.timed else partial(_is_sooner, worlds.times)
        need = partial(_in_world, worlds.missing) if has_needs and not worlds.timed else None
        gains = np.zeros(len(sets))
        done = 0
        width = 1
        while done < len(sets):
            batch = sets[done : done + width]
            visits = 1
            origins = np.repeat(batch, count, axis=0).astype(np.int64)
            tiled = np.tile(keys, len(batch))
            accepting = draws.accepts(self.terms.accept, tiled[:, :, None], origins)
            kept = []
            for time, searches, reached in frontier.advance(
                self.forward, tiled, np.nonzero(accepting)[0], origins[accepting],
                np.full(len(origins), worlds.horizon), admit, need,
            ):  # fmt: skip
                candidates, world = np.divmod(searches, count)
                new = worlds.payoff[reached] * worlds.open[reached, world]
                gains[done : done + len(batch)] += np.bincount(candidates, new, len(batch))
                if keep:
                    worlds.times[reached, world] = time if worlds.timed else 0
                    worlds.open[reached, world] = False
                    kept.append((world, reached))
                visits += len(reached)
            for world, reached in kept if need else ():
                owner, heads, delays = frontier.arcs_out(self.forward, keys, world, reached)
                live = delays <= worlds.horizon
                np.subtract.at(worlds.missing, (heads[live], world[owner[live]]), 1)
            done += len(batch)
            width = max(1, min(2 * width, _BATCH * width // max(visits, origins.size)))
        return gains


def accepting_seeds(terms: Terms, keys: np.ndarray, seeds: np.ndarray) -> Origins:
    """Return the world and node of each seed that accepts, over a batch of worlds."""
    worlds, positions = np.nonzero(draws.accepts(terms.accept, keys[:, :, None], seeds))
    return worlds, seeds[positions].astype(np.int64)


def frontier_times(arrivals: Arrivals, keys: np.ndarray, origins: Origins) -> np.ndarray:
    """Return what `activation_times` does, more quickly where cascades meet few of the arcs."""
    count = keys.shape[1]
    times = np.full((count, arrivals.size), NEVER, np.int32)
    limits = np.full(count, arrivals.horizon)
    for time, worlds, nodes in frontier.advance(arrivals, keys, *origins, limits):
        times[worlds, nodes] = time
    return times


def activation_times(arrivals: Arrivals, keys: np.ndarray, origins: Origins) -> np.ndarray:
    """Return the step at which each node becomes active, by world and node, or `NEVER`.

    The worlds' live arcs are laid side by side in one graph, with one extra vertex a step before
    every seed, so that a single traversal serves them all. Where nodes need several arcs, times are
    not shortest distances, and the frontier search finds them.
    """
    if len(arrivals.need):
        return frontier_times(arrivals, keys, origins).astype(np.int64)
    size = arrivals.size
    count = keys.shape[1]
    worlds, arcs, delays = draws.live_arcs(arrivals, keys)
    origin = size * count
    starts = origins[0] * size + origins[1]
    graph = graph_of(
        origin + 1,
        np.append(worlds * size + arrivals.tails[arcs], np.full(len(starts), origin)),
        np.append(worlds * size + arrivals.heads[arcs], starts),
    )
    weights = graph.new_edge_property("double", vals=np.append(delays, np.ones(len(starts))))
    distance = shortest_distance(
        graph, source=graph.vertex(origin), weights=weights, max_dist=arrivals.horizon + 1.5
    )
    times = np.asarray(distance.a)[:origin].reshape(count, size) - 1
    return np.where(times <= arrivals.horizon, times, NEVER).astype(np.int64)


def _is_sooner(times: np.ndarray, searches: np.ndarray, nodes: np.ndarray, time: int) -> np.ndarray:
    """Return whether `time` is before each node's known time in its search's world."""
    return time < _in_world(times, searches, nodes)


def _in_world(table: np.ndarray, searches: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Return each node's entry for its search's world, in a table by node and world."""
    return table[nodes, searches % table.shape[1]]
