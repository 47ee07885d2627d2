"""IMM: influence maximization via martingales (Tang, Shi and Xiao, 2015).

A first sample of reverse-reachable (RR) sets bounds the best spread from below, which sets the size
of the final sample. That is drawn afresh, because Chen (2018) showed that the proof does not allow
the first to be reused.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..common.clock import SAMPLING
from ..common.errors import InputError, real
from ..common.notes import Note
from ..coverage.proof.coverage_problem import CoverageProblem
from ..coverage.proof.sample import Sample
from ..coverage.question.constraints import ReducedConstraints
from ..engines.base import NO_NODES, Roots
from .base import Choice, Problem, Strategy, StrategyContext, context_of

_GREEDY_RATIO = 1 - 1 / math.e  # what greedy maximum coverage guarantees
_LEAST_PRICE = 1e-100  # stands in for a cost of 0, so that the gain per cost is finite


@dataclass
class Imm(Strategy):
    """Pick nodes by IMM (Tang, Shi and Xiao, 2015): greedy coverage of reverse-reachable sets.

    Where costs are equal, the spread is at least ``1 - 1/e - epsilon`` of the best, except with
    probability ``n ** -ell`` on n nodes. The k of IMM is the most seeds that the budget could buy.

    Parameters
    ----------
    epsilon : float, default 0.1
        The error allowed, above 0 and under 1. The sample grows as its inverse square.
    ell : float, default 1.0
        The exponent of the failure probability, above 0.
    per_cost : bool, default False
        Whether to divide each node's gain by its cost. Nodes that cost nothing then come first.

    Examples
    --------
    >>> import bim_gt as bim
    >>> network = bim.datasets.load("karate", probability=0.1)
    >>> strategy = bim.strategies.Imm(epsilon=0.1)
    >>> sorted(bim.select(network, 2, strategy=strategy, rng=0).seeds)
    [0, 33]
    """

    name = "imm"
    epsilon: float = 0.1
    ell: float = 1.0
    per_cost: bool = False

    def choose(self, problem: Problem) -> Choice:
        if not real("epsilon", self.epsilon, below=1) or not real("ell", self.ell):
            raise InputError("epsilon and ell must be above 0")
        context = context_of(problem)
        context.require_rr_sets(self.name)
        size = max(problem.size, 2)
        reduced = ReducedConstraints.of(context.constraints)
        if not problem.payoff.any() or not len(reduced.affordable):
            return Choice(problem.fill(problem.candidates))
        lambda_prime, lambda_star = self.lambdas(size, reduced.knapsack.max_seeds)
        wanted = lambda_star / self._lower_bound(context, reduced, size, lambda_prime)
        sample = _sample(context, "imm")
        seeds, _ = self._greedy(context, reduced, sample, wanted)
        text = f"IMM drew {sample.size:,} reverse sets"
        if sample.size < wanted:
            text += f" of the {math.ceil(wanted):,} that it wanted, for lack of time or memory"
        nodes = problem.fill([*seeds, *problem.candidates])
        return Choice(nodes, notes=[Note("imm-sample", f"{text}.")])

    def lambdas(self, size: int, seeds: int) -> tuple[float, float]:
        """Compute the two constants that set the sample sizes of IMM.

        Parameters
        ----------
        size : int
            The number of nodes, n.
        seeds : int
            The number of seeds, k.

        Returns
        -------
        tuple of float
            The constants λ' and λ*, from Equations 9 and 6 of Tang, Shi and Xiao.
        """
        epsilon_prime = math.sqrt(2) * self.epsilon
        # The log of 1 / the failure probability, which is halved between the two phases.
        log_risk = self.ell * math.log(size) + math.log(2)
        log_plans = math.lgamma(size + 1) - math.lgamma(seeds + 1) - math.lgamma(size - seeds + 1)
        logs = log_plans + log_risk + math.log(math.log2(size))
        lambda_prime = (2 + 2 * epsilon_prime / 3) * logs * size / epsilon_prime**2
        alpha = math.sqrt(log_risk + math.log(2))
        beta = math.sqrt(_GREEDY_RATIO * (log_plans + log_risk + math.log(2)))
        lambda_star = 2 * size * (_GREEDY_RATIO * alpha + beta) ** 2 / self.epsilon**2
        return lambda_prime, lambda_star

    def _lower_bound(
        self, context: StrategyContext, reduced: ReducedConstraints, size: int, lambda_prime: float
    ) -> float:
        """Bound the best spread from below, by halving a guess until a greedy plan exceeds it."""
        epsilon_prime = math.sqrt(2) * self.epsilon
        sample = _sample(context, "imm trial")
        for halvings in range(1, int(math.log2(size))):
            guess = size / 2**halvings
            _, share = self._greedy(context, reduced, sample, lambda_prime / guess)
            if size * share >= (1 + epsilon_prime) * guess:
                return size * share / (1 + epsilon_prime)
        return 1.0

    def _greedy(
        self, context: StrategyContext, reduced: ReducedConstraints, sample: Sample, sets: float
    ) -> tuple[list[int], float]:
        """Grow the sample to `sets` RR sets; return the greedy seeds and the share covered."""

        def must_stop() -> bool:
            return sample.bytes > context.task.precision.memory_limit or context.is_late(SAMPLING)

        sample.grow(math.ceil(sets), sample.listed, (), must_stop)
        coverage = CoverageProblem([sample], reduced, reduced.affordable, [0])
        nothing = np.empty(0)
        if self.per_cost:
            price = np.maximum(coverage.cost, _LEAST_PRICE)
        else:
            price = np.ones(len(coverage.cost))
        picked, covered, _ = coverage.instance.cover(
            reduced.constraints.left,
            reduced.constraints.max_seeds,
            price,
            np.ones(1),
            nothing,
            nothing,
            NO_NODES,
            0,
            np.inf,
        )
        share = float(coverage.settled[0] + covered[0] / sample.size)
        return reduced.free + reduced.affordable[picked].tolist(), share


def _sample(context: StrategyContext, purpose: str) -> Sample:
    """Return an empty sample of RR sets, whose roots are drawn in proportion to payoff."""
    payoff = context.network.payoff
    roots = Roots.among(np.flatnonzero(payoff), payoff)
    return Sample(context.task.simulator, context.task.streams.key(purpose), roots)
