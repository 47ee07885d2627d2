"""Choose whom to block: greedy on fixed live-edge samples from several starts, and then swaps.

The saving is not submodular: where two paths lead to a node, blocking either alone may save
nothing. So greedy also starts from the sources' neighbours, from the plan that was found while
proving the upper bound, and from pairs of nodes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..common.clock import SOLVING, Clock
from ..coverage.question.constraints import Constraints
from ..engines.base import Engine, Runs
from .search import scores

# One world is sampled for every so many node visits that the upper bound took, within these
# limits, so that neither step takes much longer than the other. More worlds overfit less.
_VISITS_PER_WORLD = 1000
_MIN_WORLDS = 10_000
_MAX_WORLDS = 100_000
_ARCS_PER_WORLD = 200  # bounds memory: fewer worlds are held if they average more live arcs
_WORK_PER_WORLD = 3000  # bounds time: arcs scanned, past which no more starts or swaps are tried
_STARTS_WORK_SHARE = 0.5  # of that work; the rest is left for swaps
# For plans of up to this many nodes, greedy starts from each pair among this many best nodes.
# The number of starts grows with its square.
_PAIR_CANDIDATES = 10
_SWAP_PASSES = 3  # over the plan; each costs a greedy step for every node in it
_TOLERANCE = 1e-6  # a gain under this share of the unblocked spread is taken for rounding error


class Blocker:
    """A search for the nodes whose blocking leaves the least spread in a fixed sample of worlds.

    Only nodes that some world reaches are candidates. The public methods take and return nodes of
    the network; the private ones use *indices*, which are positions in `nodes`.
    """

    def __init__(
        self,
        engine: Engine,
        stream: int,
        sources: np.ndarray,
        constraints: Constraints,
        visits: int = 0,
    ):
        count = int(np.clip(visits / _VISITS_PER_WORLD, _MIN_WORLDS, _MAX_WORLDS))
        self._max_work = _WORK_PER_WORLD * count
        runs = Runs(stream, 0, count)
        self.sample = engine.blocking_sample(runs, sources, _ARCS_PER_WORLD * count)
        self.nodes = nodes = self.sample.nodes().astype(np.int64)
        self._index_of = np.full(len(constraints.cost), -1)
        self._index_of[nodes] = np.arange(len(nodes))
        caps = tuple(replace(cap, members=cap.members[nodes]) for cap in constraints.caps)
        self.constraints = replace(
            constraints, cost=constraints.cost[nodes], open=constraints.open[nodes], caps=caps,
            hired=self._indices(constraints.hired),
        )  # fmt: skip
        self._tolerance = _TOLERANCE * self.sample.spread

    def best(self, covering: list[int], neighbours: np.ndarray, clock: Clock) -> list[int]:
        """Return the best nodes found to block, besides those that the plan must include.

        `covering` is the upper bound's plan, and `neighbours` are the sources' out-neighbours.
        """
        self._clock = clock
        plans = []
        for plan in self._greedy_plans(self._indices(covering), self._indices(neighbours.tolist())):
            plans.append((self._spread_with(plan), plan))
            if len(plans) > 1 and self._should_stop(_STARTS_WORK_SHARE):
                break
        return self.nodes[self._improve_by_swaps(min(plans)[1])].tolist()

    def worth(self, blocked: Sequence[int]) -> list[float]:
        """Return, for each blocked node, how much the spread would rise if it alone were not."""
        everyone = set(self._indices(blocked))
        with_all = self._spread_with(list(everyone), ())
        rises = []
        for index in self._index_of[list(blocked)].tolist():
            without = self._spread_with(list(everyone - {index}), ())
            rises.append((without - with_all) / self.sample.runs)
        return np.maximum(rises, 0).tolist()

    def _greedy_plans(self, covering: list[int], neighbours: list[int]) -> Iterator[list[int]]:
        """Yield the plan that greedy reaches from each start, the most promising first."""
        yield self._greedy(covering)
        plain = self._greedy([])
        yield plain
        yield self._greedy(self._greedy([], among=np.isin(np.arange(len(self.nodes)), neighbours)))
        if len(plain) <= _PAIR_CANDIDATES:
            self._spread_with([])
            fitting = self.constraints.affordable()
            by_gain = fitting[np.argsort(-self.sample.gains()[fitting], kind="stable")]
            for size in (1, 2):
                yield from map(
                    self._greedy, combinations(by_gain[:_PAIR_CANDIDATES].tolist(), size)
                )

    def _greedy(self, start: Sequence[int], among: np.ndarray | None = None) -> list[int]:
        """Extend `start` by gain per cost, adding only indices for which `among` is true.

        Once time is up, the rest of the budget is spent without updating the gains.
        """
        constraints = self.constraints.copy()
        plan = constraints.fill(start)
        if among is not None:
            constraints.open &= among
        while len(fitting := constraints.affordable()):
            self._spread_with(plan)
            gains = self.sample.gains()[fitting]
            useful = gains > self._tolerance
            if not useful.any():
                break
            by_gain = np.argsort(-gains, kind="stable")[: useful.sum()]
            ratios = scores(gains[by_gain], constraints.cost[fitting[by_gain]], per_cost=True)
            order = fitting[by_gain[np.argsort(-ratios, kind="stable")]]
            plan += constraints.fill(order if self._clock.late(SOLVING) else order[:1])
        return plan

    def _improve_by_swaps(self, plan: list[int]) -> list[int]:
        """Drop each node in turn and spend its cost on others; keep the change if no worse."""
        spread = self._spread_with(plan)
        for _ in range(_SWAP_PASSES):
            before = spread
            for index in plan[::-1]:
                if self._should_stop(1):
                    return plan
                others = np.arange(len(self.nodes)) != index
                trial = self._greedy([other for other in plan if other != index], others)
                trial_spread = self._spread_with(trial)
                allowance = self._tolerance if len(trial) < len(plan) else 0
                if trial_spread <= spread + allowance:
                    plan = trial
                    spread = trial_spread
            if spread >= before - self._tolerance:
                break
        return plan

    def _spread_with(self, plan: Sequence[int], included: Sequence[int] | None = None) -> float:
        """Block the plan and the included nodes; return the payoff reached over all worlds."""
        if included is None:
            included = self.constraints.hired
        self.sample.block(np.array([*included, *plan], np.uint32))
        return self.sample.spread

    def _should_stop(self, share: float) -> bool:
        """Return whether this share of the allowed work is done, or time is up."""
        return self.sample.work > share * self._max_work or self._clock.late(SOLVING)

    def _indices(self, nodes: Sequence[int]) -> list[int]:
        """Return the indices of those of the nodes that some world reaches."""
        return [index for index in self._index_of[list(nodes)].tolist() if index >= 0]
