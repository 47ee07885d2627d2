"""The weights under which several aims, floors and limits become one weighted cover.

Any choice of them gives a true bound, so the search here decides only how tight it is.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .shortlist import Shortlist

_FIRST_STRIDE, _LONGEST_STRIDE = 0.4, 1.5  # of a multiplier, in its logarithm
_SETTLED = 0.01  # strides under this no longer change the bound
_FIRST_BLEND = 0.2
_FURTHEST = 8  # in the logit of a blend or of a quota's multiplier


class Quota(NamedTuple):
    """One side of a split: plans with at most, or at least, so many seeds among some nodes."""

    members: np.ndarray  # by place on the shortlist
    seeds: int
    sign: int  # 1 for at most, -1 for at least


@dataclass(frozen=True)
class Multipliers:
    shortlist: Shortlist
    logs: np.ndarray  # for the aims, the floors, the seats, and then each quota
    strides: np.ndarray
    last: np.ndarray  # the way that each moved
    with_seats: bool
    quotas: tuple[Quota, ...] = ()

    @classmethod
    def first(cls, shortlist: Shortlist, floors_weigh: float) -> "Multipliers":
        objective = shortlist.objective
        blend = np.clip(shortlist.blend, 0.05, 0.95) if shortlist.blend else _FIRST_BLEND
        on_floors = floors_weigh / max(len(objective.floors), 1) / objective.needs
        logs = np.log(np.r_[np.ones(len(objective.aims)), on_floors, blend / (1 - blend)])
        strides, with_seats = np.full(len(logs), _FIRST_STRIDE), bool(shortlist.blend)
        return cls(shortlist, logs, strides, np.zeros(len(logs)), with_seats)

    def under(self, quota: Quota) -> "Multipliers":
        logs = np.append(self.logs, -1)
        strides, quotas = np.full(len(logs), _FIRST_STRIDE), (*self.quotas, quota)
        return replace(self, logs=logs, strides=strides, last=np.zeros(len(logs)), quotas=quotas)

    @property
    def _seats_at(self) -> int:
        return len(self.logs) - len(self.quotas) - 1

    @property
    def on_aims(self) -> np.ndarray:
        logs = self.logs[: len(self.shortlist.objective.aims)]
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    @property
    def on_floors(self) -> np.ndarray:
        return np.exp(self.logs[len(self.shortlist.objective.aims) : self._seats_at])

    @property
    def blend(self) -> float:
        return float(_logistic(self.logs[self._seats_at])) if self.with_seats else 0.0

    def prices(self) -> tuple[np.ndarray, float]:
        """By place on the shortlist; and the most that a plan within the quotas pays in all."""
        usual = self.shortlist.means.prices(self.shortlist.cost, self.blend)
        prices, capacity = usual.copy(), 1.0
        for quota, log in zip(self.quotas, self.logs[self._seats_at + 1 :], strict=True):
            own = usual[quota.members]
            # Quotas share no members, so a discount under the least price leaves all above 0.
            toll = np.exp(log) * own.mean() if quota.sign > 0 else -_logistic(log) * own.min()
            prices[quota.members] += toll
            capacity += toll * quota.seeds
        return prices, capacity

    def moved(self, on_rows: np.ndarray, share: np.ndarray) -> "Multipliers":
        """One stride against the LP's solution: `share` by place, and what the rows ask for."""
        means, cost = self.shortlist.means, self.shortlist.cost
        seats = share @ (means.prices(cost, 1) - means.prices(cost, 0))
        if not self.with_seats:  # rounding must not pass for a lack of them
            seats = max(min(seats, share.sum() / max(means.seats, 1) - 1) - 1e-9, 0)
        over = [quota.sign * (share[quota.members].sum() - quota.seeds) for quota in self.quotas]
        slopes = np.sign(np.r_[on_rows, seats, over])
        # A stride grows while its direction holds, and is halved where that turns.
        strides = self.strides * np.where(slopes * self.last < 0, 0.5, 1.2)
        strides = np.minimum(strides, _LONGEST_STRIDE)
        logs = self.logs + slopes * strides
        logs[self._seats_at :] = np.clip(logs[self._seats_at :], -_FURTHEST, _FURTHEST)
        with_seats = self.with_seats or bool(seats > 0)
        return replace(self, logs=logs, strides=strides, last=slopes, with_seats=with_seats)

    @property
    def are_settled(self) -> bool:
        return bool((self.strides[self.last != 0] < _SETTLED).all())


def _logistic(log: float) -> float:
    return float(1 / (1 + np.exp(-log)))
