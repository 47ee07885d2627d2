"""How the best node is found: eagerly or lazily, whatever the gain."""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from ..common.errors import counted
from ..common.notes import Note
from ..coverage.question.market import Market
from .base import Choice, Problem, brief_of


class Gain(ABC):
    """What nodes would add to the seeds so far."""

    evaluations = 0

    def __call__(self, nodes: np.ndarray) -> np.ndarray:
        self.evaluations += len(nodes)
        return self.of(nodes)

    @abstractmethod
    def of(self, nodes: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def add(self, seed: int) -> None: ...


def eager(problem: Problem, gain: Gain, per_cost: bool) -> Choice:
    """Algorithms 1 and 2: each round, evaluate every node that fits and take the best."""
    market = brief_of(problem).market.copy()
    for seed in problem.included:
        gain.add(seed)
    while len(nodes := market.affordable()):
        values = scores(gain(nodes), problem.cost[nodes], per_cost)
        if brief_of(problem).is_late():
            return _hurried(problem, gain, market, nodes[np.argsort(-values, kind="stable")])
        best = nodes[values.argmax()]
        market.hire(best)
        gain.add(best)
        _report(problem, market.left)
    return Choice(market.hired[len(problem.included) :], gain.evaluations)


def lazy(problem: Problem, gain: Gain, per_cost: bool) -> Choice:
    """Algorithm 3. Gains only fall: an old one is a bound, and a fresh one on top is best."""
    market = brief_of(problem).market.copy()
    for seed in problem.included:
        gain.add(seed)

    def entries(nodes: np.ndarray) -> list[tuple[float, int, int]]:
        values, now = scores(gain(nodes), problem.cost[nodes], per_cost), len(market.hired)
        return [
            (-value, node, now) for value, node in zip(values.tolist(), nodes.tolist(), strict=True)
        ]

    heap = entries(problem.candidates)
    heapq.heapify(heap)
    while heap:
        if brief_of(problem).is_late():
            return _hurried(problem, gain, market, [node for _, node, _ in sorted(heap)])
        _, node, evaluated_at = heapq.heappop(heap)
        if not market.fits(node):
            continue
        if evaluated_at < len(market.hired):
            heapq.heappush(heap, entries(np.array([node]))[0])
        else:
            market.hire(node)
            gain.add(node)
            _report(problem, market.left)
    return Choice(market.hired[len(problem.included) :], gain.evaluations)


def scores(gains: np.ndarray, costs: np.ndarray, per_cost: bool) -> np.ndarray:
    """By gain per cost, free nodes come first."""
    if not per_cost:
        return gains
    with np.errstate(over="ignore"):
        return np.divide(gains, costs, out=np.full(len(gains), np.inf), where=costs > 0)


def _hurried(problem: Problem, gain: Gain, market: Market, order: Iterable[int]) -> Choice:
    if count := len(market.fill(order)):
        brief = brief_of(problem)
        text = (
            f"The last {counted(count, 'seed')} went by gains that were out of date: "
            f"{brief.clock.excuse}."
        )
        brief.notes.append(Note("stale-gains", text))
    return Choice(market.hired[len(problem.included) :], gain.evaluations)


def _report(problem: Problem, left: float) -> None:
    brief_of(problem).task.simulator.progress("Choosing", problem.budget - left, problem.budget)
