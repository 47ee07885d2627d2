"""IRIE: influence ranking and influence estimation (Jung, Heo and Chen, 2012)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from ..common.errors import real
from ..network.snapshot import graph_of
from ..network.traversal import shortest_distance
from .base import Problem, Strategy, context_of
from .search import Gain, plain_greedy

# The iteration for the ranks stops at this change, or after this many steps in one round.
_TOLERANCE = 1e-9
_MAX_ITERATIONS = 20
_WEAKEST_PATH = 1 / 320  # less probable paths are ignored, which keeps each search local
_HIGHEST_RANK = 1e100  # larger ranks are scaled down, so that they stay finite
_MAX_ALPHA = 1e6


@dataclass
class Irie(Strategy):
    """Pick nodes by IRIE: influence ranking and influence estimation (Jung, Heo and Chen, 2012).

    The rank of node u is ``r(u) = (1 - a(u)) (1 + alpha Σ p(u, v) r(v))``, summed over its
    out-neighbours v. Here a(u) estimates the probability that the seeds already reach u: it is the
    sum, over the seeds, of the probability of their most probable path to u.

    Parameters
    ----------
    alpha : float, default 0.7
        The damping factor on the ranks of a node's out-neighbours.
    per_cost : bool, default False
        Whether to divide each node's rank by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Irie()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "irie"
    alpha: float = 0.7
    per_cost: bool = False

    def choose(self, problem: Problem) -> list[int]:
        rank = InfluenceRank(problem, real("alpha", self.alpha, below=_MAX_ALPHA))
        return list(plain_greedy(problem, rank, self.per_cost).nodes)


class InfluenceRank(Gain):
    """The influence rank of IRIE. Each round's iteration starts from the last round's ranks."""

    def __init__(self, problem: Problem, alpha: float):
        arcs = alpha * problem.probability, problem.heads, context_of(problem).network.offsets
        self._matrix = scipy.sparse.csr_matrix(arcs, shape=(problem.size, problem.size))
        strong = problem.probability >= _WEAKEST_PATH
        self._graph = graph_of(problem.size, problem.tails[strong], problem.heads[strong])
        # With lengths of -log p, the shortest path is the most probable one.
        lengths = np.abs(np.log(problem.probability[strong]))
        self._lengths = self._graph.new_edge_property("double", vals=lengths)
        self._reached = np.zeros(problem.size)  # a(u)
        self._rank = np.ones(problem.size)  # r(u)

    def of(self, nodes: np.ndarray) -> np.ndarray:
        unreached = 1 - np.minimum(self._reached, 1)
        for _ in range(_MAX_ITERATIONS):
            before = self._rank
            self._rank = unreached * (1 + self._matrix @ self._rank)
            if abs(self._rank - before).max() < _TOLERANCE:
                break
            # Ranks grow without bound on dense graphs. Scaling keeps their order; a cap would not.
            if (highest := self._rank.max()) > _HIGHEST_RANK:
                self._rank *= _HIGHEST_RANK / highest
        return self._rank[nodes]

    def add(self, seed: int) -> None:
        longest = -math.log(_WEAKEST_PATH) + 1e-9  # with slack for rounding error
        source = self._graph.vertex(int(seed))
        found = shortest_distance(
            self._graph, source=source, weights=self._lengths, max_dist=longest
        )
        lengths = np.asarray(found.a)
        near = lengths <= longest
        self._reached[near] += np.exp(-lengths[near])
