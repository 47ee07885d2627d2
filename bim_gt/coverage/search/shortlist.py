"""The shortlist: the few nodes that greedy could pick, and the coverage problem over them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engines.base import NO_NODES
from ..proof.coverage_problem import CoverageProblem
from ..proof.sample import Sample
from ..question.constraints import Constraints, ReducedConstraints
from ..question.objective import Objective
from .giant_core import met_by_fringe

# The first shortlist costs this many budgets. A longer one is slower to solve, and a shorter one
# must be widened more often.
_FIRST_BUDGETS = 8
_CUTOFF = 0.7  # a shortlist reaches down to this share of greedy's margin
_BISECTIONS = 6  # steps in the search for a blend of the budget and the seed limit
_NO_TARGETS = np.empty(0)


@dataclass(frozen=True)
class Plan:
    """A seed set chosen from a shortlist, with what it covers of the samples."""

    positions: np.ndarray  # of the seeds in the shortlist
    shares: np.ndarray  # by stratum: the share covered, counting the nodes already hired
    margin: float  # the gain per price at which the budget or the seed limit ran out


@dataclass(frozen=True)
class Hint:
    """What the shortlist of a smaller sample found, as a warm start for the next one."""

    cutoff: float | None = None  # the least gain per price that was listed
    blend: float = 0.0
    seeds: Sequence[int] = ()
    listed: np.ndarray | None = None  # by node: whether the samples still list it
    wanted: Sequence[int] = ()  # other nodes that must be on the list


class Shortlist:
    """The nodes that could be in a good plan, with their coverage problem and greedy's plan.

    A node gains at most the sets that hold it. Greedy's *margin* is the gain per price at which it
    runs out of budget. A node whose sets per price are under the margin is never picked, and the
    upper bound allows for all such nodes at once. The list is widened until that is true of every
    node left out.
    """

    def __init__(
        self, samples: list[Sample], objective: Objective, constraints: Constraints, hint: Hint
    ):
        self.samples = samples
        self.objective = objective
        self.reduced = ReducedConstraints.of(constraints)
        self.constraints = self.reduced.constraints
        self.knapsack = self.reduced.knapsack
        nodes = self.reduced.affordable
        self.sizes = np.array([sample.size for sample in samples], float)
        self.blend = hint.blend if self.knapsack.seed_limit_binds else 0.0
        self.weights = objective.criteria.weights.mean(axis=0)
        self._hint = hint
        self._most = self._most_gain([sample.holding[nodes] for sample in samples])
        wanted = np.any([sample.in_stubs[nodes] for sample in samples], axis=0)
        wanted |= self._most == self._most.max(initial=0)
        wanted[_positions_among(nodes, [*hint.seeds, *hint.wanted])] = True
        useful = wanted | np.any([sample.holding[nodes] > 0 for sample in samples], axis=0)
        allowed = useful if hint.listed is None else useful & hint.listed[nodes]
        listed = allowed & (wanted | self._above_first_cutoff())
        ratios = self._widen(listed, allowed)
        # Whether the samples have stopped listing a node that turns out to matter.
        self.overlooks = bool((useful & ~allowed & (ratios > self.greedy.margin)).any())

    def _widen(self, listed: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        """Run greedy and widen the list until no allowed node outside it could be picked.

        Return each affordable node's greatest gain per price, under the final blend.
        """
        spared = [met_by_fringe(sample.giant_core, self._hint.seeds) for sample in self.samples]
        while True:
            self.nodes = self.reduced.affordable[listed]
            self.problem = CoverageProblem(self.samples, self.reduced, self.nodes, spared)
            self.greedy = self._blended() if self.knapsack.seed_limit_binds else self.cover()
            margin = self.greedy.margin
            self.cutoff = _CUTOFF * margin
            ratios = self._ratios()
            better_alone = self._most > self._gained
            if not (allowed & ~listed & ((ratios > margin) | better_alone)).any():
                return ratios
            listed |= allowed & ((ratios >= self.cutoff) | better_alone)
            del self.problem  # it may be large

    @property
    def _gained(self) -> float:
        """What greedy's plan adds to the nodes that are already hired."""
        return float(self.weights @ (self.greedy.shares - self.problem.settled))

    def balanced(self) -> Plan:
        """Return a quick approximation of the final plan.

        Plain greedy neglects the least of several criteria, so their shortfalls are penalized.
        """
        criteria = self.objective.criteria
        greedy = self.greedy
        if len(criteria) == 1 or not (level := criteria.at(greedy.shares).mean()):
            return greedy
        weights = np.zeros(len(greedy.shares))
        targets = 1 - criteria.base / level
        return self.cover(weights=weights, rows=criteria.weights / level, targets=targets)

    def cover(
        self,
        start: np.ndarray = NO_NODES,
        swap_work: int = 0,
        seconds: float = np.inf,
        weights: np.ndarray | None = None,
        rows: np.ndarray | None = None,
        targets: np.ndarray = _NO_TARGETS,
    ) -> Plan:
        """Return the plan found by greedy from `start`, followed by `swap_work` steps of swaps.

        A plan that covers shares x scores `weights @ x`, minus the squares of the amounts by which
        `rows @ x` is under the targets.
        """
        weights = self.weights if weights is None else weights
        rows = np.empty((0, len(weights))) if rows is None else rows
        positions, covered, margin = self.problem.instance.cover(
            self.constraints.left, self.constraints.max_seeds,
            self.knapsack.prices(self.problem.cost, self.blend),
            weights / self.sizes, (rows / self.sizes).ravel(),
            targets - rows @ self.problem.settled,
            start.astype(np.uint32), swap_work, seconds,
        )  # fmt: skip
        return Plan(positions, self.problem.settled + covered / self.sizes, margin)

    def seeds(self, plan: Plan) -> list[int]:
        """Return the nodes that a plan hires, with the free ones but not those hired before."""
        return self.reduced.free + self.nodes[plan.positions].tolist()

    def positions(self, seeds: Sequence[int]) -> np.ndarray:
        """Return the positions of those seeds that are on the shortlist."""
        return _positions_among(self.nodes, seeds)

    def largest(self, count: int) -> np.ndarray:
        """Return the positions of the `count` nodes that cover most on their own."""
        most = self._most[np.searchsorted(self.reduced.affordable, self.nodes)]
        return np.argsort(-most, kind="stable")[:count]

    def may_matter(self) -> np.ndarray:
        """Return, for each node, whether a larger sample could bring it onto the list."""
        counts = [sample.holding[self.reduced.affordable] for sample in self.samples]
        # This Poisson tail bound is so wide that hardly one node's mean exceeds it.
        doubt = np.log(len(self.reduced.affordable) + 1)
        most = self._most_gain([n + np.sqrt(2 * doubt * n) + doubt for n in counts])
        prices = self.knapsack.prices(self.constraints.cost[self.reduced.affordable], self.blend)
        matters = np.zeros(len(self.constraints.cost), bool)
        matters[self.reduced.affordable[(most >= self.cutoff * prices) | (most > self._gained)]] = (
            True
        )
        matters[self.constraints.hired + self.seeds(self.greedy)] = True
        for sample in self.samples:
            matters |= sample.in_stubs
        return matters if self._hint.listed is None else matters & self._hint.listed

    def _most_gain(self, counts: list[np.ndarray]) -> np.ndarray:
        """Return the most that each node could add to any row, given its count in each stratum.

        The floors are scaled to be comparable with the criteria.
        """
        criteria = self.objective.criteria.weights
        floors = self.objective.floors.weights
        most = np.zeros(len(counts[0]))
        for row in (*criteria, *floors * self.weights.sum()):
            gains = (row[c] / self.sizes[c] * counts[c] for c in np.flatnonzero(row))
            most = np.maximum(most, sum(gains))
        return most

    def _ratios(self) -> np.ndarray:
        """Return the greatest gain per price that each affordable node could have."""
        return self._most / self.knapsack.prices(
            self.constraints.cost[self.reduced.affordable], self.blend
        )

    def _above_first_cutoff(self) -> np.ndarray:
        """Return a mask of the affordable nodes that reach the hinted or the default cutoff."""
        ratios = self._ratios()
        cutoff = self._hint.cutoff
        return ratios >= (self._first_cutoff(ratios) if cutoff is None else cutoff)

    def _first_cutoff(self, ratios: np.ndarray) -> float:
        """Return the gain per price of the best node beyond a first shortlist, or 0 if none."""
        order = np.argsort(-ratios, kind="stable")[: np.count_nonzero(ratios)]
        spent = np.cumsum(
            self.knapsack.prices(self.constraints.cost[self.reduced.affordable[order]], self.blend)
        )
        beyond = order[spent > _FIRST_BUDGETS]
        return float(ratios[beyond[0]]) if len(beyond) else 0.0

    def _blended(self) -> Plan:
        """Return greedy's best plan over blends of the budget and the seed limit, and set `blend`.

        It tries both ends, and then bisects for the blend at which the two run out together.
        """
        low = 0.0
        high = 1.0
        tried = []
        for step in range(_BISECTIONS + 2):
            self.blend = (low + high) / 2 if step > 1 else 1.0 - step
            tried.append((plan := self.cover(), self.blend))
            if step > 1 and len(plan.positions) < self.knapsack.max_seeds:
                high = self.blend
            elif step > 1:
                low = self.blend
        plan, self.blend = max(tried, key=lambda pair: self.weights @ pair[0].shares)
        return plan


def bytes_of(samples: Sequence[Sample]) -> int:
    """Return the memory that the samples count against the limit."""
    return sum(sample.bytes for sample in samples)


def _positions_among(nodes: np.ndarray, sought: Sequence[int]) -> np.ndarray:
    """Return the positions in the sorted array `nodes` of those sought nodes that it holds."""
    positions = np.searchsorted(nodes, np.array(sought, np.int64))
    return positions[np.append(nodes, -1)[positions] == sought]
