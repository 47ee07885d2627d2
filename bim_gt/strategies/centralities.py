"""Centralities as baselines. Like the degree heuristics, they ignore delays.

A good seed is a node that influence flows *from*. So the centralities that reward incoming arcs are
computed on the reversed graph.
"""

from abc import abstractmethod
from dataclasses import dataclass

import graph_tool as gt
import numpy as np
import scipy.sparse

from ..common.errors import InputError, real, whole
from ..network.snapshot import graph_of
from ..network.traversal import algorithm
from .base import Problem, Strategy, context_of
from .betweenness import betweenness
from .search import TIE_DIGITS, Gain, plain_greedy, scores

# A power iteration stops at this change, or after this many steps. Both trade time for accuracy.
_TOLERANCE = 1e-10
_MAX_ITERATIONS = 2000
# Diffusion centrality takes one matrix product for each step.
_STEPS_WITHOUT_DEADLINE = 5
_MAX_DEFAULT_STEPS = 100
_MAX_STEPS = 10**6


@dataclass
class Ranking(Strategy):
    """A strategy that gives each node one score, and picks nodes from the highest score down.

    Scores may be negative or infinite. Nodes whose score is NaN come last, and ties go to the
    earlier node. With `per_cost`, nodes that cost nothing come first, a positive score is divided
    by the cost, and a negative one is multiplied by it.
    """

    per_cost: bool = False

    @abstractmethod
    def score(self, problem: Problem) -> np.ndarray:
        """Compute the score of every node.

        Parameters
        ----------
        problem : Problem
            The network, the costs and the constraints.

        Returns
        -------
        numpy.ndarray
            One number for each node. Higher is better.
        """

    def choose(self, problem: Problem) -> list[int]:
        values = np.array(self.score(problem), float)
        if values.shape != (problem.size,):
            raise InputError(
                f"{type(self).__name__}.score must return one number for each of the "
                f"{problem.size:,} nodes, not an array of shape {values.shape}"
            )
        values = _rounded(values)
        if self.per_cost:
            values = _per_cost(values, problem.cost)
        return problem.fill(np.argsort(-values, kind="stable"))  # NaN sorts last


def _rounded(values: np.ndarray) -> np.ndarray:
    """Round scores to `TIE_DIGITS` digits of the highest one that is finite and not zero."""
    ordinary = values[np.isfinite(values) & (values != 0)]
    if not len(ordinary):
        return values
    magnitude = int(np.log10(abs(ordinary.max())))
    with np.errstate(over="ignore", invalid="ignore"):
        rounded = np.round(values, TIE_DIGITS - magnitude)
    return np.where(np.isfinite(rounded), rounded, values)  # rounding may overflow


