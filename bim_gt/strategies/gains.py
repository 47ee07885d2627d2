"""Marginal gains for the paper's algorithms: by simulation, or by its Equation 3."""

import math

import numpy as np

from ..common import ragged
from ..common.clock import SAMPLING
from ..common.errors import InputError
from ..engines.base import NO_NODES, Roots, RRFilter
from ..engines.simulator import RRStream
from .base import Problem, context_of
from .search import Gain, scores

_BYTES_PER_NODE_AND_WORLD = 5  # an arrival time and a flag
_EXACT_BITS = 52  # a double holds whole numbers of this size exactly

# The default sample for single-node spreads. More RR sets are slower, and more accurate.
_SETS_PER_NODE = 100
_MIN_SETS = 100_000
# Where RR sets are large, sampling stops once it has passed both these numbers of node visits.
_MAX_VISITS_PER_NODE = 5000
_MAX_VISITS = 2e7


class SimulatedGain(Gain):
    """Marginal gains averaged over one fixed set of live-edge samples (worlds).

    On fixed samples the spread is exactly submodular, so lazy and plain greedy search agree.
    """

    def __init__(self, problem: Problem, worlds: int):
        self._context = context_of(problem)
        task = self._context.task
        needed = _BYTES_PER_NODE_AND_WORLD * problem.size * worlds
        if needed > task.precision.memory_limit:
            raise InputError(
                f"{worlds:,} worlds of {problem.size:,} nodes need {needed / 2**20:,.0f} MiB, over "
                "the memory limit; raise that, use fewer worlds, or use the ris strategy"
            )
        # Scale the payoffs to whole numbers, whose sums are exact. Otherwise rounding error could
        # make a gain rise, which lazy search rules out.
        shift = _EXACT_BITS - math.frexp(problem.payoff.sum() * worlds)[1]
        self._unit = math.ldexp(1 / worlds, -shift)
        self._simulator = task.simulator
        payoff = np.rint(np.ldexp(problem.payoff, shift))
        self._worlds = task.simulator.engine.worlds(task.streams.key("worlds"), worlds, payoff)

    def of(self, nodes: np.ndarray) -> np.ndarray:
        """Return the nodes' marginal gains, averaged over the sampled worlds."""
        return self._simulator.gains(self._worlds, nodes, self._context.is_late) * self._unit

    def add(self, seed: int) -> None:
        self._simulator.engine.gains(self._worlds, np.array([seed]), keep=True)


class ApproximateGain(Gain):
    """Marginal gains by the paper's Equation 3, from the spread σ of each node on its own.

    The gain of v is σ(v) times Σ p(v, u) (1 - P(S → u)) σ(u) / Σ p(v, u) σ(u), with both sums over
    the out-neighbours u of v. P(S → u) is the probability that a seed activates u directly. The
    ratio is 1 where it would be 0/0.
    """

    def __init__(self, problem: Problem, spreads: np.ndarray):
        self._offsets = context_of(problem).network.offsets
        self._heads = problem.heads
        self._probability = problem.probability
        self._spreads = spreads
        self._weights = problem.probability * spreads[problem.heads]
        self._totals = np.bincount(problem.tails, self._weights, problem.size)
        self.missed = np.ones(problem.size)  # by node u: 1 - P(S → u)

    def of(self, nodes: np.ndarray) -> np.ndarray:
        """Return the nodes' marginal gains by Equation 3."""
        return self.evaluate(self.missed, nodes)

    def add(self, seed: int) -> None:
        self.update_missed(seed, self.missed)

    def evaluate(self, missed: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        """Evaluate Equation 3, where `missed` holds 1 - P(S → u) for each node u.

        `bincount` adds in order, so a node's gain does not depend on which nodes are evaluated with
        it.
        """
        arcs, degrees = ragged.entries(self._offsets, nodes)
        owners = np.repeat(np.arange(len(nodes)), degrees)
        left = np.bincount(owners, self._weights[arcs] * missed[self._heads[arcs]], len(nodes))
        totals = self._totals[nodes]
        ratios = np.divide(left, totals, out=np.ones(len(nodes)), where=totals > 0)
        return self._spreads[nodes] * ratios

    def update_missed(self, seed: int, missed: np.ndarray) -> None:
        """Update `missed` in place for one more seed, by Equation 2."""
        arcs = slice(self._offsets[seed], self._offsets[seed + 1])
        np.multiply.at(missed, self._heads[arcs], 1 - self._probability[arcs])
        missed[seed] = 0


class LookAheadGain(Gain):
    """Equation 3 gains with the look-ahead of CELF++, which is the paper's Algorithm 4.

    The leader is the best node so far in this round. With each fresh gain, this also computes the
    gain that the node would have if the leader were picked. Each of the two counts as an
    evaluation, but using the second in the next round does not.
    """

    def __init__(self, gain: ApproximateGain, cost: np.ndarray, per_cost: bool):
        self._gain = gain
        self._cost = cost
        self._per_cost = per_cost
        self._known: dict[int, float] = {}  # gains for this round, computed in the last one
        self._ahead: dict[int, float] = {}  # gains for the next round, should the leader be picked
        self._leader: tuple[float, int] | None = None  # its negated score, and the node
        self._missed = gain.missed  # as it would be with the leader among the seeds

    def __call__(self, nodes: np.ndarray) -> np.ndarray:
        gains = self.of(nodes)
        self.evaluations = self._gain.evaluations
        return gains

    def of(self, nodes: np.ndarray) -> np.ndarray:
        """Return the marginal gains. For one node, also update the leader and its look-ahead."""
        if len(nodes) != 1:  # the first round, which has no leader until it is over
            return self._gain(nodes)
        node = int(nodes[0])
        known = node in self._known
        gains = np.array([self._known[node]]) if known else self._gain(nodes)
        entry = (-scores(gains, self._cost[nodes], self._per_cost)[0], node)
        if self._leader is None or entry < self._leader:
            self._leader = entry
            self._ahead = {}
            self._missed = self._gain.missed.copy()
            self._gain.update_missed(node, self._missed)
        elif not known:
            self._gain.evaluations += 1
            self._ahead[node] = self._gain.evaluate(self._missed, nodes)[0]
        return gains

    def add(self, seed: int) -> None:
        self._gain.add(seed)
        self._known = self._ahead if self._leader and self._leader[1] == seed else {}
        self._leader = None
        self._ahead = {}


def single_spreads(problem: Problem, sets: int | None = None) -> np.ndarray:
    """Estimate the spread of each node on its own, from one sample of RR sets.

    The spread is the total payoff times the share of the reverse-reachable (RR) sets that contain
    the node. Unless `sets` is given, the sample is smaller where the sets are large.
    """
    total = problem.payoff.sum()
    counts = np.zeros(problem.size)
    if total == 0:
        return counts
    context = context_of(problem)
    roots = Roots.among(np.flatnonzero(problem.payoff), problem.payoff)
    stream = RRStream(context.task.simulator, context.task.streams.key("single spreads"), roots)
    max_visits = math.inf if sets else max(_MAX_VISITS_PER_NODE * problem.size, _MAX_VISITS)
    counts_only = RRFilter.only(NO_NODES, problem.size, 0)
    for piece in stream.up_to(sets or max(_SETS_PER_NODE * problem.size, _MIN_SETS), counts_only):
        counts += piece.holding
        if stream.visits > max_visits or context.is_late(SAMPLING):
            break
    return counts * (total / stream.sets)
