"""An upper confidence bound on the best that any plan achieves (certificate.md, steps 3 and 5).

A line turns the share covered of each stratum's sample into an upper confidence bound on the true
share. Lagrange multipliers then combine the criteria, the floors and the caps into one weighted
coverage problem, which the dual of step 2 bounds. Any multipliers give a valid bound.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..question.constraints import round_to_cost_unit
from ..question.objective import Objective
from .coverage_problem import CoverageProblem
from .risk import RiskAllocation


@dataclass(frozen=True, eq=False)
class Limit:
    """A linear constraint: a plan's total `usage`, given by position, is at most `amount`."""

    usage: np.ndarray
    amount: float


Case = tuple[Limit, ...]  # stands for the plans that satisfy all of these limits


class LagrangeMultipliers(NamedTuple):
    """The multipliers of one relaxation. All are 0 or more, and `on_criteria` is not all 0."""

    on_criteria: np.ndarray
    on_floors: np.ndarray
    blend: float  # from 0 to 1: the weight of the seed limit in the prices, against the budget
    case: Case
    on_limits: np.ndarray  # the multiplier of each limit of the case


class Effort(NamedTuple):
    """The step size and stopping rule of a descent. They affect its tightness, not its validity."""

    toward: float  # an estimate of the least possible bound, for Polyak's step size
    enough: float  # the descent stops once the bound is this low
    iterations: int
    seconds: float
    pace: float = 1.0  # the length of the first steps, as a fraction of Polyak's


class Solution(NamedTuple):
    """The result of a descent: a bound, and an approximate solution of the LP relaxation."""

    bound: float  # on the plans of one case
    share: np.ndarray  # by position: the fraction of the node that the LP takes
    upper_shares: np.ndarray  # by stratum: the upper confidence bound on what it covers


class Lines(NamedTuple):
    """The lines that turn each stratum's share of the sample into a confidence bound (step 3).

    A set that the paired plan covers counts `discount` for another plan that covers it too, and
    `1 - discount` in any case. With no paired plan, every set counts 1.
    """

    slope: np.ndarray
    intercept: np.ndarray
    discount: np.ndarray

    @classmethod
    def unpaired(cls, problem: CoverageProblem, risks: RiskAllocation, near: np.ndarray) -> "Lines":
        """Return the lines for a comparison with the empty plan, tightest at the shares `near`."""
        if any(sample.has_joined for sample in problem.samples):
            raise ValueError("sets that were kept for their outcome cannot bound the optimum")
        each = zip(near, problem.samples, risks.for_upper_bounds, strict=True)
        lines = np.array([sample.upper_line(share, risk) for share, sample, risk in each])
        return cls(lines[:, 0], lines[:, 1], np.ones(len(near)))


