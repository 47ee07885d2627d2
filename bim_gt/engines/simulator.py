"""Split an engine's work into pieces, run them on a pool, and join the results in order.

The pieces never depend on the number of workers, so neither does any result.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ..common import ragged
from .base import Cascades, Engine, Roots, RRFilter, RRSets, Runs, Worlds
from .pools import Pool, Threads

Progress: TypeAlias = Callable[[str, float, float], None]  # task, done, total
Enough: TypeAlias = Callable[[list[np.ndarray], int], bool]  # given the totals and visits so far

# Work is cut into this many pieces where it can be. More balance the workers, but add overhead.
_PIECES = 32
# Node visits in a piece of RR sets: a few milliseconds' work, with lists that stay in cache.
_PIECE_VISITS = 1 << 18
# RR sets are drawn in rounds, as their size is unknown at first. Each round may add this multiple
# of the sets so far. Faster growth makes fewer rounds, but sizes pieces on less evidence.
_FIRST_ROUND = 32
_ROUND_GROWTH = 7
_BATCH_RUNS = 64  # the native engine simulates this many runs at once
# Limits on a piece of cascades, in arcs times batches and in batches. Smaller pieces report
# progress and stop sooner, but add overhead.
_PIECE_ARCS = 1 << 25
_PIECE_BATCHES = 256
_PIECE_ARCS_WITH_RECOVERY = 1 << 18  # such cascades are far slower, and a time limit waits for them
# A piece with less work than this, in arcs times batches, spends much of its time in Python. Such
# pieces are joined, down to this many.
_SMALL_PIECE_ARCS = 1 << 19
_FEWEST_PIECES = 8
# Nodes in one job of marginal gains, and the most jobs. They make the same trade.
_NODES_PER_JOB = 8
_MAX_JOBS = 1024


class Simulator:
    """An engine with the pool that runs it, and a callback that is told of progress."""

    def __init__(self, engine: Engine, pool: Pool, progress: Progress | None = None):
        self.engine = engine
        self.pool = pool
        self.progress = progress or _silent

    def cascades(
        self, runs: Runs, seeds: np.ndarray, task: str = "Simulating", enough: Enough | None = None
    ) -> Cascades:
        """Simulate the runs from the seeds, stopping after any piece if `enough` is true."""
        # The native engine tries one run, to choose its method, and then takes whole batches.
        arcs = len(self.engine.forward.heads) + 1
        in_all = runs.size // _BATCH_RUNS
        # Where `enough` may stop the work, small pieces save more than they cost.
        least = 0 if enough else min(_SMALL_PIECE_ARCS // arcs, in_all // _FEWEST_PIECES)
        batches = max(1, min(max(in_all // _PIECES, least), _PIECE_ARCS // arcs, _PIECE_BATCHES))
        if enough and len(self.engine.forward.sender):
            batches = max(1, min(batches, _PIECE_ARCS_WITH_RECOVERY // arcs))
        pieces = _split(runs, 1 + _BATCH_RUNS * batches)
        totals, times, arrived, paths = [], [], [], []
        visits = 0
        reached = np.zeros(self.engine.forward.size, np.int64)
        results = self.pool.map(type(self.engine).cascades, [(piece, seeds) for piece in pieces])
        for done, result in enumerate(results, 1):
            totals.append(result.totals)
            times.append(result.times)
            arrived.append(result.arrived)
            paths.append(result.paths)
            reached += result.reached
            self.progress(task, done, len(pieces))
            if enough:
                visits += int(result.reached.sum())
                if enough(totals, visits):
                    break
        by_time = ragged.sum_by(np.concatenate(times), np.concatenate(arrived))
        return Cascades(np.concatenate(totals), reached, *by_time, np.concatenate(paths))

    def each(self, runs: Runs, sets: list[np.ndarray]) -> Iterator[Cascades]:
        """Yield the cascades of each seed set, all in the same runs."""
        size = min(-(-len(sets) // _PIECES), _PIECES)
        jobs = [(runs, sets[at : at + size]) for at in range(0, len(sets), size)]
        for done, results in enumerate(self.pool.map(_simulate_each, jobs), 1):
            self.progress("Simulating", done, len(jobs))
            yield from results

    def gains(self, worlds: Worlds, nodes: np.ndarray, give_up: Callable[[], bool]) -> np.ndarray:
        """Return each node's marginal gain. Once `give_up` is true, the remaining gains are 0."""
        if len(nodes) < 2 * _NODES_PER_JOB:
            return self.engine.gains(worlds, nodes)
        # The worlds are too large to send, so only threads share this work.
        pool = self.pool if isinstance(self.pool, Threads) else Pool(self.engine)
        parts = np.array_split(nodes, min(len(nodes) // _NODES_PER_JOB, _MAX_JOBS))
        jobs = [(worlds, part) for part in parts]
        gains = []
        for result in pool.map(type(self.engine).gains, jobs):
            gains.append(result)
            self.progress("Simulating gains", len(gains), len(jobs))
            if give_up():
                break
        found = np.concatenate(gains)
        return np.pad(found, (0, len(nodes) - len(found)))


class RRStream:
    """A sampler of one stream's reverse-reachable (RR) sets, which counts sets and visits."""

    def __init__(self, simulator: Simulator, stream: int, roots: Roots):
        self.simulator = simulator
        self.stream = stream
        self.roots = roots
        self.sets = self.visits = 0

    def up_to(self, sets: int, rr_filter: RRFilter) -> Iterator[RRSets]:
        """Yield batches until this many sets are drawn in all. The caller may stop early."""
        engine = self.simulator.engine
        engine.forward.reversed  # noqa: B018  (built once here, not by each worker)
        # A piece costs a pass over the nodes, so it grows with the network.
        least = max(_PIECE_VISITS // 8, engine.forward.size // 2)
        unit = rr_filter.per_world  # the sets of one world stay in one piece
        sets += -sets % unit
        while self.sets < sets:
            count = min(sets - self.sets, max(_FIRST_ROUND * unit, _ROUND_GROWTH * self.sets))
            visits = count * (self.visits + 1) / (self.sets + 1)
            share = max(min(visits / _PIECES, _PIECE_VISITS), least) / visits
            size = max(1, int(count * share) // unit) * unit
            pieces = _split(Runs(self.stream, self.sets, count), size)
            jobs = [(piece, self.roots, rr_filter) for piece in pieces]
            results = self.simulator.pool.map(type(engine).rr_sets, jobs)
            for piece, result in zip(pieces, results, strict=True):
                self.sets += piece.size
                self.visits += result.visits
                self.simulator.progress("Sampling", self.sets, sets)
                yield result


def _simulate_each(engine: Engine, runs: Runs, sets: list[np.ndarray]) -> list[Cascades]:
    """Simulate each seed set in the same runs, as one job on one worker."""
    engine.keep_worlds()
    return [Simulator(engine, Pool(engine)).cascades(runs, seeds) for seeds in sets]


def _split(runs: Runs, size: int) -> list[Runs]:
    """Split the runs into consecutive pieces of at most this size."""
    end = runs.first + runs.size
    return [Runs(runs.stream, at, min(size, end - at)) for at in range(runs.first, end, size)]


def _silent(task: str, done: float, total: float) -> None:
    """Ignore a report of progress."""
