"""The constraints on a plan: who can be hired, the budget, the seed limit and caps on groups.

Money is added up in exact decimal fractions, so that three costs of 0.1 fit a budget of 0.3.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

# A budget that was itself computed, such as 3 * 0.7, may be slightly short. It is raised by the
# lesser of these shares of the budget and of the cheapest cost.
_OF_THE_BUDGET = Fraction(1, 10**14)
_OF_THE_CHEAPEST = Fraction(1, 10**6)
_SUBUNITS = (1, 100)  # costs may all be whole units, or whole cents
_LEAST_PRICE = 1e-100  # so that a free node has a finite gain per price


@dataclass(frozen=True)
class ExactBudget:
    """An amount of money held as an exact fraction, so that no error builds up over many seeds."""

    exact: Fraction

    @classmethod
    def of(cls, amount: float, cost: np.ndarray) -> "ExactBudget":
        """Make a budget of this amount, plus a tolerance for rounding in the amount itself."""
        money = _as_decimal(amount)
        cheapest = cost.min(initial=amount, where=cost > 0)
        return cls(money + min(money * _OF_THE_BUDGET, _as_decimal(cheapest) * _OF_THE_CHEAPEST))

    @cached_property
    def left(self) -> float:
        """The greatest cost that still fits."""
        left = float(self.exact)
        return left if _as_decimal(left) <= self.exact else math.nextafter(left, -math.inf)

    def pays_for(self, costs: np.ndarray) -> bool:
        """Return whether the exact sum of these costs fits."""
        return _sum(costs) <= self.exact

    def less(self, cost: float) -> "ExactBudget":
        """Return the budget that remains after paying this cost."""
        return ExactBudget(self.exact - _as_decimal(cost))


@dataclass(frozen=True)
class Cap:
    """A limit on what may still be spent on the members of a group."""

    members: np.ndarray  # by node
    budget: ExactBudget


@dataclass
class Constraints:
    """The nodes hired so far and the limits on hiring more, which `hire` and `fill` update."""

    cost: np.ndarray
    open: np.ndarray  # by node: whether it is a candidate that is not yet hired
    hired: list[int]
    max_seeds: int  # how many more nodes may be hired
    budget: ExactBudget
    caps: tuple[Cap, ...] = ()

    @classmethod
    def of(
        cls, cost: np.ndarray, budget: float, allowed: np.ndarray, max_seeds: int
    ) -> "Constraints":
        """Make the constraints for a plan that has hired nobody yet."""
        return cls(cost, allowed.copy(), [], max_seeds, ExactBudget.of(budget, cost))

    @property
    def left(self) -> float:
        """The greatest cost that still fits the budget."""
        return self.budget.left

    def copy(self) -> "Constraints":
        """Return a copy in which nodes can be hired without changing this one."""
        return replace(self, open=self.open.copy(), hired=list(self.hired))

    def fits(self, node: int) -> bool:
        """Return whether the node can be hired within the budget, the seed limit and the caps."""
        cost = self.cost[node]
        fits = bool(self.max_seeds and self.open[node] and cost <= self.left)
        return fits and not any(c.members[node] and cost > c.budget.left for c in self.caps)

    def pays_for(self, nodes: np.ndarray) -> bool:
        """Return whether the budget covers these nodes together. The caps are not checked."""
        return self.budget.pays_for(self.cost[nodes])

    def affordable(self) -> np.ndarray:
        """Return the nodes that each fit on their own, in ascending order."""
        fits = self.open & (self.cost <= (self.left if self.max_seeds else -1))
        for cap in self.caps:
            fits &= ~cap.members | (self.cost <= cap.budget.left)
        return np.flatnonzero(fits)

    def hire(self, node: int) -> None:
        """Hire the node and charge its cost, without checking that it fits."""
        cost = self.cost[node]
        self.open[node] = False
        self.hired.append(int(node))
        self.max_seeds -= 1
        self.budget = self.budget.less(cost)
        self.caps = tuple(
            replace(cap, budget=cap.budget.less(cost)) if cap.members[node] else cap
            for cap in self.caps
        )

    def hire_all(self, nodes: list[int]) -> list[int]:
        """Hire and return those of these distinct nodes that fit, in one step if they all do."""
        cost = self.cost[nodes]
        budget = ExactBudget(self.budget.exact - _sum(cost))
        caps = tuple(
            replace(cap, budget=ExactBudget(cap.budget.exact - _sum(cost[cap.members[nodes]])))
            for cap in self.caps
        )
        is_over = budget.exact < 0 or any(cap.budget.exact < 0 for cap in caps)
        if is_over or len(nodes) > self.max_seeds or not self.open[nodes].all():
            return self.fill(nodes)
        self.open[nodes] = False
        self.hired += nodes
        self.max_seeds -= len(nodes)
        self.budget = budget
        self.caps = caps
        return list(nodes)

    def fill(self, order: Iterable[int]) -> list[int]:
        """Hire, in this order, each node that still fits, and return those hired."""
        before = len(self.hired)
        cheapest = self.cost.min(initial=np.inf, where=self.open)
        for node in order:
            if self.left < cheapest or not self.max_seeds:
                break
            if self.fits(node):
                self.hire(node)
        return self.hired[before:]


@dataclass(frozen=True)
class Knapsack:
    """The most money and the most seeds that any feasible plan can use.

    These can be less than the constraints allow, which tightens the knapsack of the upper bound.
    """

    money: float
    max_seeds: int
    seed_limit_binds: bool  # whether the budget alone would allow more seeds

    @classmethod
    def of(cls, constraints: Constraints) -> "Knapsack":
        """Derive the limits from the costs of the affordable nodes."""
        cost = np.sort(constraints.cost[constraints.affordable()])
        left = constraints.left * (1 + 1e-9)  # more than rounding takes from a running sum
        bought = int(np.searchsorted(np.cumsum(cost), left, "right"))
        max_seeds = min(constraints.max_seeds, bought)
        most_expensive = float(cost[len(cost) - max_seeds :].sum())
        return cls(
            min(round_to_cost_unit(cost, constraints.left), most_expensive),
            max_seeds,
            max_seeds < bought,
        )

    def prices(self, cost: np.ndarray, blend: float) -> np.ndarray:
        """Return each node's share of the money, blended with its share of the seed limit.

        This is a surrogate constraint: for any blend from 0 to 1, the prices of a feasible plan add
        up to at most 1.
        """
        of_money = cost / self.money if self.money else np.zeros(len(cost))
        return np.maximum((1 - blend) * of_money + blend / max(self.max_seeds, 1), _LEAST_PRICE)


@dataclass(frozen=True)
class ReducedConstraints:
    """Constraints in which the free nodes are already hired, unless the seed limit binds.

    No plan is worse for having them, so a bound under these constraints holds for the original
    ones.
    """

    constraints: Constraints
    free: list[int]
    knapsack: Knapsack
    affordable: np.ndarray

    @classmethod
    def of(cls, constraints: Constraints) -> "ReducedConstraints":
        """Hire the free nodes in a copy of the constraints."""
        constraints, knapsack, free = constraints.copy(), Knapsack.of(constraints), list[int]()
        if not knapsack.seed_limit_binds and len(costless := np.flatnonzero(constraints.cost == 0)):
            free = constraints.fill(costless)
            knapsack = Knapsack.of(constraints)
        return cls(constraints, free, knapsack, constraints.affordable())


def total_cost(costs: np.ndarray) -> float:
    """Return the decimal sum of the costs, in which 0.1 + 0.1 + 0.1 is 0.3.

    The result is rounded up where a budget of that size would otherwise not pay for them all.
    """
    exact = _sum(costs)
    total = float(exact)
    shortfall = exact - _as_decimal(total)
    cheapest = costs.min(initial=total, where=costs > 0)
    is_forgiven = shortfall <= _as_decimal(cheapest) * _OF_THE_CHEAPEST
    return total if is_forgiven else math.nextafter(total, math.inf)


def round_to_cost_unit(cost: np.ndarray, left: float) -> float:
    """Round `left` down to a multiple of the costs' greatest common divisor.

    No plan can spend the remainder. `left` is unchanged unless all costs are whole units or cents.
    """
    for subunits in _SUBUNITS:
        whole = np.rint(cost * subunits)
        if whole.any() and left * subunits < 2**53 and np.array_equal(whole / subunits, cost):
            unit = Fraction(int(np.gcd.reduce(whole.astype(np.int64))), subunits)
            return float(_as_decimal(left) // unit * unit)
    return left


@lru_cache(4096)
def _as_decimal(amount: float) -> Fraction:
    """Return the fraction that the amount's shortest decimal form denotes."""
    amount = float(amount)
    return (
        Fraction(int(amount)) if amount.is_integer() and amount < 2**53 else Fraction(repr(amount))
    )


def _sum(costs: np.ndarray) -> Fraction:
    """Return the exact sum of the costs' decimal forms."""
    values, counts = np.unique(costs, return_counts=True)
    return sum(map(Fraction.__mul__, map(_as_decimal, values), counts.tolist()), Fraction(0))
