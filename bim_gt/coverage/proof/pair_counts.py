"""An upper bound on how many pairs of paths any plan can close, in a given sample.

To close both paths of a pair, a plan needs a node that is on both, or one node from each. So it
closes at most Σ a[v] + Σ C[u, v], over its nodes and its pairs of nodes. However each C[u, v] is
split between u and v, a node adds at most a[v] and the best shares that the rest of the budget
could buy. A fractional knapsack over those values bounds every plan (Gilmore, 1962; Lawler, 1963).
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import scipy.sparse

from ...common import ragged
from ...common.clock import CHECKING, Clock

# Splits are tuned among this many nodes, in a dense table. Any other node takes the whole of
# each of its pairs, which is valid, and harmless while that leaves it out of the knapsack.
_TUNED_NODES = 700
_SPLIT_ROUNDS = 12
_SPLIT_STEP = 1.5  # how fast shares move from nodes of high value to those of low value
_RELATIVE_VALUES = (0.5, 1.5)  # limits on value over the cutoff; wider ones move shares further
_MOST_PAIRS_OF_NODES = 2500  # for one root; beyond it, the shorter path is counted alone
_ENTRIES_AT_ONCE = 1 << 20  # of C; bounds memory

Rows: TypeAlias = scipy.sparse.csr_matrix


@dataclass(frozen=True)
class PairCounts:
    """A sample of pairs of paths, reduced to the nodes whose blocking would close them."""

    trials: int
    sure: int  # the pairs that the nodes blocked already close
    alone: np.ndarray  # by node: the pairs that it closes alone
    first: Rows  # by pair and node: whether the node is on the first path only
    second: Rows

    @classmethod
    def of(
        cls, sizes: np.ndarray, members: np.ndarray, is_open: np.ndarray, is_blocked: np.ndarray
    ) -> "PairCounts":
        """Reduce paths that are stored end to end, two for each trial.

        The two masks tell, by node, who can be blocked and who is blocked already.
        """
        shape = len(sizes), len(is_open)
        paths = Rows((np.ones(len(members), bool), members, ragged.starts(sizes)), shape, copy=True)
        paths.sum_duplicates()
        paths = paths.astype(np.float64)
        is_closed = (paths @ is_blocked.astype(float) > 0).reshape(-1, 2)
        paths.data *= is_open[paths.indices]
        paths.eliminate_zeros()
        lengths = np.diff(paths.indptr).astype(np.int64).reshape(-1, 2)
        # Where only one path matters, it stands for both.
        is_single = is_closed.any(axis=1) | (lengths.prod(axis=1) > _MOST_PAIRS_OF_NODES)
        single = np.where(is_closed.any(axis=1), is_closed[:, 0], lengths.argmin(axis=1))
        left = np.flatnonzero(~is_closed.all(axis=1))
        first = paths[2 * left + np.where(is_single, single, 0)[left]]
        second = paths[2 * left + np.where(is_single, single, 1)[left]]
        both = first.multiply(second)
        alone = np.asarray(both.sum(axis=0)).ravel()
        trials = len(lengths)
        return cls(trials, trials - len(left), alone, first - both, second - both)

    @property
    def load(self) -> np.ndarray:
        """The number of pairs in which each node is on just one path."""
        size = len(self.alone)
        return np.bincount(np.append(self.first.indices, self.second.indices), minlength=size)

    def most_closed(self, price: np.ndarray, clock: Clock) -> float:
        """Bound the pairs closed by any plan whose prices, all positive, add up to at most 1."""
        by_node = scipy.sparse.vstack([self.first, self.second]).T.tocsr()
        partners = scipy.sparse.vstack([self.second, self.first], "csr")
        values = self.alone + _best_whole_pairs(by_node, partners, price)
        tuned = np.argsort(-values / price, kind="stable")[:_TUNED_NODES]
        table = (by_node[tuned] @ partners[:, tuned]).toarray()
        best = knapsack(values, price)[0]
        weight = np.ones(len(tuned))  # a pair is split in proportion to its nodes' weights
        for _ in range(_SPLIT_ROUNDS):
            shares = table * (weight[:, None] / np.add.outer(weight, weight))
            values[tuned] = self.alone[tuned] + _best_shares(shares, price[tuned])
            bound, cutoff = knapsack(values, price)
            best = min(best, bound)
            if not cutoff or clock.late(CHECKING):
                break
            weight /= (
                np.clip(values[tuned] / price[tuned] / cutoff, *_RELATIVE_VALUES) ** _SPLIT_STEP
            )
        return self.sure + best


def knapsack(values: np.ndarray, price: np.ndarray) -> tuple[float, float]:
    """Return a fractional knapsack's optimum at capacity 1, and its marginal value per price."""
    ratios = values / price
    order = np.argsort(-ratios, kind="stable")
    at = np.searchsorted(np.cumsum(price[order]), 1, "right")
    cutoff = float(ratios[order[at]]) if at < len(order) else 0.0
    return cutoff + float(np.maximum(values - cutoff * price, 0).sum()), cutoff


def _best_shares(shares: np.ndarray, price: np.ndarray) -> np.ndarray:
    """Bound, for each row, the shares that can be bought with what its own node's price leaves.

    Any cutoff of 0 or more gives a bound, by duality. That of the fractional knapsack is the best.
    """
    room = np.maximum(1 - price, 0)
    count = min(int(np.searchsorted(np.cumsum(np.sort(price)), 1, "right")) + 1, len(price))
    ratios = shares / price
    rows = np.arange(len(price))[:, None]
    top = np.argpartition(-ratios, count - 1, axis=1)[:, :count]
    top = top[rows, np.argsort(-ratios[rows, top], axis=1)]
    is_beyond = np.cumsum(price[top], axis=1) > room[:, None]
    cutoff = np.where(is_beyond, ratios[rows, top], 0).max(axis=1)
    return cutoff * room + np.maximum(shares - cutoff[:, None] * price, 0).sum(axis=1)


def _best_whole_pairs(by_node: Rows, partners: Rows, price: np.ndarray) -> np.ndarray:
    """Bound, for each node, the unsplit pairs that can be bought with what its own price leaves.

    The matrix C of pairs is built a few rows at a time.
    """
    size = len(price)
    entries = np.minimum(by_node @ np.diff(partners.indptr), size)
    cuts = np.flatnonzero(np.diff(np.cumsum(entries) // _ENTRIES_AT_ONCE)) + 1
    best = np.zeros(size)
    for nodes in np.split(np.arange(size), cuts):
        block = by_node[nodes] @ partners
        rows = ragged.owners(block.indptr)
        cost = price[block.indices]
        ratios = block.data / cost
        order = np.lexsort((-ratios, rows))
        room = np.maximum(1 - price[nodes], 0)
        spent = np.append(0, np.cumsum(cost[order]))
        at = np.searchsorted(spent, spent[block.indptr[:-1]] + room, "right") - 1
        cutoff = np.where(at < block.indptr[1:], np.append(ratios[order], 0)[at], 0)
        excess = np.maximum(block.data - cutoff[rows] * cost, 0)
        best[nodes] = cutoff * room + np.bincount(rows, excess, len(nodes))
    return best
