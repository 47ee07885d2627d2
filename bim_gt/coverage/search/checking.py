"""The check of a plan on fresh draws: cascades for its total, and RR sets for its groups.

The draws grow geometrically until the lower confidence bound is tight enough. Work is measured in
*visits*, the number of nodes that the draws have reached.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.clock import CHECKING, Clock
from ...common.streams import Streams
from ..proof.lower import EXACTLY, FreshCascades, FreshDraws, FreshSets, LowerBound, certain_levels
from ..proof.risk import Risk
from ..proof.strata import Stratification
from ..question.task import Task
from .stopping import CHEAP_VISITS, OF_THE_RISK

# The size of a check. Smaller steps waste fewer draws, but need more batches.
_FIRST_RUNS = 65
_FIRST_SETS = 2048
_GROWTH = 1.25, 4
_MOST_DRAWS = 20_000_000
# Once time is up, a check goes on for no longer than this, however few visits it has counted.
# Those of a blocking plan count only the people saved, and so understate the work.
_CHEAP_SECONDS = 0.25
_MOST_VISITS = 4_000_000_000
_GROUP_VISITS = 100_000  # divided by the squared gap, the most visits for a check of groups

# How far the bound may stay under the estimate, as shares of the gap.
_LOOSEST = 1 / 2  # it is half of this where no bound would prove what is wanted
_TIGHTEST = 1 / 32
_EARLY = 0.1  # a check that would need more than its patience gives up after this share of it


@dataclass(frozen=True)
class StoppingTarget:
    """The lower bound that a check aims for, and the conditions under which it gives up."""

    wanted: float  # the lower bound that would prove the gap
    # What the plan is thought to achieve at least. Cascades that show less have probably missed a
    # rare large outcome, so they go on.
    expected: float
    patience: float = _MOST_VISITS  # a check that would need more visits gives up early


class _PlanDraws(NamedTuple):
    """The fresh draws for one plan, and the risk from which their share was taken."""

    seeds: frozenset[int]
    risk: Risk
    for_floors: FreshDraws | None
    for_criteria: FreshDraws


class Checker:
    """Computes lower confidence bounds on plans, with independent draws for each plan."""

    def __init__(self, task: Task, stratification: Stratification):
        self.task = task
        self.stratification = stratification
        self.gap = task.precision.gap
        self.estimate = np.inf  # of what the last plan to be checked achieves
        self._uses = 0
        self._last_draws: _PlanDraws | None = None

    def check(
        self, seeds: list[int], risk: Risk, stopping_target: StoppingTarget, clock: Clock
    ) -> LowerBound:
        """Return a lower bound on the seeds, drawing until it is tight or the target is settled."""
        simulator = self.task.simulator
        goal = self.task.goal
        nodes = np.array(seeds, np.int64)
        levels = certain_levels(simulator.engine, goal, nodes)
        if simulator.engine.certain or not self.stratification.strata:
            return LowerBound.of(goal, levels)
        plan_draws = self._last_draws
        # The bounds hold at all sample sizes, so a repeated check continues with the same draws.
        if (
            plan_draws is None
            or plan_draws.seeds != frozenset(seeds)
            or plan_draws.risk is not risk
        ):
            plan_draws = self._last_draws = self._new_draws(nodes, risk, levels)
        if plan_draws.for_floors:
            levels = self._refined(plan_draws.for_floors, levels, None, clock)
        return LowerBound.of(
            goal, self._refined(plan_draws.for_criteria, levels, stopping_target, clock)
        )

    def rough_estimate(self, seeds: list[int]) -> float:
        """Return a cautious estimate for a plan that no sample has measured. No proof uses it."""
        task = self.task
        nodes = np.array(seeds, np.int64)
        engine = task.simulator.engine
        if (
            engine.certain
            or not engine.has_exact_sets
            or task.goal.fair
            or not self.stratification.strata
        ):
            return 0.0
        sets = FreshSets(
            task.simulator, self.fresh_streams(), task.goal, nodes, Risk(0.01), self.stratification
        )
        sets.up_to(np.full(len(sets.counts), 4 * _FIRST_SETS), lambda visits: visits > CHEAP_VISITS)
        return float(sets.bounds()[0])

    def fresh_streams(self) -> Streams:
        """Return random streams that no earlier check has used."""
        self._uses += 1
        return self.task.streams.apart(f"check {self._uses}")

    def _new_draws(self, seeds: np.ndarray, risk: Risk, known: np.ndarray) -> _PlanDraws:
        """Take risk for a new plan, and choose the draws for its criteria and for its floors."""
        simulator = self.task.simulator
        goal = self.task.goal
        own = risk.take(OF_THE_RISK)
        plan = frozenset(seeds.tolist())
        for_floors = None
        if goal.fair:
            sets = FreshSets(simulator, self.fresh_streams(), goal, seeds, own, self.stratification)
            return _PlanDraws(plan, risk, None, sets)
        if LowerBound.of(goal, known).unmet:
            half = own.take(0.5)
            for_floors = FreshSets(
                simulator, self.fresh_streams(), goal, seeds, half, self.stratification
            )
        cascades = FreshCascades(simulator, self.fresh_streams(), goal, seeds, own)
        return _PlanDraws(plan, risk, for_floors, cascades)

    def _refined(
        self,
        draws: FreshDraws,
        known: np.ndarray,
        stopping_target: StoppingTarget | None,
        clock: Clock,
    ) -> np.ndarray:
        """Draw until more would not help, and return the best lower bound on each level.

        `known` holds bounds that are already proved. With no target, only the floors are checked.
        """
        goal = self.task.goal
        first = _FIRST_RUNS if isinstance(draws, FreshCascades) else _FIRST_SETS
        counts = np.maximum(draws.counts, first)
        most = _GROUP_VISITS / self.gap**2 if goal.fair or stopping_target is None else _MOST_VISITS
        began = clock.elapsed

        def is_spent(visits: int) -> bool:
            is_cheap = visits <= CHEAP_VISITS and clock.elapsed - began <= _CHEAP_SECONDS
            return visits >= most or (not is_cheap and clock.late(CHECKING))

        while True:
            if (counts > draws.counts).any():
                draws.up_to(counts, is_spent)
            low = np.maximum(draws.bounds(), known)
            estimates = np.maximum(draws.estimates(), known)
            self.estimate = estimates[goal.criteria].min()
            growth = self._for_floors(low, estimates)
            if stopping_target is not None:
                growth = np.maximum(
                    growth, self._for_criteria(low, estimates, stopping_target, draws)
                )
            growth = (draws.informs * growth[:, None]).max(axis=0)
            if not growth.any() or is_spent(draws.visits) or counts.max() >= _MOST_DRAWS:
                return low
            counts = (draws.counts * np.maximum(growth, 1)).astype(int)

    def _for_floors(self, low: np.ndarray, estimates: np.ndarray) -> np.ndarray:
        """Return the factor by which each level's draws should grow to settle its floor, or 0."""
        required = np.append(0, self.task.goal.floors)
        doubt = estimates - low
        is_infeasible = (estimates + 2 * doubt < required)[estimates > 0].any()
        is_open = (low < required * EXACTLY) & (2 * doubt > self.gap * _TIGHTEST * required)
        return 2.0 * (is_open & ~is_infeasible)

    def _for_criteria(
        self,
        low: np.ndarray,
        estimates: np.ndarray,
        stopping_target: StoppingTarget,
        draws: FreshDraws,
    ) -> np.ndarray:
        """Return the factor by which each level's draws should grow to reach the target, or 0."""
        criteria = self.task.goal.criteria
        wanted = stopping_target.wanted
        estimate = max(
            estimates[criteria].min(), 0 if self.task.goal.fair else stopping_target.expected
        )
        if not estimate:
            return np.zeros(len(low))
        lower = low[criteria].min()
        room = 1 - wanted / estimate
        allowed = np.clip(room, self.gap * _TIGHTEST, self.gap * _LOOSEST)
        if lower >= wanted:
            allowed = self.gap * _LOOSEST
        elif room <= 0:
            allowed = self.gap * _LOOSEST / 2
        excess = np.maximum(1 - low / estimate, 0) / allowed
        patience = stopping_target.patience
        needed = draws.visits * excess[criteria].max() ** 2
        if needed > patience and draws.visits > _EARLY * patience:
            return np.zeros(len(low))
        # Slack falls as 1/n where outcomes are alike and as 1/√n where they vary, so the power is
        # between 1 and 2.
        return np.clip(excess**1.5, *_GROWTH) * (criteria & (excess > 1))
