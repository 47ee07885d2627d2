"""An upper bound on what blocking can save, from two paths to each sampled person.

A trial draws a world and a root, and finds two timely paths from the sources to the root. A plan
that saves the root closes both. So the best plan closes a trial with at least the chance that it
saves a root, and in the sample it closes no more than `PairCounts.most_closed`. That holds however
the paths are chosen, so they are steered, on separate trials, away from the nodes that a plan would
gain most by.
"""

import numpy as np

from ...common.clock import CHECKING, Clock
from ...engines.base import Engine, PathWeights, Roots, Runs
from ...engines.path_pairs import protected_only
from ..question.constraints import Constraints, Knapsack, ReducedConstraints
from .inequalities import chance_at_most
from .pair_counts import PairCounts, knapsack
from .risk import Risk

_STEERING_ROUNDS = 24
_STEERING_SHARE = 0.2  # of the work
# A node that is just worth blocking weighs this many times more than one that is worth nothing.
_STEERING_STRENGTH = 30
_STEERING_POWER = 3  # a higher power spares only the nodes that are nearly worth blocking
_MOST_RELATIVE_WORTH = 2  # beyond it, a node's weight stops growing
_WEIGHT_UNIT = 16  # the least weight of a node that can be blocked
_WEIGHT_AGAIN = 1 << 30  # so that paths share such a node only if they must
# Sampling stops once the best plan should close enough trials, or after this much work. Noise in
# the counts of pairs raises the bound more for a larger plan, so that needs more.
_ENOUGH_CLOSED = 6000
_CLOSED_PER_NODE = 700
_MOST_VISITS = 60_000_000
_MOST_TRIALS = 400_000
_FIRST_BATCH = 64  # trials; batches then double, and the clock is read between them
_VISITS_PER_BATCH = 500_000
_TIME_FOR_SAMPLING = 0.6  # of the time that is left


def two_path_bound(
    engine: Engine,
    stream: int,
    sources: np.ndarray,
    constraints: Constraints,
    saved: float,
    risk: Risk,
    clock: Clock,
) -> float:
    """Return an upper confidence bound on the payoff that any plan saves, or infinity.

    `saved` is roughly what the best plan saves. It only sets the size of the sample.
    """
    counted = np.setdiff1d(np.flatnonzero(engine.payoff > 0), sources)
    if not len(counted) or clock.late(CHECKING):
        return np.inf
    total = float(engine.payoff[counted].sum())
    trials = _Trials(engine, stream, sources, Roots.among(counted, engine.payoff), constraints)
    enough = max(_ENOUGH_CLOSED, _CLOSED_PER_NODE * trials.plan_size)
    wanted = enough / max(saved / total, enough / _MOST_TRIALS)
    seconds = clock.left(CHECKING)
    worth = np.zeros(len(engine.payoff))
    share = _STEERING_SHARE / _STEERING_ROUNDS
    for done in range(1, _STEERING_ROUNDS + 1):
        until = seconds * (1 - _TIME_FOR_SAMPLING * share * done)
        pilot = trials.draw(worth, share * wanted, share * _MOST_VISITS, clock, until)
        worth += (_relative_worth(pilot, trials.price) - worth) * 2 / (done + 1)
        if clock.late(CHECKING):
            return np.inf
    counts = trials.draw(worth, wanted, _MOST_VISITS, clock, seconds * (1 - _TIME_FOR_SAMPLING))
    closed = min(counts.most_closed(trials.price, clock) / counts.trials, 1)
    return total * chance_at_most(closed, counts.trials, risk.spend())


class _Trials:
    """A stream of trials, none of which is drawn twice."""

    def __init__(
        self,
        engine: Engine,
        stream: int,
        sources: np.ndarray,
        roots: Roots,
        constraints: Constraints,
    ):
        self._engine = engine
        self._stream = stream
        self._sources = sources
        self._roots = roots
        self._drawn = 0
        reduced = ReducedConstraints.of(constraints)
        nodes = np.arange(len(engine.payoff))
        self._is_open = np.isin(nodes, reduced.affordable)
        self._is_blocked = np.isin(nodes, reduced.constraints.hired)
        self.price = np.where(self._is_open, _prices(reduced.knapsack, constraints.cost), 1)
        self.plan_size = reduced.knapsack.max_seeds  # the most nodes that any plan adds

    def draw(
        self, worth: np.ndarray, trials: float, visits: float, clock: Clock, seconds_left: float
    ) -> PairCounts:
        """Draw until there are enough trials or visits, or the clock is down to `seconds_left`."""
        steered = _WEIGHT_UNIT * (1 + _STEERING_STRENGTH * worth**_STEERING_POWER)
        once = np.where(self._is_open, steered, 1).astype(np.int64)
        once[self._is_blocked] = 2 * _WEIGHT_AGAIN
        once[self._sources] = 0
        weights = PathWeights(once, np.where(self._is_open, _WEIGHT_AGAIN, once))
        sizes = []
        members = []
        size = _FIRST_BATCH
        while True:
            runs = Runs(self._stream, self._drawn, size)
            pairs = self._engine.path_pairs(runs, self._roots, self._sources, weights)
            pairs = protected_only(pairs, self._engine.forward, runs)
            sizes.append(pairs.sizes)
            members.append(pairs.members)
            self._drawn += size
            trials -= size
            visits -= pairs.visits
            if trials <= 0 or visits <= 0 or clock.left(CHECKING) < seconds_left:
                return PairCounts.of(
                    np.concatenate(sizes), np.concatenate(members), self._is_open, self._is_blocked
                )
            size = int(min(2 * size, trials, size * _VISITS_PER_BATCH / pairs.visits)) + 1


def _prices(limits: Knapsack, cost: np.ndarray) -> np.ndarray:
    """Return prices that add up to at most 1 in any plan, from the limit that binds more."""
    if not limits.seed_limit_binds:
        return limits.prices(cost, 0)
    typical = float(np.median(cost))
    return limits.prices(cost, 1 if typical * limits.max_seeds <= limits.money else 0.5)


def _relative_worth(pilot: PairCounts, price: np.ndarray) -> np.ndarray:
    """Estimate what each node adds per price, relative to the last node that a plan would buy."""
    load = pilot.load.astype(float)
    pairs = int(np.count_nonzero(np.diff(pilot.first.indptr)))
    other_path_closed = min(knapsack(load, price)[0] / max(2 * pairs, 1), 1)
    values = pilot.alone + load * other_path_closed
    cutoff = knapsack(values, price)[1]
    if not cutoff:
        return (values > 0).astype(float)
    return np.minimum(values / price / cutoff, _MOST_RELATIVE_WORTH)
