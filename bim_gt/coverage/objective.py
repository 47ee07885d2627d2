"""Every goal, as rows of weights on the share of each class of reverse sets that is covered."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .strata import Strata


@dataclass(frozen=True)
class Goal:
    """What a plan is for. With neither `fair` nor floors, everyone is in one part."""

    part: np.ndarray  # by node
    names: tuple[str, ...] = ("",)  # by part
    fair: bool = False  # raise the least share of any part, rather than the total
    floors: tuple[float, ...] = (0.0,)  # by part: the least share that it must get

    @classmethod
    def plain(cls, size: int) -> "Goal":
        return cls(np.zeros(size, np.int8))

    def payoffs(self, payoff: np.ndarray) -> np.ndarray:
        return np.bincount(self.part, payoff, len(self.names))


@dataclass(frozen=True)
class Rows:
    weights: np.ndarray  # by row, then class
    base: np.ndarray

    def __len__(self) -> int:
        return len(self.base)

    def at(self, shares: np.ndarray) -> np.ndarray:
        return self.base + self.weights @ shares

    def times(self, factor: float | np.ndarray) -> "Rows":
        return Rows(self.weights * np.reshape(factor, (-1, 1)), self.base * factor)

    def where(self, kept: np.ndarray) -> "Rows":
        return Rows(self.weights[kept], self.base[kept])

    @classmethod
    def apart(cls, blocks: Sequence["Rows"]) -> "Rows":
        """Rows over classes of their own, as rows over all the classes."""
        rows, width = [], sum(block.weights.shape[1] for block in blocks)
        before = 0
        for block in blocks:
            after = width - before - block.weights.shape[1]
            rows.append(np.pad(block.weights, ((0, 0), (before, after))))
            before = width - after
        return cls(np.vstack(rows), np.concatenate([block.base for block in blocks]))


@dataclass(frozen=True)
class Objective:
    """Raise the least of the aims, with each of the floors at its need or above."""

    aims: Rows
    floors: Rows
    needs: np.ndarray
    total: np.ndarray  # by class: the payoff that it stands for, which breaks ties

    @classmethod
    def of(cls, goal: Goal, strata: Strata, payoff: np.ndarray) -> "Objective":
        mass = np.array([stratum.mass for stratum in strata.classes])
        owner = np.array([stratum.part for stratum in strata.classes], int)
        whole, needs = goal.payoffs(payoff), np.array(goal.floors)
        by_part = Rows((np.arange(len(whole))[:, None] == owner) * mass, strata.sure)
        shares = by_part.times(1 / np.where(whole > 0, whole, 1))
        aims = Rows(mass[None], np.array([strata.sure.sum()]))
        if goal.fair and whole.any():
            aims = shares.where(whole > 0)
        return cls(aims, shares.where(needs > 0), needs[needs > 0], mass)

    @classmethod
    def worst_of(cls, scenarios: Sequence["Objective"], best: Sequence[float]) -> "Objective":
        """Each scenario's aims as shares of its best, and all their floors."""
        scaled = [
            scenario.aims.times(1 / most) if most else Rows(0 * scenario.total[None], np.ones(1))
            for scenario, most in zip(scenarios, best, strict=True)
        ]
        return cls(
            Rows.apart(scaled),
            Rows.apart([scenario.floors for scenario in scenarios]),
            np.concatenate([scenario.needs for scenario in scenarios]),
            np.concatenate([scenario.total for scenario in scenarios]),
        )

    @property
    def is_linear(self) -> bool:
        return len(self.aims) == 1 and not len(self.floors)

    def value(self, shares: np.ndarray) -> float:
        return float(self.aims.at(shares).min())