class UpperBound:
    """An upper confidence bound, `value`, on the objective of every plan that meets the floors.

    It fails with at most the risk of the `lines`. The dual starts from the plan at `positions`. If
    the lines are paired with that plan, `value` is its lower bound plus the most by which another
    plan beats it. The plans are divided into `cases`, each with its own bound, and every method
    can only lower those.
    """

    def __init__(
        self,
        problem: CoverageProblem,
        objective: Objective,
        lines: Lines,
        positions: np.ndarray,
    ):
        self.problem = problem
        self.objective = objective
        self._slope = lines.slope
        self._intercept = lines.intercept
        covered = problem.instance.covered(positions) / problem.sizes
        self._granted = problem.granted() + (1 - lines.discount) * covered
        self._outsiders = problem.off_the_list()
        self._dual = problem.instance.bound(positions, lines.discount)
        # Every plan is in one of the cases.
        self.capped = _caps(problem)
        self.cases: dict[Case, float] = {self.capped: objective.value(np.ones(len(covered)))}
        self._last_problem: tuple[Case, float]  # the last descent's case and constant term

    @property
    def value(self) -> float:
        """The bound on all plans, which is the greatest bound of any case."""
        return max(*self.cases.values(), 0.0)

    @property
    def refutes_floors(self) -> bool:
        """Whether no plan meets the floors, as shown by a bound on the criteria that is under 0."""
        return max(self.cases.values()) < 0

    def upper_shares(self, shares: np.ndarray) -> np.ndarray:
        """Return upper confidence bounds on the true shares, given those of the samples."""
        return self._slope * shares + self._intercept

    def split(self, case: Case, members: np.ndarray, seeds: int) -> tuple[Case, Case]:
        """Split a case into plans with at most `seeds` of these members, and plans with more."""
        usage = members.astype(float)
        sides = (*case, Limit(usage, seeds)), (*case, Limit(-usage, -seeds - 1))
        self.cases |= dict.fromkeys(sides, self.cases.pop(case))
        return sides

    def lagrangian(self, multipliers: LagrangeMultipliers, shares: np.ndarray) -> float:
        """Return the Lagrangian of a plan that covers these shares of the samples.

        If the plan meets the floors, this is an upper confidence bound on its least criterion.
        """
        criteria = self.objective.criteria
        floors = self.objective.floors
        upper_shares = self.upper_shares(shares)
        surplus = floors.at(upper_shares) - self.objective.required
        return float(
            np.average(criteria.at(upper_shares), weights=multipliers.on_criteria)
            + multipliers.on_floors @ surplus
        )

    def descend(self, multipliers: LagrangeMultipliers, effort: Effort) -> Solution:
        """Lower the bound on the multipliers' case by subgradient descent on the dual."""
        problem = self.problem
        objective = self.objective
        knapsack = self.problem.reduced.knapsack
        _check(multipliers)
        prices = knapsack.prices(problem.cost, multipliers.blend)
        capacity = 1.0
        for limit, multiplier in zip(multipliers.case, multipliers.on_limits, strict=True):
            prices = prices + multiplier * limit.usage
            capacity += multiplier * limit.amount
        if not (prices > 0).all():
            raise ValueError("a multiplier leaves a node with no price")
        if capacity <= 0:  # no plan is in this case
            return Solution(
                self._lower(multipliers.case, -np.inf), np.zeros(len(prices)), self._granted
            )
        rows = np.average(objective.criteria.weights, 0, multipliers.on_criteria)
        by_stratum = (
            (rows + multipliers.on_floors @ objective.floors.weights) * self._slope / problem.sizes
        )
        constant = self.lagrangian(multipliers, self._granted)
        self._last_problem = multipliers.case, constant
        outside = self._outside(by_stratum, multipliers.blend, prices)
        counted, share, covered = self._dual.descend(
            by_stratum, prices / capacity, capacity * outside,
            effort.toward - constant, effort.enough - constant, effort.pace, effort.iterations,
            effort.seconds,
        )  # fmt: skip
        upper_shares = self.upper_shares(self._granted + covered / problem.sizes)
        return Solution(self._lower(multipliers.case, constant + counted), share, upper_shares)

    def in_clusters(self, effort: Effort) -> None:
        """Tighten the last descent's bound by trying every subset of small clusters of nodes."""
        case, constant = self._last_problem
        counted = self._dual.in_clusters(
            effort.toward - constant, effort.enough - constant, effort.iterations, effort.seconds
        )
        self._lower(case, constant + counted)

    def branch(self, target: float, step: float, work: int, seconds: float) -> np.ndarray:
        """Tighten the last descent's bound by branch and bound.

        Return the positions of a plan found on the way, which are empty if there was none.
        """
        (case, constant) = self._last_problem
        reduced = self.problem.reduced
        counted, positions = self._dual.branch(
            reduced.constraints.left, reduced.knapsack.max_seeds,
            self.value - constant, target - constant, step,
            work, seconds,
        )  # fmt: skip
        self._lower(case, constant + counted)
        return positions

    def _outside(self, by_stratum: np.ndarray, blend: float, by_position: np.ndarray) -> float:
        """Return the greatest gain per price that any node off the list could have."""
        problem = self.problem
        nodes = self._outsiders
        gains = sum(w * s.holding[nodes] for w, s in zip(by_stratum, problem.samples, strict=True))
        prices = problem.reduced.knapsack.prices(problem.reduced.constraints.cost[nodes], blend)
        positions = problem.position_of[nodes]  # a partly listed node may have a reduced price
        prices[positions >= 0] = by_position[positions[positions >= 0]]
        return float((gains / prices).max(initial=0))

    def _lower(self, case: Case, bound: float) -> float:
        """Record a bound for a case and for every case split from it, and return the bound."""
        for other, value in self.cases.items():
            if other[: len(case)] == case:
                self.cases[other] = min(value, bound)
        return bound


def _caps(problem: CoverageProblem) -> Case:
    """Return the caps that can bind, as limits in units of their members' mean cost."""
    constraints = problem.reduced.constraints
    limits = []
    for cap in constraints.caps:
        usage = problem.cost * cap.members[problem.nodes]
        if usage.sum() > (amount := round_to_cost_unit(usage, cap.budget.left)):
            unit = usage[usage > 0].mean()
            limits.append(Limit(usage / unit, amount / unit))
    return tuple(limits)


def _check(multipliers: LagrangeMultipliers) -> None:
    """Refuse multipliers under which the bound would not be valid."""
    values = np.r_[
        multipliers.on_criteria, multipliers.on_floors, multipliers.on_limits, multipliers.blend
    ]
    if not ((values >= 0).all() and multipliers.blend <= 1):
        raise ValueError("a multiplier is under 0, or the blend is over 1")
