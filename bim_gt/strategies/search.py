"""Plain and lazy greedy search under a budget, each written once for any marginal gain."""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from ..common.errors import counted
from ..common.notes import Note
from ..coverage.question.constraints import Constraints
from .base import Choice, Problem, context_of

# Scores are rounded to this many digits, so that floating-point error does not decide a tie.
TIE_DIGITS = 9


class Gain(ABC):
    """The marginal gain of nodes, given the seeds that have been added so far.

    Call it with an array of nodes to get their gains and have them counted in `evaluations`.
    """

    evaluations = 0

    def __call__(self, nodes: np.ndarray) -> np.ndarray:
        self.evaluations += len(nodes)
        return self.of(nodes)

    @abstractmethod
    def of(self, nodes: np.ndarray) -> np.ndarray:
        """Compute the marginal gain of each node, without counting the evaluations."""

    @abstractmethod
    def add(self, seed: int) -> None:
        """Add a seed, so that later gains are relative to it too."""


def plain_greedy(problem: Problem, gain: Gain, per_cost: bool) -> Choice:
    """Run plain greedy search, as in the paper's Algorithms 1 and 2.

    Each round evaluates every node that still fits, and picks the best.
    """
    constraints = context_of(problem).constraints.copy()
    for seed in problem.included:
        gain.add(seed)
    while len(nodes := constraints.affordable()):
        values = scores(gain(nodes), problem.cost[nodes], per_cost)
        if context_of(problem).is_late():
            return _finish_with_stale_gains(
                problem, gain, constraints, nodes[np.argsort(-values, kind="stable")]
            )
        best = nodes[values.argmax()]
        constraints.hire(best)
        gain.add(best)
        _report_progress(problem, constraints.left)
    return Choice(constraints.hired[len(problem.included) :], gain.evaluations)


def lazy_greedy(problem: Problem, gain: Gain, per_cost: bool) -> Choice:
    """Run lazy greedy search (CELF), as in the paper's Algorithm 3.

    Gains only fall as seeds are added, so an old gain is an upper bound on the current one. A node
    at the top of the heap whose gain is current is therefore the best.
    """
    constraints = context_of(problem).constraints.copy()
    for seed in problem.included:
        gain.add(seed)

    def heap_entries(nodes: np.ndarray) -> list[tuple[float, int, int]]:
        """Return heap entries: the negated score, the node, and the number of seeds so far."""
        values = scores(gain(nodes), problem.cost[nodes], per_cost)
        pairs = zip(values.tolist(), nodes.tolist(), strict=True)
        return [(-value, node, len(constraints.hired)) for value, node in pairs]

    heap = heap_entries(problem.candidates)
    heapq.heapify(heap)
    while heap:
        if context_of(problem).is_late():
            return _finish_with_stale_gains(
                problem, gain, constraints, [node for _, node, _ in sorted(heap)]
            )
        _, node, evaluated_at = heapq.heappop(heap)
        if not constraints.fits(node):
            continue
        if evaluated_at < len(constraints.hired):
            heapq.heappush(heap, heap_entries(np.array([node]))[0])
        else:
            constraints.hire(node)
            gain.add(node)
            _report_progress(problem, constraints.left)
    return Choice(constraints.hired[len(problem.included) :], gain.evaluations)


def scores(gains: np.ndarray, costs: np.ndarray, per_cost: bool) -> np.ndarray:
    """Return the gains, or the gains per cost. A node without cost gets infinity per cost."""
    if not per_cost:
        return gains
    with np.errstate(over="ignore"):
        return np.divide(gains, costs, out=np.full(len(gains), np.inf), where=costs > 0)


def _finish_with_stale_gains(
    problem: Problem, gain: Gain, constraints: Constraints, order: Iterable[int]
) -> Choice:
    """Spend the rest of the budget in the order of the last known gains, as time has run out."""
    if count := len(constraints.fill(order)):
        context = context_of(problem)
        text = (
            f"The last {counted(count, 'seed')} went by gains that were out of date: "
            f"{context.clock.limit_message}."
        )
        context.notes.append(Note("stale-gains", text))
    return Choice(constraints.hired[len(problem.included) :], gain.evaluations)


def _report_progress(problem: Problem, left: float) -> None:
    context_of(problem).task.simulator.progress("Choosing", problem.budget - left, problem.budget)
