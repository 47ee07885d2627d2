"""Blocking, as an engine: its "seeds" are the blocked, and what they win is what they save."""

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
    ReverseSets,
    Roots,
    Routes,
    Runs,
    Sieve,
    Terms,
    Worlds,
)


class Blockade(Engine):
    """The sources stand where a rival would, to be contained.

    The blocked save a node only if they meet every timely way to it, and so any one that is
    picked. That way is its reverse set: the blocked cover all that they save, and perhaps more.
    """

    has_exact_sets = False

    def __init__(self, inner: Engine, sources: np.ndarray):
        terms = Terms(inner.terms.deadline, sources, contain=True)
        super().__init__(inner.forward, inner.payoff, terms)
        self.inner, self._closed = inner, (NO_NODES, inner)
        self.name, self.releases_gil = inner.name, inner.releases_gil

    def __reduce__(self) -> tuple[Any, ...]:
        return Blockade, (self.inner, self.terms.rivals)

    def on(self, forward: Arrivals, terms: Terms) -> Engine:
        return self.inner.on(forward, terms)

    def stop(self) -> None:
        self.inner.stop()
        self._closed[1].stop()

    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades:
        blocked, closed = self._closed
        if not np.array_equal(blocked, seeds):
            closed = self.on(self.forward.closed_to(seeds), self.inner.terms)
            self._closed = seeds, closed
        before, after = (each.cascades(runs, self.terms.rivals) for each in (self.inner, closed))
        by_time = np.r_[before.times, after.times], np.r_[before.arrived, -after.arrived]
        return Cascades(
            np.maximum(before.totals - after.totals, 0),  # sums in another order may round
            before.reached - after.reached,
            *ragged.sum_by(*by_time),
            before.paths - after.paths,
        )

    def reverse_sets(self, runs: Runs, roots: Roots, sieve: Sieve) -> ReverseSets:
        size, (sizes, members, visits) = (
            self.forward.size,
            self.routes(runs, roots, self.terms.rivals),
        )
        is_listed = sieve.marks[members] & LISTED > 0
        sets, listed = ragged.owners(ragged.starts(sizes))[is_listed], members[is_listed]
        counts = np.bincount(sets)
        parts = (
            np.bincount(listed[counts[sets] == 1], minlength=size),
            np.bincount(members, minlength=size),
            counts[counts > 1],
            listed[counts[sets] > 1],
        )
        return ReverseSets._make(
            [*(p.astype(np.uint32) for p in parts), NO_NODES, NO_NODES, 0, visits]
        )

    def routes(self, runs: Runs, roots: Roots, sources: np.ndarray) -> Routes:
        return self.inner.routes(runs, roots, sources)

    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        return self.inner.blocking_sample(runs, sources, max_arcs)

    def gains(self, worlds: Worlds, nodes: np.ndarray, keep: bool = False) -> np.ndarray:
        raise TypeError("what blocking saves has no falling gains; see Rescue")
