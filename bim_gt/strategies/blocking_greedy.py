"""Greedy and swaps for the nodes to block, on one fixed sample of live-edge worlds."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..common.clock import SOLVING, Clock
from ..coverage.question.constraints import Constraints
from ..engines.base import BlockingSample
from .search import scores

_SWAP_PASSES = 3  # over the plan; each costs a greedy step for every node in it
_LEAST_GAIN = 0.01  # a pass that adds less than this share of the saving is the last
_TOLERANCE = 1e-6  # a gain under this share of the unblocked spread is taken for rounding error


class GreedyBlocking:
    """The savings of plans in one sample, and the moves that raise them.

    Only nodes that some world reaches are candidates. The public methods take and return nodes of
    the network; the private ones use *indices*, which are positions in the sample's `nodes()`.
    """

    def __init__(
        self, sample: BlockingSample, constraints: Constraints, clock: Clock, has_deadline: bool
    ):
        self.sample = sample
        self._has_deadline = has_deadline  # if so, a node may save more than its gain says
        self.full_work = sample.work  # of evaluating every world once
        self._clock = clock
        self._unblocked = sample.spread
        self._evaluated: list[int] = []  # the plan that the sample has blocked
        self._tolerance = _TOLERANCE * sample.spread
        self._nodes = nodes = sample.nodes().astype(np.int64)
        self._index_of = np.full(len(constraints.cost), -1)
        self._index_of[nodes] = np.arange(len(nodes))
        caps = tuple(replace(cap, members=cap.members[nodes]) for cap in constraints.caps)
        self._constraints = replace(
            constraints, cost=constraints.cost[nodes], open=constraints.open[nodes], caps=caps,
            hired=self._indices(constraints.hired),
        )  # fmt: skip

    def saved(self, plan: Iterable[int]) -> float:
        """Return the mean payoff that is saved by blocking the plan and the included nodes."""
        return (self._unblocked - self._spread_with(self._indices(plan))) / self.sample.runs

    def fitting(self, nodes: Iterable[int]) -> list[int]:
        """Return those of the nodes that some world reaches and that fit, taken in this order."""
        return self._nodes[self._constraints.copy().fill(self._indices(nodes))].tolist()

    def best_alone(self, count: int) -> list[int]:
        """Return the affordable nodes that save most on their own, best first."""
        self._spread_with([])
        fitting = self._constraints.affordable()
        by_gain = fitting[np.argsort(-self.sample.gains()[fitting], kind="stable")]
        return self._nodes[by_gain[:count]].tolist()

    def completed(
        self, start: Iterable[int], among: np.ndarray | None = None, charge: float = 0
    ) -> list[int]:
        """Return what fits of `start`, extended by greedy with any nodes or only those `among`.

        Greedy adds only nodes that save more than `charge` for each unit of their cost.
        """
        allowed = None if among is None else np.isin(self._nodes, among)
        return self._nodes[self._greedy(self._indices(start), allowed, charge)].tolist()

    def swapped(self, plan: Iterable[int], should_stop: Callable[[], bool]) -> list[int]:
        """Drop each node in turn and spend its cost on others; keep the change if no worse."""
        indices = self._indices(plan)
        spread = self._spread_with(indices)
        for _ in range(_SWAP_PASSES):
            before = spread
            for dropped in indices[::-1]:
                if should_stop():
                    break
                others = np.arange(len(self._nodes)) != dropped
                trial = self._greedy([index for index in indices if index != dropped], others)
                trial_spread = self._spread_after_greedy(trial)
                allowance = self._tolerance if len(trial) < len(indices) else 0
                if trial_spread <= spread + allowance:
                    indices = trial
                    spread = trial_spread
            if before - spread <= _LEAST_GAIN * (self._unblocked - spread):
                break
        return self._nodes[indices].tolist()

    def _greedy(
        self, start: Sequence[int], allowed: np.ndarray | None, charge: float = 0
    ) -> list[int]:
        """Extend `start` by gain per cost, adding only indices for which `allowed` is true.

        Once time is up, the rest of the budget is spent without updating the gains.
        """
        constraints = self._constraints.copy()
        plan = constraints.hire_all(list(start))
        if allowed is not None:
            constraints.open &= allowed
        while len(fitting := constraints.affordable()):
            self._spread_with(plan)
            gains = self.sample.gains()
            least = self._tolerance + charge * self.sample.runs * constraints.cost[fitting]
            useful = fitting[gains[fitting] > least]
            if not len(useful):
                break
            ratios = scores(gains[useful], constraints.cost[useful], per_cost=True)
            if self._clock.late(SOLVING):
                plan += constraints.fill(useful[np.lexsort((-gains[useful], -ratios))])
            else:
                tied = useful[ratios == ratios.max()]
                plan += constraints.fill([tied[gains[tied].argmax()]])
        return plan

    def _spread_after_greedy(self, plan: list[int]) -> float:
        """Return the spread under the plan that `_greedy` has just made.

        Greedy has usually evaluated all but its last node, whose gain then gives the answer.
        """
        if self._has_deadline or not plan or self._evaluated != plan[:-1]:
            return self._spread_with(plan)
        return float(self.sample.spread - self.sample.gains()[plan[-1]])

    def _spread_with(self, plan: Sequence[int]) -> float:
        """Block the plan and the included nodes; return the payoff reached over all worlds."""
        self.sample.block(np.array([*self._constraints.hired, *plan], np.uint32))
        self._evaluated = list(plan)
        return self.sample.spread

    def _indices(self, nodes: Iterable[int]) -> list[int]:
        """Return the indices of those of the nodes that some world reaches, each once."""
        indices = self._index_of[list(dict.fromkeys(nodes))]
        return indices[indices >= 0].tolist()
