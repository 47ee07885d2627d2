"""The paper's five algorithms. Each pairs a marginal gain with a greedy search."""

from dataclasses import dataclass

from ..common import limits
from ..common.errors import whole
from .base import Choice, Problem, Strategy, context_of
from .gains import ApproximateGain, LookAheadGain, SimulatedGain, single_spreads
from .search import lazy_greedy, plain_greedy

_MAX_SETS = 10**12


@dataclass
class _Simulating(Strategy):
    """The settings and the gain of the strategies that simulate cascades."""

    worlds: int = 1000
    per_cost: bool = True

    def gain(self, problem: Problem) -> SimulatedGain:
        """Build the marginal gain that this strategy maximizes.

        Parameters
        ----------
        problem : Problem
            The network, the costs and the constraints.

        Returns
        -------
        callable
            Call it with an array of nodes to get their gains. Its method ``add(node)`` adds a seed.
        """
        return SimulatedGain(problem, whole("worlds", self.worlds, 1, limits.RUNS))


@dataclass
class _Approximating(Strategy):
    """The settings and the gain of the strategies that use Equation 3."""

    sets: int | None = None
    per_cost: bool = True

    def gain(self, problem: Problem) -> ApproximateGain:
        """Build the marginal gain that this strategy maximizes.

        Parameters
        ----------
        problem : Problem
            The network, the costs and the constraints.

        Returns
        -------
        callable
            Call it with an array of nodes to get their gains. Its method ``add(node)`` adds a seed.
        """
        context_of(problem).require_rr_sets(self.name)
        sets = None if self.sets is None else whole("sets", self.sets, 1, _MAX_SETS)
        return ApproximateGain(problem, single_spreads(problem, sets))


class Greedy(_Simulating):
    """Pick nodes greedily by simulated marginal gain, as in the paper's Algorithm 1.

    Every node is evaluated in every round, so this suits small networks.

    Parameters
    ----------
    worlds : int, default 1000
        The number of live-edge samples. Each takes 5 bytes for each node.
    per_cost : bool, default True
        Whether to divide each node's gain by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Greedy(worlds=2000)
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "greedy"

    def choose(self, problem: Problem) -> Choice:
        return plain_greedy(problem, self.gain(problem), self.per_cost)


class Celf(_Simulating):
    """Find the seeds of `Greedy` by lazy evaluation (CELF), as in the paper's Algorithm 3a.

    Parameters
    ----------
    worlds : int, default 1000
        The number of live-edge samples. Each takes 5 bytes for each node.
    per_cost : bool, default True
        Whether to divide each node's gain by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Celf(worlds=2000)
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "celf"

    def choose(self, problem: Problem) -> Choice:
        context_of(problem).require_rr_sets(self.name)  # lazy gains need a submodular spread
        return lazy_greedy(problem, self.gain(problem), self.per_cost)


class ApproxGreedy(_Approximating):
    """Pick nodes greedily by the gains of the paper's Equation 3, as in its Algorithm 2.

    Equation 3 takes a node's own spread, and discounts it by how likely the seeds are to activate
    the node's out-neighbours. Every node is evaluated in every round.

    Parameters
    ----------
    sets : int, optional
        The number of reverse-reachable sets from which each node's own spread is estimated. The
        default is 100 for each node and at least 100,000, or fewer where the sets are large.
    per_cost : bool, default True
        Whether to divide each node's gain by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.ApproxGreedy()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "approx-greedy"

    def choose(self, problem: Problem) -> Choice:
        return plain_greedy(problem, self.gain(problem), self.per_cost)


class ApproxCelf(_Approximating):
    """Find the seeds of `ApproxGreedy` by lazy evaluation, as in the paper's Algorithm 3b.

    Parameters
    ----------
    sets : int, optional
        The number of reverse-reachable sets from which each node's own spread is estimated. The
        default is 100 for each node and at least 100,000, or fewer where the sets are large.
    per_cost : bool, default True
        Whether to divide each node's gain by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.ApproxCelf()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "approx-celf"

    def choose(self, problem: Problem) -> Choice:
        return lazy_greedy(problem, self.gain(problem), self.per_cost)


class ApproxCelfPP(_Approximating):
    """Find the seeds of `ApproxGreedy` with the look-ahead of CELF++, as in Algorithm 4.

    The paper prints Algorithm 4 without dividing by cost; ``per_cost=False`` gives that version.

    Parameters
    ----------
    sets : int, optional
        The number of reverse-reachable sets from which each node's own spread is estimated. The
        default is 100 for each node and at least 100,000, or fewer where the sets are large.
    per_cost : bool, default True
        Whether to divide each node's gain by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.ApproxCelfPP()
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "approx-celfpp"

    def choose(self, problem: Problem) -> Choice:
        gain = LookAheadGain(self.gain(problem), problem.cost, self.per_cost)
        return lazy_greedy(problem, gain, self.per_cost)
