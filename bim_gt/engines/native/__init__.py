"""The native engine: a thin wrapper of the C++ beside this file, which runs without the GIL."""

import os
from dataclasses import fields
from typing import Any

import numpy as np

from ... import core
from ...common.errors import one_of
from ...rules.arrivals import Arrivals
from ..base import (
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
)
from ..shared_worlds import shared_rr_sets

_NOT_FOR_SAMPLER = ("horizon", "has_rr_sets", "need", "drawn_as")  # fields of `Arrivals`


def instruction_set() -> str:
    """Return the best instruction set of this processor, or the one that `BIM_GT_ISA` names."""
    available = core.compiled.instruction_sets()
    return one_of("BIM_GT_ISA", os.environ.get("BIM_GT_ISA") or available[0], available)


class NativeEngine(Engine):
    """The engine written in C++. `Engine` documents its methods."""

    name = "native"
    releases_gil = True

    def __init__(self, forward: Arrivals, payoff: np.ndarray, terms: Terms):
        super().__init__(forward, payoff, terms)
        deadline = terms.horizon - terms.head_start
        rivals = terms.rivals.astype(np.uint32)
        self._query = core.compiled.Query(
            deadline, terms.head_start, rivals, terms.contain, terms.accept, forward.need
        )
        self._instruction_set = instruction_set()

    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades:
        totals, reached, times, arrived, paths = self._sampler(self.forward).cascades(
            self._query, *runs, seeds.astype(np.uint32), self.payoff, self.checkpoints, runs.tracked
        )
        paths = np.maximum.accumulate(paths.reshape(runs.tracked, len(self.checkpoints)), axis=1)
        return Cascades(totals, reached, times, arrived.reshape(-1, SIDES), paths)

    def rr_sets(self, runs: Runs, roots: Roots, rr_filter: RRFilter) -> RRSets:
        if rr_filter.per_world > 1:
            return shared_rr_sets(self, runs, roots, rr_filter)
        sampler = self._sampler(self.forward.reversed)
        marks = rr_filter.against(self.terms.rivals)
        return RRSets(*sampler.rr_sets(self._query, *runs, *roots, marks, rr_filter.quorum))

    def shortest_paths(
        self, runs: Runs, roots: Roots, sources: np.ndarray, per_world: int = 1
    ) -> ShortestPaths:
        sampler = self._sampler(self.forward if per_world > 1 else self.forward.reversed)
        return ShortestPaths(
            *sampler.shortest_paths(
                self._query, *runs, *roots, sources.astype(np.uint32), per_world
            )
        )

    def path_pairs(
        self, runs: Runs, roots: Roots, sources: np.ndarray, weights: PathWeights
    ) -> PathPairs:
        sampler = self._sampler(self.forward.reversed)
        return PathPairs(
            *sampler.path_pairs(self._query, *runs, *roots, sources.astype(np.uint32), *weights)
        )

    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        return self._sampler(self.forward).blocking_sample(
            self._query, *runs, sources.astype(np.uint32), self.payoff, max_arcs
        )

    def _gains(self, worlds: Worlds, sets: np.ndarray, keep: bool) -> np.ndarray:
        return self._sampler(self.forward).gains(
            self._query, worlds.stream, worlds.times, worlds.open, worlds.missing, worlds.payoff,
            worlds.horizon, worlds.timed, sets.astype(np.uint32).ravel(), sets.shape[1], keep,
        )  # fmt: skip

    def keep_worlds(self) -> None:
        self._query.keep_worlds()

    def stop(self) -> None:
        self._query.stop()

    def _sampler(self, arrivals: Arrivals) -> "core.compiled.Sampler":
        """Return the C++ sampler of this table, which is built once and cached on the table."""
        if (name := self._instruction_set) not in arrivals.compiled:
            names = (field.name for field in fields(arrivals) if field.name not in _NOT_FOR_SAMPLER)
            values: list[Any] = [*(getattr(arrivals, field) for field in names), name]
            # If two threads build one at once, both use the first that is stored.
            arrivals.compiled.setdefault(name, core.compiled.Sampler(*values))
        return arrivals.compiled[name]
