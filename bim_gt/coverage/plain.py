"""Greedy maximum coverage and its Lagrangian dual in NumPy, for use without the C++ core.

The classes match those of bindings.cpp, and instance.hpp, cover.hpp and bound.hpp explain the
methods. There are no swaps, no cluster bound and no branch and bound here, so plans and bounds are
valid but may be weaker.
"""

import heapq
from collections.abc import Sequence

import numpy as np
import scipy.sparse

from ..common import ragged

DROPPED = -1  # the position of a node that is off the shortlist
SETTLED = -2  # the position of a node that is in every plan
_MOMENTUM = 0.7  # the share of the last subgradient direction that is kept, against zigzags
_PATIENCE = 5  # steps without progress, after which their length is halved


class Instance:
    """A weighted maximum coverage instance, held as a sparse matrix of nodes by sets."""

    def __init__(
        self,
        pieces: Sequence[tuple[np.ndarray, np.ndarray, int, bool, float]],
        strata: int,
        position_of: np.ndarray,
        alone: np.ndarray,
        cost: np.ndarray,
    ):
        sizes, members, *by_piece = zip(*pieces, strict=True)
        stratum, stub, weight = (np.repeat(values, list(map(len, sizes))) for values in by_piece)
        nodes = position_of[np.concatenate(members)]
        sets = ragged.owners(ragged.starts(np.concatenate(sizes)))
        settled = np.bincount(sets[nodes == SETTLED], minlength=len(stratum)) > 0
        self.settled = np.bincount(stratum, weight * settled, strata)
        self.unsettled_stubs = np.bincount(stratum, weight * (stub & ~settled), strata)
        kept = (nodes >= 0) & ~settled[sets]
        used, sets = np.unique(sets[kept], return_inverse=True)
        entries = np.ones(len(sets)), (nodes[kept], sets)
        self.holds = scipy.sparse.csr_matrix(entries, shape=(len(cost), len(used)))
        self.stratum = stratum[used]
        self.whole = ~stub[used]
        self.weight = weight[used].astype(float)
        self.alone = alone.reshape(-1, strata)
        self.cost = cost
        self.cap(np.empty(0), np.empty(0))

    def cap(self, members: np.ndarray, cap_budgets: np.ndarray) -> None:
        """Set the caps on groups. `members` says, by node and then cap, which caps apply."""
        self.capped = members.reshape(len(self.cost), len(cap_budgets)) > 0
        self.cap_budgets = cap_budgets

    def cover(
        self, budget: float, max_seeds: int, price: np.ndarray, linear: np.ndarray,
        rows: np.ndarray,
        targets: np.ndarray, start: np.ndarray, swap_work: int, seconds: float,
    ) -> tuple[np.ndarray, np.ndarray, float]:  # fmt: skip
        """Run lazy greedy from `start`, ignoring `swap_work` and `seconds`.

        Return the seeds, the weight that they cover in each stratum, and the gain per price at
        which the budget or the seed limit ran out.
        """
        uncovered = self.weight.copy()
        covered = np.zeros(len(linear))
        seeds: list[int] = []
        cap_budgets = self.cap_budgets.astype(np.longdouble)
        left = np.longdouble(budget)
        margin = 0.0
        rows = rows.reshape(-1, len(linear))

        def sets_of(node: int) -> np.ndarray:
            return self.holds.indices[self.holds.indptr[node] : self.holds.indptr[node + 1]]

        def gains(node: int) -> np.ndarray:
            sets = sets_of(node)
            return self.alone[node] + np.bincount(self.stratum[sets], uncovered[sets], len(linear))

        def penalty(amounts: np.ndarray) -> float:
            return float((np.maximum(targets - rows @ amounts, 0) ** 2).sum())

        def is_within_caps(node: int) -> bool:
            return bool((self.cost[node] <= cap_budgets[self.capped[node]].astype(float)).all())

        def add(node: int) -> None:
            nonlocal left
            seeds.append(node)
            left -= self.cost[node]
            cap_budgets[self.capped[node]] -= self.cost[node]
            covered[:] += gains(node)
            uncovered[sets_of(node)] = 0

        for node in start.tolist():
            if self.cost[node] <= left and len(seeds) < max_seeds and is_within_caps(node):
                add(node)
        heap = [(-np.inf, node) for node in sorted(set(range(len(self.cost))) - set(seeds))]
        while heap:
            stored, node = heapq.heappop(heap)
            if not is_within_caps(node):
                continue
            more = gains(node)
            eased = penalty(covered) - penalty(covered + more) if len(targets) else 0
            if -stored != (ratio := (linear @ more + eased) / price[node]):
                heapq.heappush(heap, (-ratio, node))
            elif self.cost[node] <= left and len(seeds) < max_seeds:
                add(node)
            else:
                margin = max(margin, ratio)
                if left < self.cost.min() or len(seeds) >= max_seeds:
                    break
        return np.array(seeds, np.uint32), covered, margin

    def times_covered(self, plan: np.ndarray) -> np.ndarray:
        """Return the number of the plan's seeds in each set."""
        return self.holds.T @ np.bincount(plan, minlength=len(self.cost))

    def covered(self, plan: np.ndarray) -> np.ndarray:
        """Return the weight of the complete sets that the plan covers in each stratum."""
        weight = self.weight * self.whole * (self.times_covered(plan) > 0)
        return self.alone[plan].sum(axis=0) + np.bincount(self.stratum, weight, len(self.settled))

    def bound(self, plan: np.ndarray, discount: np.ndarray) -> "Bound":
        """Return the Lagrangian dual, with multipliers that start from this plan.

        The weight of each set that the plan covers is multiplied by its stratum's `discount`.
        """
        return Bound(self, plan, discount)


