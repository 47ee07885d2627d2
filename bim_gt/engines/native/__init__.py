"""The native engine: the C++ search beside this file, which runs without the GIL."""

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
    ReverseSets,
    Roots,
    Routes,
    Runs,
    Sieve,
    Terms,
    Worlds,
)

_PYTHON_ONLY = ("horizon", "has_rr_sets")  # the fields of `Arrivals` that C++ does not take


def instruction_set() -> str:
    """The best that this processor has, unless `BIM_GT_ISA` names another."""
    available = core.compiled.instruction_sets()
    return one_of("BIM_GT_ISA", os.environ.get("BIM_GT_ISA") or available[0], available)


class NativeEngine(Engine):
    name = "native"
    releases_gil = True

    def __init__(self, forward: Arrivals, payoff: np.ndarray, terms: Terms):
        super().__init__(forward, payoff, terms)
        deadline, rivals = terms.horizon - terms.head_start, terms.rivals.astype(np.uint32)
        self._errand = core.compiled.Errand(
            deadline, terms.head_start, rivals, terms.contain, terms.accept
        )
        self._instruction_set = instruction_set()

    def cascades(self, runs: Runs, seeds: np.ndarray) -> Cascades:
        totals, reached, times, arrived, paths = self._walker(self.forward).cascades(
            self._errand, *runs, seeds.astype(np.uint32), self.payoff, self.marks, runs.tracked
        )
        paths = np.maximum.accumulate(paths.reshape(runs.tracked, len(self.marks)), axis=1)
        return Cascades(totals, reached, times, arrived.reshape(-1, SIDES), paths)

    def reverse_sets(self, runs: Runs, roots: Roots, sieve: Sieve) -> ReverseSets:
        walker, marks = self._walker(self.forward.reversed), self._with_rivals(sieve)
        return ReverseSets(*walker.reverse_sets(self._errand, *runs, *roots, marks, sieve.quorum))

    def routes(self, runs: Runs, roots: Roots, sources: np.ndarray) -> Routes:
        walker = self._walker(self.forward.reversed)
        return Routes(*walker.routes(self._errand, *runs, *roots, sources.astype(np.uint32)))

    def blocking_sample(self, runs: Runs, sources: np.ndarray, max_arcs: int) -> BlockingSample:
        return self._walker(self.forward).rescue(
            self._errand, *runs, sources.astype(np.uint32), self.payoff, max_arcs
        )

    def gains(self, worlds: Worlds, nodes: np.ndarray, keep: bool = False) -> np.ndarray:
        return self._walker(self.forward).gains(
            self._errand, worlds.stream, worlds.times, worlds.open, worlds.payoff, worlds.horizon,
            worlds.timed, nodes.astype(np.uint32), keep,
        )  # fmt: skip

    def keep_worlds(self) -> None:
        self._errand.keep_worlds()

    def stop(self) -> None:
        self._errand.stop()

    def _walker(self, arrivals: Arrivals) -> "core.compiled.Walker":
        if (name := self._instruction_set) not in arrivals.compiled:
            names = (field.name for field in fields(arrivals) if field.name not in _PYTHON_ONLY)
            values: list[Any] = [*(getattr(arrivals, field) for field in names), name]
            # Of two threads, the first wins.
            arrivals.compiled.setdefault(name, core.compiled.Walker(*values))
        return arrivals.compiled[name]
