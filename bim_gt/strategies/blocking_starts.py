"""Screen many starts for the greedy blocking search on a small sample of worlds.

Greedy completes a cut only where the sample shows a world with one route left, and a cut that
closes a dozen worlds is far smaller than one that closes them all. So a small sample both finds
more cuts and tries each faster. Starts are compared by their *profit*: what they save, less a
charge for their cost. A start is then extended only as far as it pays, not to the whole budget.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, zip_longest

import numpy as np

from .blocking_greedy import GreedyBlocking

_CHARGE = 0.5  # the share of what greedy's plan saves for the same money
_JOINED = 8  # this many of the best plans are tried in a union
_FINALISTS = 3  # the most plans that are returned
CLEAR_LEAD = 0.05  # each must beat greedy's plan by this share of its saving
_MOST_SHARED = 0.4  # swaps lead two plans that share more of their nodes to the same result
# For plans of up to this many nodes, each pair among this many best nodes is a start. The number
# of starts grows with its square.
_PAIR_CANDIDATES = 10

Plan = tuple[int, ...]


def screened(
    search: GreedyBlocking,
    cost: np.ndarray,
    cuts: Iterable[Sequence[int]],
    neighbours: np.ndarray,
    is_spent: Callable[[], bool],
) -> list[Plan]:
    """Return a few unlike plans that clearly beat greedy's, best first. They may leave money over.

    The starts are the `cuts`, the best of the sources' `neighbours`, and good nodes and pairs.
    """
    greedy = search.completed([])
    saved = search.saved(greedy)
    charge = _CHARGE * saved / (cost[greedy].sum() or np.inf)
    base = search.completed([], charge=charge)  # every start is followed by what fits of these
    profits: dict[Plan, float] = {}

    def tried(start: Iterable[int]) -> Plan:
        plan = tuple(search.completed([*start, *base], charge=charge))
        profits[plan] = search.saved(plan) - charge * cost[list(plan)].sum()
        return plan

    least = profits[tried([])] + CLEAR_LEAD * saved
    seen = {frozenset(base)}
    for start in _in_turn(cuts, _other_starts(search, neighbours, len(greedy))):
        if (nodes := frozenset(search.fitting([*start, *base]))) not in seen:
            seen.add(nodes)
            tried(start)
        if is_spent():
            break
    union, *others = ranked(profits)[:_JOINED]
    for plan in others:
        joined = tried(node for node in (*union, *plan) if node not in base)
        union = max(union, joined, key=profits.__getitem__)
    return _unlike([plan for plan in ranked(profits) if profits[plan] > least], {*base})


def ranked(values: dict[Plan, float]) -> list[Plan]:
    """Return the plans from the highest value to the lowest, with each set of nodes once."""
    distinct: dict[frozenset[int], Plan] = {}
    for plan in sorted(values, key=values.__getitem__, reverse=True):
        distinct.setdefault(frozenset(plan), plan)
    return list(distinct.values())


def _unlike(plans: list[Plan], common: set[int]) -> list[Plan]:
    """Return the first few plans that share little but the `common` nodes with an earlier one."""
    kept: list[Plan] = []
    for plan in plans:
        own = {*plan} - common
        if all(len(own.intersection(other)) <= _MOST_SHARED * len(own) for other in kept):
            kept.append(plan)
    return kept[:_FINALISTS]


def _other_starts(
    search: GreedyBlocking, neighbours: np.ndarray, plan_size: int
) -> Iterator[Sequence[int]]:
    """Yield the best of the sources' neighbours and, for a small plan, good nodes and pairs."""
    yield search.completed([], among=neighbours)
    if plan_size <= _PAIR_CANDIDATES:
        best = search.best_alone(_PAIR_CANDIDATES)
        for size in (1, 2):
            yield from combinations(best, size)


def _in_turn(*starts: Iterable[Sequence[int]]) -> Iterator[Sequence[int]]:
    """Yield a start from each of the iterables in turn, until all are used up."""
    return (start for row in zip_longest(*starts) for start in row if start is not None)
