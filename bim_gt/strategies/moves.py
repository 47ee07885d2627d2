"""Propose changes to a plan, for a search that judges them by simulation.

The scores here only decide which changes are tried first. No result rests on them.
"""

import numpy as np

from ..common import ragged
from ..coverage.question.constraints import Constraints, Knapsack
from ..engines.base import Engine
from ..rules.arrivals import DRAWS

# How many nodes enter a plan together. Several share an out-neighbour, which may need them all.
_GROUP_SIZES = (1, 1, 1, 2, 2, 3)
# A draw takes a node in proportion to its score to one of these powers. At 0 it is uniform.
_SHARPNESS = (0, 1, 3, 8)
_UNEXPOSED = 0.1  # what a neighbour that no active node informs counts, as a share of one that is
_LEAST_SCORE = 1e-300  # so that every node has a finite logarithm, and can be drawn


class Moves:
    """Random changes to plans on one network, which favour nodes with inactive neighbours."""

    def __init__(self, engine: Engine, constraints: Constraints, rng: np.random.Generator):
        self._table = table = engine.forward
        self._payoff = engine.payoff
        self._constraints = constraints
        self._rng = rng
        self._chance = table.scale / DRAWS
        self._in_offsets, self._senders, _ = ragged.transposed(
            table.offsets, table.heads.view(np.int32)
        )
        self._candidates = constraints.affordable()
        self._is_candidate = np.isin(np.arange(table.size), self._candidates)
        knapsack = Knapsack.of(constraints)
        self.most_seeds = knapsack.max_seeds
        cost = np.where(self._is_candidate, constraints.cost, 0)
        self.price = knapsack.prices(cost, 0.5 if knapsack.seed_limit_binds else 0)
        self.degree = np.diff(table.offsets).astype(float)
        self.guide_by(np.zeros(table.size))

    def guide_by(self, reached: np.ndarray) -> None:
        """Score the nodes anew, given each one's chance of being reached by the present plan."""
        table = self._table
        exposure = np.bincount(table.heads, self._chance * reached[table.tails], table.size)
        at_stake = self._payoff * (1 - reached) * (_UNEXPOSED - np.expm1(-exposure))
        influence = np.bincount(table.tails, self._chance * at_stake[table.heads], table.size)
        score = (influence + _UNEXPOSED * self._payoff) / self.price
        self._to_keep = np.log(np.maximum(score, _LEAST_SCORE))
        self._to_add = np.log(np.maximum(score * (1 - reached), _LEAST_SCORE))

    def filled(self, order: list[int]) -> list[int]:
        """Return the nodes that fit in this order, and then the best scored that still fit."""
        left = self._constraints.copy()
        seeds = left.hire_all(list(dict.fromkeys(order)))
        rest = left.affordable()
        return seeds + left.fill(rest[np.argsort(-self._to_add[rest], kind="stable")])

    def group(self, among: np.ndarray) -> list[int]:
        """Draw one of these nodes, perhaps with others that share an out-neighbour with it."""
        sharpness = self._rng.choice(_SHARPNESS)
        first = self._shuffled(among, sharpness * self._to_add[among], 1)[0]
        partners = int(self._rng.choice(_GROUP_SIZES)) - 1
        neighbours = self._table.heads[self._table.offsets[first] : self._table.offsets[first + 1]]
        if not partners or not len(neighbours):
            return [first]
        shared = self._rng.choice(neighbours)
        others = np.unique(self._senders[self._in_offsets[shared] : self._in_offsets[shared + 1]])
        others = others[self._is_candidate[others] & (others != first)]
        return [first, *self._shuffled(others, sharpness * self._to_add[others], partners)]

    def swapped(self, seeds: list[int]) -> list[int]:
        """Return the plan with a group of nodes put in, and the seeds that no longer fit out."""
        outside = np.setdiff1d(self._candidates, seeds, assume_unique=True)
        if not len(outside):
            return seeds
        inside = np.array(seeds, int)
        weights = self._rng.choice(_SHARPNESS) * self._to_keep[inside]
        return self.filled(self.group(outside) + self._shuffled(inside, weights, len(inside)))

    def random_plan(self) -> list[int]:
        """Return a plan made of random groups, from which a search can start afresh."""
        groups = [self.group(self._candidates) for _ in range(self.most_seeds)]
        return self.filled([node for group in groups for node in group])

    def _shuffled(self, nodes: np.ndarray, log_weights: np.ndarray, count: int) -> list[int]:
        """Draw up to `count` nodes without replacement, by the Gumbel-max trick."""
        keys = log_weights + self._rng.gumbel(size=len(nodes))
        if count == 1 and len(nodes):
            return [int(nodes[keys.argmax()])]
        return nodes[np.argsort(-keys)[:count]].tolist()
