"""Goals, expressed as affine functions of the share of each stratum's RR sets that is covered."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Rows:
    """Affine functions of the covered shares: each row is `base + weights @ shares`."""

    weights: np.ndarray  # by row, then stratum
    base: np.ndarray

    def __len__(self) -> int:
        return len(self.base)

    def at(self, shares: np.ndarray) -> np.ndarray:
        """Return the value of each row at these shares."""
        return self.base + self.weights @ shares

    def times(self, factor: float | np.ndarray) -> "Rows":
        """Return the rows scaled by one factor, or by a factor for each row."""
        return Rows(self.weights * np.reshape(factor, (-1, 1)), self.base * factor)

    def where(self, kept: np.ndarray) -> "Rows":
        """Return the rows that a mask selects."""
        return Rows(self.weights[kept], self.base[kept])

    @classmethod
    def apart(cls, blocks: Sequence["Rows"]) -> "Rows":
        """Stack blocks of rows, each over strata of its own, into rows over all the strata."""
        rows = []
        width = sum(block.weights.shape[1] for block in blocks)
        before = 0
        for block in blocks:
            after = width - before - block.weights.shape[1]
            rows.append(np.pad(block.weights, ((0, 0), (before, after))))
            before = width - after
        return cls(np.vstack(rows), np.concatenate([block.base for block in blocks]))


@dataclass(frozen=True)
class Goal:
    """What a plan should maximize, and the least share that it must give each group.

    Groups may overlap, and people who are in exactly the same groups form a *part*. A plan's
    *levels* are the total payoff that it wins, followed by its share of each group's payoff. Every
    group must have some payoff.
    """

    part: np.ndarray  # by node
    groups: np.ndarray  # by group, then part: whether the part is in it
    names: tuple[str, ...] = ()  # by group
    fair: bool = False  # raise the least share of any group, rather than the total
    floors: tuple[float, ...] = ()  # by group: the least share that it must get

    @classmethod
    def plain(cls, size: int) -> "Goal":
        """Return the goal of maximizing the total payoff of `size` nodes, with no groups."""
        return cls(np.zeros(size, np.int8), np.empty((0, 1), bool))

    @property
    def parts(self) -> int:
        """The number of parts."""
        return self.groups.shape[1]

    @property
    def criteria(self) -> np.ndarray:
        """A mask of the levels whose minimum is maximized: the total, or every group's share."""
        return np.append(not self.fair, np.full(len(self.names), self.fair))

    def levels(self, by_part: np.ndarray, payoff: np.ndarray) -> np.ndarray:
        """Return the levels, given the payoff won in each part."""
        wholes = self.groups @ np.bincount(self.part, payoff, self.parts)
        return np.append(by_part.sum(), self.groups @ by_part / wholes)

    def rows(self, by_part: Rows, payoff: np.ndarray) -> Rows:
        """Return the levels as rows on the strata, given such rows for each part's payoff."""
        wholes = self.groups @ np.bincount(self.part, payoff, self.parts)
        shares = self.groups @ by_part.weights / wholes[:, None]
        return Rows(
            np.vstack([by_part.weights.sum(axis=0), shares]), self.levels(by_part.base, payoff)
        )


@dataclass(frozen=True)
class Objective:
    """A max-min problem: raise the least of the `criteria`, with `floors` at least `required`."""

    criteria: Rows
    floors: Rows
    required: np.ndarray
    total: np.ndarray  # by stratum: the payoff that it stands for, which breaks ties

    @classmethod
    def of(cls, goal: Goal, by_part: Rows, payoff: np.ndarray) -> "Objective":
        """Express a goal on the strata. `by_part` gives the payoff won in each part."""
        levels = goal.rows(by_part, payoff)
        required = np.append(0, goal.floors)
        return cls(
            levels.where(goal.criteria),
            levels.where(required > 0),
            required[required > 0],
            levels.weights[0],
        )

    @classmethod
    def worst_of(cls, scenarios: Sequence["Objective"], best: Sequence[float]) -> "Objective":
        """Combine scenarios, keeping all floors and dividing each one's criteria by its best."""
        scaled = [
            scenario.criteria.times(1 / most)
            if most
            else Rows(0 * scenario.total[None], np.ones(1))
            for scenario, most in zip(scenarios, best, strict=True)
        ]
        return cls(
            Rows.apart(scaled),
            Rows.apart([scenario.floors for scenario in scenarios]),
            np.concatenate([scenario.required for scenario in scenarios]),
            np.concatenate([scenario.total for scenario in scenarios]),
        )

    @property
    def is_linear(self) -> bool:
        """Whether there is one criterion and no floor, as in ordinary maximum coverage."""
        return len(self.criteria) == 1 and not len(self.floors)

    def value(self, shares: np.ndarray) -> float:
        """Return the least criterion of a plan that covers these shares."""
        return float(self.criteria.at(shares).min())
