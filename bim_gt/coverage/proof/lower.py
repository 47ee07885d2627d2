"""Lower confidence bounds on what a plan achieves (certificate.md, step 4).

They use fresh draws, which played no part in choosing the plan. A plan's *levels* are its total
payoff, followed by each group's share. The bounds hold at all sample sizes at once, so the caller
may stop drawing for any reason.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...common.streams import Streams
from ...engines.base import CORE, Engine, RRFilter, Runs, Terms
from ...engines.simulator import RRStream, Simulator
from ..question.objective import Goal
from .inequalities import chance_at_least, mean_at_least
from .risk import Risk
from .strata import Stratification, reached_once

EXACTLY = 1 - 1e-12  # this share of a requirement meets it, to allow for rounding
Spent = Callable[[int], bool]  # says whether to stop drawing, given the nodes visited so far


@dataclass(frozen=True)
class LowerBound:
    """The outcome of checking a plan: a lower bound, and the floors that it does not confirm."""

    lower: float  # on the total payoff, or on the least group's share if the goal is fair
    unmet: tuple[str, ...]  # the groups whose floors are not confirmed

    @classmethod
    def of(cls, goal: Goal, levels: np.ndarray) -> "LowerBound":
        """Summarize lower bounds on all the levels."""
        short = levels[1:] < np.array(goal.floors) * EXACTLY
        names = (name for name, is_short in zip(goal.names, short, strict=True) if is_short)
        return cls(float(levels[goal.criteria].min()), tuple(names))


def certain_levels(engine: Engine, goal: Goal, seeds: np.ndarray) -> np.ndarray:
    """Return the levels that the seeds reach in every world, which need no confidence bound."""
    forward = engine.forward
    terms = engine.terms
    if engine.certain:
        won = engine.cascades(Runs(0, 0, 1), seeds).reached > 0
    elif terms.contain:
        won = np.zeros(forward.size, bool)
    else:
        won = np.zeros(forward.size, bool)
        if forward.has_sure_arcs:
            won = reached_once(
                engine, forward.worst_case(), terms.sure_of(seeds), Terms(terms.deadline)
            )
        if len(terms.rivals) and won.any():
            won &= ~reached_once(engine, forward.best_case(), terms.rivals, Terms(terms.horizon))
        won[terms.winning_themselves(seeds)] = True
    return goal.levels(np.bincount(goal.part, won * engine.payoff, goal.parts), engine.payoff)


class FreshDraws(ABC):
    """Independent draws that measure one plan, in streams that each inform some of its levels."""

    informs: np.ndarray  # by level, then stream: whether the stream informs the level
    counts: np.ndarray  # by stream: how many were drawn
    visits: int

    @abstractmethod
    def up_to(self, counts: np.ndarray, is_spent: Spent) -> None:
        """Draw until each stream has its count, or until `is_spent` says to stop."""

    @abstractmethod
    def estimates(self) -> np.ndarray:
        """Return an estimate of each level, or 0 for a level that no stream informs."""

    @abstractmethod
    def bounds(self) -> np.ndarray:
        """Return lower bounds on the levels, which all hold except with the risk given."""


class FreshCascades(FreshDraws):
    """Forward simulations of a plan, which bound its total payoff but no group's share."""

    def __init__(
        self, simulator: Simulator, streams: Streams, goal: Goal, seeds: np.ndarray, risk: Risk
    ):
        self._simulator = simulator
        self._seeds = seeds
        self._risk = risk.spend()
        self._key = streams.key("cascades")
        self._unit = simulator.engine.payoff.max()
        self.informs = np.arange(1 + len(goal.names))[:, None] == 0
        self.counts = np.zeros(1, int)
        self.visits = 0
        self._sum = 0.0
        self._squares = 0.0

    def up_to(self, counts: np.ndarray, is_spent: Spent) -> None:
        runs = Runs(self._key, int(self.counts[0]), int(counts[0] - self.counts[0]))
        found = self._simulator.cascades(
            runs, self._seeds, "Proving", lambda _, visits: is_spent(self.visits + visits)
        )
        values = found.totals / self._unit
        self.counts = self.counts + len(values)
        self.visits = self.visits + int(found.reached.sum())
        self._sum = self._sum + values.sum()
        self._squares = self._squares + (values * values).sum()

    def estimates(self) -> np.ndarray:
        return self.informs[:, 0] * self._unit * self._sum / self.counts[0]

    def bounds(self) -> np.ndarray:
        count = int(self.counts[0])
        least = mean_at_least(count, self._sum / count, self._squares / count, self._risk)
        return self.informs[:, 0] * self._unit * least


class FreshSets(FreshDraws):
    """Fresh RR sets from each stratum, which measure a small group as well as a large one."""

    def __init__(
        self,
        simulator: Simulator,
        streams: Streams,
        goal: Goal,
        seeds: np.ndarray,
        risk: Risk,
        stratification: Stratification,
    ):
        if not simulator.engine.has_exact_sets:
            raise ValueError("these sets bound a plan only from above")
        self._rows = goal.rows(stratification.payoff_by_part(), simulator.engine.payoff)
        self._risks = [part.spend() for part in risk.split(len(stratification.strata))]
        self._rr_filter = RRFilter.only(
            seeds, len(goal.part), CORE
        )  # a set ends at a seed that accepts
        self._streams = [
            RRStream(simulator, streams.key(f"sets {index}"), stratum.roots)
            for index, stratum in enumerate(stratification.strata)
        ]
        self.informs = self._rows.weights > 0
        self.visits = 0
        self.counts, self._covered = np.zeros((2, len(self._streams)), int)

    def up_to(self, counts: np.ndarray, is_spent: Spent) -> None:
        for index, stream in enumerate(self._streams):
            for piece in stream.up_to(int(counts[index]), self._rr_filter):
                self._covered[index] += piece.met
                self.counts[index] = stream.sets
                self.visits = self.visits + piece.visits
                if is_spent(self.visits):
                    break

    def estimates(self) -> np.ndarray:
        return self._rows.at(self._covered / self.counts)

    def bounds(self) -> np.ndarray:
        each = zip(self._covered, self.counts, self._risks, strict=True)
        return self._rows.at(np.array([chance_at_least(c / n, n, risk) for c, n, risk in each]))