def _per_cost(values: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Adjust scores so that a higher cost never improves a node's rank.

    Dividing a negative score by the cost would favour expensive nodes, so it is multiplied instead.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        is_negative = (values < 0) & (costs > 0)
        adjusted = np.where(is_negative, values * costs, scores(values, costs, per_cost=True))
    return np.where(np.isnan(values), np.nan, adjusted)


@dataclass
class PageRank(Ranking):
    """Pick nodes by their PageRank in the reversed network.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.
    damping : float, default 0.85
        The probability that the random walk follows an arc, from 0 to under 1.
    weighted : bool, default False
        Whether the walk chooses among arcs in proportion to their probabilities.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.PageRank(damping=0.9)
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "pagerank"
    damping: float = 0.85
    weighted: bool = False

    def score(self, problem: Problem) -> np.ndarray:
        damping = real("damping", self.damping, below=1)
        graph, weight = _weighted_walk(problem) if self.weighted else (_reversed(problem), None)
        ranks = algorithm("pagerank")(graph, damping=damping, weight=weight, epsilon=_TOLERANCE)
        return ranks.a.copy()


@dataclass
class KCore(Ranking):
    """Pick nodes by core number, and within a core by out-degree.

    The core number counts both incoming and outgoing arcs.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.KCore()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "k-core"

    def score(self, problem: Problem) -> np.ndarray:
        degree = np.diff(context_of(problem).network.offsets)
        graph = _reversed(problem)  # named, because a property map must not outlive its graph
        return algorithm("kcore_decomposition")(graph).a + degree / (degree.max() + 1)


@dataclass
class Betweenness(Ranking):
    """Pick nodes by the number of shortest paths that pass through them.

    The time grows as nodes times arcs, so this suits small networks.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Betweenness()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "betweenness"

    def score(self, problem: Problem) -> np.ndarray:
        return betweenness(context_of(problem).network.offsets, problem.heads)


@dataclass
class Eigenvector(Ranking):
    """Pick nodes by eigenvector centrality in the reversed network.

    A node's score is proportional to the sum of the scores of the nodes that it influences.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Eigenvector()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "eigenvector"

    def score(self, problem: Problem) -> np.ndarray:
        # A self-loop at each node leaves the eigenvectors as they are, and keeps the power
        # iteration from oscillating on a periodic graph.
        nodes = np.arange(problem.size)
        graph = graph_of(problem.size, np.r_[problem.heads, nodes], np.r_[problem.tails, nodes])
        return algorithm("eigenvector")(graph, epsilon=_TOLERANCE, max_iter=_MAX_ITERATIONS)[
            1
        ].a.copy()


@dataclass
class DiffusionCentrality(Ranking):
    """Pick nodes by diffusion centrality (Banerjee and others, 2013).

    A node's score is the expected number of times that its message is heard within some number of
    hops. That is its row sum in ``P + P^2 + ... + P^steps``, where P holds the arcs' probabilities.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's score by its cost. Nodes that cost nothing then come first.
    steps : int, optional
        The number of hops. The default is the deadline, up to 100, or 5 if there is no deadline.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.DiffusionCentrality(steps=3)
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "diffusion-centrality"
    steps: int | None = None

    def score(self, problem: Problem) -> np.ndarray:
        if self.steps is not None:
            steps = whole("steps", self.steps, 1, _MAX_STEPS)
        elif problem.deadline is None:
            steps = _STEPS_WITHOUT_DEADLINE
        else:
            steps = min(problem.deadline, _MAX_DEFAULT_STEPS)
        matrix = _adjacency(problem, problem.probability)
        centrality = np.zeros(problem.size)
        unit = 1.0
        for _ in range(steps):
            centrality = matrix @ (unit + centrality)
            # The sums may grow without bound. Scaling them all alike keeps their order.
            scale = max(centrality.max(), 1)
            centrality = centrality / scale
            unit = unit / scale
        return centrality


@dataclass
class VoteRank(Strategy):
    """Pick nodes by VoteRank (Zhang, Chen, Dong and Zhao).

    In each round, every node votes for the nodes that have an arc to it, and the one with the most
    votes is picked. The winner then stops voting, and the votes of those who voted for it count for
    less.

    Parameters
    ----------
    per_cost : bool, default False
        Whether to divide each node's votes by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.VoteRank()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "voterank"
    per_cost: bool = False

    def choose(self, problem: Problem) -> list[int]:
        return list(plain_greedy(problem, _Votes(problem), self.per_cost).nodes)


class _Votes(Gain):
    """The VoteRank score: the total voting ability of a node's out-neighbours."""

    def __init__(self, problem: Problem):
        self._arcs = _adjacency(problem, np.ones(len(problem.heads)))
        self._voting_ability = np.ones(problem.size)
        self._loss = problem.size / max(len(problem.heads), 1)  # 1 / the mean degree

    def of(self, nodes: np.ndarray) -> np.ndarray:
        return np.round((self._arcs @ self._voting_ability)[nodes], TIE_DIGITS)

    def add(self, seed: int) -> None:
        np.subtract.at(self._voting_ability, self._arcs[seed].indices, self._loss)
        self._voting_ability[seed] = 0
        np.maximum(self._voting_ability, 0, out=self._voting_ability)


def _reversed(problem: Problem) -> gt.Graph:
    return graph_of(problem.size, problem.heads, problem.tails)


def _weighted_walk(problem: Problem) -> tuple[gt.Graph, gt.EdgePropertyMap]:
    """Return the reversed arcs that a weighted walk can take, and the chance that it takes each.

    graph-tool divides by each node's total weight, which must be neither 0 nor tiny. A node that is
    left without arcs sends the walk to a random node.
    """
    is_possible = problem.probability > 0
    starts = problem.heads[is_possible]
    weights = problem.probability[is_possible]
    graph = graph_of(problem.size, starts, problem.tails[is_possible])
    chances = weights / np.bincount(starts, weights)[starts]
    return graph, graph.new_edge_property("double", vals=chances)


def _adjacency(problem: Problem, values: np.ndarray) -> scipy.sparse.csr_matrix:
    """Return the sparse matrix, from tail to head, that holds one value for each arc."""
    arcs = values, problem.heads, context_of(problem).network.offsets
    return scipy.sparse.csr_matrix(arcs, shape=(problem.size, problem.size), copy=True)
