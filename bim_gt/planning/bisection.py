"""Find the least budget whose plan reaches a target.

The budget grows geometrically until a plan passes. The method of false position then narrows the
bracket between a budget that fell short and the cheapest plan that passed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..common.clock import CHECKING, Clock
from ..coverage.proof.lower import EXACTLY

# The factor by which a budget that fell short grows. A large one needs fewer probes to find a plan
# that passes, but leaves a wider bracket.
_MIN_GROWTH = 1.03
_MIN_GROWTH_WHEN_LATE = 1.5
_MAX_GROWTH = 8
_GROWTH_EXPONENT = 1.5  # returns diminish, so the budget must grow faster than the spread
_END_MARGIN = 0.15  # a probe stays this share of the bracket from its ends, so that it shrinks


class Probe(NamedTuple):
    """The plan that one budget buys, and how near it comes to the target."""

    seeds: list[int]
    cost: float
    share: float  # of the required spread and floors; the plan passes at 1 or more


class Bracket:
    """The interval between a budget that fell short and the cheapest plan known to pass.

    `at_zero` is the share of the target that is reached without spending, and `passing` is any plan
    that passes. The search ends when the interval's relative width is within `tolerance`.
    """

    def __init__(self, costs: np.ndarray, at_zero: float, passing: Probe, tolerance: float):
        self.low = 0.0
        self.low_share = at_zero
        self.best = passing
        self.tolerance = tolerance
        self._costs_are_whole = bool((costs == np.floor(costs)).all())
        self._least_cost = float(costs.min(initial=np.inf, where=costs > 0))
        self._has_free = bool((costs == 0).any())
        self._has_passed = False

    def close(self, probe: Callable[[float], Probe], money: float, clock: Clock) -> Probe:
        """Probe budgets, starting at `money`, and return the cheapest plan found to pass."""
        while True:
            money = min(money, self.best.cost)
            found = probe(money)
            if found.share >= EXACTLY:
                self.best = found
                self._has_passed = True
            else:
                self.low = money
                self.low_share = found.share
            if self._is_closed or (self._has_passed and clock.late(CHECKING)):
                break
            money = self._interpolated() if self._has_passed else self._grown(clock)
            if self._costs_are_whole:
                money = max(np.floor(money), self.low + 1)
            money = max(money, self._least_cost)
        if self._has_free and self.best.cost and not self.low:
            # No budget fell short, so the nodes that cost nothing may be enough.
            found = probe(0)
            if found.share >= EXACTLY:
                return found
        return self.best

    @property
    def _is_closed(self) -> bool:
        """Whether the bracket is narrow enough, or no cheaper plan could exist within it."""
        high = self.best.cost
        step = 1 if self._costs_are_whole else 0
        return high - self.low <= max(self.tolerance * high, step) or high <= self._least_cost

    def _grown(self, clock: Clock) -> float:
        """Return a larger budget, by a factor that grows with the last shortfall."""
        growth = max(self.low_share, 1 / _MAX_GROWTH) ** -_GROWTH_EXPONENT
        growth = np.clip(growth, _MIN_GROWTH, _MAX_GROWTH)
        return self.low * max(growth, _MIN_GROWTH_WHEN_LATE if clock.late(CHECKING) else 1)

    def _interpolated(self) -> float:
        """Return the budget at which the line through both ends of the bracket meets the target."""
        high = self.best.cost
        high_share = self.best.share
        along = (1 - self.low_share) / (high_share - self.low_share) if high_share > 1 else 0.5
        furthest = 1 - _END_MARGIN if self.low else 1 / _MIN_GROWTH
        money = self.low + (high - self.low) * np.clip(along, _END_MARGIN, furthest)
        return min(money, high * (1 - self.tolerance / 2))
