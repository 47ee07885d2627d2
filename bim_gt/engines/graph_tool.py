"""The graph-tool engine: worlds drawn with NumPy, and walked by graph-tool or as a frontier."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..common import ragged
from ..network.snapshot import graph_of
from ..network.traversal import shortest_distance
from ..rules.arrivals import NEVER, Arrivals
from . import draws, frontier
from .base import (
    CORE,
    LISTED,
    OURS,
    RECOVERED,
    RIVAL,
    RIVAL_ALONE,
    SAVED,
    SENTINEL,
    SIDES,
    BlockingSample,
    Cascades,
    Engine,
    ReverseSets,
    Roots,
    Routes,
    Runs,
    Sieve,
    Terms,
    Worlds,
)  # fmt: skip
from .dominators import DominatorSample
from .routes import quickest_routes

_BATCH = 1 << 18  # nodes and arcs handled in one step
_FRONTIER_BATCH = 1 << 22  # nodes, over all the worlds that a frontier holds at once
_ARCS_A_STEP = 5000  # graph-tool draws and walks so many in the time that a frontier's step takes
_UNMET = 1 << 40  # later than any time, whatever is taken from it

Origins = tuple[np.ndarray, np.ndarray]  # of each seed in a batch of worlds: its world and its node
Walk = Callable[[Arrivals, np.ndarray, Origins], np.ndarray]


class GraphToolEngine(Engine):
    name = "graph-tool"
    releases_gil = False

    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades:
        keys, size, terms = draws.world_keys(runs), self.forward.size, self.terms
        totals, reached, steps, payoffs = [], np.zeros(size, np.int64), [], []
        paths = np.zeros((runs.tracked, len(self.marks)))
        walk: Walk = frontier_times if len(self.forward.heads) > _BATCH else activation_times
        first, width = 0, 1
        while first < runs.size:
            batch = keys[:, first : first + width]
            ours = walk(self.forward, batch, sown(terms, batch, seeds))
            for side, (run, node, time) in self._sides(ours, walk, batch).items():
                value = self.payoff[node]
                at, arrived = ragged.sum_by(time, value[:, None])
                steps.append(at)
                payoffs.append(arrived * (np.arange(SIDES) == side))
                if side == (SAVED if terms.contain else OURS):
                    totals.append(np.bincount(run, value, len(ours)))
                    reached += np.bincount(node, minlength=size)
                    few = slice(np.searchsorted(run, runs.tracked - first))
                    cells = (first + run[few]) * len(self.marks) + self.marks.searchsorted(
                        time[few]
                    )
                    paths += np.bincount(cells, value[few], paths.size).reshape(paths.shape)
            first += width
            walk, width = self._quicker(ours, len(at), runs.size - first)
        by_time = ragged.sum_by(np.concatenate(steps), np.concatenate(payoffs))
        return Cascades(np.concatenate(totals), reached, *by_time, paths.cumsum(axis=1))

    def _sides(
        self, ours: np.ndarray, walk: Walk, keys: np.ndarray
    ) -> dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each side, the run, node and time of what counts for it."""
        won = ours <= self.terms.deadline
        sides = {OURS: (won, ours)}
        if len(self.terms.rivals):
            theirs = walk(self.forward, keys, sown(self.terms, keys, self.terms.rivals))
            lost, theirs = theirs != NEVER, theirs - self.terms.head_start
            won &= ~lost | (ours < theirs)
            theirs = np.maximum(theirs, 0)
            sides |= {RIVAL_ALONE: (lost, theirs), SAVED: (won & lost, theirs)}
        if len(self.forward.speaker):
            (run, node), ends = np.nonzero(won), np.full(won.shape, NEVER, np.int64)
            ends[won] = ours[won].astype(np.int64) + draws.periods(self.forward, keys[:, run], node)
            sides[RECOVERED] = ends <= self.terms.deadline, ends
        found = {side: (np.flatnonzero(mask), times) for side, (mask, times) in sides.items()}
        return {
            side: (*np.divmod(at, self.forward.size), times.ravel()[at])
            for side, (at, times) in found.items()
        }

    def _quicker(self, times: np.ndarray, steps: int, left: int) -> tuple[Walk, int]:
        """How to walk the next worlds, and how many of them, going by these.

        A traversal pays for every arc. A frontier pays for those it meets, and for each step.
        """
        size, arcs = self.forward.size, len(self.forward.heads)
        met = (times != NEVER).sum(axis=0) @ np.diff(self.forward.offsets) / len(times)
        width = max(1, min(_FRONTIER_BATCH // size, left))
        if met + steps * _ARCS_A_STEP / width < arcs:
            return frontier_times, width
        return activation_times, max(1, _BATCH // (size + arcs))

    def reverse_sets(self, runs: Runs, roots: Roots, sieve: Sieve) -> ReverseSets:
        terms, size, marks = self.terms, self.forward.size, self._with_rivals(sieve)
        limits, rival_at = np.full(runs.size, terms.horizon), np.full(runs.size, _UNMET)
        met, (cut, at_core), levels = np.zeros(runs.size, int), np.zeros((2, runs.size), bool), []
        origins = np.arange(runs.size), draws.roots(runs, roots, size)
        keys = draws.world_keys(runs)
        for time, sets, nodes in frontier.advance(self.forward.reversed, keys, *origins, limits):
            counts = (time + terms.head_start <= limits[sets]) & (not terms.contain)
            counts &= draws.accepts(terms.accept, keys[:, sets], nodes)
            mark = marks[nodes] * counts
            levels.append((np.full(len(sets), time), sets, nodes, mark & SENTINEL > 0))
            met += np.bincount(sets[mark & SENTINEL > 0], minlength=runs.size)
            at_core[sets[mark & CORE > 0]] = True
            ending = sets[counts & (at_core[sets] | (met[sets] >= sieve.quorum))]
            cut[ending], limits[ending] = True, time + terms.head_start
            lost = sets[marks[nodes] == RIVAL]
            limits[lost] = rival_at[lost] = time
        times, sets, nodes, sentinel = map(np.concatenate, zip(*levels, strict=True))
        order = ragged.group(sets, runs.size)[1]
        times, sets, nodes, sentinel = times[order], sets[order], nodes[order], sentinel[order]

        cut &= rival_at == _UNMET
        last = np.minimum(terms.deadline, rival_at - terms.head_start - 1)
        last[cut | (terms.contain & (rival_at == _UNMET))] = -1
        belongs, stub = times <= last[sets], cut & ~at_core
        belongs &= draws.accepts(terms.accept, keys[:, sets], nodes)
        listed = belongs & (marks[nodes] & LISTED > 0)
        sizes = np.bincount(sets[listed], minlength=runs.size)
        parts = (
            np.bincount(nodes[listed & (sizes[sets] == 1)], minlength=size),
            np.bincount(nodes[belongs], minlength=size),
            sizes[sizes > 1],
            nodes[listed & (sizes[sets] > 1)],
            met[stub],
            nodes[sentinel & stub[sets]],
        )
        arrays = (part.astype(np.uint32) for part in parts)
        return ReverseSets._make([*arrays, int((cut & at_core).sum()), len(nodes)])

    def routes(self, runs: Runs, roots: Roots, sources: np.ndarray) -> Routes:
        origins = draws.roots(runs, roots, self.forward.size)
        return quickest_routes(self.forward.reversed, draws.world_keys(runs), origins, sources)

    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        deadline = self.terms.horizon - self.terms.head_start
        return DominatorSample(self.forward, runs, sources, self.payoff, deadline, max_arcs)

    def gains(self, worlds: Worlds, nodes: np.ndarray, keep: bool = False) -> np.ndarray:
        count = worlds.times.shape[1]
        keys = draws.world_keys(Runs(worlds.stream, 0, count))
        gains, done, width = np.zeros(len(nodes)), 0, 1
        while done < len(nodes):
            batch, visits = nodes[done : done + width], 1
            origins = np.repeat(batch, count).astype(np.int64)
            tiled = np.tile(keys, len(batch))
            taking = np.flatnonzero(draws.accepts(self.terms.accept, tiled, origins))
            for time, searches, reached in frontier.advance(
                self.forward, tiled, taking, origins[taking],
                np.full(len(origins), worlds.horizon), partial(_sooner, worlds.times),
            ):  # fmt: skip
                candidates, world = np.divmod(searches, count)
                new = worlds.payoff[reached] * worlds.open[reached, world]
                gains[done : done + len(batch)] += np.bincount(candidates, new, len(batch))
                if keep:
                    worlds.times[reached, world] = time if worlds.timed else 0
                    worlds.open[reached, world] = False
                visits += len(reached)
            done += len(batch)
            width = max(1, min(2 * width, _BATCH * width // max(visits, len(origins))))
        return gains


def sown(terms: Terms, keys: np.ndarray, seeds: np.ndarray) -> Origins:
    """The seeds that take part in each world."""
    worlds, places = np.nonzero(draws.accepts(terms.accept, keys[:, :, None], seeds))
    return worlds, seeds[places].astype(np.int64)


def frontier_times(arrivals: Arrivals, keys: np.ndarray, origins: Origins) -> np.ndarray:
    """The same as `activation_times`, for less where a cascade meets few of the arcs."""
    count = keys.shape[1]
    times = np.full((count, arrivals.size), NEVER, np.int32)
    limits = np.full(count, arrivals.horizon)
    for time, worlds, nodes in frontier.advance(arrivals, keys, *origins, limits):
        times[worlds, nodes] = time
    return times


def activation_times(arrivals: Arrivals, keys: np.ndarray, origins: Origins) -> np.ndarray:
    """When each node becomes active in each world, or `NEVER`.

    The worlds' live arcs are laid side by side in one graph, with one extra vertex a step before
    every seed, so that a single traversal serves them all.
    """
    size, count = arrivals.size, keys.shape[1]
    worlds, arcs, delays = draws.live_arcs(arrivals, keys)
    origin, starts = size * count, origins[0] * size + origins[1]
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


def _sooner(times: np.ndarray, searches: np.ndarray, nodes: np.ndarray, time: int) -> np.ndarray:
    return time < times[nodes, searches % times.shape[1]]