class Bound:
    """The Lagrangian dual of an instance, with a multiplier `y` in [0, 1] for each set."""

    def __init__(self, instance: Instance, plan: np.ndarray, discount: np.ndarray):
        times = instance.times_covered(plan)
        self.weight = instance.weight * np.where(times > 0, discount[instance.stratum], 1)
        self.alone = instance.alone.copy()
        self.alone[plan] *= discount
        self.instance = instance
        self.y = np.maximum(1 - times / 2, 0)

    def descend(
        self, by_stratum: np.ndarray, price: np.ndarray, outside: float, toward: float,
        enough: float, pace: float, iterations: int, seconds: float,
    ) -> tuple[float, np.ndarray, np.ndarray]:  # fmt: skip
        """Lower the dual by projected subgradient steps with Polyak's step size.

        Return the least bound seen, the approximate LP solution, and the weight that this solution
        covers in each stratum.
        """
        instance = self.instance
        holds = self.instance.holds
        weight = self.weight * by_stratum[instance.stratum] * instance.whole
        best = np.inf
        share = np.zeros(len(price))
        direction = np.zeros(len(weight))
        stalled = 0
        for step in range(iterations):
            dual_weight = self.alone @ by_stratum + holds @ (weight * self.y)
            order = np.argsort(-dual_weight / price, kind="stable")
            x = np.zeros(len(price))
            x[order] = np.clip((1 - np.cumsum(price[order]) + price[order]) / price[order], 0, 1)
            x[dual_weight <= outside * price] = 0
            value = weight @ (1 - self.y) + x @ dual_weight + max(1 - x @ price, 0) * outside
            stalled = 0 if value < best else stalled + 1
            best = min(best, value)
            share += (x - share) * 2 / (step + 2)
            if stalled == _PATIENCE:
                pace = pace / 2
                stalled = 0
            direction = holds.T @ x - 1 + _MOMENTUM * direction
            direction[np.where(direction > 0, self.y == 0, self.y == 1)] = 0
            if best <= enough or not (norm := weight @ direction**2):
                break
            self.y = np.clip(self.y - pace * (value - toward) / norm * direction, 0, 1)
        covered = np.minimum(holds.T @ share, 1) * instance.weight * instance.whole
        per_stratum = np.bincount(instance.stratum, covered, len(by_stratum))
        return float(best), share, share @ instance.alone + per_stratum

    def in_clusters(self, *_: float) -> float:
        """Return an infinite bound, because only the C++ core has the cluster bound."""
        return np.inf

    def branch(
        self, budget: float, max_seeds: int, value: float, *_: float
    ) -> tuple[float, np.ndarray]:
        """Return the bound unchanged and no plan, because only the C++ core can branch."""
        return value, np.empty(0, np.uint32)
