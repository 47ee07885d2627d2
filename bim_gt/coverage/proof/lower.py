"""Step 4: what a plan surely achieves, from draws that played no part in choosing it.

*Levels* are the total payoff won, and then each group's share. The bounds hold however long the
draws go on, so whoever asks for more of them may stop for any reason.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...common.streams import Streams
from ...engines.base import CORE, Engine, Runs, Sieve, Terms
from ...engines.simulator import ReverseStream, Simulator
from ..question.objective import Goal
from .inequalities import chance_at_least, mean_at_least
from .risk import Risk
from .strata import Strata, reached_once

EXACTLY = 1 - 1e-12  # of what is due: so much meets it, but for rounding
Spent = Callable[[int], bool]  # whether to stop drawing after so many visits


@dataclass(frozen=True)
class Verdict:
    lower: float  # on what the goal counts
    unmet: tuple[str, ...]  # the groups whose floors are not confirmed

    @classmethod
    def of(cls, goal: Goal, levels: np.ndarray) -> "Verdict":
        short = levels[1:] < np.array(goal.floors) * EXACTLY
        names = (name for name, is_short in zip(goal.names, short, strict=True) if is_short)
        return cls(float(levels[goal.aims].min()), tuple(names))


def surely(engine: Engine, goal: Goal, seeds: np.ndarray) -> np.ndarray:
    """The levels that the seeds reach in every world."""
    forward, terms = engine.forward, engine.terms
    if engine.certain:
        won = engine.cascades(Runs(0, 0, 1), seeds).reached > 0
    elif terms.contain:
        won = np.zeros(forward.size, bool)
    else:
        won = np.zeros(forward.size, bool)
        if forward.has_sure_arcs:
            won = reached_once(
                engine, forward.at_worst(), terms.sure_of(seeds), Terms(terms.deadline)
            )
        if len(terms.rivals) and won.any():
            won &= ~reached_once(engine, forward.at_best(), terms.rivals, Terms(terms.horizon))
        won[terms.winning_themselves(seeds)] = True
    return goal.levels(np.bincount(goal.part, won * engine.payoff, goal.parts), engine.payoff)


class FreshDraws(ABC):
    """In one or more streams, each of which bears on some of the levels."""

    bearing: np.ndarray  # by level, then stream: whether it does
    counts: np.ndarray  # by stream: how many were drawn
    visits: int

    @abstractmethod
    def up_to(self, counts: np.ndarray, is_spent: Spent) -> None: ...

    @abstractmethod
    def estimates(self) -> np.ndarray: ...

    @abstractmethod
    def bounds(self) -> np.ndarray:
        """Except with the risk given, no level is under its bound."""


class FreshCascades(FreshDraws):
    """These bound the total alone."""

    def __init__(
        self, simulator: Simulator, streams: Streams, goal: Goal, seeds: np.ndarray, risk: Risk
    ):
        self._simulator, self._seeds, self._risk = simulator, seeds, risk.spend()
        self._key, self._unit = streams.key("cascades"), simulator.engine.payoff.max()
        self.bearing = np.arange(1 + len(goal.names))[:, None] == 0
        self.counts, self.visits, self._sum, self._squares = np.zeros(1, int), 0, 0.0, 0.0

    def up_to(self, counts: np.ndarray, is_spent: Spent) -> None:
        runs = Runs(self._key, int(self.counts[0]), int(counts[0] - self.counts[0]))
        found = self._simulator.cascades(
            runs, self._seeds, "Proving", lambda _, visits: is_spent(self.visits + visits)
        )
        values = found.totals / self._unit
        self.counts, self.visits = self.counts + len(values), self.visits + int(found.reached.sum())
        self._sum, self._squares = self._sum + values.sum(), self._squares + (values * values).sum()

    def estimates(self) -> np.ndarray:
        return self.bearing[:, 0] * self._unit * self._sum / self.counts[0]

    def bounds(self) -> np.ndarray:
        count = int(self.counts[0])
        least = mean_at_least(count, self._sum / count, self._squares / count, self._risk)
        return self.bearing[:, 0] * self._unit * least


class FreshSets(FreshDraws):
    """Reverse sets of each class, which measure a small group as well as a large one."""

    def __init__(
        self,
        simulator: Simulator,
        streams: Streams,
        goal: Goal,
        seeds: np.ndarray,
        risk: Risk,
        strata: Strata,
    ):
        if not simulator.engine.has_exact_sets:
            raise ValueError("these sets bound a plan only from above")
        self._rows = goal.rows(strata.payoff_by_part(), simulator.engine.payoff)
        self._risks = [part.spend() for part in risk.split(len(strata.classes))]
        self._sieve = Sieve.only(seeds, len(goal.part), CORE)  # a set ends at a seed that accepts
        self._streams = [
            ReverseStream(simulator, streams.key(f"sets {index}"), stratum.roots)
            for index, stratum in enumerate(strata.classes)
        ]
        self.bearing, self.visits = self._rows.weights > 0, 0
        self.counts, self._covered = np.zeros((2, len(self._streams)), int)

    def up_to(self, counts: np.ndarray, is_spent: Spent) -> None:
        for index, stream in enumerate(self._streams):
            for piece in stream.up_to(int(counts[index]), self._sieve):
                self._covered[index] += piece.met
                self.counts[index], self.visits = stream.sets, self.visits + piece.visits
                if is_spent(self.visits):
                    break

    def estimates(self) -> np.ndarray:
        return self._rows.at(self._covered / self.counts)

    def bounds(self) -> np.ndarray:
        each = zip(self._covered, self.counts, self._risks, strict=True)
        return self._rows.at(np.array([chance_at_least(c / n, n, risk) for c, n, risk in each]))
