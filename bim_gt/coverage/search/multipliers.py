"""The search for Lagrange multipliers that turn criteria, floors and limits into one problem.

Each multiplier moves on a logarithmic scale by the sign of its subgradient, with a step of its own
that adapts as in Rprop. Any multipliers give a valid bound, so this decides only how tight it is.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..proof.upper import Case, LagrangeMultipliers
from .shortlist import Shortlist

_FIRST_STRIDE = 0.4  # in the logarithm; longer steps travel faster but overshoot
_FURTHEST = 8  # the greatest size of a logarithm, so that no multiplier or price rounds to 0


@dataclass(frozen=True)
class MultiplierSearch:
    """One state of the search: the multipliers' logarithms, and the step of each.

    Every logarithm starts at 0, where the criteria weigh alike, the blend is a half, and a cap
    doubles the mean price of its members.
    """

    shortlist: Shortlist
    floors_weigh: float  # what all the floors together weigh at the start
    logs: np.ndarray  # for the criteria, the floors, the seed limit, and each limit of the case
    strides: np.ndarray
    last: np.ndarray  # the sign of each one's last move
    with_seed_limit: bool  # whether the seed limit is blended into the prices
    case: Case

    @classmethod
    def first(cls, shortlist: Shortlist, floors_weigh: float, case: Case) -> "MultiplierSearch":
        """Return the starting state, in which the floors together weigh `floors_weigh`."""
        objective = shortlist.objective
        logs = np.zeros(len(objective.criteria) + len(objective.floors) + 1 + len(case))
        strides = np.full(len(logs), _FIRST_STRIDE)
        last = np.zeros(len(logs))
        return cls(shortlist, floors_weigh, logs, strides, last, bool(shortlist.blend), case)

    def under(self, case: Case) -> "MultiplierSearch":
        """Return a starting state for a case that has one more limit than this one's."""
        logs = np.append(self.logs, 0)
        strides = np.full(len(logs), _FIRST_STRIDE)
        return replace(self, logs=logs, strides=strides, last=np.zeros(len(logs)), case=case)

    @property
    def _blend_index(self) -> int:
        """The index in `logs` of the seed limit's blend."""
        return len(self.logs) - len(self.case) - 1

    @cached_property
    def multipliers(self) -> LagrangeMultipliers:
        """The multipliers that this state stands for."""
        shortlist = self.shortlist
        at = self._blend_index
        criteria = len(shortlist.objective.criteria)
        blend = _logistic(self.logs[at]) if self.with_seed_limit else 0.0
        usual = shortlist.knapsack.prices(shortlist.problem.cost, blend)
        on_limits = []
        for limit, log in zip(self.case, self.logs[at + 1 :], strict=True):
            own = usual[limit.usage != 0]
            # A lower limit reduces its members' prices. Such limits share no members, so a
            # reduction under the least price leaves every price above 0.
            on_limits.append(
                np.exp(log) * own.mean() if limit.amount >= 0 else _logistic(log) * own.min()
            )
        on_criteria = np.exp(self.logs[:criteria])
        on_criteria /= on_criteria.sum()
        required = shortlist.objective.required
        on_floors = np.exp(self.logs[criteria:at]) * self.floors_weigh / (len(required) * required)
        return LagrangeMultipliers(on_criteria, on_floors, blend, self.case, np.array(on_limits))

    def moved(self, on_rows: np.ndarray, share: np.ndarray) -> "MultiplierSearch":
        """Return the state after one step along the signs of the subgradient.

        `on_rows` is the subgradient for the criteria and floors, and `share` is the LP's solution.
        """
        knapsack = self.shortlist.knapsack
        cost = self.shortlist.problem.cost
        seed_excess = share @ (knapsack.prices(cost, 1) - knapsack.prices(cost, 0))
        if not self.with_seed_limit:  # a rounding error must not pass for a binding seed limit
            seed_excess = max(
                min(seed_excess, share.sum() / max(knapsack.max_seeds, 1) - 1) - 1e-9, 0
            )
        over = [share @ limit.usage - limit.amount for limit in self.case]
        slopes = np.sign(np.r_[on_rows, seed_excess, over])
        # A stride grows while its direction holds, and is halved where that turns.
        strides = self.strides * np.where(slopes * self.last < 0, 0.5, 1.2)
        logs = np.clip(self.logs + slopes * strides, -_FURTHEST, _FURTHEST)
        with_seed_limit = self.with_seed_limit or bool(seed_excess > 0)
        return replace(
            self, logs=logs, strides=strides, last=slopes, with_seed_limit=with_seed_limit
        )


def _logistic(log: float) -> float:
    return float(1 / (1 + np.exp(-log)))
