"""The degree heuristics and random choice. As published, they ignore costs and delays."""

from dataclasses import dataclass

import numpy as np

from .base import Problem, Strategy, context_of
from .centralities import Ranking
from .search import TIE_DIGITS, Gain, plain_greedy


@dataclass
class Degree(Ranking):
    """Pick nodes by out-degree. The paper calls this DEG.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Degree()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "degree"

    def score(self, problem: Problem) -> np.ndarray:
        return np.diff(context_of(problem).network.offsets)


@dataclass
class SingleDiscount(Strategy):
    """Pick nodes by out-degree, less one for each seed that has an arc to them.

    The paper calls this the single discount heuristic, SDH.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.SingleDiscount()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "single-discount"
    per_cost: bool = False

    def choose(self, problem: Problem) -> list[int]:
        return list(plain_greedy(problem, _SingleDiscount(problem), self.per_cost).nodes)


@dataclass
class DegreeDiscount(Strategy):
    """Pick nodes by the degree discount heuristic, which the paper calls DDH.

    A node scores ``d - 2t - (d - t) t p``, where d is its out-degree, t is the number of seeds that
    have an arc to it, and p is the mean probability of those arcs.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.DegreeDiscount()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "degree-discount"
    per_cost: bool = False

    def choose(self, problem: Problem) -> list[int]:
        return list(plain_greedy(problem, _DegreeDiscount(problem), self.per_cost).nodes)


@dataclass
class Random(Strategy):
    """Pick nodes in a random order, as a baseline that any method should beat.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Random()
    >>> len(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    2
    """

    name = "random"

    def choose(self, problem: Problem) -> list[int]:
        return problem.fill(problem.rng.permutation(problem.candidates.copy()))


class _SingleDiscount(Gain):
    """The score d - t, where d is the out-degree and t seeds have an arc to the node."""

    def __init__(self, problem: Problem):
        self._problem = problem
        self._offsets = context_of(problem).network.offsets
        self.degree = np.diff(self._offsets).astype(float)
        # By node: the seeds with an arc to it, the number of those arcs (which may be parallel),
        # and the sum of their probabilities.
        self.seed_neighbours = np.zeros(problem.size)
        self.seed_arcs = np.zeros(problem.size)
        self.probability_sums = np.zeros(problem.size)

    def of(self, nodes: np.ndarray) -> np.ndarray:
        return self.degree[nodes] - self.seed_neighbours[nodes]

    def add(self, seed: int) -> None:
        arcs = slice(self._offsets[seed], self._offsets[seed + 1])
        heads = self._problem.heads[arcs]
        self.seed_neighbours[np.unique(heads)] += 1
        np.add.at(self.seed_arcs, heads, 1)
        np.add.at(self.probability_sums, heads, self._problem.probability[arcs])


class _DegreeDiscount(_SingleDiscount):
    """The score d - 2t - (d - t) t p, where p is the mean probability of the seeds' arcs."""

    def of(self, nodes: np.ndarray) -> np.ndarray:
        d = self.degree[nodes]
        t = self.seed_neighbours[nodes]
        p = self.probability_sums[nodes] / np.maximum(self.seed_arcs[nodes], 1)
        return np.round(d - 2 * t - (d - t) * t * p, TIE_DIGITS)
