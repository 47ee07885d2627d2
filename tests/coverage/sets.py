"""Exact answers about lists of sets, from brute force and HiGHS."""

import itertools

import numpy as np
import scipy.optimize
import scipy.sparse


def covered(sets, seeds):
    return sum(not found.isdisjoint(seeds) for found in sets)


def brute_force(sets, cost, budget, max_seeds):
    plans = (p for k in range(max_seeds + 1) for p in itertools.combinations(range(len(cost)), k))
    return max(covered(sets, plan) for plan in plans if cost[list(plan)].sum() <= budget)


def optimum(sets, cost, budget, whole=False):
    """Of the LP, or of the integer program."""
    rows = np.repeat(range(len(sets)), list(map(len, sets)))
    entries = np.ones(len(rows)), (rows, [v for s in sets for v in s])
    holds = scipy.sparse.coo_matrix(entries, (len(sets), len(cost)))
    matrix = scipy.sparse.bmat([[-holds, scipy.sparse.eye(len(sets))], [cost[None], None]])
    is_node = np.append(np.ones(len(cost)), np.zeros(len(sets)))
    limits = scipy.optimize.LinearConstraint(matrix, ub=np.append(np.zeros(len(sets)), budget))
    box = scipy.optimize.Bounds(0, 1)
    found = scipy.optimize.milp(
        is_node - 1, constraints=limits, bounds=box, integrality=is_node * whole
    )
    return -found.fun
